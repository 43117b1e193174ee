"""The XML record schemas that clients can name, in Z39.50, in SRU and in explain."""

from functools import cache

from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.rules import Table, read_rules


class Schema(Table, frozen=True):
    """One XML record schema, with its names and the format that it gives."""

    name: str
    identifier: str
    title: str
    format: Format
    serialization: Serialization = Serialization.XML
    aliases: tuple[str, ...] = ()

    @property
    def output_format(self) -> OutputFormat:
        return OutputFormat(self.format, self.serialization)


@cache
def schemas(formats: tuple[Format, ...] = tuple(Format)) -> list[Schema]:
    """List the schemas of these formats."""
    listed = read_rules("schemas", dict[str, list[Schema]])["schemas"]
    return [schema for schema in listed if schema.format in formats]


def find_schema(name: str, formats: tuple[Format, ...] = tuple(Format)) -> Schema | None:
    """Find the schema with this name, identifier or alias, in any case, among those of these formats."""
    schema = _by_name().get(name.strip().casefold())
    return schema if schema and schema.format in formats else None


@cache
def _by_name() -> dict[str, Schema]:
    return {
        name.casefold(): schema
        for schema in schemas()
        for name in (schema.name, schema.identifier, *schema.aliases)
    }
