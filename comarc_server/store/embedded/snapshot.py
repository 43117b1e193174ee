"""Searching one generation of the index."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
import tantivy
from tantivy import Occur, Order

from comarc_server.indexing.entry import sort_field, staff_side
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.masks import as_regex, is_masked, stem_of
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import (
    And,
    Everything,
    Not,
    Numbered,
    Or,
    Phrase,
    Query,
    Range,
    SortKey,
    Term,
    needs_records,
    parts_of,
)
from comarc_server.store.embedded.generations import LIVE, NUMBER, RANK, open_generation
from comarc_server.store.embedded.tables import State, Tables, time_of
from comarc_server.store.interface import Stored
from comarc_server.store.ranges import keys_in
from comarc_server.store.window import FIRST_PAGE, Windowed

_BATCH = 50_000
_FEW_KEYS = 100


class EmbeddedSnapshot:
    def __init__(self, tables: Tables, state: State, generation: Path) -> None:
        self.name = state.name
        self.changed = time_of(state.changed)
        self.last_number = state.last_number
        self.version = state.index_folder
        self.state = state
        self.folder = str(generation)
        self.fingerprint: Fingerprint | None = None
        self._tables = tables
        with suppress(ValueError):  # it is gone or damaged
            index = open_generation(generation)
            self._schema, self._searcher = index.schema, index.searcher()
            self.fingerprint = msgspec.json.decode(state.fingerprint, type=Fingerprint)

    @property
    def size(self) -> int:
        return self._searcher.num_docs if self.fingerprint else self._tables.size()

    def select(self, query: Query, *, staff: bool) -> "EmbeddedSelection":
        try:
            return EmbeddedSelection(self._searcher, self._schema, self._translated(query, staff))
        except ValueError as error:
            if "regex" not in str(error).lower():
                raise
            message = "a masked term is too intricate; use fewer masks or a shorter term"
            raise Refusal(Problem.TOO_BROAD, message) from error

    def effort(self, query: Query) -> float:
        match query:
            case Term(index, pattern) if not is_masked(pattern):
                return self._searcher.doc_freq(index, pattern)
            case Term(index, pattern) if stem := stem_of(pattern):
                return self._prefix_effort(index, stem)
            case Phrase(index, words) if not needs_records(query):  # reading positions is the dearer part
                return 5 * min(self._searcher.doc_freq(index, word) for word in words)
            case And() | Or() | Not():
                return sum(map(self.effort, parts_of(query)))
            case Everything():
                return self._searcher.num_docs
        return math.inf

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        return self._tables.records(numbers, self.state.change)

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        return self._tables.keys(index, start, backwards=backwards)

    def _prefix_effort(self, index: str, stem: str) -> float:
        keys = self._tables.keys_from(index, stem, _FEW_KEYS)
        return (
            sum([self._searcher.doc_freq(index, key) for key in keys]) if len(keys) < _FEW_KEYS else math.inf
        )

    def _translated(self, query: Query, staff: bool) -> tantivy.Query:
        match query:
            case Term(index) | Phrase(index) | Range(index):
                public = self._in_field(query, index)
                return public.or_should_match(self._in_field(query, staff_side(index))) if staff else public
            case And(operands) | Or(operands):
                occur = Occur.Must if isinstance(query, And) else Occur.Should
                return tantivy.Query.boolean_query(
                    [(occur, self._translated(part, staff)) for part in operands]
                )
            case Not(keep, drop):
                parts = [
                    (Occur.Must, self._translated(keep, staff)),
                    (Occur.MustNot, self._translated(drop, staff)),
                ]
                return tantivy.Query.boolean_query(parts)
            case Everything():
                return _unscored(tantivy.Query.term_query(self._schema, LIVE, True, "basic"))
            case Numbered(numbers):
                return _unscored(tantivy.Query.term_set_query(self._schema, NUMBER, list(numbers)))
        raise TypeError(f"a store cannot answer {type(query).__name__}")

    def _in_field(self, query: Term | Phrase | Range, field: str) -> tantivy.Query:
        schema = self._schema
        if isinstance(query, Phrase):
            return tantivy.Query.phrase_query(schema, field, list(query.words))
        if isinstance(query, Range):
            return _unscored(tantivy.Query.term_set_query(schema, field, keys_in(self, query)))
        if not is_masked(query.pattern):
            return tantivy.Query.term_query(schema, field, query.pattern, "freq")
        if stem := stem_of(query.pattern):
            # The same hits as a regular expression, without the 0.4 ms to compile one.
            return tantivy.Query.fuzzy_term_query(schema, field, stem, distance=0, prefix=True)
        return tantivy.Query.regex_query(schema, field, as_regex(query.pattern))


def _unscored(query: tantivy.Query) -> tantivy.Query:
    return tantivy.Query.const_score_query(query, 0.0)


class EmbeddedSelection(Windowed):
    def __init__(self, searcher: tantivy.Searcher, schema: tantivy.Schema, query: tantivy.Query) -> None:
        self._searcher, self._schema, self._query = searcher, schema, query
        first: Any = searcher.search(query, FIRST_PAGE, True, RANK, 0, Order.Asc)
        super().__init__(first.count, [rank for rank, _ in first.hits])

    def all_ranks(self) -> Iterator[int]:
        ranks = self._window[1] if len(self._window[1]) == self.count else self._after(-1)
        yield from ranks
        while len(ranks) == _BATCH:
            ranks = self._after(ranks[-1])
            yield from ranks

    def leading(self, key: SortKey, count: int) -> list[tuple[str | float | None, int]]:
        if not (count := min(count, self.count)):
            return []
        if key.name != "relevance":
            order = Order.Desc if key.descending else Order.Asc
            hits = self._searcher.search(self._query, count, False, sort_field(key.name), 0, order).hits
        elif key.descending:
            hits = self._searcher.search(self._query, count, False).hits
        else:
            hits = self._searcher.search(self._query, self.count, False).hits[::-1][:count]
        ranks: Any = self._searcher.fast_field_values(RANK, [address for _, address in hits])
        return [(value, rank) for (value, _), rank in zip(hits, ranks, strict=True)]

    def facet(self, index: str, count: int) -> list[tuple[str, int]]:
        # Counts are exact only if no segment cuts its list short. tantivy orders ties by their keys.
        terms = {"field": index, "size": count, "segment_size": 1 << 31}
        buckets = self._searcher.aggregate(self._query, {"facet": {"terms": terms}})["facet"]["buckets"]
        return [(bucket["key"], bucket["doc_count"]) for bucket in buckets]

    def _stretch(self, start: int, count: int) -> list[int]:
        return [
            rank for rank, _ in self._searcher.search(self._query, count, False, RANK, start, Order.Asc).hits
        ]

    def _after(self, rank: int) -> list[int]:
        later = tantivy.Query.range_query(self._schema, RANK, tantivy.FieldType.Integer, rank + 1, None)
        query = self._query.and_must_match(later) if rank >= 0 else self._query
        limit = min(_BATCH, self.count)
        return [rank for rank, _ in self._searcher.search(query, limit, False, RANK, 0, Order.Asc).hits]
