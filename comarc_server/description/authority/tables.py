"""The types of heading and the relations between them: config/authority/headings.toml."""

from functools import cache, cached_property

from comarc_server.rules import Table, key_by_tag, read_rules

HEADINGS_TABLE = "authority/headings"


class HeadingType(Table, frozen=True):
    """What the headings with one tag name."""

    name: str
    codes: str
    marc21: str = ""
    comarc: str = ""


class Relation(Table, frozen=True):
    """What one code of $5 means."""

    words: str
    marc21: str = "r"
    mads: str = "other"


class HeadingTables(Table, frozen=True, dict=True):
    """The shape of config/authority/headings.toml."""

    types: dict[str, HeadingType]
    relations: dict[str, Relation]

    @cached_property
    def type_by_tag(self) -> dict[str, HeadingType]:
        """The type of every heading, variant, related heading and parallel heading."""
        return {role + tag[1:]: known for tag, known in key_by_tag(self.types).items() for role in "2457"}


@cache
def heading_tables() -> HeadingTables:
    return read_rules(HEADINGS_TABLE, HeadingTables)
