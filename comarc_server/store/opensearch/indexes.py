"""The indexes of one database, for the writer that holds its lock: making, committing and removing them."""

import math
import secrets
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from msgspec.structs import replace

from comarc_server.store.errors import StoreError
from comarc_server.store.opensearch.bulk import Bulk
from comarc_server.store.opensearch.cluster import WRITING_SECONDS, Cluster, Fault, Json, cause_of, whole
from comarc_server.store.opensearch.layout import (
    CHANGE,
    FORMAT_VERSION,
    KEPT,
    LIVE,
    NUMBER,
    REVISED,
    State,
    alias_of,
    change_document,
    committing_path,
    define_index,
    deletion_document,
    read_state,
    record_id,
    version_in,
    write_state,
)
from comarc_server.store.opensearch.lock import Lock
from comarc_server.store.opensearch.point import PAGE, Point
from comarc_server.store.opensearch.queries import within
from comarc_server.store.opensearch.replicas import await_replicas, create_index
from comarc_server.store.values import IndexRules, in_batches

PREVIOUS_SECONDS = 3600
"""How long, at least, the index that was last replaced is kept for the result sets in it."""


class Indexes:
    """The index that answers, the one before it, the one kept for `undo`, and any that is being filled."""

    def __init__(self, cluster: Cluster, name: str, lock: Lock) -> None:
        """Clear away what a writer that was killed has left."""
        self._cluster, self._name, self._lock = cluster, name, lock
        self._alias = alias_of(cluster.settings, name)
        self.state = cluster.persistently(lambda: read_state(cluster, self._alias))
        self._remove_unused()
        if self.state and self.state.unfinished:
            self._remove_half_added(self.state)

    def find_records(self, ids: Sequence[str], *, in_full: bool = False) -> list[Json | None]:
        """Fetch the documents of records or deletions that answer now; with their terms, if `in_full`."""

        def attempt() -> list[Json | None]:
            body, source = {"ids": list(ids)}, "true" if in_full else f"{KEPT},{CHANGE},{REVISED}"
            path = f"{self._alias}/_mget"
            documents = self._cluster.ask("POST", path, body, seconds=WRITING_SECONDS, _source=source)["docs"]
            if error := next((one["error"] for one in documents if "error" in one), None):
                raise Fault(cause_of(error))
            return [one if one.get("found") else None for one in documents]

        return self._cluster.persistently(attempt) if self.state and ids else [None] * len(ids)

    def count_live(self, ids: Iterable[str] | None = None) -> int:
        """Count the records that are not deleted: all of them, or those with these ids."""
        live = {"term": {LIVE: True}}
        if self.state is None or ids is None:
            return self._count(self.state, live) if self.state else 0
        batches = in_batches(map(record_id, ids), PAGE)
        return sum(self._count(self.state, within(live, {"ids": {"values": batch}})) for batch in batches)

    def size(self, state: State) -> int:
        return self._count(state, {"exists": {"field": NUMBER}})

    def read_undo_state(self) -> State | None:
        index = _undo_index_of(self.state)
        return self._cluster.persistently(lambda: read_state(self._cluster, index)) if index else None

    def erase_from_undo_index(self, id: str) -> bool:
        """Remove a record's document from the index that `undo` reads. Return whether it was there."""
        if not (index := _undo_index_of(self.state)):
            return False
        body = {"query": within({"ids": {"values": [id]}}, {"exists": {"field": NUMBER}})}
        self._lock.check()
        answer = self._cluster.insist("POST", f"{index}/_count", body, tolerate=(404,))
        if not answer.get("count"):
            return False
        with closing(Bulk(self._cluster, index, self._lock.check)) as bulk:
            bulk.delete(id)
            bulk.finish()
        self._cluster.insist("POST", f"{index}/_refresh")
        return True

    def point(self, state: State) -> closing[Point]:
        return closing(self._cluster.persistently(lambda: Point(self._cluster, state, is_for_writer=True)))

    def bulk(self, state: State) -> closing[Bulk]:
        return closing(Bulk(self._cluster, state.index, self._lock.check))

    @contextmanager
    def in_place(self, state: State) -> Iterator[State]:
        """Let a change write to the index that answers."""
        self._write(replace(state, unfinished=True))
        try:
            yield state
        except BaseException as error:
            error.add_note("Some records may have been replaced or removed, and none added: run it again.")
            raise

    @contextmanager
    def anew(self, rules: IndexRules) -> Iterator[State]:
        """Make an empty index, and remove it again unless the block commits it."""
        settings, index = self._cluster.settings, f"{self._alias}@{secrets.token_hex(6)}"
        before = self.state or State(self._name, "", 0, rules.fingerprint, identity=secrets.token_hex(8))
        try:
            create_index(self._cluster, index, define_index(rules.indexer.table, settings))
            state = replace(before, index=index, shards=settings.shards, previous=before.index)
            yield replace(state, kind=rules.kind, fingerprint=rules.fingerprint, format=FORMAT_VERSION)
        except BaseException:
            with suppress(Fault):  # Otherwise the next writer removes it.
                if not self._cluster.ask("GET", f"{index}/_alias")[index]["aliases"]:
                    self._cluster.ask("DELETE", index)
            raise

    def commit(self, state: State, records: int | None = None) -> None:
        """Make an index show. A new one must prove to have so many records."""
        is_new = self.state is None or self.state.index != state.index
        if is_new:
            self._refresh(state)
            if (found := self.size(state)) != records:
                raise StoreError(
                    f"OpenSearch holds {found} of the {records} records sent; nothing was changed"
                )
            await_replicas(self._cluster, state.index)
        note = committing_path(self._cluster.settings, self._name)
        self._cluster.insist("PUT", note, {"since": time.time()})
        if self.state is None or state.change != self.state.change:
            with self.bulk(state) as bulk:
                bulk.put(*change_document(state.change, int(time.time())))
                bulk.finish()
        self._refresh(state)
        self._write(replace(state, made=int(time.time())) if is_new else state)
        if is_new:
            self._switch_to(state.index)
        with suppress(Fault):  # Otherwise it runs out.
            self._cluster.ask("DELETE", note, tolerate=(404,))

    def _switch_to(self, index: str) -> None:
        self._lock.check()
        actions = [
            {"remove": {"index": f"{self._alias}@*", "alias": self._alias}},
            {"add": {"index": index, "alias": self._alias}},
        ]
        self._cluster.insist("POST", "_aliases", {"actions": actions if self.state else actions[1:]})

    def _count(self, state: State, query: Json) -> int:
        def attempt() -> Json:
            return whole(
                self._cluster.insist("POST", f"{state.index}/_count", {"query": query}), state.shards
            )

        return int(self._cluster.persistently(attempt)["count"])

    def _refresh(self, state: State) -> None:
        path = f"{state.index}/_refresh"
        self._cluster.persistently(lambda: whole(self._cluster.insist("POST", path), state.shards))

    def _write(self, state: State) -> None:
        self._lock.check()
        write_state(self._cluster, state)

    def _remove_unused(self) -> None:
        """Remove old indexes, but none that has an alias, even if it could not be read."""
        state, spared = self.state, {_undo_index_of(self.state)}
        if state and time.time() - state.made < PREVIOUS_SECONDS:
            spared.add(state.previous)
        for index, its in self._cluster.insist("GET", f"{self._alias}@*/_alias").items():
            if not its["aliases"] and index not in spared:
                self._cluster.insist("DELETE", index, tolerate=(404,))

    def _remove_half_added(self, state: State) -> None:
        """End a change that died. An added record may have taken a deletion's place, so it becomes one."""
        self._refresh(state)
        ended = replace(state, unfinished=False, change=state.change + 1)
        body = {"query": {"range": {NUMBER: {"gt": state.last_number}}}, "sort": [NUMBER], "_source": [KEPT]}
        with self.point(state) as point, self.bulk(state) as bulk:
            for hit in point.hits(body, math.inf):
                if state.format < FORMAT_VERSION:
                    bulk.delete(hit["_id"])
                else:
                    bulk.put(*deletion_document(version_in(hit).stored.record.id, ended.change))
            bulk.finish()
        if state.format < FORMAT_VERSION:
            self.state = ended  # Its index has no place for a document of the change.
        self.commit(ended)
        self.state = ended


def _undo_index_of(state: State | None) -> str:
    """Name the index that is kept for `undo`, while there is a load that it can undo."""
    if state and any(load.undo_until > time.time() and not load.is_undone for load in state.loads):
        return state.undo_index
    return ""
