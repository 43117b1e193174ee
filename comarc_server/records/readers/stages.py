"""What a reader returns: first the bytes of each record, and then the fields in those bytes."""

import msgspec

from comarc_server.records.model import Field


class UnreadableRecord(Exception):
    """Raised for a record that cannot be repaired without guessing. The text is the reason."""


class RecordBytes(msgspec.Struct, frozen=True, gc=False):
    """The bytes of one record, as they were cut out of a file."""

    offset: int
    raw: bytes
    fault: str = ""
    """Why it is rejected unread."""


class ParsedFields(msgspec.Struct, gc=False):
    """A record's leader and fields as the file has them, before any repair.

    Indicators may be of any length, and tags, codes and text may be anything at all.
    """

    leader: str
    fields: list[Field]
    warnings: list[str] = []
    is_sound: bool = False
    """The reader has seen that the fields need no repair."""


def reject_oversized(offset: int, limit: int) -> RecordBytes:
    return RecordBytes(
        offset, b"", f"it is over the limit of {limit:,} bytes for one record, and was not read"
    )


def reject_missing_end(offset: int, missing: str) -> RecordBytes:
    return RecordBytes(offset, b"", f"the file ends without {missing}, so records may be missing")
