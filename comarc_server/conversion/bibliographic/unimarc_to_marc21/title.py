"""The title statement, 245, which is stricter about order and punctuation than UNIMARC's 200."""

import re
from collections.abc import Mapping

from comarc_server.conversion.marc21_subfields import (
    JOINS,
    add_full_stop,
    distribute,
)
from comarc_server.description.punctuation import Part
from comarc_server.records.model import Subfield

_TITLE_PROPER = "hi"
_MEDIUM = "b"
_PART_AFTER_RESPONSIBILITY = re.compile("a[be]*([fg]+)[hi]+")
# AACR2 and RDA both close up initials: L.F. Barcus.
_SPACED_INITIAL = re.compile(r"(?<=\b([^\W\d_])\.) (?=([^\W\d_])\.)")


def title_subfields(parts: list[Part], targets: Mapping[str, str], repeat: str) -> list[Subfield]:
    """Order a title as $a $n $p $h $b $c.

    All that follows the first statement of responsibility stays in $c.
    """
    placed: list[Part] = []
    in_responsibility = False
    for part in _move_medium_after_title_proper(_move_part_before_responsibility(parts)):
        if not placed:
            target = "a"
        elif in_responsibility or (part.code == _MEDIUM and part.text[0] == "("):
            target = JOINS
        else:
            target = "b" if part.code == "a" else targets[part.code]
        if target == "c":
            in_responsibility = True
            part = part._replace(mark=" / ")
        placed.append(part._replace(code=target))
    subfields = distribute(placed, {part.code: part.code for part in placed}, repeat)
    for at, (code, text) in enumerate(subfields):
        if code == "c":
            subfields[at] = code, _SPACED_INITIAL.sub(_close_up, text)
        elif code in "np" and subfields[at - 1][1].endswith(("?", "!")):
            subfields[at - 1] = subfields[at - 1][0], subfields[at - 1][1] + "."
    return add_full_stop(subfields, unless=(".",))


def _close_up(space: re.Match[str]) -> str:
    """A small letter is an abbreviation and no initial, so it stays apart from a capital: `i.r. B. Kos`."""
    return "" if space[1].islower() == space[2].islower() else " "


def _move_part_before_responsibility(parts: list[Part]) -> list[Part]:
    """Move a closing number and name of a part to where they can have $n and $p."""
    found = _PART_AFTER_RESPONSIBILITY.fullmatch("".join(part.code for part in parts))
    if not found:
        return parts
    start, end = found.span(1)
    return [*parts[:start], *parts[end:], *parts[start:end]]


def _move_medium_after_title_proper(parts: list[Part]) -> list[Part]:
    medium = [part for part in parts if part.code == _MEDIUM]
    rest = [part for part in parts if part.code != _MEDIUM]
    if not medium or not rest:
        return parts
    end = 1
    while end < len(rest) and rest[end].code in _TITLE_PROPER:
        if rest[end - 1].code + rest[end].code == "hi":
            rest[end] = rest[end]._replace(mark=", ")
        end += 1
    return [*rest[:end], *(part._replace(mark=" ") for part in medium), *rest[end:]]
