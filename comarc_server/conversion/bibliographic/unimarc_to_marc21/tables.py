"""The shapes of config/bibliographic/marc21-fields.toml, marc21-fixed.toml and marc21-codes.toml."""

from functools import cache, cached_property
from string import ascii_lowercase
from typing import Any

import msgspec

from comarc_server.conversion.tables import CodeList, choose_rule_of_each_tag, fill_in_rules, read_pairs
from comarc_server.rules import Table, read_rules


class Rule(Table, frozen=True, dict=True):
    """How one UNIMARC field becomes a MARC 21 field."""

    to: str
    then: str = ""
    subfields: str = ""
    repeat: str = ""
    indicators: str = "##"
    when: dict[str, str] = {}
    nonfiling: int = 0
    stop: bool = False
    after_stop: str = ""
    needs: str = ""
    phrase: str = ""
    values: dict[str, str] = {}
    kind: str = ""
    rest: str = ""
    drop: str = ""
    ours: bool = False

    @cached_property
    def targets(self) -> dict[str, str]:
        return read_pairs(self.subfields)

    @cached_property
    def codes(self) -> str:
        return "".join(self.targets)

    @cached_property
    def with_rest(self) -> "Rule":
        """This rule, with a target for each letter that it neither lists nor drops."""
        unlisted = [code for code in ascii_lowercase if code not in self.codes + self.drop]
        if not self.rest:
            return self
        pairs = " ".join(code + self.rest for code in unlisted)
        return msgspec.structs.replace(
            self, subfields=f"{self.subfields} {pairs}", repeat=self.repeat + self.rest
        )


class Row(Table, frozen=True, dict=True):
    """Where one position of a fixed field takes its codes from."""

    at: int
    source: str = msgspec.field(name="from", default="")
    comarc: str = ""
    source_width: int = 1
    width: int = 1
    times: int = 1
    codes: str = ""
    one_way: bool = False

    @cached_property
    def subfield(self) -> str:
        return self.source.partition("/")[0]

    @cached_property
    def slices(self) -> list[slice]:
        first, _, last = self.source.partition("/")[2].partition("-")
        starts = range(int(first), int(last or first) + 1, self.source_width)
        return [slice(start, start + self.source_width) for start in starts]


class Layout(Table, frozen=True):
    """The template of a fixed field, and the rows that fill it."""

    template: str
    rows: list[Row]
    types: str = ""
    tag: str = ""
    starts: str = ""


class FixedTables(Table, frozen=True):
    """The rules for the leader, 006, 007 and 008."""

    leader: Layout
    general: Layout
    materials: dict[str, Layout]
    physical: list[Layout]
    codes: dict[str, CodeList]


class CodeTables(Table, frozen=True):
    """The code lists that MARC 21 has for itself."""

    thesauri: dict[str, str]
    sources: dict[str, str]
    bibliographies: dict[str, str]
    scripts: dict[str, str]
    terms: dict[str, dict[str, str]]
    relators: dict[str, str]
    comarc_relators: dict[str, str]
    languages: dict[str, str]
    articles: dict[str, str]
    not_articles: dict[str, tuple[str, ...]]


@cache
def written_rules() -> dict[str, Rule]:
    return fill_in_rules(read_rules("bibliographic/marc21-fields", dict[str, dict[str, Any]]), Rule)


@cache
def field_rules() -> dict[str, Rule]:
    return choose_rule_of_each_tag({key: rule.with_rest for key, rule in written_rules().items()})


@cache
def fixed_tables() -> FixedTables:
    return read_rules("bibliographic/marc21-fixed", FixedTables)


@cache
def code_tables() -> CodeTables:
    return read_rules("marc21-codes", CodeTables)
