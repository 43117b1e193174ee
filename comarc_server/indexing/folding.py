"""Folding: what is left of a text once everything that must not decide a match is gone.

Case, Unicode form, diacritics, invisible characters and the choice of Latin or Cyrillic never count.
In words and headings punctuation is a space; in codes it stays. Masks pass through.
In a script that is written without spaces, each character is a word.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby

from comarc_server.indexing.masks import MASKS
from comarc_server.indexing.typing_variants import list_variants, name_signs
from comarc_server.rules import Table, read_rules

# Accents, and the optional vowel points of Hebrew and Arabic. The marks of other scripts spell words.
_DIACRITIC = re.compile(
    "[\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u064b-\u065f\u0670\u06d6-\u06ed\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe2f]"
)
# Modifier letters only romanise or lengthen, as do the Arabic tatweel and the Japanese long vowel mark.
_DECORATION = re.compile("[\u02b9-\u02df\u0640\u30fc\uff70]")
# Thai, Lao, Tibetan, Burmese, Khmer, kana, Chinese characters, and Korean, whose compounds have no spaces.
UNSPACED = re.compile(
    "[\u0e00-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U0003ffff]"
)
_BETWEEN_SUBFIELDS = MASKS[0]  # Folding keeps it, and no text has it.
_DASHES = "‐‑‒–—―−"


class Reading(Table, frozen=True):
    """Another way to spell some letters in Latin, for the records of some languages."""

    label: str
    letters: dict[str, str]
    languages: tuple[str, ...] = ()
    endings: dict[str, str] = {}


class Letters(Table, frozen=True):
    """The shape of config/letters.toml."""

    soft_j_after: str
    transliteration: dict[str, str]
    plain: dict[str, str]
    readings: tuple[Reading, ...]
    also_searched_as: dict[str, str]
    alphabets: dict[str, str]


LETTERS_TABLE = "letters"
LETTERS = read_rules(LETTERS_TABLE, Letters)
_SOFT_J = re.compile(f"(?<=[{LETTERS.soft_j_after}])j+")
_MASKED_J = re.compile(f"[{LETTERS.soft_j_after}]j[{MASKS}]")
_HAS_OTHER_READING = re.compile(
    f"[{''.join(key for one in LETTERS.readings for key in one.letters)}]", re.IGNORECASE
)
_READ_TWO_WAYS = re.compile("|".join(LETTERS.also_searched_as), re.IGNORECASE)


class CharacterMap(dict[int, str]):
    """A table for `str.translate` that works out each character when it first meets it."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self._rule = rule

    def __missing__(self, code: int) -> str:
        self[code] = self._rule(chr(code))
        return self[code]

    def __call__(self, text: str) -> str:
        return unicodedata.normalize("NFC", text).translate(self)


def _make_folding(letters: dict[str, str], punctuation: Callable[[str], str], gap: str = "") -> CharacterMap:
    def folded(character: str) -> str:
        category = unicodedata.category(character)
        if character in letters:
            return "".join(map(folded, letters[character]))
        if character.isspace():
            return " "
        if category in ("Cc", "Cf", "Cs") or (category[0] == "M" and _DIACRITIC.match(character)):
            return ""
        if _DECORATION.match(character):
            return ""
        if category == "Nd":
            return str(unicodedata.digit(character))
        if category[0] not in "LNM":
            return character if character in MASKS else punctuation(character)
        if UNSPACED.match(character):
            return gap + unicodedata.normalize("NFKC", character) + gap
        for simpler in (
            character.casefold(),
            unicodedata.normalize("NFKD", character),
            _find_base(character),
        ):
            if simpler != character:
                return "".join(map(folded, simpler))
        return character

    return CharacterMap(folded)


def _find_base(letter: str) -> str:
    """Find the plain letter of one such as `ƙ`, which Unicode names "k with hook" but does not decompose."""
    base, is_changed, _ = unicodedata.name(letter, "").partition(" WITH ")
    with suppress(KeyError):
        if is_changed and base.startswith(("LATIN", "CYRILLIC")):
            return unicodedata.lookup(base)
    return letter


