"""Reading records from any file, in two stages.

`split_records` is cheap and goes through the file in order. `parse_record` does most of the work, and
is a pure function of one piece, so it can run in other processes.
"""

from collections.abc import Iterator
from typing import IO

from comarc_server.records.charsets.codecs import charset_named
from comarc_server.records.dialects import record_of
from comarc_server.records.outcomes import ParsedRecord, Place, Rejected, UnreadableFile
from comarc_server.records.readers.drafts import Damaged
from comarc_server.records.readers.kinds import Kind, reader_of
from comarc_server.records.readers.unpacking import Unpacker
from comarc_server.records.splitting import RawRecord, pieces_of

__all__ = [
    "MAX_RECORD_BYTES",
    "ParsedRecord",
    "Place",
    "RawRecord",
    "Rejected",
    "UnreadableFile",
    "parse_record",
    "read_records",
    "split_records",
]

MAX_RECORD_BYTES = 10_000_000
_UNICODE = ("utf-16", "utf-32")


def read_records(
    file: IO[bytes], name: str, *, encoding: str | None = None, max_record_bytes: int = MAX_RECORD_BYTES
) -> Iterator[ParsedRecord | Rejected]:
    """Streams, and never seeks. `encoding` is for the records that are not valid UTF-8."""
    return map(parse_record, split_records(file, name, encoding=encoding, max_record_bytes=max_record_bytes))


def split_records(
    file: IO[bytes], name: str, *, encoding: str | None = None, max_record_bytes: int = MAX_RECORD_BYTES
) -> Iterator[RawRecord]:
    """May raise UnreadableFile at any point, also after some pieces."""
    charset = charset_named(encoding) if encoding else None
    if charset and charset.startswith(_UNICODE):
        charset = "utf-8"  # those show themselves, and are UTF-8 by the time that records are cut out
    try:
        yield from pieces_of(Unpacker().members(file, name), charset, max_record_bytes)
    except UnreadableFile as error:
        raise UnreadableFile(error.reason, error.file or name) from None


def parse_record(piece: RawRecord) -> ParsedRecord | Rejected:
    if piece.fault:
        return _rejected(piece, piece.fault)
    charset = "utf-8" if piece.charset in _UNICODE else piece.charset
    try:
        draft = reader_of(piece.kind).parse(piece.raw, charset)
        record = record_of(draft)
    except Damaged as damage:
        return _rejected(piece, str(damage))
    except UnicodeDecodeError as error:
        before = error.object[max(error.start - 20, 0) : error.start].decode(errors="ignore")
        byte = error.object[error.start]
        return _rejected(piece, f"the byte 0x{byte:02X} after {before!r} is not {charset}")
    return ParsedRecord(record, piece.place, tuple(dict.fromkeys(draft.warnings)), piece.charset)


def _rejected(piece: RawRecord, reason: str) -> Rejected:
    raw = piece.raw
    if raw and piece.kind is not Kind.ISO2709:
        raw = raw.rstrip(b"\r\n") + b"\n\n"
    return Rejected(piece.place, reason, raw, piece.kind.value)
