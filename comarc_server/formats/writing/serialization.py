"""A MARC record of any dialect as bytes, saying truly which character set they are in."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import assert_never

from comarc_server.conversion.log import ConversionLog
from comarc_server.formats.output import OutputFormat, Serialization
from comarc_server.profiles.kind import KindProfile
from comarc_server.records.charsets.codecs import encode
from comarc_server.records.iso2709 import RecordTooLong, write_iso2709
from comarc_server.records.lines import write_lines
from comarc_server.records.marcjson import write_json
from comarc_server.records.marcxml import MARCXCHANGE, write_xml
from comarc_server.records.model import Dialect, Field, Kind, Record

UTF8 = "utf-8"
_MARC8 = "marc-8"
_ALTERNATE_SET = re.compile(rb"\x1b([()$][^BE])")
# UNIMARC has no code for any other set that we write, so that is "not coded".
_UNIMARC_SETS = {UTF8: "50  ", "iso5426": "0103"}
_NOT_CODED = "||||"


class RecordWriter:
    """Writes the MARC records of any kind."""

    def __init__(self, profile_of: Callable[[Kind], KindProfile], log: ConversionLog) -> None:
        self._profile_of = profile_of
        self._log = log

    def write(self, record: Record, output_format: OutputFormat) -> bytes:
        """Write a record that names the character set that it is written in."""
        serialization = output_format.serialization
        has_charset = serialization in (Serialization.ISO2709, Serialization.TEXT)
        charset = output_format.charset if has_charset else UTF8
        return self._serialize(self._declare_charset(record, charset), serialization, charset)

    def write_unchanged(self, record: Record, serialization: Serialization) -> bytes:
        """Write a record in UTF-8, so that it reads back identical.

        MARCXML cannot hold every UNIMARC leader and indicator, so such a record is MarcXchange.
        """
        if serialization is Serialization.XML:
            serialization = _choose_lossless_xml(record.dialect)
        return self._serialize(record, serialization, UTF8)

    def _serialize(self, record: Record, serialization: Serialization, charset: str) -> bytes:
        match serialization:
            case Serialization.ISO2709:
                return self._write_iso2709(record, charset)
            case Serialization.XML:
                return write_xml(record)
            case Serialization.MARCXCHANGE:
                return write_xml(record, MARCXCHANGE)
            case Serialization.JSON:
                return write_json(record)
            case Serialization.TEXT:
                return encode(write_lines(record), charset)

    def _write_iso2709(self, record: Record, charset: str) -> bytes:
        try:
            return write_iso2709(record, charset)
        except RecordTooLong:
            for shorter in self._profile_of(record.kind).shorten(record):
                with suppress(RecordTooLong):
                    raw = write_iso2709(shorter, charset)
                    self._log.warn("holdings are left out, as ISO 2709 cannot hold them all; XML can")
                    return raw
            raise

    def _declare_charset(self, record: Record, charset: str) -> Record:
        match record.dialect:
            case Dialect.COMARC:
                return record  # it has no place for a character set
            case Dialect.UNIMARC:
                start = self._profile_of(record.kind).unimarc_charset_position
                return _declare_in_unimarc(record, charset, start)
            case Dialect.MARC21:
                return _declare_in_marc21(record, charset)
            case _:
                assert_never(record.dialect)


def _choose_lossless_xml(dialect: Dialect) -> Serialization:
    match dialect:
        case Dialect.COMARC | Dialect.MARC21:
            return Serialization.XML
        case Dialect.UNIMARC:
            return Serialization.MARCXCHANGE
        case _:
            assert_never(dialect)


def _declare_in_unimarc(record: Record, charset: str, start: int) -> Record:
    general, codes = record.field("100"), _UNIMARC_SETS.get(charset, _NOT_CODED)
    end = start + len(codes)
    if not general or general.value("a")[start:end] == codes:
        return record
    subfields = [
        (code, text[:start].ljust(start) + codes + text[end:] if code == "a" else text)
        for code, text in general.subfields
    ]
    declared = general.with_subfields(subfields)
    return record.with_fields([declared if field is general else field for field in record.fields])


def _declare_in_marc21(record: Record, charset: str) -> Record:
    leader = record.leader[:9] + ("a" if charset == UTF8 else " ") + record.leader[10:]
    record = Record(record.dialect, leader, record.fields)
    return _name_alternate_sets(record) if charset == _MARC8 else record


def _name_alternate_sets(record: Record) -> Record:
    """Add an 066, which names the sets besides ASCII and ANSEL that a reader of MARC-8 will meet."""
    texts = (text for field in record.fields for _, text in field.subfields if not text.isascii())
    escapes = dict.fromkeys(_ALTERNATE_SET.findall(b"".join(encode(text, _MARC8) for text in texts)))
    if not escapes:
        return record
    present = Field("066", "  ", tuple(("c", escape.decode()) for escape in escapes))
    fields = [field for field in record.fields if field.tag != present.tag]
    at = next((at for at, field in enumerate(fields) if field.tag > present.tag), len(fields))
    return record.with_fields([*fields[:at], present, *fields[at:]])
