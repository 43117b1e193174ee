"""The latest snapshot of one database. All searches in a process share it, and so one point in time."""

import threading
import weakref

from comarc_server.store.opensearch.cluster import READING_SECONDS, Cluster, Fault, persistently
from comarc_server.store.opensearch.layout import STATE, State, alias_of, read_state
from comarc_server.store.opensearch.point import Expired, Point
from comarc_server.store.opensearch.snapshot import OpenSearchSnapshot

_NO_ROOM = "too many Point In Time contexts"
_PROBE = {"query": {"ids": {"values": [STATE]}}, "size": 0}


class Watch:
    """Opens a point in time after each change, and closes those that no result set uses any more."""

    def __init__(self, cluster: Cluster, database: str) -> None:
        self.latest: OpenSearchSnapshot | None = None
        self._cluster = cluster
        self._alias = alias_of(cluster.settings, database)
        self._points: list[tuple[weakref.ref[OpenSearchSnapshot], Point]] = []
        self._looking = threading.Lock()

    def look(self, *, probe: bool = False) -> OpenSearchSnapshot | None:
        """Return the latest snapshot. `probe` also proves that every shard answers, and keeps it open."""
        with self._looking:
            persistently(self._update, READING_SECONDS)
            if probe and self.latest:
                try:
                    self.latest.point.search(_PROBE, seconds=READING_SECONDS)
                except Expired:
                    persistently(self._update, READING_SECONDS)
            in_use = [(snapshot, point) for snapshot, point in self._points if snapshot()]
            self._close_all_but(in_use[-self._cluster.settings.points_in_time :])
            return self.latest

    def close(self) -> None:
        with self._looking:
            self.latest = None
            self._close_all_but([])

    def _update(self) -> None:
        state = read_state(self._cluster, self._alias)
        if state is None:
            self.latest = None
        elif not self._shows(state):
            self.latest = OpenSearchSnapshot(self._open_point(state))
            self._points.append((weakref.ref(self.latest), self.latest.point))

    def _open_point(self, state: State) -> Point:
        """Open a point. If a node has no room for it, old result sets give up theirs for the next attempt."""
        try:
            return Point(self._cluster, state)
        except Fault as fault:
            if _NO_ROOM not in fault.cause:
                raise
            self.latest = None
            self._close_all_but([])
            advice = "raise the cluster's search.max_open_pit_context, or lower opensearch.points_in_time"
            raise Fault(f"a node has no room for another point in time; {advice}") from fault

    def _shows(self, state: State) -> bool:
        if not self.latest or (point := self.latest.point).is_lost:
            return False
        return (point.state.index, point.state.change) == (state.index, state.change)

    def _close_all_but(self, kept: list[tuple[weakref.ref[OpenSearchSnapshot], Point]]) -> None:
        for point in {point for _, point in self._points} - {point for _, point in kept}:
            point.close()
        self._points = kept
