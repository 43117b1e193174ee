"""How unlike a real language a record's words are, in bits of surprise, once read in some character set."""

from collections import Counter
from functools import cache, lru_cache
from math import log2
from unicodedata import normalize

from comarc_server.rules import Table, read_rules

_OTHER_LANGUAGES_LETTER = 9
_UNKNOWN_LETTER = 14
_USUAL_SIGN = 5
_RARE_SIGN = 11
_NO_CHARACTER = 25
# A sign inside a word, a capital after a small letter, or two scripts side by side.
_OUT_OF_PLACE = 8
# A vowel among vowels, a consonant among consonants, or three accented letters in a row.
_HARD_TO_SAY = 4
_CAPITAL = 1.5
_LANGUAGE_NOT_NAMED = 5

_VOWELS = frozenset("aeiouyæøı")
_SYLLABIC = _VOWELS | set("rl")


class LegacyText(Table, frozen=True):
    """The tables of config/legacy-text.toml."""

    candidates: list[str]
    rare_candidates: list[str]
    signs: str
    joining_signs: str
    languages: dict[str, str]


@cache
def legacy_text() -> LegacyText:
    return read_rules("legacy-text", LegacyText)


def measure_surprise(words: list[str], codes: set[str]) -> float:
    """Measure one record's words outside ASCII. `codes` are the language codes that it may name."""
    letters = Counter(letter for letter in "".join(words).lower() if _is_letter(letter) and letter > "\x7f")
    in_best_language = min(
        sum(count * costs.get(letter, _foreign(letter)) for letter, count in letters.items())
        + (0 if names & codes else _LANGUAGE_NOT_NAMED)
        for names, costs in _languages()
    )
    return in_best_language + sum(map(_shape, words))


@cache
def _languages() -> list[tuple[set[str], dict[str, float]]]:
    """Letters are taken to follow Zipf's law, flattened at the top."""
    languages = []
    for names, letters in legacy_text().languages.items():
        shares = {letter: 1 / (rank + 1 + len(letters) / 8) ** 1.5 for rank, letter in enumerate(letters)}
        total = sum(shares.values())
        languages.append(
            (set(names.split()), {letter: log2(total / share) for letter, share in shares.items()})
        )
    return languages


@lru_cache(maxsize=1024)
def _foreign(letter: str) -> float:
    is_known = any(letter in costs for _, costs in _languages())
    return _OTHER_LANGUAGES_LETTER if is_known else _UNKNOWN_LETTER


@lru_cache(maxsize=16384)
def _shape(word: str) -> float:
    padded = f" {word} "
    return sum(
        _letter_among(before, this, after) if _is_letter(this) else _sign_among(before, this, after)
        for before, this, after in zip(padded, word, padded[2:], strict=False)
        if this > "\x7f"
    )


def _sign_among(before: str, sign: str, after: str) -> float:
    if sign in legacy_text().joining_signs:
        return _USUAL_SIGN
    if sign == "\ufffd" or sign < "\xa0":
        return _NO_CHARACTER
    cost = _USUAL_SIGN if sign in legacy_text().signs else _RARE_SIGN
    return cost + _OUT_OF_PLACE * (_is_letter(before) and _is_letter(after))


def _letter_among(before: str, letter: str, after: str) -> float:
    neighbours = filter(_is_letter, before + after)
    cost: float = _OUT_OF_PLACE * sum(_is_latin(other) != _is_latin(letter) for other in neighbours)
    cost += _OUT_OF_PLACE * (
        (before.islower() and letter.isupper()) + (letter.islower() and "A" <= after <= "Z")
    )
    cost += _OUT_OF_PLACE * (before.isupper() and letter.isupper() and after.islower())
    cost += _CAPITAL * (letter.isupper() and not before.isupper())
    return cost + _HARD_TO_SAY * _awkwardness(before, letter, after) * _is_latin(letter)


def _awkwardness(before: str, letter: str, after: str) -> float:
    in_a_row = min(before, after) > "\x7f"
    if _base(letter) in _VOWELS:
        return in_a_row + (_base(after) in _VOWELS) + (_base(before) in _VOWELS) / 2
    return in_a_row + _SYLLABIC.isdisjoint((_base(before), _base(after)))


def _is_letter(character: str) -> bool:
    return character.isalpha() and character not in "ºªµʹʺʻʼˆˇ"


def _is_latin(letter: str) -> bool:
    return not "\u0370" <= letter < "\u1e00"


def _base(letter: str) -> str:
    return normalize("NFD", letter.lower())[0]
