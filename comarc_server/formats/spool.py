"""Records that wait in a file, so that links among them can be followed without a catalogue."""

from collections.abc import Iterator
from functools import cache
from typing import IO, NamedTuple

from comarc_server.description.numbers import compact_issn
from comarc_server.profiles.kind import KindProfile
from comarc_server.profiles.registry import make_profile
from comarc_server.records.model import Record, decode_record, encode_record
from comarc_server.settings.database import DatabaseSettings
from comarc_server.spool import FileSpool, SpooledDict


class SpoolEntry(NamedTuple):
    """A record as JSON, with the keys by which links find it."""

    source: bytes
    id: str | None
    issns: list[str]


def make_spool_entry(record: Record) -> SpoolEntry:
    books = _load_bibliographic_profile()
    if record.kind != books.name:  # An authority record may have the same id as a book.
        return SpoolEntry(encode_record(record), None, [])
    issns = () if record.is_deleted else books.dialect_of(record).own_issns(record)
    return SpoolEntry(encode_record(record), record.id, list(map(compact_issn, issns)))


@cache
def _load_bibliographic_profile() -> KindProfile:
    return make_profile(DatabaseSettings())


class RecordSpool:
    """The records of one conversion, in their order and by id or ISSN.

    Of two records with one id, links find the later.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self.sources = FileSpool(file, bytes)
        self._offsets = SpooledDict(int)
        self._ids_by_issn = SpooledDict(str)

    def add(self, record: Record) -> None:
        self.add_entry(make_spool_entry(record))

    def add_entry(self, entry: SpoolEntry) -> None:
        offset = self.sources.add(entry.source)
        if entry.id is not None:
            self._offsets[entry.id] = offset
            for issn in entry.issns:
                self._ids_by_issn[issn] = entry.id

    def __iter__(self) -> Iterator[Record]:
        return map(decode_record, self.sources)

    def by_id(self, record_id: str, /) -> Record | None:
        offset = self._offsets.get(record_id)
        if offset is None:
            return None
        record = decode_record(self.sources.read(offset))
        return None if record.is_deleted else record

    def by_issn(self, issn: str, /) -> Record | None:
        return self.by_id(self._ids_by_issn.get(compact_issn(issn)) or "")
