"""A change that waits in temporary files until all of it is known. The system removes the files."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from tempfile import TemporaryFile
from typing import NamedTuple

import msgspec

from comarc_server.indexing.entry import Provenance
from comarc_server.spool import FileSpool
from comarc_server.store.opensearch.layout import heading_of
from comarc_server.store.values import IndexedRecord

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA page_size = 16384;
PRAGMA cache_size = -64000;
CREATE TABLE steps (id TEXT NOT NULL UNIQUE, place INTEGER NOT NULL, survives INTEGER NOT NULL);
CREATE TABLE headings (heading TEXT PRIMARY KEY) WITHOUT ROWID;
BEGIN;
"""


class Step(NamedTuple):
    """What is to become of one id. With no record to put, it is kept, touched or erased."""

    id: str
    record: IndexedRecord | None = None
    provenance: Provenance | None = None
    """The history of a record that is adopted."""
    superseded: int = 0
    """How many other versions of it came earlier in this change."""
    is_erased: bool = False
    is_adopted_deletion: bool = False
    is_touched: bool = False

    @property
    def survives(self) -> bool:
        """Whether a record with this id that can be found now can still be found afterwards."""
        return not self.record.entry.deleted if self.record else not self.is_erased


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Step).decode


class PendingChange:
    """The steps of a change, in a spool, with tables of their ids and of the headings."""

    def __init__(self) -> None:
        self._file = TemporaryFile()  # noqa: SIM115
        self._spool = FileSpool(self._file, bytes)
        self._tables = sqlite3.connect("", isolation_level=None)
        self._tables.executescript(_SCHEMA)

    def find(self, id: str) -> Step | None:
        row = self._tables.execute("SELECT place FROM steps WHERE id = ?", (id,)).fetchone()
        return self._read(row[0]) if row else None

    def add(self, step: Step) -> None:
        """Add a step. It takes the place of an earlier one with its id."""
        place = self._spool.add(zlib.compress(_encode(step), 1))
        insert = (
            "INSERT INTO steps VALUES (?1, ?2, ?3) ON CONFLICT (id) DO UPDATE SET place = ?2, survives = ?3"
        )
        self._tables.execute(insert, (step.id, place, step.survives))

    def steps(self) -> Iterator[Step]:
        return (
            self._read(place) for (place,) in self._tables.execute("SELECT place FROM steps ORDER BY rowid")
        )

    def ids(self, *, survive: bool) -> Iterator[str]:
        return (id for (id,) in self._tables.execute("SELECT id FROM steps WHERE survives = ?", (survive,)))

    def add_headings(self, headings: Mapping[str, Iterable[str]]) -> None:
        rows = ((heading_of(index, key),) for index, keys in headings.items() for key in keys)
        self._tables.executemany("INSERT OR IGNORE INTO headings VALUES (?)", rows)

    def headings(self) -> Iterator[str]:
        return (heading for (heading,) in self._tables.execute("SELECT heading FROM headings"))

    def close(self) -> None:
        self._tables.close()
        self._file.close()

    def _read(self, place: int) -> Step:
        return _decode(zlib.decompress(self._spool.read(place)))
