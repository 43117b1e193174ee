"""Sorting by a database's alphabet: in Slovene c, č, d; in Serbian а, б, в."""

import re
import string
import unicodedata
from itertools import count

from comarc_server.description.non_sort import filing_part
from comarc_server.errors import did_you_mean
from comarc_server.indexing.folding import LETTERS, CharacterMap, spelled_out
from comarc_server.settings.file import SettingsError

_KEY_LENGTH = 200
_PRIVATE_USE = 0xE000
_DIGITS = re.compile(r"0*([0-9]+)")


def make_natural_key(text: str) -> str:
    """Put the length of each run of digits before it, so that id 9 files before id 10."""
    return _DIGITS.sub(lambda run: f"{len(run[1]):02}{run[1]}", text)


class Alphabet:
    """The order of letters in one database."""

    def __init__(self, name_or_letters: str) -> None:
        spelled = LETTERS.alphabets.get(name_or_letters.casefold(), name_or_letters)
        letters = unicodedata.normalize("NFC", spelled.casefold()).split()
        if len(letters) < 2:
            hint = did_you_mean(name_or_letters, LETTERS.alphabets)
            raise SettingsError(
                f"alphabet: is one of {', '.join(LETTERS.alphabets)}, or letters with spaces between{hint}"
            )
        # Letters file from A up: after spaces and digits, before the scripts that the alphabet lacks.
        ranks = dict(
            zip(dict.fromkeys([*letters, *string.ascii_lowercase]), map(chr, count(ord("A"))), strict=False)
        )
        for letter in letters:
            latin = LETTERS.transliteration.get(letter)
            # A digraph stands for a Cyrillic letter only where Serbian Latin has it as a letter too.
            if latin and latin not in letters and (len(latin) == 1 or latin in ("lj", "nj", "dž")):
                ranks[latin] = ranks[letter]
        self._known = set("".join(ranks))
        self._in_known_letters = CharacterMap(self._known_letters)
        digraphs = sorted((letter for letter in ranks if len(letter) > 1), key=len, reverse=True)
        self._stand_ins = {digraph: chr(_PRIVATE_USE + n) for n, digraph in enumerate(digraphs)}
        self._digraph = re.compile("|".join(map(re.escape, digraphs))) if digraphs else None
        self._ranks = {ord(self._stand_ins.get(letter, letter)): rank for letter, rank in ranks.items()}

    def sort_key(self, text: str) -> str:
        """Return a key that compares as the text files: word by word, and without its non-sort part."""
        letters = " ".join(self._in_known_letters(filing_part(text)[:_KEY_LENGTH]).split())
        if self._digraph:
            letters = self._digraph.sub(lambda found: self._stand_ins[found[0]], letters)
        return letters.translate(self._ranks)

    def _known_letters(self, character: str) -> str:
        if character in self._known:
            return character
        for other in (character.casefold(), LETTERS.transliteration.get(character, character)):
            if other != character:
                return "".join(map(self._known_letters, other))
        return spelled_out(f"0{character}0")[1:-1]  # between digits, so that a space is kept
