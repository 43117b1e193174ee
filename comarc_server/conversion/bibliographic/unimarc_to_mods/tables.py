"""The shape of config/bibliographic/mods.toml."""

from functools import cache, cached_property

from msgspec.structs import replace

from comarc_server.conversion.bibliographic.crosswalk import Row
from comarc_server.rules import Table, read_rules

MODS = "http://www.loc.gov/mods/v3"


class Genre(Table, frozen=True):
    """A genre, and what a record must be to have it. An empty condition always holds."""

    term: str
    types: str = ""
    levels: str = ""
    field: str = ""
    contents: str = ""
    serial_type: str = ""


class ModsTables(Table, frozen=True, dict=True):
    """The rules from UNIMARC to MODS."""

    rows: list[Row]
    link: Row
    related: dict[str, str]
    genres: dict[str, list[Genre]]
    types: dict[str, str]
    issuance: dict[str, str]

    @cached_property
    def all_rows(self) -> list[Row]:
        """The rows, and then one for each type of link."""
        return self.rows + [
            replace(self.link, tags=tags, within=f"relatedItem type={name}" if name else "relatedItem")
            for name, tags in self.related.items()
        ]


@cache
def mods_tables() -> ModsTables:
    return read_rules("bibliographic/mods", ModsTables)
