"""The forms that an index's values take, each with its own way of matching.

`keys` gives what a record's text is found by, the one that scan lists first. `patterns` gives
what a search term, which may hold masks, stands for among those keys.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

from comarc_server.description.non_sort import filing_part
from comarc_server.description.numbers import compact_issn, list_isbn_forms, remove_resolver
from comarc_server.indexing.folding import fold, fold_code, readings
from comarc_server.indexing.masks import ANY, MASKS, is_masked
from comarc_server.rules import read_rules

ValueTypeName = Literal["text", "code", "country", "number", "isbn", "issn", "year", "date"]

_LABEL = re.compile(r"(urn:)?(e-?|p-?)?(isbn|issn|ismn|ean)(-?1[03]\b|-l\b)?[: ]*")
_NUMBER = re.compile(rf"(?:[\dx{MASKS}]|[-. ]+(?=[\d{MASKS}]|x\b))+")
_SEPARATORS = re.compile(r"[-. ]")
_NOT_DIGITS = re.compile(rf"[^\d{MASKS}]")
_YEAR = re.compile(rf"\D*?([\d{MASKS}]+)\D*")
_ISO_DATE = re.compile(r"\s*(\d{4})-\d\d(-\d\d(T.*)?)?\s*")
_EAN_OF_SERIAL = re.compile(rf"977(\d{{7}})\d{{3}}(\d\d|\d{{5}})?{ANY}?")


class ValueType(NamedTuple):
    """How one form of value is indexed and searched."""

    keys: Callable[[str, frozenset[str]], list[str]]
    patterns: Callable[[str], list[str]]


def _text_keys(text: str, languages: frozenset[str]) -> list[str]:
    filed = filing_part(text)
    return (
        readings(text, languages) if filed == text else readings(filed, languages) + readings(text, languages)
    )


def _compact_number(text: str, lengths: tuple[int, ...]) -> str:
    """Remove a number's label, hyphens and qualifier. Any other text is taken as written."""
    if len(bare := text.replace("-", "")) in lengths and bare.isascii() and bare.isdecimal():
        return bare
    folded = fold_code(text.replace("Х", "X").replace("х", "x")).lstrip("[( ")  # Cyrillic Х, typed for X
    if label := _LABEL.match(folded):
        folded = folded[label.end() :]
    if not (number := _NUMBER.match(folded)):
        return _SEPARATORS.sub("", folded)
    first = _SEPARATORS.sub("", number[0].split()[0])
    compact = first if len(first) in lengths else _SEPARATORS.sub("", number[0])
    return compact + ANY if text.endswith(ANY) and not compact.endswith(ANY) else compact


@lru_cache(maxsize=1)  # for the keywords, straight after
def _isbn_keys(text: str, _: object) -> list[str]:
    """List an ISBN in both lengths. One with a wrong check digit is found only as written."""
    number = _compact_number(text, (10, 13))
    forms = [form.lower() for form in list_isbn_forms(number[:-1])]
    return sorted(forms, key=number.__ne__) if number in forms else [number]


def _issn_keys(text: str, _: object) -> list[str]:
    return [_compact_number(compact_issn(text), (8,))]


def _drop_needless_mask(pattern: str, length: int) -> str:
    """Drop the truncation of a complete number, because an exact search is far cheaper."""
    return pattern[:length] if pattern[length:] == ANY and not is_masked(pattern[:length]) else pattern


def _isbn_patterns(term: str) -> list[str]:
    pattern = _compact_number(term, (10, 13))
    return [_drop_needless_mask(pattern, 13 if pattern.startswith(("978", "979")) else 10)]


def _issn_patterns(term: str) -> list[str]:
    pattern = _compact_number(term, (8, 13))
    if ean := _EAN_OF_SERIAL.fullmatch(pattern):
        from stdnum import issn

        return [ean[1] + issn.calc_check_digit(ean[1]).lower()]
    return [_drop_needless_mask(pattern, 8)]


def _number_keys(text: str, _: object) -> list[str]:
    """List a number as written and without hyphens.

    An ISMN gets both its lengths, which share a check digit.
    """
    keys = _number_patterns(text)
    ismn = _compact_number(re.sub(r"(?i)^(ismn\W*)?m(?=[- ]?\d)", "9790", text), (13,))
    return [*keys, ismn, "m" + ismn[4:]] if len(ismn) == 13 and ismn.startswith("9790") else keys


def _number_patterns(term: str) -> list[str]:
    written = fold_code(remove_resolver(term))
    return [written, re.sub(r"^ismn:?|[- ]", "", written)]


def _code_keys(text: str, _: object) -> list[str]:
    return [fold_code(text)]


def _country_patterns(term: str) -> list[str]:
    """Search also by COMARC's three letters, which the index has where UNIMARC shows two."""
    code = fold_code(term)
    return [code, _countries().get(code.removesuffix(ANY), code)]


@cache
def _countries() -> dict[str, str]:
    """Return the three letters for each two. COMARC's regions are left out: `rs` is Republika Srpska."""
    region = read_rules("comarc-codes", dict[str, dict[str, Any]])["region"]
    regions = f"{region['codes']} {region['withdrawn']}".split()
    countries = read_rules("countries", dict[str, list[str]])
    return {short.lower(): code for code, (short, *_) in countries.items() if short.lower() not in regions}


def _year_keys(text: str, _: object) -> list[str]:
    year = text.strip()
    return [year] if len(year) == 4 and year.isdecimal() and year != "9999" else []


def _year_patterns(term: str) -> list[str]:
    year = _YEAR.fullmatch(term) or _ISO_DATE.fullmatch(term)
    return [_drop_needless_mask(year[1], 4)] if year else []


def _date_patterns(term: str) -> list[str]:
    """Make a year or a month stand for all its days, and drop a time of day."""
    digits = _NOT_DIGITS.sub("", term)
    if is_masked(digits[:8]):
        return [digits]
    return [digits + ANY if len(digits) in (4, 6) else digits[:8]]


VALUE_TYPES: dict[ValueTypeName, ValueType] = {
    "text": ValueType(_text_keys, lambda term: [fold(term)]),
    "code": ValueType(_code_keys, lambda term: [fold_code(term)]),
    "country": ValueType(_code_keys, _country_patterns),
    "number": ValueType(_number_keys, _number_patterns),
    "isbn": ValueType(_isbn_keys, _isbn_patterns),
    "issn": ValueType(_issn_keys, _issn_patterns),
    "year": ValueType(_year_keys, _year_patterns),
    "date": ValueType(lambda text, _: [_NOT_DIGITS.sub("", text)[:8]], _date_patterns),
}
