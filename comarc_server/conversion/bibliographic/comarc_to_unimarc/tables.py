"""The shape of config/bibliographic/comarc-unimarc.toml, which is read in both directions."""

from functools import cache, cached_property
from typing import Any

from msgspec.structs import replace

from comarc_server.conversion.tables import CodeList
from comarc_server.rules import RuleReader, Table, key_by_tag


class Position(Table, frozen=True):
    """Where one COMARC subfield goes in UNIMARC's leader or in a coded subfield."""

    at: int
    comarc: str = ""
    width: int = 1
    times: int = 1
    absent: str = ""
    codes: str = ""


class Layout(Table, frozen=True):
    """The length and the positions of one coded subfield."""

    length: int
    positions: list[Position]


class Difference(Table, frozen=True):
    """How a field differs between COMARC and UNIMARC."""

    to: str | None = None
    onward: dict[str, Any] = {}
    indicators: str = "**"
    rename: dict[str, str] = {}
    drop: str = ""
    codes: dict[str, str] = {}
    special: str = ""


class UnimarcTables(Table, frozen=True, dict=True):
    """All the rules between COMARC and UNIMARC."""

    leader: list[Position]
    typology: dict[str, str]
    event_note: str
    coded: dict[str, dict[str, Layout]]
    codes: dict[str, CodeList]
    fields: dict[str, Difference]
    view: dict[str, str]

    @cached_property
    def differences(self) -> dict[str, Difference]:
        return key_by_tag(self.fields)

    @cached_property
    def onward_differences(self) -> dict[str, Difference]:
        return {tag: replace(rule, **rule.onward) for tag, rule in self.differences.items()}


def read_unimarc_tables(rules: RuleReader) -> UnimarcTables:
    return rules.read("bibliographic/comarc-unimarc", UnimarcTables)


@cache
def unimarc_tables() -> UnimarcTables:
    return read_unimarc_tables(RuleReader())
