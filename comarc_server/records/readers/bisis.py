"""Reading the export of BISIS: one record a line, 0x1E between fields, and 0x1F before each subfield code.

There is no leader and no directory. The fields have COMARC's shape.
"""

import re
from collections.abc import Iterable, Iterator

from comarc_server.records.charsets.codecs import decode
from comarc_server.records.model import Field
from comarc_server.records.readers.segments import cut_segments
from comarc_server.records.readers.stages import ParsedFields, RecordBytes, reject_oversized

# A line end inside a note does not end the record.
_RECORD_END = re.compile(rb"[\r\n\x1d][\r\n\x1d \t]*+(?=(?:\xef\xbb\xbf)?[0-9]{3}[ -~]{2}\x1f)")
_PADDING = b" \t\r\n\x1a\x1d"
_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]*)")


def split(blocks: Iterable[bytes], limit: int) -> Iterator[RecordBytes]:
    """Cut a file into records at the line ends between them."""
    for offset, raw, end in cut_segments(blocks, _RECORD_END, limit):
        if raw is None:
            yield reject_oversized(offset, limit)
        elif record := raw.removeprefix(b"\xef\xbb\xbf").strip(_PADDING):
            is_ended = end or raw.rstrip(b" \t\x1a").endswith((b"\r", b"\n", b"\x1d"))
            yield RecordBytes(offset, record + b"\n" if is_ended else record)


def parse(raw: bytes, charset: str) -> ParsedFields:
    """Parse the line of one record into its fields."""
    fields = [
        Field(text[:3], text[3:].partition("\x1f")[0], tuple(_SUBFIELD.findall(text)))
        for text in decode(raw, charset).rstrip("\r\n").split("\x1e")
        if text
    ]
    warnings = [] if raw.endswith(b"\n") else ["the last line has no line end, so the file may be cut short"]
    return ParsedFields("", with_number_as_id(fields), warnings)


def with_number_as_id(fields: list[Field], other_id: str = "") -> list[Field]:
    """Make the record's number in 001 $e its id, because that is what the links of BISIS name."""
    number = next((field.value("e").strip() for field in fields if field.tag == "001"), "") or other_id
    has_own_id = any(field.tag == "000" for field in fields)
    return [Field("000", subfields=(("x", number),)), *fields] if number and not has_own_id else fields
