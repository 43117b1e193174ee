"""One change to a database. Nothing is sent until all of it is known, so bad input changes nothing."""

import time
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from comarc_server.indexing.entry import Headings, Provenance
from comarc_server.indexing.indexer import Indexer
from comarc_server.store.errors import StoreError
from comarc_server.store.interface import all_records
from comarc_server.store.opensearch.indexes import Indexes
from comarc_server.store.opensearch.layout import KEPT, State, record_id
from comarc_server.store.opensearch.pending import PendingChange, Step
from comarc_server.store.opensearch.sending import Sending
from comarc_server.store.opensearch.snapshot import OpenSearchSnapshot
from comarc_server.store.opensearch.writer import Writer
from comarc_server.store.values import Counts, IndexedRecord, PastLoad, Recognized, Stored


class OpenSearchChange:
    """A `Change` to a database in the cluster."""

    def __init__(self, indexes: Indexes, pending: PendingChange, user: str) -> None:
        self.counts = Counts()
        self.last_number = indexes.state.last_number if indexes.state else 0
        self.removes_the_rest = False
        self._indexes, self._pending, self._user = indexes, pending, user
        self._now = int(time.time())
        self._loads = list(indexes.state.loads) if indexes.state else []
        self._restamps = False
        self._undo_seconds: float | None = None

    def put(self, record: IndexedRecord) -> bool:
        earlier = self._pending.find(record.id)
        if not earlier or not earlier.record:
            self._pending.add(Step(record.id, record))
        elif earlier.record.source == record.source:
            self.counts.unchanged += 1
        else:
            self._pending.add(Step(record.id, record, superseded=earlier.superseded + 1))
        return bool(earlier)

    def recognize(self, digests: Sequence[bytes]) -> dict[bytes, Recognized]:
        """Recognize nothing. A `--replace` makes a new index, which needs the terms of every record."""
        return {}

    def put_again(self, record: Recognized) -> bool:
        return False

    def adopt(self, record: IndexedRecord, provenance: Provenance) -> None:
        self._pending.add(Step(record.id, record, provenance))

    def adopt_deletion(self, id: str) -> None:
        self._pending.add(Step(id, is_erased=True, is_adopted_deletion=True))

    def add_headings(self, headings: Headings) -> None:
        self._pending.add_headings(headings)

    def erase(self, id: str) -> bool:
        self._pending.add(Step(id, is_erased=True))
        was_kept_for_undo = self._indexes.erase_from_undo_index(record_id(id))
        (document,) = self._indexes.find_records([record_id(id)])
        return bool(document and KEPT in document["_source"]) or was_kept_for_undo

    def touch(self, id: str) -> None:
        self._pending.add(Step(id, is_touched=True))

    def restamp(self) -> None:
        self._restamps = True

    def keep(self, id: str) -> None:
        if not self._pending.find(id):
            self._pending.add(Step(id))

    def remove_the_rest(self) -> None:
        self.removes_the_rest = True

    def count_lost(self) -> int:
        if self.removes_the_rest:
            return self._indexes.count_live() - self._indexes.count_live(self._pending.ids(survive=True))
        return self._indexes.count_live(self._pending.ids(survive=False))

    def mark_as_load(self, undo_seconds: float) -> None:
        self._undo_seconds = undo_seconds

    def past_loads(self) -> list[PastLoad]:
        return self._loads

    def rewind(self, load: PastLoad) -> Iterator[Stored]:
        """Only the last `--replace` can be undone, so the whole of the index before it is adopted."""
        self._loads = [
            replace(one, is_undone=True) if one.change >= load.change else one for one in self._loads
        ]
        self.removes_the_rest = True
        state = self._indexes.read_undo_state()
        if state is None:
            raise StoreError("the index that held the earlier records is no longer in the cluster")
        with self._indexes.point(state) as point:
            yield from all_records(OpenSearchSnapshot(point))

    def send(self, state: State, indexer: Indexer) -> None:
        """Send the change to the index that the state names, and commit it."""
        before = self._indexes.state
        state = replace(state, change=state.change + 1, changed=self._now, last_number=self.last_number)
        with self._indexes.bulk(state) as bulk:
            writer = Writer(bulk, self._pending, indexer)
            sending = Sending(self._indexes, writer, state, self._user, self.counts)
            sending.send(self._pending)
            writer.finish()
        self.last_number = sending.last_number
        state = replace(state, last_number=self.last_number, loads=tuple(self._loads))
        state = replace(state, restamped=state.change) if self._restamps else state
        has_changed = self.counts.added or self.counts.replaced or self.counts.deleted
        if self._undo_seconds is not None and has_changed:
            state = self._enter_load(state, before, int(self._undo_seconds))
        self._indexes.commit(state, writer.records)

    def _enter_load(self, state: State, before: State | None, undo_seconds: int) -> State:
        now = int(time.time())
        if before and self.removes_the_rest:
            load = PastLoad(state.change, now, self._user, now + undo_seconds)
            return replace(state, loads=(load,), undo_index=before.index)
        last_replacement = [load for load in state.loads if load.undo_until]
        return replace(state, loads=(PastLoad(state.change, now, self._user, 0), *last_replacement))
