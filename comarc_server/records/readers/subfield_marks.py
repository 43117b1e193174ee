"""Telling a subfield's mark from its text in a line: `[f][Borislav] Pekić`, `[a]103 str., [8] str. pril.`"""

import re

from comarc_server.records.lines import read_mnemonics
from comarc_server.records.model import Subfield

BLANKS = " \t"

# After two blanks it is always a mark. After one, only if text follows that could open a value.
_BRACKETS = re.compile(
    r"(?:^|(?<=\s\s)|(?<=\t))\[(\w)\]|(?<=\s)\[([a-z])\](?=\S|$)|(?<=\s)\[(\d)\](?=[^\s,.;:)\]-])"
)
_SPACED_BRACKETS = re.compile(r"(?:^|(?<=\s\s))\[(\w)\]|(?<=\s)\[([0-9a-z])\](?=\s|$)")
_TIGHT_BRACKETS = re.compile(r"^\[(\w)\]|\[([a-z])\](?=\S|$)|\[(\d)\](?=\w)")
_TIGHT_LETTER = re.compile(r"(?<=\S)\[[a-z]\]\S")
_SPACED_DOLLARS = re.compile(r"(?:^|[ \t])\$(?:(\S)(?:[ \t]|$)|([a-z]))")
_TIGHT_DOLLARS = re.compile(r"\$(\S)")
_CODED_DATA = re.compile(r".{0,6}(\$a|\[a\]) ?[0-9 ]{8}[a-z|][0-9 ?u]{8}")


class SubfieldStyle:
    """How one record marks its subfields."""

    def __init__(self, lines: list[str], *, has_leader: bool) -> None:
        self._is_unimarc = has_leader or any(map(_CODED_DATA.match, lines))
        later = "\n".join(line.partition("]")[2] for line in lines)
        # Either style may have a stray of the other: `Ljubl[j]ana`, or a blank indicator in `[1]210  [a]`.
        tight = len(_TIGHT_LETTER.findall(later))
        self._is_tight = tight > 0 and tight > len(_BRACKETS.findall(f"-{later}"))
        # Coded fields may open with blanks in any style, so the other fields show which it is.
        self._is_spaced = all(re.match(r"[^$]*(\$.(\s|$)|$)", line) for line in lines)

    def read_subfields(self, tag: str, text: str, is_marcedit: bool) -> tuple[Subfield, ...]:
        """Split the text after a field's indicators into subfields."""
        marks = list(self._choose_pattern(text, is_marcedit).finditer(text))
        if not marks or marks[0].start():
            return (("", text),)
        ends = [mark.start() for mark in marks[1:]]
        values = [text[mark.end() : end] for mark, end in zip(marks, [*ends, None], strict=True)]
        if not is_marcedit:
            values = self._strip_padding(values, is_coded=tag[0] == "1", has_dollars=text[0] == "$")
        codes = [mark[mark.lastindex or 0] for mark in marks]
        return tuple(zip(codes, map(read_mnemonics, values), strict=True))

    def _strip_padding(self, values: list[str], *, is_coded: bool, has_dollars: bool) -> list[str]:
        """Strip the blanks that people add. YAZ adds none, and in UNIMARC's 1XX every position counts."""
        if self._is_unimarc and is_coded:
            return values if has_dollars else [value.rstrip(BLANKS) for value in values]
        if self._is_unimarc and has_dollars and self._is_spaced:
            return [*values[:-1], values[-1].rstrip(BLANKS)]
        return [value.strip(BLANKS) for value in values]

    def _choose_pattern(self, text: str, is_marcedit: bool) -> re.Pattern[str]:
        if text[0] == "$":
            return _SPACED_DOLLARS if self._is_spaced and not is_marcedit else _TIGHT_DOLLARS
        if self._is_tight:
            return _TIGHT_BRACKETS
        return _SPACED_BRACKETS if re.match(r"\[.\] [^ ]", text) else _BRACKETS
