"""MARC-8, from the Library of Congress's code tables as pymarc carries them.

Bytes below 0x80 are read in the set called G0 (at first ASCII) and the others in G1 (at first ANSEL).
Escape sequences change either until the subfield ends. A diacritic stands before its letter.
pymarc's own decoder is not used: it drops non-sort marks, and turns what it cannot read into blanks.
"""

import re
from collections.abc import Iterator
from functools import cache

from comarc_server.records.charsets.composing import compose
from comarc_server.records.charsets.repertoire import Repertoire, unescape

# A set is named by the last byte of its escape sequence.
_ASCII, _ANSEL, _EAST_ASIAN = b"BE1"
_SHORT_ESCAPES = b"gbp"  # Greek symbols, subscripts, superscripts; left again with ESC s
# A character in several sets is written in the first. MARC 21 discourages the Greek symbols.
_WRITTEN_SETS = b"BENQS234bp1"
# Only the Greek and Arabic sets have these, and many clients know neither.
_BETTER_IN_ASCII = "“”"

_ESCAPE_SEQUENCE = re.compile(
    rb"\x1b(?:(?:\$?(?P<g1>[)-])|\$?[(,]|\$)!?(?P<set>[1-4BENQS])|(?P<short>[gbps]))"
)


class Marc8:
    """The encoder and decoder for MARC-8."""

    def __init__(self) -> None:
        from pymarc.marc8_mapping import CODESETS

        # Any set may be called into either half, so the top bit of a code says nothing.
        self._characters = {
            (name, code & 0x7F7F7F): (chr(point), bool(is_mark))
            for name, table in CODESETS.items()
            for code, (point, is_mark) in table.items()
        }
        self._codes = {
            chr(point): (name, code)
            for name in reversed(_WRITTEN_SETS)
            for code, (point, _) in reversed(CODESETS[name].items())
            if chr(point) not in _BETTER_IN_ASCII
        } | {chr(code): (_ASCII, code) for code in range(0x80) if code != 0x1B}
        self._repertoire = Repertoire(self._codes.__contains__)
        marks = "".join({character for character, is_mark in self._characters.values() if is_mark})
        self._letter_first = re.compile(f"([^{marks}])([{marks}]+)")

    def encode(self, text: str) -> bytes:
        spelt = self._letter_first.sub(r"\2\1", self._repertoire.fit(text.replace("\x1b", "&#x001B;")))
        written = bytearray()
        g0, g1 = _ASCII, _ANSEL
        for character in spelt:
            name, code = self._codes[character]
            wanted = (name, _ANSEL)
            if 0x80 <= code <= 0xFF:
                # Readers take three bytes at a time for as long as G0 is East Asian.
                wanted = (_ASCII if g0 == _EAST_ASIAN else g0, name)
            if wanted != (g0, g1):
                written += _write_escapes((g0, g1), wanted)
                g0, g1 = wanted
            written += code.to_bytes(3 if name == _EAST_ASIAN else 1)
        return bytes(written + _write_escapes((g0, g1), (_ASCII, _ANSEL)))

    def decode(self, raw: bytes, errors: str) -> str:
        text: list[str] = []
        marks: list[str] = []
        for character, is_mark in self._read(raw, errors):
            if is_mark:
                marks.append(character)
            else:
                text += [*marks, character] if character < " " else [character, *marks]
                marks.clear()
        return compose(unescape("".join(text + marks)))

    def _read(self, raw: bytes, errors: str) -> Iterator[tuple[str, bool]]:
        halves = [_ASCII, _ANSEL]
        at = 0
        while at < len(raw):
            byte, end = raw[at], at + 1
            if byte == 0x1B and (escape := _ESCAPE_SEQUENCE.match(raw, at)):
                halves[bool(escape["g1"])] = (escape["set"] or escape["short"].replace(b"s", b"B"))[0]
                end = escape.end()
            elif byte <= 0x20 or byte == 0x7F:
                if byte < 0x20:
                    halves = [_ASCII, _ANSEL]
                yield chr(byte), False
            else:
                name = _ANSEL if 0x80 <= byte < 0xA0 else halves[byte >> 7]
                end = at + (3 if name == _EAST_ASIAN else 1)
                known = self._characters.get((name, int.from_bytes(raw[at:end]) & 0x7F7F7F))
                if known is None and errors == "strict":
                    raise UnicodeDecodeError("marc-8", raw, at, end, "no such character")
                yield known or ("\ufffd", False)
            at = end


def _write_escapes(current: tuple[int, int], wanted: tuple[int, int]) -> bytes:
    g0, g1 = wanted
    to_g1 = b"" if g1 == current[1] else b"\x1b)%c" % g1
    if g0 == current[0]:
        return to_g1
    if g0 in _SHORT_ESCAPES:
        return to_g1 + b"\x1b%c" % g0
    if g0 == _ASCII and current[0] in _SHORT_ESCAPES:
        return to_g1 + b"\x1bs"
    return to_g1 + (b"\x1b$%c" if g0 == _EAST_ASIAN else b"\x1b(%c") % g0


load_marc8 = cache(Marc8)
