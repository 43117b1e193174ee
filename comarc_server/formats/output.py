"""The ways in which one record can go out."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct

from comarc_server.conversion.targets import Format
from comarc_server.errors import ComarcError

__all__ = ["SERIALIZATIONS", "Format", "History", "OutputFormat", "Serialization", "find_output_format"]


class Serialization(StrEnum):
    """The kind of bytes that a record is written as."""

    XML = "xml"  # for the three MARC formats, the MARCXML namespace
    MARCXCHANGE = "marcxchange"
    ISO2709 = "iso2709"
    JSON = "json"
    TEXT = "text"


class OutputFormat(Struct, frozen=True, cache_hash=True):
    """A format, with the way in which it is written.

    The MARC formats go in any serialization, ISBD as text or XML, and each of the others in one way.
    """

    format: Format
    serialization: Serialization
    brief: bool = False
    """Element set B."""
    charset: str = "utf-8"
    """Of ISO 2709 and text; XML and JSON are always UTF-8."""


SERIALIZATIONS = {serialization.value: serialization for serialization in Serialization} | {
    "marcxml": Serialization.XML
}


_NOT_XML_ALONE = {
    Format.ISBD: ("text", "xml"),
    Format.CSL_JSON: ("json",),
    **dict.fromkeys((Format.RIS, Format.BIBTEX, Format.CSV), ("text",)),
}


def find_output_format(to: str, serialization: str | None = None, charset: str = "utf-8") -> OutputFormat:
    """Find an output format by the names that --to, --as and --charset take."""
    if to not in tuple(Format):
        raise ComarcError(f"there is no format {to}; use {', '.join(Format)}")
    format = Format(to)
    allowed = tuple(SERIALIZATIONS) if format.is_marc else _NOT_XML_ALONE.get(format, ("xml",))
    name = serialization or allowed[0]
    if name not in allowed:
        raise ComarcError(f"{to} is written as {' or '.join(allowed)}, and not as {name}")
    # MARCXML's schema does not allow UNIMARC's leader.
    chosen = Serialization.MARCXCHANGE if format is Format.UNIMARC and name == "xml" else SERIALIZATIONS[name]
    if charset != "utf-8" and format.is_citation:
        raise ComarcError(f"{to} is always UTF-8; leave out --charset")
    if charset != "utf-8" and chosen not in (Serialization.ISO2709, Serialization.TEXT):
        raise ComarcError(
            f"XML and JSON are always UTF-8; --charset {charset} needs --as iso2709 or --as text"
        )
    return OutputFormat(format, chosen, charset=charset)


class History(NamedTuple):
    """The dates of the loads that brought a record and last changed it, in UTC."""

    created: datetime
    changed: datetime
