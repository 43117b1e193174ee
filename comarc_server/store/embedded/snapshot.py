"""One state of a database in the data folder: a generation of the index, and the records that go with it."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import msgspec
from tantivy import Searcher

from comarc_server.indexing.entry import staff_side
from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.masks import is_masked, stem_of
from comarc_server.query.tree import (
    And,
    Everything,
    Not,
    OneOf,
    Or,
    Phrase,
    Query,
    Term,
    needs_records,
    parts_of,
)
from comarc_server.store.embedded.open_index import OpenIndex
from comarc_server.store.embedded.queries import Translation
from comarc_server.store.embedded.revisions import find_revision, read_revisions
from comarc_server.store.embedded.schema import State
from comarc_server.store.embedded.selection import EmbeddedSelection
from comarc_server.store.embedded.tables import Tables
from comarc_server.store.errors import Damage
from comarc_server.store.ranges import keys_in
from comarc_server.store.timeline import Timeline
from comarc_server.store.values import (
    Deletion,
    IndexFault,
    Position,
    Revision,
    Stored,
    Unreadable,
    in_batches,
    time_of,
)

_FEW_KEYS = 100
_count_documents = attrgetter("num_docs")


class EmbeddedSnapshot:
    """A `Snapshot` that tantivy and SQLite answer."""

    def __init__(self, tables: Tables, state: State, folder: Path) -> None:
        self.name, self.kind, self.last_number = state.name, state.kind, state.last_number
        self.changed = time_of(state.changed)
        self.change, self.identity = state.change, state.identity
        self._opened = time.time()
        self.version = state.index_folder
        self.state = state
        self.index = OpenIndex(folder / state.index_folder, state)
        self.fingerprint: Fingerprint | None = None
        with suppress(msgspec.DecodeError):
            self.fingerprint = msgspec.json.decode(state.fingerprint, type=Fingerprint)
        self._tables = tables

    @property
    def index_fault(self) -> IndexFault | None:
        return self.index.fault

    @property
    def size(self) -> int:
        return self._tables.size() if self.index.fault else int(self.index.ask(_count_documents))

    @cached_property
    def timeline(self) -> Timeline:
        commits = self._tables.query(
            "SELECT change, committed FROM changes WHERE change <= ? ORDER BY 1", (self.change,)
        )
        return Timeline(commits, self.state.restamped, self._opened)

    def select(self, query: Query, *, staff: bool) -> EmbeddedSelection:
        return EmbeddedSelection(self.index, self._translation(staff=staff).translate(query))

    def effort(self, query: Query) -> float:
        if isinstance(query, Term) and not is_masked(query.pattern):
            return self.index.ask(Searcher.doc_freq, query.index, query.pattern)
        match query:
            case And() | Or() | Not():
                return sum(map(self.effort, parts_of(query)))
            case Term(index, pattern) if stem := stem_of(pattern):
                first = self._tables.keys_from(index, stem, _FEW_KEYS)
                return sum(self._count_postings(index, first)) if len(first) < _FEW_KEYS else math.inf
            case OneOf(index, keys) if len(keys) < _FEW_KEYS:
                return sum(self._count_postings(index, list(keys)))
            case Phrase(index, words) if not needs_records(query):
                return 5 * min(self._count_postings(index, words))  # Reading positions is the dearer part.
            case Everything():
                return self.size
        return math.inf

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        return self._tables.records(numbers, self.state.change)

    def salvage(self, numbers: Iterable[int]) -> Iterator[Stored | Unreadable]:
        for batch in in_batches(numbers):
            try:
                found = self.records(batch)
            except Damage:
                yield from self._salvage_one_by_one(batch)
            else:
                yield from filter(None, found)

    def deletions(self) -> Iterator[Deletion]:
        return self._tables.deletions(self.state.change)

    def revision(self, id: str) -> Revision | None:
        return find_revision(self._tables, id)

    def revisions(
        self, after: Position, last_change: int, wanted: Query | None = None, *, or_revised: bool = False
    ) -> Iterator[Revision]:
        return read_revisions(self._tables, after, last_change)

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        return self._tables.keys(index, start, backwards=backwards)

    def listed_among(self, index: str, keys: Sequence[str]) -> Iterator[str]:
        for batch in in_batches(keys):
            yield from filter(self._tables.find_keys(index, batch).__contains__, batch)

    def filter_keys(self, index: str, keys: Iterator[str], within: Query, *, staff: bool) -> Iterator[str]:
        """Let tantivy walk all the keys with one initial, which is far quicker than a search for each."""
        hits = self._translation(staff=staff).translate(within)
        fields = (index, staff_side(index)) if staff else (index,)
        for initial, group in groupby(keys, lambda key: key[:1]):
            walks = (self.index.ask(Searcher.terms_with_prefix, field, initial, hits) for field in fields)
            present = {key for walk in walks for key, count in walk if count}
            yield from filter(present.__contains__, group)

    @cached_property
    def _ids(self) -> dict[int, str] | None:
        return self._tables.read_ids()

    def _translation(self, *, staff: bool) -> Translation:
        return Translation(self.index.schema, partial(keys_in, self), staff=staff)

    def _count_postings(self, index: str, keys: Sequence[str]) -> list[int]:
        return [self.index.ask(Searcher.doc_freq, index, key) for key in keys]

    def _salvage_one_by_one(self, numbers: Sequence[int]) -> Iterator[Stored | Unreadable]:
        ids = self._ids
        for number in numbers:
            try:
                yield from filter(None, self.records([number]))
            except Damage:
                if ids is None or number in ids:
                    yield Unreadable(number, ids[number] if ids else "")
