"""Reading records from any file, in two steps.

1. `split_records` is cheap, and reads the file from start to end. A format's reader cuts out `RecordBytes`.
   With their place and their character set they become a `RawRecord`.
2. `parse_record` does most of the work. The reader makes `ParsedFields`, which are repaired and become a
   `ParsedRecord`, or else `Rejected`. It needs only one raw record, so it can run in other processes.
"""

from collections.abc import Iterable, Iterator
from typing import IO

from comarc_server.records.charsets.codecs import find_charset
from comarc_server.records.charsets.declared import declares_legacy_set
from comarc_server.records.dialects import make_record
from comarc_server.records.outcomes import ParsedRecord, Place, Rejected, UnreadableFile
from comarc_server.records.readers.file_formats import FileFormat, import_reader
from comarc_server.records.readers.stages import UnreadableRecord
from comarc_server.records.readers.unpacking import Unpacker
from comarc_server.records.splitting import RawRecord, split_members

__all__ = [
    "MAX_RECORD_BYTES",
    "ParsedRecord",
    "Place",
    "RawRecord",
    "Rejected",
    "UnreadableFile",
    "parse_record",
    "read_records",
    "split_files",
    "split_records",
]

MAX_RECORD_BYTES = 10_000_000
_UNICODE = ("utf-16", "utf-32")


def read_records(
    file: IO[bytes], name: str, *, encoding: str | None = None, max_record_bytes: int = MAX_RECORD_BYTES
) -> Iterator[ParsedRecord | Rejected]:
    """Read a file as a stream, without seeking. `encoding` is for records that are not valid UTF-8."""
    return map(parse_record, split_records(file, name, encoding=encoding, max_record_bytes=max_record_bytes))


def split_records(
    file: IO[bytes], name: str, *, encoding: str | None = None, max_record_bytes: int = MAX_RECORD_BYTES
) -> Iterator[RawRecord]:
    """Cut a file into raw records. UnreadableFile may be raised even after some were given."""
    name = name.encode(errors="backslashreplace").decode()  # A file's name need not be UTF-8.
    charset = find_charset(encoding) if encoding else None
    if charset and charset.startswith(_UNICODE):
        # UTF-16 and UTF-32 are detected, and are turned into UTF-8 before the records are cut out.
        charset = "utf-8"
    try:
        yield from split_members(Unpacker().unpack(file, name), charset, max_record_bytes)
    except UnreadableFile as error:
        raise UnreadableFile(error.reason, error.file or name) from None


def split_files(
    files: Iterable[tuple[str, IO[bytes]]], encoding: str | None, limit: int
) -> Iterator[RawRecord]:
    """Cut open files, each given with its name, into raw records of at most `limit` bytes."""
    for name, file in files:
        yield from split_records(file, name, encoding=encoding, max_record_bytes=limit)


def parse_record(raw_record: RawRecord) -> ParsedRecord | Rejected:
    """Parse and repair one raw record, or reject it with the reason."""
    if raw_record.fault:
        return _reject(raw_record, raw_record.fault)
    charset = "utf-8" if raw_record.charset in _UNICODE else raw_record.charset
    try:
        parsed = import_reader(raw_record.file_format).parse(raw_record.raw, charset)
        record = make_record(parsed)
    except UnreadableRecord as damage:
        return _reject(raw_record, str(damage))
    except UnicodeDecodeError as error:
        before = error.object[max(error.start - 20, 0) : error.start].decode(errors="ignore")
        byte = error.object[error.start]
        return _reject(raw_record, f"the byte 0x{byte:02X} after {before!r} is not {charset}")
    if charset == "utf-8" and not raw_record.raw.isascii() and declares_legacy_set(record.fields):
        parsed.warnings.append("the record declares another character set, but it is UTF-8 and was read so")
    return ParsedRecord(record, raw_record.place, tuple(dict.fromkeys(parsed.warnings)), raw_record.charset)


def _reject(raw_record: RawRecord, reason: str) -> Rejected:
    raw = raw_record.raw
    if raw and raw_record.file_format is not FileFormat.ISO2709:
        raw = raw.rstrip(b"\r\n") + b"\n\n"
    return Rejected(raw_record.place, reason, raw, raw_record.file_format.value)
