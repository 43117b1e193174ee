"""From the record syntax, element set and schema that a client names to the form of its records."""

from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scheduling import spend
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.formats.schemas import Schema, find_schema, schemas
from comarc_server.holdings.units import UNIT_MICROSECONDS, estimate_units
from comarc_server.server.z3950.opac import encode_opac
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.external import STRING
from protocol.z3950.names import Syntax
from protocol.z3950.requests import Composition, Specification

Formats = tuple[Format, ...]

ELEMENT_SET_IS_BRIEF = {"": False, "f": False, "fi": False, "b": True}  # Evergreen sends FI.
SYNTAXES = frozenset(Syntax)
# The syntaxes that leave no choice of schema.
FIXED = {
    Syntax.UNIMARC: OutputFormat(Format.UNIMARC, Serialization.ISO2709),
    Syntax.RUSMARC: OutputFormat(Format.UNIMARC, Serialization.ISO2709),
    Syntax.USMARC: OutputFormat(Format.MARC21, Serialization.ISO2709),
    Syntax.OPAC: OutputFormat(Format.OPAC, Serialization.ISO2709),
    Syntax.SUTRS: OutputFormat(Format.ISBD, Serialization.TEXT),
}


class RecordSyntax(NamedTuple):
    """A Z39.50 record syntax, and the output format that goes inside it."""

    syntax: Syntax
    output_format: OutputFormat

    def render(self, hit: Hit) -> bytes:
        if self.output_format.format is Format.OPAC:
            spend(estimate_units(hit.stored.record) * UNIT_MICROSECONDS)
        if self.syntax is Syntax.OPAC:
            return encode_opac(hit, self.output_format)
        rendered = hit.render(self.output_format)
        return STRING.encode(rendered) if self.syntax is Syntax.SUTRS else rendered


@lru_cache(maxsize=16)
def choose_syntax(composition: Composition, database: Database, charset: str) -> RecordSyntax:
    formats = database.profile.kind.formats
    schema, brief = _read_specification(composition.of_database(database.name), formats)
    syntax = _find_syntax(composition)
    if syntax is None:
        syntax = Syntax.XML if schema else Syntax[database.settings.default_syntax.upper()]
    if syntax in FIXED:
        if FIXED[syntax].format not in formats:
            advice = f"{database.profile.kind.name} records have no holdings; use UNIMARC, USMARC or XML"
            raise Diagnostic(Bib1.RECORD_SYNTAX, f"{syntax.value}: {advice}")
        if schema and schema.format is not FIXED[syntax].format:
            advice = f"with {syntax.name} use F or B; for this schema, use the syntax XML"
            raise Diagnostic(Bib1.ELEMENT_SET_NAME, f"{schema.name}: {advice}")
        return RecordSyntax(syntax, replace(FIXED[syntax], brief=brief, charset=charset))
    schema = schema or _require_schema(database.settings.default_schema, formats)
    if syntax is not Syntax.JSON:
        return RecordSyntax(syntax, replace(schema.output_format, brief=brief))
    if not schema.format.is_marc:
        raise Diagnostic(Bib1.ELEMENT_SET_NAME, f"{schema.name}: with JSON use marc21, unimarc or comarc")
    return RecordSyntax(syntax, OutputFormat(schema.format, Serialization.JSON, brief))


def _find_syntax(composition: Composition) -> Syntax | None:
    """Return the first syntax asked for that we have, or None if the choice is ours."""
    for oid in composition.syntaxes:
        if oid in SYNTAXES:
            return Syntax(oid)
    if composition.syntaxes and not composition.any_syntax_will_do:
        advice = "use UNIMARC, USMARC, XML, OPAC, SUTRS or JSON"
        raise Diagnostic(Bib1.RECORD_SYNTAX, f"{composition.syntaxes[0]}: {advice}")
    return None


def _read_specification(specification: Specification, formats: Formats) -> tuple[Schema | None, bool]:
    """Return the schema, which an element set name may stand for, and whether records are to be brief."""
    schema = _require_schema(specification.schema, formats) if specification.schema else None
    element_set = specification.element_set.strip()
    if element_set.lower() in ELEMENT_SET_IS_BRIEF:
        return schema, ELEMENT_SET_IS_BRIEF[element_set.lower()]
    named = find_schema(element_set, formats)
    if named is None or schema not in (None, named):
        raise Diagnostic(
            Bib1.ELEMENT_SET_NAME,
            f"{element_set[:100]}: use F or B, or with XML one of {_list_schemas(formats)}",
        )
    return named, False


def _require_schema(name: str, formats: Formats) -> Schema:
    if schema := find_schema(name, formats):
        return schema
    raise Diagnostic(Bib1.UNKNOWN_SCHEMA, f"{name[:100]}: use one of {_list_schemas(formats)}")


def _list_schemas(formats: Formats) -> str:
    return ", ".join(schema.name for schema in schemas(formats))
