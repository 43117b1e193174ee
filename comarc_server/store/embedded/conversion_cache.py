"""Records already converted, in a SQLite file of their own. It is derived data: deleting it loses nothing."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any

from comarc_server.store.embedded.tables import FILE_NAME, Readers, State, Tables, connect
from comarc_server.store.interface import Render, Snapshot, Stored, StoreError

_SCHEMA = """
PRAGMA page_size = 32768;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = 1;
CREATE TABLE IF NOT EXISTS renditions (
    number INTEGER PRIMARY KEY, stamp INTEGER NOT NULL, unimarc BLOB, marc21 BLOB);
-- One row while the renditions are exactly those of one version of the database, otherwise none.
CREATE TABLE IF NOT EXISTS whole (version TEXT NOT NULL);
"""


def _stamp(stored: Stored) -> int:
    """Tells the versions of a record apart, even after a restore from backup."""
    return int(stored.provenance.changed.timestamp()) << 24 ^ zlib.crc32(stored.source)


def _marks(count: int) -> str:
    return ",".join("?" * count)


@lru_cache(maxsize=64)
def _of_version(format: str, count: int) -> str:
    return (
        f"SELECT number, {format} FROM whole CROSS JOIN renditions"
        f" WHERE version = ? AND number IN ({_marks(count)}) AND {format} IS NOT NULL"
    )


class EmbeddedConversionCache:
    def __init__(self, folder: Path, key: str, tables: Tables) -> None:
        self._path = folder / f"renditions-{key}.sqlite"
        self._tables = tables
        self._readers = Readers(self._path)

    def get(self, records: Sequence[Stored], format: str) -> dict[int, bytes]:
        stamps = {stored.provenance.number: _stamp(stored) for stored in records}
        select = f"SELECT number, stamp, {format} FROM renditions WHERE number IN ({_marks(len(stamps))})"
        rows = self._rows(select, [*stamps])
        return {number: data for number, stamp, data in rows if data is not None and stamps[number] == stamp}

    def in_snapshot(self, snapshot: Snapshot, numbers: Sequence[int], format: str) -> dict[int, bytes]:
        return dict(self._rows(_of_version(format, len(numbers)), (snapshot.version, *numbers)))

    def is_complete(self) -> bool:
        state = self._tables.state()
        return state is None or self._rows("SELECT version FROM whole", ()) == [(state.index_folder,)]

    def fill(self, render: Render) -> int:
        state, count = self._tables.state(), 0
        if state is None:
            return 0
        try:
            with closing(connect(self._path, write=True)) as connection:
                connection.executescript(f"{_SCHEMA} DELETE FROM whole;")
                for batch in render(self._lacking()):
                    connection.execute("BEGIN")
                    rows = [(stored.provenance.number, _stamp(stored), *formats) for stored, formats in batch]
                    connection.executemany("INSERT OR REPLACE INTO renditions VALUES (?, ?, ?, ?)", rows)
                    connection.execute("COMMIT")
                    count += len(rows)
                self._finish(connection, state)
        except sqlite3.Error as error:
            raise StoreError(f"cannot write {self._path}, which may be deleted: {error}") from error
        return count

    def _finish(self, connection: sqlite3.Connection, state: State) -> None:
        records = f"{self._path.with_name(FILE_NAME).absolute().as_uri()}?mode=ro"
        connection.execute("ATTACH ? AS catalogue", (records,))
        connection.execute(
            "DELETE FROM renditions WHERE number NOT IN (SELECT number FROM catalogue.records)"
        )
        # A change that came meanwhile may have had some of its records rendered too.
        unless_changed = "INSERT INTO whole SELECT index_folder FROM catalogue.state WHERE index_folder = ?"
        connection.execute(unless_changed, (state.index_folder,))
        connection.execute("PRAGMA main.wal_checkpoint(TRUNCATE)")

    def _lacking(self) -> Iterator[Stored]:
        for batch in self._tables.current_records():
            done = self.get(batch, "stamp")
            yield from (stored for stored in batch if stored.provenance.number not in done)

    def _rows(self, select: str, values: Sequence[int | str]) -> list[Any]:
        """Whatever is wrong with the file, the records can still be converted as they are asked for."""
        try:
            return (
                self._readers.connection().execute(select, values).fetchall()
                if self._readers.exists()
                else []
            )
        except sqlite3.Error:
            return []


def remove_renditions(folder: Path, but: Iterable[str]) -> None:
    kept = tuple(f"renditions-{key}." for key in but)
    for path in folder.glob("renditions-*"):
        if not path.name.startswith(kept):
            path.unlink(missing_ok=True)
