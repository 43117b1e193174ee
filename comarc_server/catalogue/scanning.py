"""Scans and facets: the terms of an index, each with its true count and the cataloguer's spelling.

Both come from searching for the term, so neither can be out of date or show what is withheld.
"""

import heapq
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

from msgspec import Struct

from comarc_server.catalogue.planning import in_sight
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.catalogue.scheduling import Deadline, spend, spend_on
from comarc_server.indexing.folding import without_marks
from comarc_server.indexing.indexer import Spelled
from comarc_server.query.tree import Query, Term, any_of
from comarc_server.store.interface import Selection, Snapshot, Stored, number_of

_SAMPLE = 20
"""How many of a term's records are read for one that lists it."""
_SEARCH_MICROSECONDS, _SPELLING_MICROSECONDS = 15, 30


class IndexTerm(Struct, frozen=True):
    key: str
    """Folded. Searching for it, as a whole heading, gives `count` hits."""
    spelling: str
    count: int


class ScanResult(NamedTuple):
    """Both lists are in the index's order; either is short where the index ends."""

    before: list[IndexTerm]
    after: list[IndexTerm]
    """From the term asked for, or the one that follows it."""


class TermScanner:
    def __init__(
        self,
        profile: DatabaseProfile,
        snapshot: Snapshot,
        view: Query | None,
        deadline: Deadline,
        *,
        staff: bool,
    ) -> None:
        self._profile = profile
        self._snapshot = snapshot
        self._view = view
        self._deadline = deadline
        self._staff = staff

    def scan(self, indexes: tuple[str, ...], key: str, before: int, after: int) -> ScanResult:
        spend((before + after) * _SPELLING_MICROSECONDS)
        earlier = self._first_terms(indexes, self._keys(indexes, key, backwards=True), before)
        return ScanResult(
            earlier[::-1], self._first_terms(indexes, self._keys(indexes, key, backwards=False), after)
        )

    def commonest(self, selection: Selection, index: str, count: int) -> list[IndexTerm]:
        """With their counts in the selection. The store counts a heading's other forms too."""
        asked = count
        while True:
            asked *= 3
            counted = dict(selection.facet(index, asked))
            listed = (key for key in counted if next(self._snapshot.keys(index, key), None) == key)
            found = self._first_terms((index,), listed, count)
            if len(found) == count or len(counted) < asked:
                return [IndexTerm(term.key, term.spelling, counted[term.key]) for term in found]

    def _keys(self, indexes: tuple[str, ...], start: str, *, backwards: bool) -> Iterator[str]:
        walks = [self._snapshot.keys(index, start, backwards=backwards) for index in indexes]
        return (key for key, _ in groupby(heapq.merge(*walks, reverse=backwards)))

    def _first_terms(self, indexes: tuple[str, ...], keys: Iterator[str], count: int) -> list[IndexTerm]:
        """Passes over the keys that find nothing, or only records that are listed under another form."""
        terms: list[IndexTerm] = []
        searched = ((key, selection) for key in keys if (selection := self._hits(indexes, key)).count)
        while batch := list(islice(searched, count - len(terms))):
            firsts = self._snapshot.records([number_of(selection.ranks(0, 1)[0]) for _, selection in batch])
            for (key, selection), first in zip(batch, firsts, strict=True):
                self._deadline.checkpoint()
                if spelling := self._spelling(indexes, key, selection, first):
                    terms.append(IndexTerm(key, without_marks(spelling).strip(), selection.count))
        return terms

    def _hits(self, indexes: tuple[str, ...], key: str) -> Selection:
        self._deadline.checkpoint()
        query = any_of([Term(index, key) for index in indexes])
        query = in_sight(query, self._view, staff=self._staff, deleted=self._profile.deleted_term)
        spend(_SEARCH_MICROSECONDS)
        spend_on(query, self._snapshot)
        return self._snapshot.select(query, staff=self._staff)

    def _spelling(
        self, indexes: tuple[str, ...], key: str, hits: Selection, first: Stored | None
    ) -> str | None:
        found = self._spelled(indexes, key, first)
        if found.listed or hits.count > _SAMPLE:
            return found.text
        spend(hits.count * _SPELLING_MICROSECONDS)
        others = self._snapshot.records([number_of(rank) for rank in hits.ranks(1, _SAMPLE)])
        return next(
            (one.text for stored in others if (one := self._spelled(indexes, key, stored)).listed), None
        )

    def _spelled(self, indexes: tuple[str, ...], key: str, stored: Stored | None) -> Spelled:
        other = None
        if stored:
            spend(len(stored.source) / 100)
            record = self._profile.searched(stored.record, staff=self._staff, by=indexes)
            for index in indexes:
                for found in self._profile.indexer.spellings(index, key, record):
                    if found.listed:
                        return found
                    other = found
        return other or Spelled(key, key, True)  # a date or number of the record's history
