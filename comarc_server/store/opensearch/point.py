"""A point in time: an index as one change left it, which the cluster keeps for as long as it is used."""

import re
import threading
from collections.abc import Iterator
from contextlib import suppress

from comarc_server.query.refusal import Problem, Refusal
from comarc_server.store.opensearch.cluster import READING_SECONDS, Cluster, Fault, Json, persistently, whole
from comarc_server.store.opensearch.layout import State, read_state

KEEP_ALIVE = "30m"
PAGE = 5000
_TOO_INTRICATE = re.compile(
    r"too_many_\w*(clauses|buckets)|too_complex|maxClauseCount|automaton is too large|nesting depth"
)


class Expired(Refusal):
    """Raised when a result set's point in time is gone."""

    def __init__(self) -> None:
        message = "the database has changed, and the cluster no longer holds these hits; search again"
        super().__init__(Problem.UNAVAILABLE, message)


class Point:
    """A point in time. It lives on one copy of each shard, and is opened again if a node takes one away."""

    def __init__(self, cluster: Cluster, state: State, *, is_for_writer: bool = False) -> None:
        """A writer's requests may take their time, and wait out a failover."""
        self.state = state
        self.is_lost = False
        self._cluster = cluster
        self._patience = cluster.settings.retry_seconds if is_for_writer else READING_SECONDS
        self._seconds = cluster.query_seconds + (self._patience if is_for_writer else 0)
        self._reopening = threading.Lock()
        self._id = self._open()

    def search(self, body: Json, *, seconds: float = 0, **parameters: object) -> Json:
        """Return the answer of every shard, or raise."""
        seconds = seconds or self._seconds
        return persistently(lambda: self._attempt(body, seconds, parameters), self._patience)

    def hits(
        self, body: Json, count: float, *, skip: int = 0, page: int = 0, **parameters: object
    ) -> Iterator[Json]:
        """Yield hits in the order of the body's `sort`, which must leave no ties."""
        place: Json = {"from": skip}
        size = 1000 if skip else page or PAGE  # `from` and `size` may add up to 10,000.
        while count > 0:
            asked = {"_source": False, "track_total_hits": False, "size": min(count, size), **body, **place}
            hits = self.search(asked, seconds=0, **parameters)["hits"]["hits"]
            yield from hits
            if len(hits) < asked["size"]:
                return
            count, place = count - len(hits), {"search_after": hits[-1]["sort"]}

    def close(self) -> None:
        with self._reopening:
            id, self._id = self._id, ""
        self._release(id)

    def _attempt(self, body: Json, seconds: float, parameters: Json) -> Json:
        if not (id := self._id):
            raise Expired
        asked = {**body, "pit": {"id": id, "keep_alive": KEEP_ALIVE}, "timeout": f"{seconds * 1000:.0f}ms"}
        parameters = {"allow_partial_search_results": "false", **parameters}
        try:
            answer = self._cluster.ask("POST", "_search", asked, seconds=seconds + 1, **parameters)
            return whole(answer, self.state.shards)
        except Fault as fault:
            if fault.status == 413 or _TOO_INTRICATE.search(fault.cause):
                message = "the query is too intricate for OpenSearch; use fewer masks, terms or levels"
                raise Refusal(Problem.TOO_BROAD, message) from fault
            if "Time exceeded" in fault.cause:
                message = f"a request may take {seconds:g} s (query_seconds); narrow the query"
                raise Refusal(Problem.TOO_SLOW, message, f"{seconds:g}") from fault
            if fault.may_pass and fault.status != 429:
                self._reopen(id)
            raise

    def _reopen(self, failed: str) -> None:
        with self._reopening:
            if self._id != failed:
                return
            if self.state.unfinished or read_state(self._cluster, self.state.index) != self.state:
                self.is_lost = True
                raise Expired
            self._id = self._open()
        self._release(failed)

    def _open(self) -> str:
        state, path = self.state, f"{self.state.index}/_search/point_in_time"
        answer = self._cluster.ask("POST", path, keep_alive=KEEP_ALIVE, allow_partial_pit_creation="false")
        try:
            whole(answer, state.shards)
            if read_state(self._cluster, state.index) != state:
                raise Fault(f"{state.index} changed as it was being opened")
        except Fault:
            self._release(answer["pit_id"])
            raise
        return str(answer["pit_id"])

    def _release(self, id: str) -> None:
        with suppress(Fault):  # Otherwise it expires.
            if id:
                self._cluster.ask("DELETE", "_search/point_in_time", {"pit_id": [id]}, seconds=1)
