"""How unlike a real language a record's words are, in bits of surprise, once read in some character set."""

import re
from collections import Counter
from functools import cache, lru_cache
from math import log2
from unicodedata import category, normalize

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
    unspeakable: list[str]
    languages: dict[str, str]


@cache
def load_legacy_text() -> LegacyText:
    return read_rules("legacy-text", LegacyText)


def measure_surprise(words: list[str], codes: set[str]) -> float:
    """Measure one record's words outside ASCII. `codes` are the language codes that it may name."""
    letters = Counter(letter for letter in "".join(words).lower() if _is_letter(letter) and letter > "\x7f")
    in_best_language = min(
        sum(count * costs.get(letter, _score_foreign_letter(letter)) for letter, count in letters.items())
        + (0 if names & codes else _LANGUAGE_NOT_NAMED)
        for names, costs in _build_letter_costs()
    )
    return in_best_language + sum(map(_score_word, words))


def is_broken(word: str) -> bool:
    """Tell whether no language could have the word: it cannot be said, or holds a sign that is no letter."""
    tables = load_legacy_text()
    signs = (sign for sign in word.strip(tables.signs) if sign > "\x7f" and not sign.isalpha())
    has_sign = any(
        sign not in tables.joining_signs + tables.signs and category(sign) != "Mn" for sign in signs
    )
    return has_sign or bool(_compile_unspeakable().search(word.lower()))


@cache
def _build_letter_costs() -> list[tuple[set[str], dict[str, float]]]:
    """Return each language's codes and letter costs. Letters follow Zipf's law, flattened at the top."""
    languages = []
    for names, letters in load_legacy_text().languages.items():
        shares = {letter: 1 / (rank + 1 + len(letters) / 8) ** 1.5 for rank, letter in enumerate(letters)}
        total = sum(shares.values())
        languages.append(
            (set(names.split()), {letter: log2(total / share) for letter, share in shares.items()})
        )
    return languages


@lru_cache(maxsize=1024)
def _score_foreign_letter(letter: str) -> float:
    is_known = any(letter in costs for _, costs in _build_letter_costs())
    return _OTHER_LANGUAGES_LETTER if is_known else _UNKNOWN_LETTER


@lru_cache(maxsize=16384)
def _score_word(word: str) -> float:
    padded, unspeakable = f" {word} ", _compile_unspeakable().findall(word.lower())
    return _OUT_OF_PLACE * len(unspeakable) + sum(
        _score_letter(before, this, after) if _is_letter(this) else _score_sign(before, this, after)
        for before, this, after in zip(padded, word, padded[2:], strict=False)
        if this > "\x7f"
    )


@cache
def _compile_unspeakable() -> re.Pattern[str]:
    return re.compile("|".join(load_legacy_text().unspeakable))


def _score_sign(before: str, sign: str, after: str) -> float:
    if sign in load_legacy_text().joining_signs:
        return _USUAL_SIGN
    if sign == "\ufffd" or sign < "\xa0":
        return _NO_CHARACTER
    cost = _USUAL_SIGN if sign in load_legacy_text().signs else _RARE_SIGN
    return cost + _OUT_OF_PLACE * (_is_letter(before) and _is_letter(after))


def _score_letter(before: str, letter: str, after: str) -> float:
    neighbours = filter(_is_letter, before + after)
    cost: float = _OUT_OF_PLACE * sum(_is_latin(other) != _is_latin(letter) for other in neighbours)
    cost += _OUT_OF_PLACE * (before.islower() and letter.isupper())
    cost += _OUT_OF_PLACE * (letter.islower() and "A" <= after <= "Z")
    cost += _OUT_OF_PLACE * (before.isupper() and letter.isupper() and after.islower())
    cost += _CAPITAL * (letter.isupper() and not before.isupper())
    return cost + _HARD_TO_SAY * _score_pronunciation(before, letter, after) * _is_latin(letter)


def _score_pronunciation(before: str, letter: str, after: str) -> float:
    in_a_row = min(before, after) > "\x7f"
    if _strip_diacritics(letter) in _VOWELS:
        return in_a_row + (_strip_diacritics(after) in _VOWELS) + (_strip_diacritics(before) in _VOWELS) / 2
    return in_a_row + _SYLLABIC.isdisjoint((_strip_diacritics(before), _strip_diacritics(after)))


def _is_letter(character: str) -> bool:
    return character.isalpha() and character not in "ºªµʹʺʻʼˆˇ"


def _is_latin(letter: str) -> bool:
    return not "\u0370" <= letter < "\u1e00"


def _strip_diacritics(letter: str) -> str:
    return normalize("NFD", letter.lower())[0]
