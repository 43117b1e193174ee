"""One all-or-nothing change to a database, within a SQLite transaction that the store has begun."""

import sqlite3
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence

from comarc_server.indexing.entry import Headings, Provenance
from comarc_server.records.model import decode_record
from comarc_server.store.embedded.history import History
from comarc_server.store.embedded.index_writer import IndexWriter
from comarc_server.store.embedded.schema import VERSION, State, placeholders
from comarc_server.store.timeline import RESTORED
from comarc_server.store.values import Counts, IndexedRecord, PastLoad, Recognized, Stored, time_of

_INSERT = f"INSERT OR REPLACE INTO records ({VERSION}, input_digest, input_notes) VALUES ({placeholders(11)})"


class EmbeddedChange:
    """A `Change` to a database in the data folder."""

    def __init__(self, connection: sqlite3.Connection, index: IndexWriter, state: State, user: str) -> None:
        """`state` has the number and the time of this change."""
        self.counts = Counts()
        self.last_number = state.last_number
        self.has_erased = False
        self.restamps = state.restamped == RESTORED
        self._connection = connection
        self._index = index
        self._history = History(connection, state.change, state.changed)
        self._change, self._now, self._user = state.change, time_of(state.changed), user
        self._undo_seconds: float | None = None
        self._is_met = bytearray(state.last_number + 1)
        """For each running number, whether this change has put or kept its record."""
        self._replacements: Counter[int] = Counter()
        self._lost: set[int] = set()
        self._history.drop_expired()

    def put(self, record: IndexedRecord) -> bool:
        select = "SELECT number, change, created, creator, source, input_digest FROM records WHERE id = ?"
        row = self._connection.execute(select, (record.id,)).fetchone()
        if row is None:
            self._is_met.append(True)
            self.adopt(record, Provenance(self.last_number + 1, self._now, self._now, self._user, self._user))
            return False
        number, change, created, creator, source, input_digest = row
        was_met, self._is_met[number] = self._is_met[number], True
        if source == record.source:
            self.counts.unchanged += 1
            if input_digest != record.input_digest:
                update = "UPDATE records SET input_digest = ?, input_notes = ? WHERE number = ?"
                self._connection.execute(update, (record.input_digest, record.input_notes, number))
        elif change != self._change or not self._change_back(record, number):
            self._replace(
                record, Provenance(number, time_of(created), self._now, creator, self._user), source
            )
        return bool(was_met)

    def recognize(self, digests: Sequence[bytes]) -> dict[bytes, Recognized]:
        """A damaged record is not recognized, so that the load repairs it."""
        select = (
            "SELECT input_digest, id, number, input_notes, source, checksum FROM records"
            f" WHERE input_digest IN ({placeholders(len(digests))}) AND typeof(source) = 'blob'"
        )
        rows = self._connection.execute(select, digests).fetchall()
        return {
            digest: Recognized(id, number, notes)
            for digest, id, number, notes, source, checksum in rows
            if not self._is_met[number] and zlib.crc32(source) == checksum
        }

    def put_again(self, record: Recognized) -> bool:
        was_met, self._is_met[record.number] = self._is_met[record.number], True
        self.counts.unchanged += not was_met
        return not was_met

    def adopt(self, record: IndexedRecord, provenance: Provenance) -> None:
        self._write(record, provenance, self._change)
        self.last_number = max(self.last_number, provenance.number)
        self.counts.deleted += record.entry.deleted
        self.counts.added += not record.entry.deleted

    def adopt_deletion(self, id: str) -> None:
        self._history.note_deletion(id)

    def add_headings(self, headings: Headings) -> None:
        self._index.add_headings(headings)

    def erase(self, id: str) -> bool:
        self._remove(self._find_number(id))
        was_known = self._history.erase(id)
        self.has_erased |= was_known
        return was_known

    def touch(self, id: str) -> None:
        self._history.retire(number := self._find_number(id))
        self._connection.execute("UPDATE records SET change = ? WHERE number = ?", (self._change, number))

    def restamp(self) -> None:
        self.restamps = True

    def keep(self, id: str) -> None:
        self._is_met[self._find_number(id)] = True

    def remove_the_rest(self) -> None:
        for number, is_met in enumerate(self._is_met):
            if not is_met:
                self._remove(number)

    def count_lost(self) -> int:
        return len(self._lost)

    def mark_as_load(self, undo_seconds: float) -> None:
        self._undo_seconds = undo_seconds

    def past_loads(self) -> list[PastLoad]:
        return self._history.past_loads()

    def rewind(self, load: PastLoad) -> Iterator[Stored]:
        self._history.mark_undone(load)
        for number in self._history.numbers_changed_since(load):
            self._remove(number)
        return self._history.versions_before(load)

    def commit(self) -> None:
        """Enter the change in the history. The store then commits the transaction."""
        has_changed = self.counts.added or self.counts.replaced or self.counts.deleted
        self._history.commit(self._user, self._undo_seconds if has_changed else None)

    def _find_number(self, id: str) -> int:
        """Return 0, which is no record's number, if there is no such id."""
        row = self._connection.execute("SELECT number FROM records WHERE id = ?", (id,)).fetchone()
        return int(row[0]) if row else 0

    def _write(self, record: IndexedRecord, provenance: Provenance, change: int) -> None:
        times = int(provenance.created.timestamp()), int(provenance.changed.timestamp())
        history = (change, *times, provenance.creator, provenance.editor)
        content = (record.source, zlib.crc32(record.source), record.input_digest, record.input_notes)
        self._connection.execute(_INSERT, (provenance.number, record.id, *history, *content))
        self._index.add(record.entry, provenance)

    def _replace(self, record: IndexedRecord, provenance: Provenance, old_source: bytes) -> None:
        number = provenance.number
        self._history.retire(number)
        self._history.note_revision(number)
        self._index.remove(number)
        self._write(record, provenance, self._change)
        if record.entry.deleted:
            self.counts.deleted += 1
            self._note_loss(number, old_source)
        else:
            self.counts.replaced += 1
            self._replacements[number] += 1
            self._lost.discard(number)

    def _remove(self, number: int) -> None:
        row = self._connection.execute(
            "SELECT id, source FROM records WHERE number = ?", (number,)
        ).fetchone()
        if row is None:
            return
        self._history.retire(number)
        self._history.note_deletion(row[0])
        self._index.remove(number)
        self._connection.execute("DELETE FROM records WHERE number = ?", (number,))
        self.counts.deleted += 1
        self._note_loss(number, row[1])

    def _note_loss(self, number: int, old_source: bytes) -> None:
        try:
            was_live = not decode_record(old_source).is_deleted
        except ValueError:  # A damaged record must not stop the load that replaces it.
            was_live = True
        if was_live:
            self._lost.add(number)

    def _change_back(self, record: IndexedRecord, number: int) -> bool:
        """A file that repeats an id may end with the record as it was, and then has changed nothing."""
        found = self._history.take_back(number, record.source)
        if found is None:
            return False
        change, stored = found
        self._index.remove(number)
        self._write(record, stored.provenance, change)
        self._lost.discard(number)
        undone = self._replacements.pop(number, 0)
        self.counts.replaced -= undone
        self.counts.unchanged += undone + 1
        return True
