"""One database in the data folder. Any number of processes read it, and one at a time writes."""

import os
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import msgspec

from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.embedded.change import EmbeddedChange, IndexWriter
from comarc_server.store.embedded.conversion_cache import EmbeddedConversionCache, remove_renditions
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.generations import (
    Generation,
    copy_generation,
    remove_generations,
)
from comarc_server.store.embedded.snapshot import EmbeddedSnapshot
from comarc_server.store.embedded.tables import FILE_NAME, SCHEMA, State, Tables, connect, read_state
from comarc_server.store.interface import StoreError, Waiting

RETIRED_SECONDS = 6 * 3600
"""How long result sets can still fetch a record that was replaced or removed."""
TRUSTED_SECONDS = 0.5


class EmbeddedStore:
    def __init__(self, data: DataFolder, name: str, indexer: Indexer, fingerprint: Fingerprint) -> None:
        self._data = data
        self._name = name
        self._folder = data.database(name)
        self._indexer = indexer
        self._fingerprint = msgspec.json.encode(fingerprint, order="sorted").decode()
        self._tables = Tables(self._folder)
        self._snapshot: EmbeddedSnapshot | None = None
        self._trusted_until = 0.0

    def snapshot(self) -> EmbeddedSnapshot | None:
        """A writer removes the old generation as it commits, which is cheaper to see than to ask SQLite.

        SQLite is still asked now and then, since the writer may be killed in between.
        """
        known, now = self._snapshot, time.monotonic()
        if known and now < self._trusted_until and os.access(known.folder, os.F_OK):
            return known
        latest = self._latest()
        self._trusted_until = now + TRUSTED_SECONDS if latest is self._snapshot else 0
        return latest

    def _latest(self) -> EmbeddedSnapshot | None:
        try:
            state = self._tables.state()
        except sqlite3.Error as error:
            raise StoreError(f"{self._folder / FILE_NAME} cannot be read: {error}") from error
        if state is None or (self._snapshot and self._snapshot.state == state):
            return state and self._snapshot
        snapshot = EmbeddedSnapshot(self._tables, state, self._folder / state.index_folder)
        if self._tables.state() != state:  # a writer may have been removing it as it was opened
            return self._latest()
        if snapshot.fingerprint:
            self._snapshot = snapshot
        return snapshot

    @contextmanager
    def change(self, user: str, waiting: Waiting) -> Iterator[EmbeddedChange]:
        with self._locked(user, waiting) as connection:
            before = read_state(connection)
            if before and before.fingerprint != self._fingerprint:
                raise StoreError(
                    f"the index of {before.name} was made by other rules: run comarc-server reindex"
                )
            with self._generation(connection, before, anew=not before) as (index, state):
                state = state._replace(change=state.change + 1, changed=int(time.time()))
                connection.execute(
                    "DELETE FROM retired WHERE retired_at < ?", (state.changed - RETIRED_SECONDS,)
                )
                change = EmbeddedChange(connection, index, state, user)
                yield change
                _write_state(connection, state._replace(last_number=change.last_number))

    @contextmanager
    def reindexing(self, user: str, waiting: Waiting) -> Iterator[IndexWriter]:
        with self._locked(user, waiting) as connection:
            before = read_state(connection)
            if before is None:
                raise StoreError(f"nothing has been loaded into {self._name}")
            with self._generation(connection, before, anew=True) as (index, state):
                connection.execute("DELETE FROM headings")
                yield index
                _write_state(connection, state)

    def backup(self, into: DataFolder, user: str, waiting: Waiting) -> None:
        """Writers wait meanwhile, so that the index copied is the one that goes with the records."""
        with self._locked(user, waiting) as connection, closing(connect(self._folder / FILE_NAME)) as source:
            if not (state := read_state(connection)):
                return
            folder = into.make(self._name)
            (folder / state.index_folder).mkdir()
            copy_generation(self._folder / state.index_folder, folder / state.index_folder, share=False)
            with closing(connect(folder / FILE_NAME, write=True)) as copy:
                source.backup(copy)

    def renditions(self, key: str) -> EmbeddedConversionCache:
        return EmbeddedConversionCache(self._folder, key, self._tables)

    def keep_renditions(self, keys: Iterable[str]) -> None:
        remove_renditions(self._folder, but=keys)

    def close(self) -> None:
        self._tables.close()
        self._snapshot = None

    @contextmanager
    def _locked(self, user: str, waiting: Waiting) -> Iterator[sqlite3.Connection]:
        """SQLite's write lock is the only one, and the system frees it when its process dies."""
        holder = self._data.make(self._name) / "writer"
        try:
            with closing(connect(self._folder / FILE_NAME, write=True)) as connection:
                connection.execute("PRAGMA busy_timeout = 200")
                if not _begin(connection):
                    waiting(holder.read_text(errors="replace") if holder.exists() else "another process")
                    while not _begin(connection):
                        time.sleep(0.05)
                holder.write_text(
                    f"process {os.getpid()} of {user}, since {time.strftime('%Y-%m-%d %H:%M:%S')}"
                )
                # With a reader open, closing the writer leaves the log's two files in place.
                # SQLite needs them even to read, and could not make them again on a full disk.
                self._tables.state()
                yield connection
        except sqlite3.Error as error:
            raise StoreError(f"cannot write to {self._folder}: {error}; nothing was changed") from error

    @contextmanager
    def _generation(
        self, connection: sqlite3.Connection, before: State | None, *, anew: bool
    ) -> Iterator[tuple[IndexWriter, State]]:
        """Commits both the new generation and the transaction, or neither."""
        before = before or State(self._name, 0, 0, 0, "", "")
        remove_generations(self._folder, but=before.index_folder)  # left by a writer that was killed
        for statement in SCHEMA:
            connection.execute(statement)
        previous = self._folder / before.index_folder
        generation = Generation(self._folder, self._indexer.table, None if anew else previous)
        try:
            index = IndexWriter(connection, generation, self._indexer)
            yield index, before._replace(index_folder=generation.folder.name, fingerprint=self._fingerprint)
            with ThreadPoolExecutor(1) as beside:
                finished = beside.submit(generation.finish)
                index.flush()
            finished.result()
        except BaseException:
            generation.discard()
            raise
        connection.execute("COMMIT")
        if before.index_folder:
            shutil.rmtree(previous, ignore_errors=True)
        with suppress(sqlite3.Error):  # the change is safe in the log; this only gives its space back
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def _begin(connection: sqlite3.Connection) -> bool:
    try:
        connection.execute("PRAGMA page_size = 16384")  # 4 KiB pages of records are a third empty
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA cache_size = -64000")
        connection.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _write_state(connection: sqlite3.Connection, state: State) -> None:
    connection.execute("DELETE FROM state")
    connection.execute("INSERT INTO state VALUES (?, ?, ?, ?, ?, ?)", state)
