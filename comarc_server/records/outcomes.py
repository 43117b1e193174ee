"""What reading a file gives: each record accepted or rejected, or the whole file refused."""

import msgspec

from comarc_server.errors import ComarcError
from comarc_server.records.model import Record


class UnreadableFile(ComarcError):
    """The file is no catalogue, cannot be unpacked, or is in a character set that is unclear."""

    def __init__(self, reason: str, file: str = "") -> None:
        super().__init__(reason, file)
        self.reason = reason
        self.file = file

    def __str__(self) -> str:
        return f"{self.file}: {self.reason}"


class Place(msgspec.Struct, frozen=True, gc=False):
    """Where a record stands in its file."""

    file: str
    number: int
    """Records count from 1. The number 0 stands for a whole member of an archive."""
    offset: int
    """Bytes before the record, once the file is unpacked and any UTF-16 is turned into UTF-8."""

    def __str__(self) -> str:
        return f"{self.file}, record {self.number} (byte {self.offset})" if self.number else self.file


class ParsedRecord(msgspec.Struct, frozen=True, gc=False):
    """A record that was read, with its place and its character set."""

    record: Record
    place: Place
    warnings: tuple[str, ...]
    """What was repaired. The texts say nothing of the record, so that repeats can be counted."""
    charset: str


class Rejected(msgspec.Struct, frozen=True, gc=False):
    """A record that could not be read, with the reason."""

    place: Place
    reason: str
    raw: bytes
    """The record as it stood in the file. Those with one suffix, put end to end, can be read again."""
    suffix: str = ".txt"
