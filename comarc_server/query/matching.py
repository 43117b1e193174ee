"""Proximity, same-field and anchored queries, checked against one record.

No engine has all of these, so each only names the candidates, and every store gives the same answer.
"""

import operator
from collections.abc import Callable
from typing import NamedTuple

from comarc_server.indexing.folding import aligned_readings
from comarc_server.indexing.indexer import Indexer, fields_of
from comarc_server.indexing.masks import ANY, MASKS, is_masked, matches
from comarc_server.indexing.table import is_word_index
from comarc_server.indexing.value_types import VALUE_TYPES
from comarc_server.query.tree import (
    Anchored,
    Comparison,
    Near,
    Or,
    Phrase,
    Query,
    Term,
    adjacent,
    all_of,
    any_of,
    words_of,
)
from comarc_server.records.model import Field, Record

_COMPARE: dict[Comparison, Callable[[int, int], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    "<>": operator.ne,
}


class _Span(NamedTuple):
    """Where in a field something matched: which run of which index, and from which word to which."""

    run: tuple[str, int]
    first: int
    last: int
    subfields: frozenset[int]
    length: int
    """The number of words in this reading of the run. `e-mail` may be read as one word or as two."""


_WHOLE_FIELD = _Span(("", 0), 0, 0, frozenset(), 0)


def candidates(query: Query) -> Query:
    """Return a query that any engine can run, and that finds at least what this one does."""
    match query:
        case Near(left, right):
            return all_of((candidates(left), candidates(right)))
        case Or(operands):
            return any_of(list(map(candidates, operands)))
        case Phrase(index, words):
            plain = next((place for place, word in enumerate(words) if is_masked(word)), len(words))
            rest = [Term(index, word) for word in words[plain:] if word.strip(MASKS)]
            return all_of([adjacent(index, words[:plain]), *rest] if plain else rest)
        case Anchored(index, pattern):
            # In a heading a mask may stand for a space as well, so each piece is a word or part of one.
            pieces = pattern.translate(dict.fromkeys(map(ord, MASKS), f"{ANY} {ANY}")).split()
            return all_of(Term(index, piece) for piece in pieces if piece.strip(MASKS))
    return query


class Matcher:
    """Checks queries against one record."""

    def __init__(self, indexer: Indexer, record: Record, checkpoint: Callable[[], None]) -> None:
        """Prepare a record. `checkpoint` is called as the work goes on, and raises when the time is up."""
        self._indexer = indexer
        self._record = record
        self._context = indexer.context(record)
        self._checkpoint = checkpoint

    def holds(self, query: Query) -> bool:
        return any(self._find_spans(query, field) for field in fields_of(self._record))

    def _find_spans(self, query: Query, field: Field) -> set[_Span]:
        match query:
            case Or(operands):
                spans = set()
                for operand in operands:
                    spans |= self._find_spans(operand, field)
                return spans
            case Near(left, right):
                lefts = self._find_spans(left, field)
                return self._find_near(query, lefts, self._find_spans(right, field)) if lefts else lefts
            case Term(index, pattern) if not is_word_index(index):
                keys = (found.key for found in self._indexer.headings(index, field, self._context))
                return {_WHOLE_FIELD} if any(matches(pattern, key) for key in keys) else set()
            case Term(index) | Phrase(index):
                return self._find_adjacent(index, words_of(query), field)
            case Anchored(index, pattern):
                runs = self._indexer.passages(index, field, self._context)
                texts = (text for run in runs for text in (*run, " ".join(run)))
                keys = (
                    key for text in texts for key in VALUE_TYPES["text"].keys(text, self._context.languages)
                )
                return {_WHOLE_FIELD} if any(matches(pattern, key) for key in keys) else set()
        raise TypeError(f"{type(query).__name__} has no place within a field")

    def _find_adjacent(self, index: str, patterns: tuple[str, ...], field: Field) -> set[_Span]:
        spans = set()
        for run, subfields in enumerate(self._indexer.passages(index, field, self._context)):
            self._checkpoint()
            for reading in aligned_readings(subfields, self._context.languages):
                words = [word for subfield in reading for word in subfield.split()]
                for first in range(len(words) - len(patterns) + 1):
                    last = first + len(patterns) - 1
                    if all(map(matches, patterns, words[first : last + 1])):
                        owners = [n for n, subfield in enumerate(reading) for _ in subfield.split()]
                        within = frozenset(owners[first : last + 1])
                        spans.add(_Span((index, run), first, last, within, len(words)))
        return spans

    def _find_near(self, query: Near, lefts: set[_Span], rights: set[_Span]) -> set[_Span]:
        spans = set()
        for left in lefts:
            self._checkpoint()
            for right in rights:
                if _are_near(query, left, right):
                    first, last = min(left.first, right.first), max(left.last, right.last)
                    joined = _Span(left.run, first, last, left.subfields | right.subfields, left.length)
                    spans.add(joined if left.run == right.run else _WHOLE_FIELD)
        return spans


def _are_near(query: Near, left: _Span, right: _Span) -> bool:
    if left.run != right.run or _WHOLE_FIELD in (left, right):
        return query.unit == "field"
    if left.length != right.length and (query.ordered or query.unit == "word"):
        return False  # The two readings number their words differently.
    after, before = right.first - left.last, left.first - right.last
    if query.unit != "word":
        in_order = after > 0 or not query.ordered
        return in_order and (query.unit == "field" or len(left.subfields | right.subfields) == 1)
    distance = after if query.ordered else max(after, before)
    return distance > 0 and _COMPARE[query.comparison](distance, query.distance)
