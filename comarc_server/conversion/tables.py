"""What the conversion tables in config/ have in common."""

from functools import cache, cached_property, lru_cache
from typing import Any, TypeVar

import msgspec

from comarc_server.rules import Table, expand_tags, key_by_tag, read_rules

T = TypeVar("T")

FILL = "|"


class CodeList(Table, frozen=True, dict=True):
    """A translation of codes. `to` gives each target code its source codes, with a blank written #."""

    to: dict[str, str] = {}
    same: str = ""
    otherwise: str | None = None
    back: dict[str, str] = {}

    @cached_property
    def forward(self) -> dict[str, str]:
        changed = {code: blanks(target) for target, codes in self.to.items() for code in codes.split()}
        return {code: code for code in self.same.split()} | changed


def fill_in_rules(tables: dict[str, dict[str, Any]], shape: type[T]) -> dict[str, T]:
    """Make the rules by their keys, each filled in from the rule that it is `like`."""

    def fill_in(key: str) -> dict[str, Any]:
        own = dict(tables[key])
        return fill_in(own.pop("like")) | own if "like" in own else own

    return {key: msgspec.convert(fill_in(key), shape) for key in tables}


def choose_rule_of_each_tag(rules: dict[str, T]) -> dict[str, T]:
    """Return the rule of each tag. One for a single tag wins over one for a range."""
    return key_by_tag(dict(sorted(rules.items(), key=lambda item: -len(expand_tags(item[0])))))


def read_pairs(text: str) -> dict[str, str]:
    """Read pairs of subfield codes, such as `aa bc`."""
    return {pair[0]: pair[1] for pair in text.split()}


def names_its_source(number: str) -> bool:
    """Tell whether a number in $0 or $w says which system it is from."""
    return number.startswith(("(", "http://", "https://"))


def blanks(text: str) -> str:
    """Turn each # of a table into a blank."""
    return text.replace("#", " ")


@lru_cache(maxsize=1024)
def indicators_from(pattern: str, source: str) -> str:
    """Make two indicators by a pattern, in which * keeps the source's indicator."""
    return "".join(
        old if new == "*" else new for new, old in zip(blanks(pattern), source.ljust(2), strict=False)
    )


@cache
def countries() -> dict[str, list[str]]:
    """Return the codes of UNIMARC and of MARC 21 for each of COMARC's country codes."""
    return read_rules("countries", dict[str, list[str]])


@cache
def comarc_countries() -> dict[str, str]:
    """Return COMARC's code for each of UNIMARC's country codes."""
    return {codes[0]: comarc for comarc, codes in countries().items()}


@cache
def comarc_codes(name: str) -> frozenset[str]:
    """Return one of the code lists that the cataloguing checks use."""
    return frozenset(read_rules("comarc-codes", dict[str, dict[str, Any]])[name]["codes"].split())


def translate_phrase(english: str, language: str) -> str:
    """Return words of our own in the language of cataloguing, or in English if the table lacks that."""
    translations = _read_phrases().get(english, {})
    return next((text for codes, text in translations.items() if language in codes.split()), english)


@cache
def _read_phrases() -> dict[str, dict[str, str]]:
    return read_rules("bibliographic/phrases", dict[str, dict[str, str]])
