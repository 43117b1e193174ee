"""Result sets. Each is a snapshot: later loads change neither its hits, their order nor their records."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from comarc_server.catalogue.conversion_cache import RecordBatch, history_of
from comarc_server.catalogue.scanning import IndexTerm, TermScanner
from comarc_server.catalogue.scheduling import require_thread, spend, spend_on
from comarc_server.catalogue.sorting import Row, in_order, leading_rows
from comarc_server.formats.output import History, OutputFormat
from comarc_server.query.tree import And, Query, SortKey, Term
from comarc_server.records.model import Record
from comarc_server.store.interface import Selection, Snapshot, Stored, in_batches, number_of

if TYPE_CHECKING:
    from comarc_server.catalogue.database import Database

_BATCH = 500
_READING_MICROSECONDS = 20


class Hit(Struct):
    database: Database
    page: RecordBatch
    number: int
    staff: bool

    @property
    def stored(self) -> Stored:
        return self.page.records[self.number]

    @property
    def id(self) -> str:
        return self.stored.record.id

    @property
    def record(self) -> Record:
        """As it was loaded, less what is withheld from the asker."""
        return self.database.profile.visible(self.stored.record, staff=self.staff)

    @property
    def history(self) -> History:
        return history_of(self.stored)

    def render(self, output_format: OutputFormat) -> bytes:
        if kept := self.page.kept(output_format).get(self.number):
            return kept
        return self.database.renderer(staff=self.staff).render(
            self.stored.record, output_format, self.history
        )


class DatabaseHits(Struct):
    """The hits in one database."""

    database: Database
    snapshot: Snapshot
    query: Query
    selection: Selection
    staff: bool

    @property
    def scanner(self) -> TermScanner:
        return self.database.scanner(self.snapshot, staff=self.staff)

    def ranks(self, start: int, count: int) -> list[int]:
        if not self.selection.is_at_hand(start, count):
            spend(start + count)
            spend_on(self.query, self.snapshot)
        return self.selection.ranks(start, count)

    def hits(self, ranks: Sequence[int], wanted: OutputFormat | None = None) -> list[Hit | None]:
        spend(len(ranks) * _READING_MICROSECONDS)
        database, staff, numbers = self.database, self.staff, list(map(number_of, ranks))
        page = RecordBatch(self.snapshot, numbers, None if staff else database.conversion_cache)
        if wanted:
            page.look_for(wanted)
        return [
            Hit(database, page, number, staff) if page.is_converted or number in page.records else None
            for number in numbers
        ]

    def numbers(self) -> frozenset[int]:
        require_thread()
        return frozenset(map(number_of, self.selection.all_ranks()))

    def narrowed(self, query: Query) -> Selection:
        return self.snapshot.select(And((self.query, query)), staff=self.staff)


class ResultSet:
    """`len` is exact. Positions count from 0."""

    def __init__(self, parts: Sequence[DatabaseHits], keys: Sequence[SortKey] = ()) -> None:
        self.parts = parts
        self.keys = keys
        self._count = sum([part.selection.count for part in parts])
        self._is_plain = len(parts) == 1 and not keys
        self._rows: list[Row] = []

    @classmethod
    def combined(cls, sets: Sequence[ResultSet]) -> ResultSet:
        """The hits of several sets, each once, in the order that the first has."""
        of_database: dict[Database, list[DatabaseHits]] = {}
        for part in (part for one in sets for part in one.parts):
            of_database.setdefault(part.database, []).append(part)
        parts = [
            database.merge(parts) if len(parts) > 1 else parts[0] for database, parts in of_database.items()
        ]
        return cls(parts, sets[0].keys)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Hit]:
        if self._is_plain:
            for ranks in in_batches(self.parts[0].selection.all_ranks()):
                yield from filter(None, self.parts[0].hits(ranks))
        else:
            self.order(len(self))
            for start in range(0, len(self), _BATCH):
                yield from filter(None, self.hits(start, _BATCH))

    def hits(self, start: int, count: int, wanted: OutputFormat | None = None) -> list[Hit | None]:
        """None stands for a record that was removed so long after the search that it is no longer kept.

        To say how they will be rendered may spare reading the records.
        """
        if self._is_plain:
            return self.parts[0].hits(self.parts[0].ranks(start, count), wanted)
        self.order(start + count)
        rows = self._rows[start : start + count]
        of_part = [
            iter(part.hits([row.rank for row in rows if row.part == n], wanted))
            for n, part in enumerate(self.parts)
        ]
        return [next(of_part[row.part]) for row in rows]

    def sorted(self, keys: Sequence[SortKey]) -> ResultSet:
        """The work is done as pages are asked for."""
        return ResultSet(self.parts, tuple(dict.fromkeys(keys)))

    def facet(self, index: str, count: int) -> list[IndexTerm]:
        """The commonest headings of an index from `Vocabulary.facet`, each with its exact number of hits."""
        require_thread()
        wanted = count * len(self.parts)
        found = [
            {term.key: term for term in part.scanner.commonest(part.selection, index, wanted)}
            for part in self.parts
        ]
        terms = []
        for key, term in ChainMap(*found).items():
            counts = (
                known[key].count if key in known else part.narrowed(Term(index, key)).count
                for part, known in zip(self.parts, found, strict=True)
            )
            terms.append(IndexTerm(key, term.spelling, sum(counts)))
        return sorted(terms, key=lambda term: (-term.count, term.key))[:count]

    def order(self, count: int) -> None:
        """Finds the first hits of a sorted or combined set."""
        if min(count, len(self)) > len(self._rows):
            count = max(count, 2 * len(self._rows))
            for part in self.parts:
                spend_on(part.query, part.snapshot)
            rows = [
                row
                for n, part in enumerate(self.parts)
                for row in leading_rows(n, part.selection, part.narrowed, self.keys, count)
            ]
            self._rows = in_order(rows, self.keys)[:count]
