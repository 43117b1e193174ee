"""Result sets. Each is a snapshot: later loads change neither its hits, their order nor their records."""

from array import array
from collections import ChainMap
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, Self

from comarc_server.catalogue.base_database import BaseDatabase
from comarc_server.catalogue.hits import DatabaseHits, Hit
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.catalogue.scheduling import spend_on
from comarc_server.catalogue.sorting import sort_hits
from comarc_server.formats.output import OutputFormat
from comarc_server.query.tree import SortKey, Term
from comarc_server.store.values import in_batches, number_of

_BATCH = 500


class _Order(NamedTuple):
    """The first hits of a sorted or combined set, in ten bytes each."""

    ranks: Sequence[int] = ()
    parts: Sequence[int] = ()
    """For each hit, which of the set's databases it is in."""


class ResultSet:
    """The hits of a search in one or more databases. `len` is exact, and positions count from 0."""

    def __init__(self, parts: Sequence[DatabaseHits], keys: Sequence[SortKey] = ()) -> None:
        self.parts = parts
        self.keys = keys
        self._count = sum([part.selection.count for part in parts])
        self._is_plain = len(parts) == 1 and not keys
        self._order = _Order()

    @classmethod
    def combined(cls, sets: Sequence[Self]) -> Self:
        """Join several sets. Each hit comes once, and the sort keys are those of the first set."""
        of_database: dict[BaseDatabase, list[DatabaseHits]] = {}
        for one in sets:
            for part in one.parts:
                of_database.setdefault(part.database, []).append(part)
        parts = [DatabaseHits.merge(parts) if len(parts) > 1 else parts[0] for parts in of_database.values()]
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

    @property
    def order_bytes(self) -> int:
        """The memory that `forget_order` would free."""
        return 10 * len(self._order.ranks)

    def numbers(self) -> Iterator[int]:
        """List the running numbers of a set in one database, in its order."""
        (part,) = self.parts
        return map(number_of, part.selection.all_ranks() if self._is_plain else self.order(len(self)).ranks)

    def hits(self, start: int, count: int, wanted: OutputFormat | None = None) -> list[Hit | None]:
        """Fetch hits. None stands for a record that was removed too long after the search to be kept.

        Naming the format in which they will be rendered may spare reading the records.
        """
        if self._is_plain:
            return self.parts[0].hits(self.parts[0].ranks(start, count), wanted)
        order, page = self.order(start + count), slice(start, start + count)
        places = list(zip(order.parts[page], order.ranks[page], strict=True))
        hits_of_part = [
            iter(part.hits([rank for place, rank in places if place == number], wanted))
            for number, part in enumerate(self.parts)
        ]
        return [next(hits_of_part[place]) for place, _ in places]

    def sorted(self, keys: Sequence[SortKey]) -> Self:
        """Return the set with other sort keys. The work is done as pages are asked for."""
        return type(self)(self.parts, tuple(dict.fromkeys(keys)))

    def facet(self, index: str, count: int) -> list[IndexTerm]:
        """List the commonest headings of an index from `Vocabulary.facet`, with their exact hit counts."""
        for part in self.parts:
            spend_on(part.query, part.snapshot)
        wanted = count * len(self.parts)
        found = [
            {term.key: term for term in part.scanner.commonest(part.selection, index, wanted)}
            for part in self.parts
        ]
        terms = []
        for key, term in ChainMap(*found).items():
            counts = (
                known[key].count if key in known else part.narrow(Term(index, key)).count
                for part, known in zip(self.parts, found, strict=True)
            )
            terms.append(IndexTerm(key, term.spelling, sum(counts)))
        return sorted(terms, key=lambda term: (-term.count, term.key))[:count]

    def order(self, count: int) -> _Order:
        """Find at least the first so many hits of a sorted or combined set."""
        order = self._order
        if min(count, len(self)) > len(order.ranks):
            count = max(count, 2 * len(order.ranks))
            ranks, parts = array("q"), array("H")
            keys = self.keys if len(self) > 1 else ()
            for row in islice(sort_hits(self.parts, keys, count), count):
                ranks.append(row.rank)
                parts.append(row.part)
            order = self._order = _Order(ranks, parts)
        return order

    def forget_order(self) -> None:
        """Free the memory of the order. It is worked out again if a page is asked for."""
        self._order = _Order()
