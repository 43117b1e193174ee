"""The hits of one query in one generation of the index."""

from collections.abc import Iterable, Iterator
from typing import Any

import tantivy
from tantivy import Order, Searcher

from comarc_server.indexing.entry import sort_field
from comarc_server.query.tree import RELEVANCE, SortKey
from comarc_server.store.embedded.generations import RANK
from comarc_server.store.embedded.open_index import OpenIndex
from comarc_server.store.interface import SortValue
from comarc_server.store.window import FIRST_PAGE, Windowed

_BATCH = 50_000
_MOST_BUCKETS = 60_000
"""tantivy refuses to count more than 65,000 keys."""
_HITS_WORTH_A_WALK = 10_000


class EmbeddedSelection(Windowed):
    """A `Selection` that tantivy answers."""

    def __init__(self, index: OpenIndex, query: tantivy.Query) -> None:
        self._index, self._query = index, query
        first: Any = index.ask(Searcher.search, query, FIRST_PAGE, True, RANK, 0, Order.Asc)
        super().__init__(first.count, [rank for rank, _ in first.hits])

    def all_ranks(self) -> Iterator[int]:
        ranks = self._window[1]
        if len(ranks) < self.count:
            ranks = self._read_ranks(0, min(_BATCH, self.count))
        yield from ranks
        while len(ranks) == _BATCH:
            ranks = self._read_ranks_after(ranks[-1])
            yield from ranks

    def sort_by(self, key: SortKey, sizes: Iterable[int]) -> Iterator[list[tuple[SortValue, int]]]:
        start = 0
        for size in sizes:
            if start >= self.count:
                return
            hits = self._read_sorted(key, start, min(size, self.count - start))
            ranks: Any = self._index.ask(Searcher.fast_field_values, RANK, [address for _, address in hits])
            yield [(value, rank) for (value, _), rank in zip(hits, ranks, strict=True)]
            start += size

    def facet(self, index: str, count: int) -> list[tuple[str, int]]:
        # Counts are exact only if no segment cuts its list short. tantivy orders ties by their keys.
        terms = {"field": index, "size": count, "segment_size": 1 << 31}
        answer = self._index.ask(Searcher.aggregate, self._query, {"facet": {"terms": terms}})
        return [(bucket["key"], bucket["doc_count"]) for bucket in answer["facet"]["buckets"]]

    def keys(self, index: str) -> set[str]:
        """Count the keys of a few hits. For many, walk through all the keys of the index."""
        if self.count < _HITS_WORTH_A_WALK and len(found := self.facet(index, _MOST_BUCKETS)) < _MOST_BUCKETS:
            return {key for key, _ in found}
        walked = self._index.ask(Searcher.terms_with_prefix, index, "", self._query)
        return {key for key, count in walked if count}

    def _read_sorted(self, key: SortKey, start: int, count: int) -> list[tuple[Any, tantivy.DocAddress]]:
        """tantivy breaks ties in the same way each time, so one stretch continues another."""
        if key.name != RELEVANCE:
            order = Order.Desc if key.descending else Order.Asc
            return self._search(self._query, count, sort_field(key.name), start, order)
        if key.descending:
            return self._search(self._query, count, None, start, Order.Desc)
        return self._search(self._query, count, None, self.count - start - count, Order.Desc)[::-1]

    def _read_ranks(self, start: int, count: int) -> list[int]:
        return [rank for rank, _ in self._search(self._query, count, RANK, start, Order.Asc)]

    def _read_ranks_after(self, last: int) -> list[int]:
        later = tantivy.Query.range_query(self._index.schema, RANK, tantivy.FieldType.Integer, last + 1, None)
        return [
            rank for rank, _ in self._search(self._query.and_must_match(later), _BATCH, RANK, 0, Order.Asc)
        ]

    def _search(
        self, query: tantivy.Query, count: int, field: str | None, start: int, order: Order
    ) -> list[tuple[Any, tantivy.DocAddress]]:
        return self._index.ask(Searcher.search, query, count, False, field, start, order).hits
