"""One change to a database. Nothing is sent until all of it is known, so bad input changes nothing."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator

import msgspec
from msgspec.structs import replace

from comarc_server.indexing.entry import Headings, IndexEntry, Provenance
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.interface import Counts, IndexedRecord, Stored
from comarc_server.store.opensearch.bulk import Bulk
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.indexes import Indexes
from comarc_server.store.opensearch.layout import (
    HEADING,
    State,
    heading_document,
    record_document,
    record_id,
    stored_in,
    time_of,
)
from comarc_server.store.opensearch.spool import Spool, Step

_LOOKED_UP_AT_ONCE = 500
_HELD_KEYS = 100_000


class Writer:
    """Sends records, and at the end the headings that have been gathered."""

    def __init__(self, bulk: Bulk, spool: Spool, indexer: Indexer) -> None:
        self.bulk = bulk
        self.records = 0
        self._spool = spool
        self._indexer = indexer
        self._of_history: Headings = defaultdict(set)

    def write(self, id: str, stored: Stored, entry: IndexEntry) -> None:
        history = self._indexer.history.terms(entry.stated, stored.provenance)
        self.bulk.put(record_id(id), record_document(stored, entry, history))
        self.records += 1
        for index, keys in history.items():
            self._of_history[index].update(keys)
        if self.records % _HELD_KEYS == 0:
            self._spool.add_headings(self._of_history)
            self._of_history.clear()

    def copy(self, document: Json) -> None:
        self.bulk.put(document["_id"], msgspec.json.encode(document["_source"]))
        self.records += 1

    def finish(self) -> None:
        self._spool.add_headings(self._of_history)
        for heading in self._spool.headings():
            self.bulk.put(*heading_document(heading))
        self.bulk.finish()


class OpenSearchChange:
    def __init__(self, indexes: Indexes, spool: Spool, user: str) -> None:
        self.counts = Counts()
        self.last_number = indexes.state.last_number if indexes.state else 0
        self.removes_the_rest = False
        self._indexes, self._spool, self._user = indexes, spool, user
        self._now = int(time.time())
        self._met = self._kept = 0

    def put(self, incoming: IndexedRecord) -> bool:
        earlier = self._spool.step(incoming.id)
        if not earlier or not earlier.incoming:
            self._spool.add(Step(incoming.id, incoming))
        elif earlier.incoming.source == incoming.source:
            self.counts.unchanged += 1
        else:
            self._spool.add(Step(incoming.id, incoming, superseded=earlier.superseded + 1))
        return bool(earlier)

    def adopt(self, incoming: IndexedRecord, provenance: Provenance) -> None:
        self._spool.add(Step(incoming.id, incoming, provenance))

    def add_headings(self, headings: Headings) -> None:
        self._spool.add_headings(headings)

    def remove(self, id: str) -> bool:
        earlier = self._spool.step(id)
        self._spool.add(Step(id, is_removed=True))
        if earlier and (earlier.incoming or earlier.is_removed):
            return not earlier.is_removed
        return self._indexes.documents([record_id(id)]) != [None]

    def keep(self, id: str) -> None:
        if not self._spool.step(id):
            self._spool.add(Step(id))

    def remove_the_rest(self) -> None:
        self.removes_the_rest = True

    def send(self, state: State, indexer: Indexer) -> None:
        """To the index that the state names, and commits it."""
        before = self._indexes.state
        is_new = not before or before.index != state.index
        with self._indexes.bulk(state) as bulk:
            writer = Writer(bulk, self._spool, indexer)
            for step, document in self._steps():
                self._take(step, document, writer, is_new=is_new)
            if before and is_new:
                self.counts.deleted += self._indexes.size(before) - self._met
                if self._kept:
                    self._copy_headings(before, bulk)
            writer.finish()
        after = replace(state, change=state.change + 1, changed=self._now, last_number=self.last_number)
        self._indexes.commit(after, writer.records)

    def _steps(self) -> Iterator[tuple[Step, Json | None]]:
        """Each with the document that has its id now."""
        for steps in self._spool.steps(_LOOKED_UP_AT_ONCE):
            in_full = any(not step.incoming for step in steps)
            documents = self._indexes.documents([record_id(step.id) for step in steps], in_full=in_full)
            yield from zip(steps, documents, strict=True)

    def _take(self, step: Step, document: Json | None, writer: Writer, *, is_new: bool) -> None:
        self._met += bool(document)
        if incoming := step.incoming:
            old = stored_in(document) if document else None
            stored = self._version(incoming, step, old)
            if stored is not old or is_new:
                writer.write(step.id, stored, incoming.entry)
        elif document and step.is_removed:
            self.counts.deleted += 1
            writer.bulk.delete(document["_id"])
        elif document and is_new:
            self._kept += 1
            writer.copy(document)

    def _version(self, incoming: IndexedRecord, step: Step, old: Stored | None) -> Stored:
        """What is to be stored, with its history; it is counted here."""
        counts, now, user = self.counts, time_of(self._now), self._user
        if old and old.source == incoming.source:
            counts.unchanged += 1 + step.superseded
            return old
        is_deleted = incoming.entry.deleted
        counts.deleted += is_deleted
        counts.added += not old and (not is_deleted or step.superseded > 0)
        counts.replaced += step.superseded + bool(old) - (is_deleted and bool(old or step.superseded))
        if old:
            return Stored(incoming.source, replace(old.provenance, changed=now, editor=user))
        provenance = step.provenance or Provenance(self.last_number + 1, now, now, user, user)
        self.last_number = max(self.last_number, provenance.number)
        return Stored(incoming.source, provenance)

    def _copy_headings(self, before: State, bulk: Bulk) -> None:
        """Those of the records that were kept are among them."""
        with self._indexes.point(before) as point:
            for hit in point.hits({"query": {"exists": {"field": HEADING}}, "sort": [HEADING]}, math.inf):
                bulk.put(*heading_document(hit["sort"][0]))