def _make_text_folding(reading: dict[str, str]) -> CharacterMap:
    return _make_folding(LETTERS.transliteration | LETTERS.plain | reading, lambda _: " ", gap=" ")


_TEXT = _make_text_folding({})
_CODE = _make_folding(LETTERS.transliteration | LETTERS.plain, lambda sign: "-" if sign in _DASHES else sign)


def spelled_out(text: str) -> str:
    """Fold a text to words that are one space apart, with đ as dj."""
    return " ".join(_TEXT(text).split())


def fold(text: str) -> str:
    """Fold a text to words that are one space apart, with đ, dj and d alike."""
    folded = spelled_out(text)
    # `podj*` must not become `pod*`; the index holds the spelled-out form as well.
    return _SOFT_J.sub("", folded) if "j" in folded and not _MASKED_J.search(folded) else folded


def written_words(text: str) -> list[str]:
    """Split a text where folding would, without folding it.

    An accent or an invisible character never splits.
    """
    runs = groupby(text, lambda character: _TEXT[ord(character)] == " ")
    return ["".join(run) for is_gap, run in runs if not is_gap]


def spellings(term: str) -> list[str]:
    """Return a search term, and each other way in which a record may spell it."""
    if term.isascii() and term.isalnum():
        return [term]
    variants = list_variants(name_signs(unicodedata.normalize("NFC", term)))
    other = _READ_TWO_WAYS.sub(lambda found: LETTERS.also_searched_as.get(found[0].lower(), found[0]), term)
    return variants if other == term else [*variants, other]


def fold_code(text: str) -> str:
    is_plain = text.isascii() and text.isprintable()
    return " ".join((text.lower() if is_plain else _CODE(text)).split())


@lru_cache(maxsize=64)  # A subfield is often both a heading and a run of words.
def readings(text: str, languages: frozenset[str]) -> list[str]:
    """List every folded form that finds a text. The first is `fold(text)`."""
    forms = []
    for variant in list_variants(unicodedata.normalize("NFC", text)):
        forms.append(" ".join(variant.translate(_TEXT).split()))
        if _HAS_OTHER_READING.search(variant):
            forms += [
                " ".join(read(variant).split())
                for applies, read in _readings_in(languages)
                if applies(variant)
            ]
    if len(forms) == 1 and "j" not in forms[0]:
        return forms
    return list(dict.fromkeys([*(_SOFT_J.sub("", form) for form in forms), *forms]))


def aligned_readings(subfields: list[str], languages: frozenset[str]) -> list[list[str]]:
    """List the readings of a run of subfields, each still divided into its subfields."""
    run = f" {_BETWEEN_SUBFIELDS} ".join(subfields)
    return [reading.split(_BETWEEN_SUBFIELDS) for reading in readings(run, languages)]


def with_own_readings(languages: Iterable[str]) -> frozenset[str]:
    """Keep the languages that have a reading of their own."""
    return _READ_LANGUAGES.intersection(languages)


_READ_LANGUAGES = frozenset(language for reading in LETTERS.readings for language in reading.languages)


@cache
def _readings_in(languages: frozenset[str]) -> list[tuple[Callable[[str], object], Callable[[str], str]]]:
    """List the readings of these languages, each with a test for the texts that it changes."""
    return [
        (re.compile(f"[{''.join(reading.letters)}]", re.IGNORECASE).search, _make_reader(reading))
        for reading in LETTERS.readings
        if not reading.languages or languages.intersection(reading.languages)
    ]


def _make_reader(reading: Reading) -> Callable[[str], str]:
    folding = _make_text_folding(reading.letters)
    if not reading.endings:
        return folding
    ending = re.compile(rf"(?:{'|'.join(reading.endings)})\b")
    return lambda text: folding(ending.sub(lambda found: reading.endings[found[0]], text.lower()))
