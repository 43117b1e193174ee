"""The tables of config/charsets.toml."""

from functools import cache

from comarc_server.rules import Table, read_rules


class CharsetTables(Table, frozen=True):
    """The characters of ISO 5426, and substitutes for characters that a set lacks."""

    iso5426: dict[str, str]
    substitutes: dict[str, str]


@cache
def load_charset_tables() -> CharsetTables:
    return read_rules("charsets", CharsetTables)
