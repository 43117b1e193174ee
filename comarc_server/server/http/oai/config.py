"""The metadata prefixes and the sets: config/oai.toml."""

from functools import cache

from comarc_server.formats.output import Format
from comarc_server.formats.schemas import find_schema
from comarc_server.records.model import Kind
from comarc_server.rules import Table, read_rules


class Prefix(Table, frozen=True):
    """One metadata prefix, with the record schema that it gives."""

    of: str
    namespace: str
    schema: str


class SetGroup(Table, frozen=True):
    """A set with one set beneath it for each value of a facet."""

    facet: str
    title: str


class OaiConfig(Table, frozen=True):
    """The shape of config/oai.toml."""

    prefixes: dict[str, Prefix]
    sets: dict[Kind, dict[str, SetGroup]]


@cache
def oai_config() -> OaiConfig:
    return read_rules("oai", OaiConfig)


def list_prefixes(formats: tuple[Format, ...]) -> dict[str, Prefix]:
    return {name: prefix for name, prefix in oai_config().prefixes.items() if find_schema(prefix.of, formats)}
