"""A change, held in a temporary file until all of it is known. The system removes the file, come what may."""

import sqlite3
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from comarc_server.indexing.entry import Headings, Provenance
from comarc_server.store.interface import IndexedRecord
from comarc_server.store.opensearch.layout import heading_of

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA page_size = 16384;
PRAGMA cache_size = -64000;
CREATE TABLE steps (id TEXT NOT NULL UNIQUE, step BLOB NOT NULL);
CREATE TABLE headings (heading TEXT PRIMARY KEY) WITHOUT ROWID;
BEGIN;
"""


class Step(NamedTuple):
    """What is to become of one id. With no record to put, it is kept or removed."""

    id: str
    incoming: IndexedRecord | None = None
    provenance: Provenance | None = None
    """Of a record that comes from another store."""
    superseded: int = 0
    """How many other versions of it came earlier in this change."""
    is_removed: bool = False


_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Step).decode


class Spool:
    def __init__(self) -> None:
        self._file = sqlite3.connect("", isolation_level=None)
        self._file.executescript(_SCHEMA)

    def step(self, id: str) -> Step | None:
        row = self._file.execute("SELECT step FROM steps WHERE id = ?", (id,)).fetchone()
        return _decode(zlib.decompress(row[0])) if row else None

    def add(self, step: Step) -> None:
        """It takes the place of an earlier one with its id."""
        insert = "INSERT INTO steps VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET step = ?2"
        self._file.execute(insert, (step.id, zlib.compress(_encode(step), 1)))

    def steps(self, at_once: int) -> Iterator[list[Step]]:
        rows = self._file.execute("SELECT step FROM steps ORDER BY rowid")
        while batch := rows.fetchmany(at_once):
            yield [_decode(zlib.decompress(step)) for (step,) in batch]

    def add_headings(self, headings: Headings) -> None:
        rows = ((heading_of(index, key),) for index, keys in headings.items() for key in keys)
        self._file.executemany("INSERT OR IGNORE INTO headings VALUES (?)", rows)

    def headings(self) -> Iterator[str]:
        return (heading for (heading,) in self._file.execute("SELECT heading FROM headings"))

    def close(self) -> None:
        self._file.close()
