"""The shape of config/bibliographic/marc21-in.toml, and the other direction's tables read backwards."""

from functools import cache, cached_property
from string import ascii_lowercase
from typing import Any

from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.conversion.tables import (
    blanks,
    choose_rule_of_each_tag,
    countries,
    fill_in_rules,
    indicators_from,
    read_pairs,
)
from comarc_server.rules import Table, key_by_tag, read_rules


class Rule(Table, frozen=True, dict=True):
    """How one MARC 21 field becomes a UNIMARC field."""

    to: str
    subfields: str
    tags: dict[str, str] = {}
    onward: str = ""
    rest: str = ""
    indicators: str = "##"
    when: dict[str, str] = {}
    marks: dict[str, str] = {}
    by_mark: str = ""
    again: dict[str, str] = {}
    bare: str = ""
    nonfiling: int = 0
    as_typed: bool = False
    kind: str = ""

    @cached_property
    def targets(self) -> dict[str, str]:
        return dict.fromkeys(ascii_lowercase if self.rest else "", self.rest) | read_pairs(self.subfields)

    @cached_property
    def opened_by(self) -> dict[str, dict[str, str]]:
        """For each UNIMARC subfield, the subfield that each mark in it opens."""
        return {code: read_pairs(pairs) for code, pairs in self.marks.items()}

    def choose_tag(self, indicators: str) -> str:
        return next((tag for pattern, tag in self.tags.items() if _fits(pattern, indicators)), self.to)

    def choose_indicators(self, indicators: str) -> str:
        chosen = indicators_from(self.indicators, indicators)
        for pattern, change in self.when.items():
            if _fits(pattern, indicators):
                chosen = indicators_from(change.replace("?", "*"), chosen)
        return chosen


class Tables(Table, frozen=True, dict=True):
    """All the rules from MARC 21 to UNIMARC."""

    abbreviations: str
    language: str
    country: str
    regions: dict[str, str]
    noise: str
    scripts: dict[str, str]
    variants: dict[str, str]
    authors: str
    relators: dict[str, str]
    relator_terms: dict[str, str]
    rda_terms: dict[str, str]
    link_notes: dict[str, str]
    fields: dict[str, dict[str, Any]]

    @cached_property
    def written_rules(self) -> dict[str, Rule]:
        return fill_in_rules(self.fields, Rule)

    @cached_property
    def rules(self) -> dict[str, Rule]:
        return choose_rule_of_each_tag(self.written_rules)

    @cached_property
    def link_phrases(self) -> dict[str, str]:
        """The words that open a note, for each of UNIMARC's linking fields."""
        return key_by_tag(self.link_notes)

    @cached_property
    def thesauri(self) -> dict[str, str]:
        """The code of a thesaurus for each second indicator of a subject."""
        return invert(code_tables().thesauri)

    @cached_property
    def bibliography_countries(self) -> dict[str, str]:
        return invert(code_tables().bibliographies)

    @cached_property
    def abbreviated_words(self) -> frozenset[str]:
        return frozenset(self.abbreviations.split())

    @cached_property
    def relator_codes(self) -> dict[str, str]:
        """UNIMARC's code for each of MARC 21's codes and terms."""
        codes = invert(code_tables().relators) | self.relators
        terms = self.relator_terms.items()
        return codes | {term: codes[code] for code, listed in terms for term in listed.split(", ")}

    @cached_property
    def country_codes(self) -> dict[str, str]:
        """UNIMARC's code for each of MARC 21's. One that is shared by our rule goes to its true owner."""
        owners_first = sorted(countries().values(), key=len)
        return invert({codes[0]: codes[1] for codes in owners_first if codes[0] != self.country})


@cache
def tables() -> Tables:
    return read_rules("bibliographic/marc21-in", Tables)


def invert(table: dict[str, str]) -> dict[str, str]:
    """Swap keys and values. Of several keys with one value, the first is kept."""
    return {value: key for key, value in reversed(table.items())}


def _fits(pattern: str, indicators: str) -> bool:
    return all(wanted in ("?", given) for wanted, given in zip(blanks(pattern), indicators, strict=True))
