"""Records already converted, in a SQLite file of their own. It is derived data: deleting it loses nothing.

Each entry begins with its checksum. One that fails counts as missing, and the file is then touched, which
makes a server's maintenance check it.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any

from comarc_server.store.embedded.connections import Readers, connect, files_of, is_damage
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.index_files import cast_doubt_on
from comarc_server.store.embedded.schema import State, placeholders
from comarc_server.store.embedded.tables import Tables
from comarc_server.store.errors import StoreError
from comarc_server.store.interface import Convert, Snapshot
from comarc_server.store.values import Flaw, Stored

_PREFIX = "renditions-"
_SCHEMA = """
PRAGMA page_size = 32768;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = 1;
CREATE TABLE IF NOT EXISTS entries (
    number INTEGER PRIMARY KEY, stamp INTEGER NOT NULL, unimarc BLOB, marc21 BLOB);
-- One row while the entries are exactly those of one version of the database, otherwise none.
CREATE TABLE IF NOT EXISTS complete (version TEXT NOT NULL);
"""


class EmbeddedConversionCache:
    """A `ConversionCache` in the data folder."""

    def __init__(self, data: DataFolder, folder: Path, key: str, tables: Tables) -> None:
        self._data = data
        self._file = folder / f"{_PREFIX}{key}.sqlite"
        self._tables = tables
        self._readers = Readers(self._file)

    def get(self, records: Sequence[Stored], format: str) -> dict[int, bytes]:
        rows = self._select(records, format)
        return self._unseal((number, sealed) for number, sealed in rows if sealed is not None)

    def in_snapshot(self, snapshot: Snapshot, numbers: Sequence[int], format: str) -> dict[int, bytes]:
        select = _select_of_version(format, len(numbers))
        return self._unseal(self._query(select, (snapshot.version, *numbers)))

    def is_complete(self) -> bool:
        state = self._tables.state()
        return state is None or self._query("SELECT version FROM complete", ()) == [(state.index_folder,)]

    def fill(self, convert: Convert) -> int:
        state, count = self._tables.state(), 0
        if state is None:
            return 0
        if not self._file.exists():
            _remove(self._file)  # The log of a file that was deleted must not be applied to the new one.
        try:
            with closing(connect(self._file, write=True)) as connection:
                connection.executescript(f"{_SCHEMA} DELETE FROM complete;")
                self._data.keep_owner()
                for batch in convert(self._find_missing()):
                    connection.execute("BEGIN")
                    rows = [_make_row(stored, formats) for stored, formats in batch]
                    connection.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)", rows)
                    connection.execute("COMMIT")
                    count += len(rows)
                self._mark_complete(connection, state)
        except sqlite3.Error as error:
            if is_damage(error):
                _remove(self._file)
            raise StoreError(f"cannot write {self._file}, which may be deleted: {error}") from error
        return count

    def _mark_complete(self, connection: sqlite3.Connection, state: State) -> None:
        connection.execute("ATTACH ? AS catalogue", (f"{self._tables.file.absolute().as_uri()}?mode=ro",))
        connection.execute("DELETE FROM entries WHERE number NOT IN (SELECT number FROM catalogue.records)")
        # A change that came meanwhile may have had some of its records converted too.
        insert = "INSERT INTO complete SELECT index_folder FROM catalogue.state WHERE index_folder = ?"
        connection.execute(insert, (state.index_folder,))
        connection.execute("PRAGMA main.wal_checkpoint(TRUNCATE)")

    def _find_missing(self) -> Iterator[Stored]:
        for batch in self._tables.current_records():
            present = dict(self._select(batch, "1"))
            yield from (stored for stored in batch if stored.provenance.number not in present)

    def _select(self, records: Sequence[Stored], column: str) -> list[tuple[int, Any]]:
        """Read a column of the entries that were made from exactly these versions of the records."""
        stamps = {stored.provenance.number: _stamp(stored) for stored in records}
        select = f"SELECT number, stamp, {column} FROM entries WHERE number IN ({placeholders(len(stamps))})"
        rows = self._query(select, [*stamps])
        return [(number, value) for number, stamp, value in rows if stamps.get(number) == stamp]

    def _query(self, select: str, values: Sequence[int | str]) -> list[Any]:
        """Return no rows if anything is wrong. The records can still be converted as they are asked for."""
        try:
            return self._readers.query(select, values)
        except (sqlite3.Error, OSError):
            return []

    def _unseal(self, rows: Iterable[tuple[int, Any]]) -> dict[int, bytes]:
        found = {}
        for number, sealed in rows:
            if (entry := _unseal(number, sealed)) is None:
                cast_doubt_on(self._file)
            else:
                found[number] = entry
        return found


def check_caches(folder: Path) -> list[Flaw]:
    """Read every entry of every cache of a database."""
    files = sorted(folder.glob(f"{_PREFIX}*.sqlite"))
    return [Flaw("cache", f"{file} is damaged") for file in files if _is_damaged(file)]


def remove_caches(folder: Path, but: Iterable[str] = ()) -> None:
    kept = tuple(f"{_PREFIX}{key}." for key in but)
    for file in sorted(folder.glob(f"{_PREFIX}*")):
        if not file.name.startswith(kept):
            file.unlink(missing_ok=True)


def _is_damaged(file: Path) -> bool:
    try:
        with closing(connect(file)) as connection:
            if connection.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
                return True
            for number, *entries in connection.execute("SELECT number, unimarc, marc21 FROM entries"):
                if any(sealed is not None and _unseal(number, sealed) is None for sealed in entries):
                    return True
    except sqlite3.Error as error:
        return is_damage(
            error
        )  # A file that is only just being made, or an older version's, has no such table.
    return False


def _remove(file: Path) -> None:
    for part in files_of(file):
        part.unlink(missing_ok=True)


def _stamp(stored: Stored) -> int:
    """Return a number that tells the versions of a record apart, even after a restore from backup."""
    return int(stored.provenance.changed.timestamp()) << 24 ^ zlib.crc32(stored.source)


def _make_row(stored: Stored, entries: Iterable[bytes | None]) -> tuple[object, ...]:
    number = stored.provenance.number
    sealed = (entry and zlib.crc32(entry, number).to_bytes(4) + entry for entry in entries)
    return number, _stamp(stored), *sealed


def _unseal(number: int, sealed: object) -> bytes | None:
    """Return an entry without its checksum, which also covers the running number; None if that is wrong."""
    if not isinstance(sealed, bytes):
        return None
    entry = sealed[4:]
    return entry if entry and zlib.crc32(entry, number) == int.from_bytes(sealed[:4]) else None


@lru_cache(maxsize=64)
def _select_of_version(format: str, count: int) -> str:
    return (
        f"SELECT number, {format} FROM complete CROSS JOIN entries"
        f" WHERE version = ? AND number IN ({placeholders(count)}) AND {format} IS NOT NULL"
    )
