"""The shape of config/holdings.toml."""

from functools import cache
from typing import Annotated

from msgspec import Meta

from comarc_server.rules import Table, read_rules


class AvailabilityRule(Table, frozen=True):
    """One row of the availability table: its conditions, and what they mean to a reader."""

    label: str
    count: str
    status: tuple[str, ...] = ()
    access: tuple[str, ...] = ()
    no_loan: bool = False
    unnumbered: bool = False
    on_shelf: bool = False
    lent: bool = False


class UnitType(Table, frozen=True):
    """What a volume holds (the serial, a supplement or an index), and its MARC 21 field."""

    tag: str
    label: str = ""
    reproduction: bool = False


class Limits(Table, frozen=True):
    """The limits on the lendable units of one record."""

    units: Annotated[int, Meta(ge=0)]
    characters_per_unit: Annotated[int, Meta(ge=1)]


class HoldingsTables(Table, frozen=True):
    """The tables of config/holdings.toml."""

    availability: list[AvailabilityRule]
    limits: Limits
    counts: dict[str, str]
    access: dict[str, str]
    status: dict[str, str]
    binding: dict[str, str]
    units: dict[str, UnitType]
    general: dict[str, dict[str, str]]
    cyrillic: dict[str, str]


@cache
def load_holdings_tables() -> HoldingsTables:
    return read_rules("holdings", HoldingsTables)
