"""Scans and facets: the terms of an index, each with its true count and the cataloguer's spelling.

Both come from searching for the term in the asker's snapshot, so neither can be out of date or show what
is withheld.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from msgspec import Struct

from comarc_server.catalogue.planning import in_sight
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.catalogue.scheduling import Deadline, require_thread, spend, spend_on
from comarc_server.description.non_sort import without_marks
from comarc_server.indexing.indexer import Spelled
from comarc_server.indexing.profile import Reference
from comarc_server.indexing.table import is_word_index
from comarc_server.query.tree import EVERYTHING, Query, Term, any_of
from comarc_server.store.interface import Selection, Snapshot
from comarc_server.store.values import Stored, in_batches, number_of

_SAMPLE = 20
"""How many of a term's records are read for one that lists it."""
_SEARCH_MICROSECONDS, _SPELLING_MICROSECONDS, _VIEW_MICROSECONDS = 15, 30, 300
_COUNTING_MICROSECONDS = 10
_REMEMBERED_SPELLINGS, _LONGEST_REMEMBERED = 30_000, 300
_MISSES_WORTH_A_FILTER = 300
"""After so many more keys without hits than with them, the store is asked to drop such keys in bulk."""


Spellings = dict[tuple[str, bool, str, str], str]
"""What the facets of one database have spelled: by the snapshot's version, staff or not, index and key."""


class IndexTerm(Struct, frozen=True):
    """One line of a scan or a facet."""

    key: str
    """The folded term. Searching for it, as a whole heading, gives `count` hits."""
    spelling: str
    count: int
    references: tuple[Reference, ...] = ()
    """Where it leads, if it is no heading itself."""

    @property
    def display(self) -> str:
        """The spelling, with the headings that it leads to."""
        return self.describe(str)

    def describe(self, gettext: Callable[[str], str]) -> str:
        """Write `display` in a reader's language."""
        if not self.references:
            return self.spelling
        direct = [one.heading for one in self.references if not one.is_see_also]
        first, *more = direct or [one.heading for one in self.references]
        others = "".join(f"; {heading}" for heading in more[:2]) + ("; ..." if more[2:] else "")
        see = gettext("see") if direct else gettext("see also")
        return f"{self.spelling} ({see}: {first}{others})"


class ScanResult(NamedTuple):
    """The terms around a point, in the index's order. Either list is short where the index ends."""

    before: list[IndexTerm]
    after: list[IndexTerm]
    """These begin with the term asked for, or with the one that follows it."""


