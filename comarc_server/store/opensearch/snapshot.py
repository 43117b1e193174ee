"""Searching a database at one point in time."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial

from comarc_server.query.tree import Or, Query, Term
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import (
    CHANGE,
    COMMITTED,
    DELETED_ID,
    DELETION_KEY,
    FORMAT_VERSION,
    HEADING,
    KEPT,
    NUMBER,
    REVISED,
    Version,
    heading_of,
    version_in,
)
from comarc_server.store.opensearch.point import PAGE, Point
from comarc_server.store.opensearch.queries import Translation, within
from comarc_server.store.opensearch.revisions import find_revision, read_revisions
from comarc_server.store.opensearch.selection import OpenSearchSelection
from comarc_server.store.ranges import keys_in
from comarc_server.store.timeline import Timeline
from comarc_server.store.values import INDEX_IS_OLD, Deletion, Position, Revision, Stored, in_batches, time_of

_KEYS_COUNTED_AT_ONCE = 250
_LAST_CHARACTER = "\U0010ffff"


class OpenSearchSnapshot:
    """A `Snapshot` that a point in time answers."""

    def __init__(self, point: Point) -> None:
        self.point = point
        state = point.state
        self.name, self.kind, self.last_number = state.name, state.kind, state.last_number
        self.fingerprint = state.fingerprint
        self.index_fault = INDEX_IS_OLD if state.format < FORMAT_VERSION else None
        self.changed = time_of(state.changed)
        self.change, self.identity = state.change, state.identity
        self.version = f"{state.index} {state.change}"
        # What an unfinished change has added has higher numbers.
        self._records = {"range": {NUMBER: {"lte": state.last_number}}}

    @cached_property
    def size(self) -> int:
        return OpenSearchSelection(self.point, self._records).count

    @cached_property
    def timeline(self) -> Timeline:
        documents = self._read_history(COMMITTED, CHANGE)
        commits = [(one["_source"][CHANGE], one["_source"][COMMITTED]) for one in documents]
        return Timeline(
            [one for one in commits if one[0] <= self.change], self.point.state.restamped, time.time()
        )

    def select(self, query: Query, *, staff: bool) -> OpenSearchSelection:
        translated = self._translate(query, staff=staff)
        if self.point.state.unfinished:
            translated = within(translated, self._records)
        return OpenSearchSelection(self.point, translated)

    def effort(self, query: Query) -> float:
        return math.inf

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        found = self.versions(numbers)
        return [found[number].stored if number in found else None for number in numbers]

    def versions(self, numbers: Sequence[int]) -> dict[int, Version]:
        found = {}
        for batch in in_batches(numbers):
            body = {"query": {"terms": {NUMBER: batch}}, "sort": [NUMBER], "_source": [KEPT, CHANGE, REVISED]}
            for version in map(version_in, self.point.hits(body, len(batch))):
                found[version.stored.provenance.number] = version
        return found

    def salvage(self, numbers: Iterable[int]) -> Iterator[Stored]:
        for batch in in_batches(numbers):
            yield from filter(None, self.records(batch))

    def deletions(self) -> Iterator[Deletion]:
        committed = {}
        for document in self.history_documents():
            fields = document["_source"]
            if COMMITTED in fields:
                committed[fields[CHANGE]] = time_of(fields[COMMITTED])
            else:
                yield Deletion(fields[DELETED_ID], committed.get(fields[CHANGE], self.changed))

    def history_documents(self) -> Iterator[Json]:
        """Read the documents of all changes, and then those of all deletions."""
        if self.point.state.format < FORMAT_VERSION:
            return
        yield from self._read_history(COMMITTED, CHANGE)
        yield from self._read_history(DELETION_KEY, DELETION_KEY)

    def revision(self, id: str) -> Revision | None:
        return find_revision(self.point, id)

    def revisions(
        self, after: Position, last_change: int, wanted: Query | None = None, *, or_revised: bool = False
    ) -> Iterator[Revision]:
        narrowing = self._translate(wanted, staff=False) if wanted else None
        return read_revisions(self.point, after, last_change, narrowing, or_revised=or_revised)

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        """OpenSearch reads all of a range to give its first few, so the nearest stretch comes first."""
        order, past = ("desc", "lt") if backwards else ("asc", "gt")
        near, size = {"lt" if backwards else "gte": heading_of(index, start)}, 32
        for stem in dict.fromkeys(heading_of(index, start[:length]) for length in (3, 1, 0)):
            far = {"gte": stem} if backwards else {"lte": stem + _LAST_CHARACTER}
            while True:
                body = {"query": {"range": {HEADING: near | far}}, "sort": [{HEADING: order}]}
                headings = [hit["sort"][0] for hit in self.point.hits(body, size)]
                yield from (heading.removeprefix(heading_of(index, "")) for heading in headings)
                near = {past: headings[-1]} if headings else near
                if len(headings) < size:
                    break
                size = min(size * 4, PAGE)

    def listed_among(self, index: str, keys: Sequence[str]) -> Iterator[str]:
        for batch in in_batches(keys):
            headings = {key: heading_of(index, key) for key in batch}
            body = {"query": {"terms": {HEADING: [*headings.values()]}}, "sort": [HEADING]}
            found = {hit["sort"][0] for hit in self.point.hits(body, len(batch))}
            yield from (key for key, heading in headings.items() if heading in found)

    def filter_keys(self, index: str, keys: Iterator[str], within: Query, *, staff: bool) -> Iterator[str]:
        hits = self._translate(within, staff=staff)
        for batch in in_batches(keys, PAGE):
            yield from self._filter_batch(index, batch, hits, staff=staff)

    def _read_history(self, field: str, order: str) -> Iterator[Json]:
        return self.point.hits(
            {"query": {"exists": {"field": field}}, "sort": [order], "_source": True}, math.inf
        )

    def _filter_batch(self, index: str, keys: list[str], hits: Json, *, staff: bool) -> Iterator[str]:
        """Halve a batch of keys until it finds nothing, or is small enough to count each key's hits."""
        terms = tuple(Term(index, key) for key in keys)
        body: Json = {"query": within(hits, self._translate(Or(terms), staff=staff)), "size": 0}
        if len(keys) <= _KEYS_COUNTED_AT_ONCE:
            filters = [self._translate(term, staff=staff) for term in terms]
            answer = self.point.search({**body, "aggs": {"keys": {"filters": {"filters": filters}}}})
            buckets = answer["aggregations"]["keys"]["buckets"]
            yield from (key for key, bucket in zip(keys, buckets, strict=True) if bucket["doc_count"])
        elif self.point.search({**body, "track_total_hits": 1})["hits"]["total"]["value"]:
            for half in (keys[: len(keys) // 2], keys[len(keys) // 2 :]):
                yield from self._filter_batch(index, half, hits, staff=staff)

    def _translate(self, query: Query, *, staff: bool) -> Json:
        return Translation(partial(keys_in, self), staff=staff).translate(query)
