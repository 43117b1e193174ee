"""Records that wait in a file, so that links among them can be followed without a catalogue."""

from collections.abc import Iterator
from typing import IO

from comarc_server.description.numbers import compact_issn
from comarc_server.profiles.registry import make_profile
from comarc_server.records.model import Record
from comarc_server.settings.database import DatabaseSettings
from comarc_server.spool import FileSpool


class RecordSpool:
    """The records of one conversion, in their order and by id or ISSN.

    Only ids, ISSNs and offsets stay in memory. Of two records with one id, links find the later.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._records = FileSpool(file, Record)
        self._kind = make_profile(DatabaseSettings())
        self._offsets: dict[str, int] = {}
        self._ids_by_issn: dict[str, str] = {}

    def add(self, record: Record) -> None:
        offset = self._records.add(record)
        if record.kind != self._kind.name:  # An authority record may have the same id as a book.
            return
        self._offsets[record.id] = offset
        if not record.is_deleted:
            for issn in self._kind.dialect_of(record).own_issns(record):
                self._ids_by_issn[compact_issn(issn)] = record.id

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def by_id(self, record_id: str, /) -> Record | None:
        if record_id not in self._offsets:
            return None
        record = self._records.read(self._offsets[record_id])
        return None if record.is_deleted else record

    def by_issn(self, issn: str, /) -> Record | None:
        return self.by_id(self._ids_by_issn.get(compact_issn(issn), ""))
