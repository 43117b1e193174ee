"""Whole files: rendered records one after another, inside whatever their format wants around them."""

from collections.abc import Iterable
from typing import IO, NamedTuple

from comarc_server.formats.citations.table import CSV_HEAD
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.records.marcxml import MARCXCHANGE, MARCXML

_COLLECTIONS = {
    Format.DC: ("srw_dc:dcCollection", ' xmlns:srw_dc="info:srw/schema/1/dc-schema"'),
    Format.MODS: ("modsCollection", ' xmlns="http://www.loc.gov/mods/v3"'),
    Format.MADS: ("madsCollection", ' xmlns="http://www.loc.gov/mads/v2"'),
    Format.OPAC: ("opacCollection", ""),
    Format.ISBD: ("isbdCollection", ""),
}


class _Frame(NamedTuple):
    """The text before, between and after the records of a file."""

    head: str = ""
    between: str = ""
    tail: str = ""


def write_file(out: IO[bytes], output_format: OutputFormat, rendered: Iterable[bytes]) -> int:
    """Write the records as they come, and return their number.

    Nothing is written before the first is ready.
    """
    head, between, tail = (text.encode() for text in _choose_frame(output_format))
    count = 0
    for record in rendered:
        out.write((between if count else head) + record)
        count += 1
    out.write(tail if count else head + tail.lstrip())
    return count


def _choose_frame(output_format: OutputFormat) -> _Frame:
    if output_format.format is Format.CSV:
        return _Frame(CSV_HEAD)
    if output_format.format is Format.RIS:
        return _Frame(between="\r\n")
    match output_format.serialization:
        case Serialization.ISO2709:
            return _Frame()
        case Serialization.TEXT:
            return _Frame(between="\n")
        case Serialization.JSON:
            return _Frame("[\n", ",\n", "\n]\n")
    namespace = MARCXCHANGE if output_format.serialization is Serialization.MARCXCHANGE else MARCXML
    name, attributes = _COLLECTIONS.get(output_format.format, ("collection", f' xmlns="{namespace}"'))
    return _Frame(f'<?xml version="1.0" encoding="UTF-8"?>\n<{name}{attributes}>\n', "\n", f"\n</{name}>\n")
