"""Spelling any text with the characters that one set has, so that nothing is dropped.

A letter is written whole if the set has it, else as a letter and diacritics, else as its substitute in
config/charsets.toml, else as `&#xXXXX;`.
"""

import re
import sys
from collections.abc import Callable
from functools import lru_cache
from unicodedata import normalize

from comarc_server.records.charsets.tables import load_charset_tables

_MARKS = "\u0300-\u036f\ufe20-\ufe2f"
_ESCAPE = re.compile(r"&#x([0-9A-Fa-f]{4,6});")
# A letter with its diacritics, a character outside ASCII, or an ampersand that would be read as an escape.
_CLUSTER = re.compile(rf"[^\x00-\x1f][{_MARKS}]+|[^\x00-\x7f]|&(?=#x[0-9A-Fa-f]{{4,6}};)")
# Unicode has one tie for two letters; the bibliographic sets give each letter a half.
_TIE = re.compile(r"\u0361(\w)")


class Repertoire:
    """The characters that one set has, and how it spells those that it lacks."""

    def __init__(self, has: Callable[[str], bool]) -> None:
        self._has = has
        self._spelling = lru_cache(maxsize=4096)(self._spell)

    def fit(self, text: str) -> str:
        """Spell the text in this set's characters. Diacritics still follow their letter."""
        text = _TIE.sub("\ufe20\\1\ufe21", normalize("NFC", text))
        return _CLUSTER.sub(lambda found: self._spelling(found[0], _is_among_capitals(found)), text)

    def _spell(self, cluster: str, among_capitals: bool) -> str:
        # A diacritic with no letter of its own would attach to the letter next to it.
        if cluster == "&" or re.match(f"[{_MARKS}]", cluster):
            return _escape(cluster)
        if spelling := self._compose(cluster):
            return spelling
        letter, marks = cluster[0], cluster[1:]
        if substitute := _find_substitute(letter):
            return self.fit((substitute.upper() if among_capitals else substitute) + marks)
        return (self._compose(letter) or _escape(letter)) + _escape(marks)

    def _compose(self, cluster: str) -> str:
        """Return the fullest letter that the set has and the other diacritics, or nothing if it lacks one."""
        parts = normalize("NFD", cluster)
        for end in range(min(len(parts), 4), 0, -1):
            spelling = normalize("NFC", parts[:end]) + parts[end:]
            if all(map(self._has, spelling)):
                return spelling
        return ""


def unescape(text: str) -> str:
    """Replace each `&#xXXXX;` with its character."""
    return _ESCAPE.sub(_read_escape, text)


def _read_escape(escape: re.Match[str]) -> str:
    code = int(escape[1], 16)
    is_character = 0x20 <= code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF
    return chr(code) if is_character else escape[0]


def _is_among_capitals(letter: re.Match[str]) -> bool:
    """Tell whether a capital stands next to another. Љубав is Ljubav, but ЉУБАВ is LJUBAV."""
    return letter[0].isupper() and (
        letter.string[letter.end() : letter.end() + 1].isupper()
        or letter.string[letter.start() - 1 : letter.start()].isupper()
    )


def _escape(characters: str) -> str:
    return "".join(f"&#x{ord(character):04X};" for character in characters)


def _find_substitute(letter: str) -> str:
    substitutes = load_charset_tables().substitutes
    return substitutes.get(letter) or substitutes.get(letter.lower(), "").capitalize()
