"""One database in the data folder. Any number of processes read it, and one at a time writes."""

import os
import secrets
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager, closing, nullcontext, suppress

from comarc_server.store.embedded.change import EmbeddedChange
from comarc_server.store.embedded.connections import connect
from comarc_server.store.embedded.conversion_cache import EmbeddedConversionCache, check_caches, remove_caches
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.generations import copy_generation
from comarc_server.store.embedded.index_files import stamp_of
from comarc_server.store.embedded.index_writer import IndexWriter
from comarc_server.store.embedded.integrity import check_file
from comarc_server.store.embedded.schema import FILE_NAME, State
from comarc_server.store.embedded.snapshot import EmbeddedSnapshot
from comarc_server.store.embedded.tables import Tables
from comarc_server.store.embedded.writer import COMMITTING, Writer
from comarc_server.store.errors import Damage
from comarc_server.store.interface import Waiting
from comarc_server.store.timeline import LONGEST_COMMIT_SECONDS, RESTORED
from comarc_server.store.values import Flaw, IndexRules

TRUSTED_SECONDS = 0.5


class EmbeddedStore:
    """A `Store` made of a SQLite file, a tantivy index and the conversion caches."""

    def __init__(self, data: DataFolder, name: str, rules: IndexRules) -> None:
        self._data, self._name, self._folder = data, name, data.database(name)
        self._rules = rules
        self._tables = Tables(self._folder)
        self._damage_note = self._folder / "damaged"
        self._snapshot: EmbeddedSnapshot | None = None
        self._index_path = ""
        self._trusted_until = 0.0

    def snapshot(self) -> EmbeddedSnapshot | None:
        """Return the latest snapshot.

        A writer removes the old generation as it commits, which is cheaper to see than to ask SQLite.
        SQLite is still asked now and then, since the writer may be killed in between.
        """
        known, now = self._snapshot, time.monotonic()
        if known and now < self._trusted_until and os.access(self._index_path, os.F_OK):
            return known
        latest = self._snapshot = self._open_latest(known)
        self._index_path = str(latest.index.folder) if latest else ""
        self._trusted_until = now + TRUSTED_SECONDS if latest and not latest.index_fault else 0
        return latest

    def read_clock(self) -> float:
        now = time.time()
        notes = (note.name.rpartition("-")[2] for note in self._folder.glob(f"{COMMITTING}*"))
        times = [int(since) for since in notes if since.isdecimal()]
        clock = min([now, *(since for since in times if now - since < LONGEST_COMMIT_SECONDS)])
        self._trusted_until = 0
        return clock

    def change(self, user: str, waiting: Waiting) -> AbstractContextManager[EmbeddedChange]:
        return self._writer(user, waiting).change()

    def reindexing(self, user: str, waiting: Waiting) -> AbstractContextManager[IndexWriter]:
        return self._writer(user, waiting).reindex()

    def copy_to(self, into: DataFolder, user: str, waiting: Waiting) -> bool:
        """Copy the files as they are, and return whether they may hold something of an erased record.

        Writers wait meanwhile, so that the index is the one that goes with the records.
        """
        writer = self._writer(user, waiting)
        with writer.explaining_failure(), nullcontext() if self.why_read_only() else writer.locked():
            if not (state := self._tables.state()):
                return False
            folder = into.make(self._name)
            (folder / state.index_folder).mkdir()
            with suppress(PermissionError):  # The caller makes an index again if it is not whole.
                copy_generation(self._folder / state.index_folder, folder / state.index_folder, share=False)
            with (
                closing(connect(self._tables.file)) as source,
                closing(connect(folder / FILE_NAME, write=True)) as copy,
            ):
                source.backup(copy)
        return state.holds_erased

    def mark_as_backup(self, user: str, waiting: Waiting) -> None:
        """Make sure that harvesters cannot take this copy for the database that they know."""
        with self._writer(user, waiting).locked() as connection:
            connection.execute(
                "UPDATE state SET identity = ?, restamped = ?", (secrets.token_hex(8), RESTORED)
            )
            connection.execute("COMMIT")
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def conversion_cache(self, key: str) -> EmbeddedConversionCache:
        return EmbeddedConversionCache(self._data, self._folder, key, self._tables)

    def prune_conversion_caches(self, keep: Iterable[str]) -> None:
        remove_caches(self._folder, but=keep)

    def check(self) -> list[Flaw]:
        """List what is damaged. Damaged records are also noted in a file, for a server's health check."""
        flaws = check_file(self._tables)
        self._note_damage(next((flaw.what for flaw in flaws if flaw.part == "records"), ""))
        with suppress(Damage):
            snapshot = self.snapshot()
            is_damaged = snapshot and not snapshot.index_fault and snapshot.index.check()
            # A load that ends meanwhile removes the generation that is being read.
            if snapshot and is_damaged and snapshot.state == self._tables.state():
                flaws.append(Flaw("index", f"a file in {snapshot.index.folder} is damaged"))
        return flaws + check_caches(self._folder)

    def known_damage(self) -> str:
        with suppress(OSError):
            return self._damage_note.read_text(encoding="utf-8", errors="replace")
        return ""

    def why_read_only(self) -> str:
        return self._tables.why_read_only()

    def stamps(self) -> dict[str, tuple[int, int]]:
        """Return the size and time of the file of records, and of each cache."""
        return {name: (size, at) for name, size, at in stamp_of(self._folder) if name.endswith(".sqlite")}

    def close(self) -> None:
        self._tables.close()
        self._snapshot = None

    def _writer(self, user: str, waiting: Waiting) -> Writer:
        return Writer(self._data, self._name, self._tables, self._rules, user, waiting)

    def _open_latest(self, known: EmbeddedSnapshot | None) -> EmbeddedSnapshot | None:
        state = self._read_state()
        if state is None:
            return None
        is_same_state = known is not None and known.state == state
        if known and is_same_state and known.index.is_as_opened():
            return known
        snapshot = EmbeddedSnapshot(self._tables, state, self._folder)
        self._data.keep_owner()  # tantivy makes a lock file even to read.
        if self._read_state() != state:  # A writer may have been removing the index as it was opened.
            return self._open_latest(known)
        if known and is_same_state:
            known.index.fault = known.index.fault or snapshot.index.fault  # Result sets still use it.
        return snapshot

    def _read_state(self) -> State | None:
        try:
            return self._tables.state()
        except Damage:
            if self._tables.is_lost():
                raise
            return self._tables.guess_state(self._name)

    def _note_damage(self, what: str) -> None:
        with suppress(OSError):  # The folder may be read-only.
            if not what:
                self._damage_note.unlink(missing_ok=True)
            elif what != self.known_damage():
                self._damage_note.write_text(what, encoding="utf-8")
                self._data.keep_owner()
