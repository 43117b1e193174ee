"""ISO 5426, the extended Latin set of UNIMARC. A diacritic stands before its letter."""

import codecs
import re
from functools import cache
from unicodedata import combining

from comarc_server.records.charsets.composing import compose
from comarc_server.records.charsets.repertoire import Repertoire, unescape
from comarc_server.records.charsets.tables import load_charset_tables

_UNDEFINED = "\ufffe"  # to Python's charmap codec


class Iso5426:
    """The encoder and decoder for ISO 5426."""

    def __init__(self) -> None:
        upper = {int(byte, 16): character for byte, character in load_charset_tables().iso5426.items()}
        characters = [chr(byte) if byte < 0x80 else upper.get(byte, _UNDEFINED) for byte in range(256)]
        marks = "".join(filter(combining, characters))
        self._characters = "".join(characters)
        self._bytes = {ord(c): characters.index(c) for c in characters if c != _UNDEFINED}
        self._repertoire = Repertoire(lambda character: ord(character) in self._bytes)
        self._marks_first = re.compile(rf"([{marks}]++)([^\x00-\x1f]?)")
        self._letter_first = re.compile(f"([^{marks}])([{marks}]+)")

    def encode(self, text: str) -> bytes:
        spelt = self._letter_first.sub(r"\2\1", self._repertoire.fit(text))
        return codecs.charmap_encode(spelt, "strict", self._bytes)[0]

    def decode(self, raw: bytes, errors: str) -> str:
        text, _ = codecs.charmap_decode(raw, errors, self._characters)
        return compose(unescape(self._marks_first.sub(r"\2\1", text)))


load_iso5426 = cache(Iso5426)
