"""From punctuated UNIMARC subfields to MARC 21's, in which a mark ends the subfield before it."""

from collections.abc import Mapping

from comarc_server.description.punctuation import Part, with_mark
from comarc_server.records.model import Subfield

JOINS = "+"
_SHOWN_ONLY = " -- "
_NEEDS_NO_STOP = (".", "?", "!", "-", ")", "]", ">")


def distribute(parts: list[Part], targets: Mapping[str, str], repeat: str) -> list[Subfield]:
    """Put each part in its MARC 21 subfield. $3 comes first, and the other control subfields come last."""
    subfields: list[Subfield] = []
    controls: list[Subfield] = []
    written: dict[str, int] = {}
    for code, mark, text in parts:
        target = targets[code]
        if target.isdigit():
            if (target in repeat or target not in written) and (target, text) not in controls:
                controls.append((target, text))
                written[target] = 0
        elif subfields and (target == JOINS or (target in written and target not in repeat)):
            # Punctuated text reads on where it stands; a note or a number joins its own kind.
            at = written[target] if mark == " " and target != JOINS else -1
            subfields[at] = subfields[at][0], with_mark(subfields[at][1], mark) + text
        else:
            if subfields and mark != _SHOWN_ONLY:
                subfields[-1] = subfields[-1][0], with_mark(subfields[-1][1], mark.rstrip())
            written["a" if target == JOINS else target] = len(subfields)
            subfields.append(("a" if target == JOINS else target, text))
    if not controls or not subfields:
        return subfields
    materials = [control for control in controls if control[0] == "3"]
    return [*materials, *subfields, *(control for control in controls if control[0] != "3")]


def add_full_stop(
    subfields: list[Subfield], *, before: str = "", unless: tuple[str, ...] = _NEEDS_NO_STOP
) -> list[Subfield]:
    """Put a full stop after the last subfield of text. The subfields in `before` hold codes, not text."""
    for at in range(len(subfields) - 1, -1, -1):
        code, text = subfields[at]
        if code.isalpha() and code not in before:
            subfields[at] = code, text if text.endswith(unless) else f"{text}."
            break
    return subfields
