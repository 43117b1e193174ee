"""The title statement, 245, which is stricter about order and punctuation than UNIMARC's 200."""

import re
from collections.abc import Mapping

from comarc_server.conversion.bibliographic.unimarc_to_marc21.subfields import (
    JOINS,
    add_full_stop,
    distribute,
)
from comarc_server.description.punctuation import Part
from comarc_server.records.model import Subfield

_TITLE_PROPER = "hi"
_MEDIUM = "b"
# AACR2 and RDA both close up initials: L.F. Barcus.
_SPACED_INITIAL = re.compile(r"(?<=\b[^\W\d_]\.) (?=[^\W\d_]\.)")


def title_subfields(parts: list[Part], targets: Mapping[str, str], repeat: str) -> list[Subfield]:
    """Order a title as $a $n $p $h $b $c.

    All that follows the first statement of responsibility stays in $c.
    """
    placed: list[Part] = []
    in_responsibility = False
    for part in _move_medium_after_title_proper(parts):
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
            subfields[at] = code, _SPACED_INITIAL.sub("", text)
        elif code in "np" and subfields[at - 1][1].endswith(("?", "!")):
            subfields[at - 1] = subfields[at - 1][0], subfields[at - 1][1] + "."
    return add_full_stop(subfields, unless=(".",))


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
