"""The tables for converting authority records: config/authority/comarc.toml and marc21.toml."""

from __future__ import annotations

from functools import cache, cached_property

from comarc_server.conversion.tables import FILL, blanks, read_pairs
from comarc_server.rules import Table, key_by_tag, read_rules

COMARC_TABLE, MARC21_TABLE = "authority/comarc", "authority/marc21"
RESEARCHER_CODE = "cobiss"
"""Our name for the system of researcher codes, in $2 of UNIMARC's 017 and MARC 21's 024."""


class Position(Table, frozen=True):
    """Where UNIMARC/A has the code that COMARC/A has in a subfield."""

    start: int
    length: int
    otherwise: str = ""


class ComarcTables(Table, frozen=True, dict=True):
    """The shape of config/authority/comarc.toml."""

    positions: dict[str, dict[str, Position]]
    scripts: dict[str, str]
    fields: dict[str, str]
    headings: dict[str, str]

    @cached_property
    def subfields_by_tag(self) -> dict[str, str]:
        """The subfields that COMARC/A has in each of its fields."""
        headings = key_by_tag(self.headings).items()
        of_headings = {role + tag[1:]: f"{codes}235789" for tag, codes in headings for role in "2457"}
        return key_by_tag(self.fields) | of_headings


class FieldRule(Table, frozen=True):
    """What one field becomes."""

    to: str
    subfields: str
    indicators: str = "##"
    repeat: str = ""
    split: bool = False
    once: bool = False
    of_names: FieldRule | None = None


class Marc21Tables(Table, frozen=True, dict=True):
    """The shape of config/authority/marc21.toml."""

    headings: dict[str, str]
    fields: dict[str, FieldRule]
    subjects: dict[str, str]
    fields_in: dict[str, FieldRule]
    headings_in: dict[str, str]
    codes: dict[str, dict[str, str]]

    @cached_property
    def heading_subfields(self) -> dict[str, dict[str, str]]:
        """For each type of heading, MARC 21's code of each UNIMARC subfield."""
        subdivisions = self.headings["subdivisions"]
        return {
            tag: read_pairs(f"{subdivisions} {pairs}") for tag, pairs in key_by_tag(self.headings).items()
        }

    @cached_property
    def rules_out(self) -> dict[str, FieldRule]:
        return key_by_tag(self.fields)

    @cached_property
    def rules_in(self) -> dict[str, FieldRule]:
        rules = key_by_tag(self.fields_in)
        for tag, own in self.rules_out.items():
            for rule in filter(None, (own, own.of_names)):
                pairs = " ".join(new + old for new, old in reverse(read_pairs(rule.subfields)).items())
                rules.setdefault(rule.to, FieldRule(tag, pairs))
        return rules

    def code_out(self, name: str, code: str) -> str:
        return blanks(self.codes[name].get(code, FILL))

    def code_in(self, name: str, code: str) -> str:
        return reverse(self.codes[name]).get(code.replace(" ", "#"), "")


def reverse(pairs: dict[str, str]) -> dict[str, str]:
    """Turn a table round. Of several keys with one value, the first stays."""
    return {new: old for old, new in reversed(pairs.items())}


@cache
def comarc_tables() -> ComarcTables:
    return read_rules(COMARC_TABLE, ComarcTables)


@cache
def marc21_tables() -> Marc21Tables:
    return read_rules(MARC21_TABLE, Marc21Tables)
