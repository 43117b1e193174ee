"""The indexes of one database, for the writer that holds its lock: making, committing and removing them."""

import math
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress

from msgspec.structs import replace

from comarc_server.indexing.fingerprint import Fingerprint
from comarc_server.indexing.table import IndexTable
from comarc_server.store.interface import StoreError
from comarc_server.store.opensearch.bulk import Bulk
from comarc_server.store.opensearch.cluster import WRITING_SECONDS, Cluster, Fault, Json, cause_of, whole
from comarc_server.store.opensearch.layout import (
    KEPT,
    NUMBER,
    State,
    alias_of,
    definition,
    read_state,
    write_state,
)
from comarc_server.store.opensearch.lock import Lock
from comarc_server.store.opensearch.point import Point
from comarc_server.store.opensearch.replicas import await_replicas, create_index

PREVIOUS_SECONDS = 3600
"""How long, at least, the index that was last replaced is kept for the result sets in it."""


class Indexes:
    def __init__(self, cluster: Cluster, name: str, lock: Lock) -> None:
        """Clears away what a writer that was killed has left."""
        self._cluster, self._name, self._lock = cluster, name, lock
        self._alias = alias_of(cluster.settings, name)
        self.state = cluster.persistently(lambda: read_state(cluster, self._alias))
        self._remove_unused()
        if self.state and self.state.unfinished:
            self._remove_half_added(self.state)

    def documents(self, ids: Sequence[str], *, in_full: bool = False) -> list[Json | None]:
        """In the index that answers."""

        def attempt() -> list[Json | None]:
            body, source = {"ids": list(ids)}, "true" if in_full else KEPT
            path = f"{self._alias}/_mget"
            documents = self._cluster.ask("POST", path, body, seconds=WRITING_SECONDS, _source=source)["docs"]
            if error := next((one["error"] for one in documents if "error" in one), None):
                raise Fault(cause_of(error))
            return [one if one["found"] else None for one in documents]

        return self._cluster.persistently(attempt) if self.state and ids else [None] * len(ids)

    def point(self, state: State) -> closing[Point]:
        return closing(self._cluster.persistently(lambda: Point(self._cluster, state, is_for_writer=True)))

    def bulk(self, state: State) -> closing[Bulk]:
        return closing(Bulk(self._cluster, state.index, self._lock.check))

    @contextmanager
    def in_place(self, state: State) -> Iterator[State]:
        self._write(replace(state, unfinished=True))
        try:
            yield state
        except BaseException as error:
            error.add_note("Some records may have been replaced or removed, and none added: run it again.")
            raise

    @contextmanager
    def anew(self, table: IndexTable, fingerprint: Fingerprint) -> Iterator[State]:
        settings, index = self._cluster.settings, f"{self._alias}@{secrets.token_hex(6)}"
        before = self.state or State(self._name, "", 0, fingerprint)
        try:
            create_index(self._cluster, index, definition(table, settings))
            yield replace(
                before, index=index, shards=settings.shards, fingerprint=fingerprint, previous=before.index
            )
        except BaseException:
            with suppress(Fault):  # then the next writer does
                if not self._cluster.ask("GET", f"{index}/_alias")[index]["aliases"]:
                    self._cluster.ask("DELETE", index)
            raise

    def commit(self, state: State, records: int | None = None) -> None:
        """Makes it show. A new index must prove to have so many records."""
        path = f"{state.index}/_refresh"
        self._cluster.persistently(lambda: whole(self._cluster.insist("POST", path), state.shards))
        if self.state and self.state.index == state.index:
            self._write(state)
            return
        self._write(state := replace(state, made=int(time.time())))
        if (found := self.size(state)) != records:
            raise StoreError(f"OpenSearch holds {found} of the {records} records sent; nothing was changed")
        await_replicas(self._cluster, state.index)
        self._lock.check()
        actions = [
            {"remove": {"index": f"{self._alias}@*", "alias": self._alias}},
            {"add": {"index": state.index, "alias": self._alias}},
        ]
        self._cluster.insist("POST", "_aliases", {"actions": actions if self.state else actions[1:]})

    def size(self, state: State) -> int:
        body, path = {"query": {"exists": {"field": NUMBER}}}, f"{state.index}/_count"
        counted = self._cluster.persistently(
            lambda: whole(self._cluster.insist("POST", path, body), state.shards)
        )
        return int(counted["count"])

    def _write(self, state: State) -> None:
        self._lock.check()
        write_state(self._cluster, state)

    def _remove_unused(self) -> None:
        """None that has an alias, even if it could not be read."""
        state = self.state
        spared = state.previous if state and time.time() - state.made < PREVIOUS_SECONDS else ""
        for index, its in self._cluster.insist("GET", f"{self._alias}@*/_alias").items():
            if not its["aliases"] and index != spared:
                self._cluster.insist("DELETE", index, tolerate=(404,))

    def _remove_half_added(self, state: State) -> None:
        self.commit(state)
        self.state = replace(state, unfinished=False, change=state.change + 1)
        body = {"query": {"range": {NUMBER: {"gt": state.last_number}}}, "sort": [NUMBER]}
        with self.point(state) as point, self.bulk(state) as bulk:
            for hit in point.hits(body, math.inf):
                bulk.delete(hit["_id"])
            bulk.finish()
        self.commit(self.state)
