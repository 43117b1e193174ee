"""Writing the two derived parts of a database: the tantivy index and the table of headings."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator

import msgspec

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance, Terms
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.embedded.generations import Generation
from comarc_server.store.embedded.tables import stored_in
from comarc_server.store.values import Stored

_HELD_KEYS = 500_000


class IndexWriter:
    """Adds records to a new generation of the index, and their keys to the headings."""

    def __init__(self, connection: sqlite3.Connection, generation: Generation, indexer: Indexer) -> None:
        self._connection = connection
        self._generation = generation
        self._indexer = indexer
        self._keys: Headings = defaultdict(list)
        self._last_history: Terms = {}

    def records(self) -> Iterator[Stored]:
        return map(stored_in, self._connection.execute("SELECT * FROM records ORDER BY number"))

    def add(self, entry: IndexEntry, provenance: Provenance) -> None:
        history = self._indexer.history.terms(entry.stated, provenance)
        self._generation.add(provenance.number, entry, history)
        for index, keys in history.items():
            if keys != self._last_history.get(index):  # Dates and users are mostly those of the last record.
                self._keys[index] += keys
        self._last_history = history

    def add_headings(self, headings: Headings) -> None:
        for index, keys in headings.items():
            self._keys[index] += keys
        if sum(map(len, self._keys.values())) > _HELD_KEYS:
            self.flush()

    def remove(self, number: int) -> None:
        self._generation.remove(number)

    def flush(self) -> None:
        """Write the keys in order, with one statement for each index. One for each key is much slower."""
        insert = "INSERT OR IGNORE INTO headings SELECT ?, value FROM json_each(?)"
        for index, keys in self._keys.items():
            self._connection.execute(insert, (index, msgspec.json.encode(sorted(keys)).decode()))
        self._keys.clear()
