"""Writing to a database in the data folder: each change or new index is one SQLite transaction."""

import secrets
import shutil
import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import msgspec

from comarc_server.store.embedded.change import EmbeddedChange
from comarc_server.store.embedded.connections import connect, is_damage
from comarc_server.store.embedded.conversion_cache import remove_caches
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.generations import Generation, make_generation_folder, remove_generations
from comarc_server.store.embedded.index_writer import IndexWriter
from comarc_server.store.embedded.integrity import check_file, drop_headings
from comarc_server.store.embedded.lock import begin_writing, run_when_free
from comarc_server.store.embedded.open_index import OpenIndex
from comarc_server.store.embedded.schema import CREATE_HEADINGS, State, migrate, read_state, write_state
from comarc_server.store.embedded.tables import Tables
from comarc_server.store.errors import Damage, StoreError
from comarc_server.store.interface import Waiting
from comarc_server.store.values import IndexRules

COMMITTING = "committing-"


class Writer:
    """The one writer of a database. It waits for any other."""

    def __init__(
        self, data: DataFolder, name: str, tables: Tables, rules: IndexRules, user: str, waiting: Waiting
    ) -> None:
        self._data, self._name, self._folder = data, name, data.database(name)
        self._tables = tables
        self._rules = rules
        self._fingerprint = msgspec.json.encode(rules.fingerprint, order="sorted").decode()
        self._user, self._waiting = user, waiting

    @contextmanager
    def change(self) -> Iterator[EmbeddedChange]:
        with self._migrated() as connection:
            if before := read_state(connection):
                self._check_index_to_build_on(before)
            else:
                before = State(self._name, holds_erased=False, identity=secrets.token_hex(8))
            state = before._replace(change=before.change + 1, changed=int(time.time()))
            with self._generation(connection, state, anew=not before.index_folder) as index:
                change = EmbeddedChange(connection, index, state, self._user)
                yield change
                state = state._replace(holds_erased=state.holds_erased or change.has_erased)
                restamped = state.change if change.restamps else state.restamped
                write_state(connection, state._replace(last_number=change.last_number, restamped=restamped))
            with self._noted_as_committing():
                change.commit()
                self._commit(connection, before)

    @contextmanager
    def reindex(self) -> Iterator[IndexWriter]:
        """Make the index again. This also wipes what is left of erased records."""
        if any(flaw.part == "index" for flaw in check_file(self._tables)):
            self._drop_damaged_pages()
        with self._migrated() as connection:
            state = read_state(connection)
            if state is None:
                raise StoreError(f"nothing has been loaded into {self._name}")
            with self._generation(connection, state, anew=True) as index:
                connection.execute(CREATE_HEADINGS)
                connection.execute("DELETE FROM headings")
                connection.execute("DELETE FROM retired WHERE is_erased")
                yield index
            self._commit(connection, state)
            if state.holds_erased:
                self._wipe_erased(connection, state)

    @contextmanager
    def locked(self) -> Iterator[sqlite3.Connection]:
        """Hold the lock. The transaction is rolled back unless the block commits it."""
        self._check_permissions()
        with self.explaining_failure(), closing(connect(self._tables.file, write=True)) as connection:
            self._data.keep_owner()  # SQLite gives its log to the owner of the file.
            begin_writing(connection, self._folder, self._user, self._waiting)
            self._data.keep_owner()
            # With a reader open, closing the writer leaves the log's two files in place.
            # SQLite needs them even to read, and could not make them again on a full disk.
            self._tables.state()
            yield connection

    @contextmanager
    def explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if is_damage(error):
                raise Damage(f"{self._tables.file} is damaged: {error}; nothing was changed") from error
            raise StoreError(f"cannot write to {self._folder}: {error}; nothing was changed") from error

    @contextmanager
    def _noted_as_committing(self) -> Iterator[None]:
        """Tell readers that a change has its time, and may not show yet."""
        # The next writer may begin before this note is gone, so each has its own.
        note = self._folder / f"{COMMITTING}{secrets.token_hex(4)}-{int(time.time())}"
        for left in self._folder.glob(f"{COMMITTING}*"):
            left.unlink(missing_ok=True)
        note.touch()
        try:
            yield
        finally:
            note.unlink(missing_ok=True)

    def _check_permissions(self) -> None:
        if why := self._tables.why_read_only():
            raise StoreError(f"database {self._name} cannot be changed: {why}")

    @contextmanager
    def _migrated(self) -> Iterator[sqlite3.Connection]:
        self._check_permissions()
        self._data.make(self._name)
        with self.locked() as connection:
            migrate(connection)
            yield connection

    def _check_index_to_build_on(self, state: State) -> None:
        """Read all of the index first, because merging would give damaged files new checksums."""
        if state.fingerprint != self._fingerprint:
            raise StoreError(f"the index of {state.name} was made by other rules: run comarc-server reindex")
        if fault := OpenIndex(self._folder / state.index_folder, state).check():
            cure = fault.obstacle or "run comarc-server reindex"
            raise StoreError(f"the index of {state.name} {fault.reason}: {cure}")

    @contextmanager
    def _generation(
        self, connection: sqlite3.Connection, state: State, *, anew: bool
    ) -> Iterator[IndexWriter]:
        """Write a new generation of the index, and name it in the open transaction."""
        remove_generations(self._folder, but=state.index_folder)  # A writer that was killed left them.
        folder = make_generation_folder(self._folder)
        self._data.keep_owner()
        before = None if anew else self._folder / state.index_folder
        generation = Generation(folder, self._rules.indexer.table, before)
        try:
            index = IndexWriter(connection, generation, self._rules.indexer)
            yield index
            with ThreadPoolExecutor(1) as beside:
                finishing = beside.submit(generation.finish)
                index.flush()
            connection.execute(
                "UPDATE state SET index_folder = ?, kind = ?, fingerprint = ?,"
                " index_checksum = ?, index_time = ?",
                (folder.name, self._rules.kind, self._fingerprint, *finishing.result()),
            )
        except BaseException:
            generation.discard()
            raise

    def _commit(self, connection: sqlite3.Connection, before: State) -> None:
        """Make the new records and the new generation show together, and remove the old generation."""
        self._data.keep_owner()
        connection.execute("COMMIT")
        if before.index_folder:
            shutil.rmtree(self._folder / before.index_folder, ignore_errors=True)
        with suppress(sqlite3.Error):  # The change is safe in the log. This only gives its space back.
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def _drop_damaged_pages(self) -> None:
        """Write the file again without its headings and free pages. The index is unusable meanwhile."""
        with self._migrated() as connection:
            connection.execute("UPDATE state SET index_checksum = -1")
            drop_headings(connection)
            connection.execute("COMMIT")
            run_when_free(connection, "VACUUM")

    def _wipe_erased(self, connection: sqlite3.Connection, state: State) -> None:
        """Remove the last copies of erased records: those in free pages, in the log and in the caches."""
        remove_caches(self._folder)
        try:
            run_when_free(connection, "VACUUM")
            while connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
                time.sleep(0.05)  # A reader or another writer is still using the log.
            # A later change may have erased another record.
            run_when_free(connection, f"UPDATE state SET holds_erased = 0 WHERE change = {state.change}")
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        except sqlite3.Error as error:
            raise StoreError(
                f"the index was made again, but deleted records could not be wiped from {self._tables.file}:"
                f" {error}. That needs free space of the file's size, both there and in TMPDIR"
            ) from error
