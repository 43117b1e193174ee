"""The hits of a search in one database, and one such hit."""

from collections.abc import Sequence
from typing import Self

from msgspec import Struct

from comarc_server.catalogue.base_database import BaseDatabase
from comarc_server.catalogue.conversion_cache import RecordBatch, history_of
from comarc_server.catalogue.scanning import TermScanner
from comarc_server.catalogue.scheduling import require_thread, spend, spend_on
from comarc_server.formats.output import History, OutputFormat
from comarc_server.query.tree import EVERYTHING, And, Numbered, OneOf, Query, Term, parts_of
from comarc_server.records.model import Record
from comarc_server.store.interface import Selection, Snapshot
from comarc_server.store.values import Stored, number_of

_READING_MICROSECONDS = 20
# Roughly what these take in memory, here and in the store's own copy of the query.
_SELECTION_BYTES, _NODE_BYTES, _NUMBER_BYTES = 2500, 400, 150


class Hit(Struct):
    """One record that a search found, with the rights of whoever asked."""

    database: BaseDatabase
    batch: RecordBatch
    number: int
    staff: bool

    @property
    def stored(self) -> Stored:
        return self.batch.records[self.number]

    @property
    def id(self) -> str:
        return self.stored.record.id

    @property
    def record(self) -> Record:
        """The record as it was loaded, without what is withheld from the asker."""
        return self.database.profile.visible(self.stored.record, staff=self.staff)

    @property
    def history(self) -> History:
        return history_of(self.stored)

    def render(self, output_format: OutputFormat) -> bytes:
        if cached := self.batch.cached(output_format).get(self.number):
            return cached
        renderer = self.database.renderer(staff=self.staff)
        return renderer.render(self.stored.record, output_format, self.history)


class DatabaseHits(Struct):
    """The hits in one database."""

    database: BaseDatabase
    snapshot: Snapshot
    query: Query
    selection: Selection
    staff: bool

    @classmethod
    def select(cls, database: BaseDatabase, snapshot: Snapshot, query: Query, *, staff: bool) -> Self:
        return cls(database, snapshot, query, snapshot.select(query, staff=staff), staff)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        """Join the hits of several sets in one database, as the newest of their snapshots has them."""
        newest = max(reversed(parts), key=lambda part: part.snapshot.changed)
        query = And((Numbered(frozenset().union(*(part.numbers() for part in parts))), EVERYTHING))
        return cls.select(newest.database, newest.snapshot, query, staff=all(part.staff for part in parts))

    @property
    def scanner(self) -> TermScanner:
        return self.database.scanner(self.snapshot, staff=self.staff)

    def estimate_bytes(self) -> int:
        """Estimate the memory that these hits hold. Only a query that lists its records takes much."""
        size, nodes = _SELECTION_BYTES, [self.query]
        for node in nodes:
            if isinstance(node, Numbered):
                size += len(node.numbers) * _NUMBER_BYTES
            elif isinstance(node, OneOf):
                size += len(node.keys) * _NUMBER_BYTES
            elif not isinstance(node, Term):
                nodes += parts_of(node)
        return size + len(nodes) * _NODE_BYTES

    def ranks(self, start: int, count: int) -> list[int]:
        if not self.selection.is_at_hand(start, count):
            spend(start + count)
            spend_on(self.query, self.snapshot)
        return self.selection.ranks(start, count)

    def hits(self, ranks: Sequence[int], wanted: OutputFormat | None = None) -> list[Hit | None]:
        spend(len(ranks) * _READING_MICROSECONDS)
        database, staff, numbers = self.database, self.staff, list(map(number_of, ranks))
        batch = RecordBatch(self.snapshot, numbers, None if staff else database.conversion_cache)
        if wanted:
            batch.look_for(wanted)
        return [
            Hit(database, batch, number, staff) if batch.is_converted or number in batch.records else None
            for number in numbers
        ]

    def numbers(self) -> frozenset[int]:
        require_thread()
        return frozenset(map(number_of, self.selection.all_ranks()))

    def narrow(self, query: Query) -> Selection:
        """Select those of the hits that also match another query."""
        spend_on(self.query, self.snapshot)
        return self.snapshot.select(And((self.query, query)), staff=self.staff)
