"""One all-or-nothing change to a database, within a SQLite transaction that the store has begun."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator

import msgspec

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.embedded.generations import Generation
from comarc_server.store.embedded.tables import VERSION, State, stored, time_of
from comarc_server.store.interface import Counts, IndexedRecord, Stored

_HELD_KEYS = 500_000


class IndexWriter:
    """Writes the two derived things: the tantivy index and the table of headings."""

    def __init__(self, connection: sqlite3.Connection, generation: Generation, indexer: Indexer) -> None:
        self._connection = connection
        self._generation = generation
        self._indexer = indexer
        self._keys: Headings = defaultdict(set)

    def records(self) -> Iterator[Stored]:
        return map(stored, self._connection.execute(f"SELECT {VERSION} FROM records ORDER BY number"))

    def add(self, entry: IndexEntry, provenance: Provenance) -> None:
        history = self._indexer.history.terms(entry.stated, provenance)
        self._generation.add(provenance.number, entry, history)
        for index, keys in history.items():
            self._keys[index].update(keys)

    def add_headings(self, headings: Headings) -> None:
        for index, keys in headings.items():
            self._keys[index] |= keys
        if sum(map(len, self._keys.values())) > _HELD_KEYS:
            self.flush()

    def remove(self, number: int) -> None:
        self._generation.remove(number)

    def flush(self) -> None:
        """In order, and with one statement an index: several times quicker than one a key."""
        insert = "INSERT OR IGNORE INTO headings SELECT ?, value FROM json_each(?)"
        for index, keys in self._keys.items():
            self._connection.execute(insert, (index, msgspec.json.encode(sorted(keys)).decode()))
        self._keys.clear()


class EmbeddedChange:
    def __init__(self, connection: sqlite3.Connection, index: IndexWriter, state: State, user: str) -> None:
        """`state` is what the database will have when the change is done."""
        self.counts = Counts()
        self.last_number = state.last_number
        self._connection = connection
        self._index = index
        self._change, self._now, self._user = state.change, state.changed, user
        self._met = bytearray(state.last_number + 1)
        self._replacements: Counter[int] = Counter()

    def put(self, incoming: IndexedRecord) -> bool:
        select = "SELECT number, change, created, creator, source FROM records WHERE id = ?"
        row = self._connection.execute(select, (incoming.id,)).fetchone()
        is_deleted = incoming.entry.deleted
        if row is None:
            self.last_number += 1
            self._met.append(True)
            self._write(
                incoming, (self.last_number, self._change, self._now, self._now, self._user, self._user)
            )
            self.counts.added += not is_deleted
            self.counts.deleted += is_deleted
            return False
        number, change, created, creator, source = row
        met, self._met[number] = self._met[number], True
        if source == incoming.source:
            self.counts.unchanged += 1
        elif not (change == self._change and self._restore(incoming, number)):
            self._retire(number)
            self._write(incoming, (number, self._change, created, self._now, creator, self._user))
            self.counts.replaced += not is_deleted
            self.counts.deleted += is_deleted
            self._replacements[number] += not is_deleted
        return bool(met)

    def adopt(self, incoming: IndexedRecord, provenance: Provenance) -> None:
        number, creator, editor = provenance.number, provenance.creator, provenance.editor
        created, changed = int(provenance.created.timestamp()), int(provenance.changed.timestamp())
        self._write(incoming, (number, self._change, created, changed, creator, editor))
        self.last_number = max(self.last_number, number)
        self.counts.deleted += incoming.entry.deleted
        self.counts.added += not incoming.entry.deleted

    def add_headings(self, headings: Headings) -> None:
        self._index.add_headings(headings)

    def remove(self, id: str) -> bool:
        number = self._number(id)
        if number:
            self._remove(number)
        return bool(number)

    def keep(self, id: str) -> None:
        self._met[self._number(id)] = True

    def remove_the_rest(self) -> None:
        for number, met in enumerate(self._met):
            if (
                not met
                and self._connection.execute("SELECT 1 FROM records WHERE number = ?", (number,)).fetchone()
            ):
                self._remove(number)

    def _number(self, id: str) -> int:
        row = self._connection.execute("SELECT number FROM records WHERE id = ?", (id,)).fetchone()
        return int(row[0]) if row else 0

    def _write(self, incoming: IndexedRecord, history: tuple[int, int, int, int, str, str]) -> None:
        insert = f"INSERT OR REPLACE INTO records ({VERSION}, id) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self._connection.execute(insert, (*history, incoming.source, incoming.id))
        number, _, created, changed, creator, editor = history
        self._index.add(
            incoming.entry, Provenance(number, time_of(created), time_of(changed), creator, editor)
        )

    def _retire(self, number: int) -> None:
        """No snapshot has seen a version that this very change made, so that one is not kept."""
        insert = (
            f"INSERT INTO retired SELECT {VERSION}, ?1, ?2 FROM records WHERE number = ?3 AND change < ?1"
        )
        self._connection.execute(insert, (self._change, self._now, number))
        self._index.remove(number)

    def _remove(self, number: int) -> None:
        self._retire(number)
        self._connection.execute("DELETE FROM records WHERE number = ?", (number,))
        self.counts.deleted += 1

    def _restore(self, incoming: IndexedRecord, number: int) -> bool:
        """A file that repeats an id may end with the record as it was, and then has changed nothing."""
        where = "FROM retired WHERE number = ? AND retired_by = ? AND source = ?"
        key = (number, self._change, incoming.source)
        row = self._connection.execute(f"SELECT {VERSION} {where}", key).fetchone()
        if row:
            self._connection.execute(f"DELETE {where}", key)
            self._index.remove(number)
            self._write(incoming, row[:-1])
            undone = self._replacements.pop(number, 0)
            self.counts.replaced -= undone
            self.counts.unchanged += undone + 1
        return bool(row)
