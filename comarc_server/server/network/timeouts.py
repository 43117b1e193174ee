"""Keeping pace with one client, at any door: how long it may take, and whether it is reading."""

from collections.abc import Callable
from typing import Any, Literal

from twisted.internet.defer import Deferred

from comarc_server.server.service import Service

TimeLimit = Literal["idle_seconds", "request_seconds"]

LINGER_SECONDS = 2


class ConnectionTimeouts:
    def __init__(self, service: Service, transport: Any, time_out: Callable[[TimeLimit, str], None]) -> None:
        """`time_out` is told which limit has passed, and its rule in words."""
        self.is_closed = False
        self.drained: Deferred[None] | None = None
        """While the client is not reading, what fires when it has caught up."""
        self._service = service
        self._transport = transport
        self._time_out = time_out
        self._limit: TimeLimit = "idle_seconds"
        self._clock = service.reactor.callLater(service.limits.idle_seconds, self._ring)

    def request_begun(self) -> None:
        if self._limit != "request_seconds":
            self._start("request_seconds")

    def request_whole(self) -> None:
        self._start("idle_seconds")

    def pause(self) -> None:
        self.drained = self.drained or Deferred()

    def resume(self) -> None:
        drained, self.drained = self.drained, None
        if drained and not self.is_closed:
            drained.callback(None)

    def hang_up(self) -> None:
        """Go on reading for a moment: closing on unread input sends a reset, which can lose our last word."""
        self.is_closed = True
        self._clock.reset(LINGER_SECONDS)
        if self._transport.TLS:
            self._transport.loseConnection()
        else:
            self._transport.loseWriteConnection()

    def stop(self) -> None:
        self.is_closed = True
        if self._clock.active():
            self._clock.cancel()

    def _start(self, limit: TimeLimit) -> None:
        self._limit = limit
        self._clock.reset(getattr(self._service.limits, limit))

    def _ring(self) -> None:
        if self.is_closed:
            self._transport.abortConnection()
            return
        self._clock = self._service.reactor.callLater(self._service.limits.idle_seconds, self._ring)
        is_idle = self._limit == "idle_seconds"
        self._time_out(
            self._limit,
            "a connection may be idle for {:g} s" if is_idle else "a request must arrive within {:g} s",
        )