class TermScanner:
    """Lists terms in one snapshot, for one asker, within a view if there is one."""

    def __init__(
        self,
        profile: DatabaseProfile,
        snapshot: Snapshot,
        view: Query | None,
        deadline: Deadline,
        spellings: Spellings,
        *,
        staff: bool,
    ) -> None:
        self._profile = profile
        self._snapshot = snapshot
        self._view = view
        self._deadline = deadline
        self._spellings = spellings
        self._staff = staff

    def scan(self, indexes: tuple[str, ...], key: str, before: int, after: int) -> ScanResult:
        spend((before + after) * _SPELLING_MICROSECONDS)
        earlier = self._spell_first(indexes, self._walk(indexes, key, backwards=True), before)
        later = self._spell_first(indexes, self._walk(indexes, key, backwards=False), after)
        found = ScanResult(earlier[::-1], later)
        if self._profile.indexer.profile.has_references and not any(map(is_word_index, indexes)):
            return ScanResult(*([self._add_references(indexes, term) for term in terms] for terms in found))
        return found

    def commonest(self, selection: Selection, index: str, count: int) -> list[IndexTerm]:
        """List a facet's terms with their counts in the selection."""
        asked = count
        while True:
            asked *= 3  # The store also counts a heading's other forms, which are not listed.
            spend(_COUNTING_MICROSECONDS * selection.count + asked)
            counted = dict(selection.facet(index, asked))
            listed, terms = self._snapshot.listed_among(index, [*counted]), list[IndexTerm]()
            while keys := list(islice(listed, count - len(terms))):
                spelled = self._spell_each(index, keys)
                terms += [IndexTerm(key, spelled[key], counted[key]) for key in keys if spelled[key]]
            if len(terms) == count or len(counted) < asked:
                return terms

    def _spell_each(self, index: str, keys: list[str]) -> dict[str, str]:
        """Spell each key, or give it no text if it is not listed. The same keys lead in many facets."""
        place = self._snapshot.version, self._staff, index
        found = {
            key: spelling for key in keys if (spelling := self._spellings.get((*place, key))) is not None
        }
        new = dict.fromkeys((key for key in keys if key not in found), "")
        spend(len(new) * _SPELLING_MICROSECONDS)
        terms = self._spell_first((index,), self._search_each((index,), iter([*new])), len(new))
        new |= {term.key: term.spelling for term in terms}
        if len(self._spellings) > _REMEMBERED_SPELLINGS:
            self._spellings.clear()
        self._spellings |= {
            (*place, key): text for key, text in new.items() if len(key + text) < _LONGEST_REMEMBERED
        }
        return found | new

    def _add_references(self, indexes: tuple[str, ...], term: IndexTerm) -> IndexTerm:
        """Say where a term leads. If it is the heading of some record, that record spells it instead."""
        indexer, references = self._profile.indexer, []
        numbers = [number_of(rank) for rank in self._search(indexes, term.key).ranks(0, _SAMPLE)]
        spend(len(numbers) * _VIEW_MICROSECONDS)
        for stored in filter(None, self._snapshot.records(numbers)):
            view = self._profile.searched(stored.record, staff=self._staff)
            for found in (one for index in indexes for one in indexer.spellings(index, term.key, view)):
                if reference := indexer.profile.find_reference(view, found.tag):
                    references.append(reference)
                elif found.listed:
                    return IndexTerm(term.key, without_marks(found.text).strip(), term.count)
        return IndexTerm(term.key, term.spelling, term.count, tuple(dict.fromkeys(references)))

    def _walk(
        self, indexes: tuple[str, ...], start: str, *, backwards: bool
    ) -> Iterator[tuple[str, Selection]]:
        """Yield the keys that find something, with their hits.

        In a small view, or after most records were removed, nearly all keys find nothing.
        """
        walks = [self._snapshot.keys(index, start, backwards=backwards) for index in indexes]
        misses = 0
        for key in _merge(walks, backwards=backwards):
            hits = self._search(indexes, key)
            if hits.count:
                yield key, hits
            misses += -1 if hits.count else 1
            if misses > _MISSES_WORTH_A_FILTER:
                require_thread()
                walks = [self._walk_filtered(index, key, backwards=backwards) for index in indexes]
                yield from self._search_each(indexes, _merge(walks, backwards=backwards))
                return

    def _walk_filtered(self, index: str, start: str, *, backwards: bool) -> Iterator[str]:
        def walk_in_time() -> Iterator[str]:
            for keys in in_batches(self._snapshot.keys(index, start, backwards=backwards), 1000):
                self._deadline.checkpoint()
                yield from keys

        within = self._view or any_of((EVERYTHING, self._profile.deleted_term))
        return self._snapshot.filter_keys(index, walk_in_time(), within, staff=self._staff)

    def _search_each(self, indexes: tuple[str, ...], keys: Iterator[str]) -> Iterator[tuple[str, Selection]]:
        return ((key, hits) for key in keys if (hits := self._search(indexes, key)).count)

    def _spell_first(
        self, indexes: tuple[str, ...], searched: Iterator[tuple[str, Selection]], count: int
    ) -> list[IndexTerm]:
        """Make the first keys into terms. Skip a key whose records are all listed under another form."""
        terms: list[IndexTerm] = []
        while batch := list(islice(searched, count - len(terms))):
            firsts = self._snapshot.records([number_of(hits.ranks(0, 1)[0]) for _, hits in batch])
            for (key, hits), first in zip(batch, firsts, strict=True):
                self._deadline.checkpoint()
                if spelling := self._find_spelling(indexes, key, hits, first):
                    terms.append(IndexTerm(key, without_marks(spelling).strip(), hits.count))
        return terms

    def _search(self, indexes: tuple[str, ...], key: str) -> Selection:
        self._deadline.checkpoint()
        query = any_of([Term(index, key) for index in indexes])
        query = in_sight(query, self._view, staff=self._staff, deleted=self._profile.deleted_term)
        spend(_SEARCH_MICROSECONDS)
        spend_on(query, self._snapshot)
        return self._snapshot.select(query, staff=self._staff)

    def _find_spelling(
        self, indexes: tuple[str, ...], key: str, hits: Selection, first: Stored | None
    ) -> str | None:
        found = self._read_spelling(indexes, key, first)
        if found.listed or hits.count > _SAMPLE:
            return found.text
        spend(hits.count * _SPELLING_MICROSECONDS)
        others = self._snapshot.records([number_of(rank) for rank in hits.ranks(1, _SAMPLE)])
        spellings = (self._read_spelling(indexes, key, stored) for stored in others)
        return next((spelling.text for spelling in spellings if spelling.listed), None)

    def _read_spelling(self, indexes: tuple[str, ...], key: str, stored: Stored | None) -> Spelled:
        other = None
        if stored:
            spend(len(stored.source) / 100)
            record = self._profile.searched(stored.record, staff=self._staff, by=indexes)
            for index in indexes:
                for found in self._profile.indexer.spellings(index, key, record):
                    if found.listed:
                        return found
                    other = found
        return other or Spelled(key, key, True)  # It is a date or number of the record's history.


def _merge(walks: list[Iterator[str]], *, backwards: bool) -> Iterator[str]:
    return (key for key, _ in groupby(heapq.merge(*walks, reverse=backwards)))
