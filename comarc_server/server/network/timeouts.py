"""How long one client may take, and whether it is reading, for any protocol."""

from collections.abc import Callable
from typing import Any, Literal

from twisted.internet.defer import Deferred

from comarc_server.server.service import Service

TimeLimit = Literal["idle_seconds", "request_seconds"]

LINGER_SECONDS = 2
RULES = {
    "idle_seconds": "a connection may be idle for {:g} s",
    "request_seconds": "a request must arrive within {:g} s",
}


class ConnectionTimeouts:
    """One connection's timer. It runs for `idle_seconds`, or for `request_seconds` within a request."""

    def __init__(self, service: Service, transport: Any, time_out: Callable[[TimeLimit, str], None]) -> None:
        """`time_out` is called with the limit that has passed, and with its rule in words."""
        self.is_closed = False
        self.drained: Deferred[None] | None = None
        """Set while the client is not reading. It fires when the client has caught up."""
        self._service = service
        self._transport = transport
        self._time_out: Callable[[TimeLimit, str], None] | None = time_out
        self._limit: TimeLimit = "idle_seconds"
        self._timer = service.reactor.callLater(service.limits.idle_seconds, self._expire)

    def begin_request(self) -> None:
        if self._limit != "request_seconds":
            self._start("request_seconds")

    def end_request(self) -> None:
        self._start("idle_seconds")

    def pause(self) -> None:
        self.drained = self.drained or Deferred()

    def resume(self) -> None:
        drained, self.drained = self.drained, None
        if drained and not self.is_closed:
            drained.callback(None)

    def hang_up(self) -> None:
        """Close the connection, but go on reading for a moment.

        To close on unread input would send a reset, and the client could then lose our last message.
        """
        self.is_closed = True
        self._timer.reset(LINGER_SECONDS)
        if self._transport.TLS:
            self._transport.loseConnection()
        else:
            self._transport.loseWriteConnection()

    def stop(self) -> None:
        self.is_closed = True
        self._time_out = None  # It holds the connection, which holds this object.
        if self._timer.active():
            self._timer.cancel()

    def _start(self, limit: TimeLimit) -> None:
        self._limit = limit
        self._timer.reset(getattr(self._service.limits, limit))

    def _expire(self) -> None:
        if self.is_closed or self._time_out is None:
            self._transport.abortConnection()
            return
        self._timer = self._service.reactor.callLater(self._service.limits.idle_seconds, self._expire)
        self._time_out(self._limit, RULES[self._limit])
