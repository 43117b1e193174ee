"""A MARC record of any dialect as bytes, saying truly which character set they are in."""

import re
from contextlib import suppress
from operator import attrgetter

from comarc_server.formats.output import Serialization
from comarc_server.formats.report import Remarks
from comarc_server.formats.writing.element_sets import without_holdings
from comarc_server.records.charsets.codecs import encode
from comarc_server.records.iso2709 import RecordTooLong, write_iso2709
from comarc_server.records.lines import write_lines
from comarc_server.records.marcjson import write_json
from comarc_server.records.marcxml import MARCXCHANGE, write_xml
from comarc_server.records.model import Dialect, Field, Record

UTF8 = "utf-8"
_MARC8 = "marc-8"
_ALTERNATE_SET = re.compile(rb"\x1b([()$][^BE])")
# 100/26-29. UNIMARC has no code for any other set that we write, so that is "not coded".
_UNIMARC_SETS = {UTF8: "50  ", "iso5426": "0103"}
_NOT_CODED = "||||"


def written(record: Record, serialization: Serialization, charset: str, remarks: Remarks) -> bytes:
    match serialization:
        case Serialization.ISO2709:
            return _iso2709(record, charset, remarks)
        case Serialization.XML:
            return write_xml(record)
        case Serialization.MARCXCHANGE:
            return write_xml(record, MARCXCHANGE)
        case Serialization.JSON:
            return write_json(record)
        case Serialization.TEXT:
            return encode(write_lines(record), charset)


def declaring(record: Record, charset: str) -> Record:
    """With MARC 21's leader/09 and 066, or UNIMARC's 100/26-29, set for this character set."""
    if record.dialect is Dialect.MARC21:
        leader = record.leader[:9] + ("a" if charset == UTF8 else " ") + record.leader[10:]
        record = Record(record.dialect, leader, record.fields)
        return _with_alternate_sets(record) if charset == _MARC8 else record
    general = record.field("100") if record.dialect is Dialect.UNIMARC else None
    codes = _UNIMARC_SETS.get(charset, _NOT_CODED)
    if not general or general.value("a")[26:30] == codes:
        return record
    return record.with_fields(
        [_with_sets(field, codes) if field is general else field for field in record.fields]
    )


def _with_alternate_sets(record: Record) -> Record:
    """066 names the sets besides ASCII and ANSEL that a reader of MARC-8 will meet."""
    texts = (text for field in record.fields for _, text in field.subfields if not text.isascii())
    escapes = dict.fromkeys(_ALTERNATE_SET.findall(b"".join(encode(text, _MARC8) for text in texts)))
    if not escapes:
        return record
    present = Field("066", "  ", tuple(("c", escape.decode()) for escape in escapes))
    return record.with_fields(sorted([*record.fields, present], key=attrgetter("tag")))


def _with_sets(general: Field, codes: str) -> Field:
    return general.with_subfields(
        [
            (code, text[:26].ljust(26) + codes + text[30:] if code == "a" else text)
            for code, text in general.subfields
        ]
    )


def _iso2709(record: Record, charset: str, remarks: Remarks) -> bytes:
    try:
        return write_iso2709(record, charset)
    except RecordTooLong:
        for shorter in without_holdings(record):
            with suppress(RecordTooLong):
                raw = write_iso2709(shorter, charset)
                remarks.warn("holdings are left out, as ISO 2709 cannot hold them all; XML can")
                return raw
        raise
