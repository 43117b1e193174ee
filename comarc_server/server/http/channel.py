"""One HTTP connection. Twisted frames the requests; this enforces the limits, and writes each answer once.

Requests are answered in order, and the next is not begun while the client is not reading.
"""

# Twisted names these methods, and gives them no types.
# ruff: noqa: N802, N815
# mypy: disable-error-code="no-untyped-call"

import re
from collections.abc import Callable, Coroutine
from http import HTTPStatus
from io import BytesIO
from time import perf_counter
from typing import Any
from urllib.parse import unquote

from twisted.internet.defer import CancelledError, Deferred
from twisted.internet.protocol import connectionDone
from twisted.internet.task import deferLater
from twisted.python.failure import Failure
from twisted.web import http

from comarc_server.server.faults import drop_tracebacks
from comarc_server.server.http.messages import HttpRequest, HttpResponse, Origin, plain_text
from comarc_server.server.network.timeouts import ConnectionTimeouts, TimeLimit
from comarc_server.server.service import Service

Respond = Callable[[HttpRequest], Coroutine[Any, Any, HttpResponse]]

HEADER_LINES = 200
_ABSOLUTE_FORM = re.compile(rb"\Ahttps?://[^/?]*", re.IGNORECASE)  # This form is sent to a proxy.


class _RawRequest(http.Request):
    """A request as it came. Twisted's own class would parse forms and spool bodies to disk."""

    channel: Any
    content: Any

    def gotLength(self, length: int | None) -> None:
        self.content = BytesIO()

    def handleContentChunk(self, data: bytes) -> None:
        if self.channel.has_room_for(len(data)):
            self.content.write(data)

    def requestReceived(self, command: bytes, path: bytes, version: bytes) -> None:
        self.channel.answer(self, command.decode(), version)


class HttpConnection(http.HTTPChannel):
    """Reads one client's requests within the limits, and writes the responses."""

    requestFactory = _RawRequest
    transport: Any

    def __init__(self, service: Service, address: str, respond: Respond) -> None:
        super().__init__()
        self._service = service
        self._limits = service.limits
        self._address = address
        self._respond = respond
        self.MAX_LENGTH = self.totalHeadersSize = self._limits.request_bytes
        self._target = b""
        self._size = self._lines = 0
        self._answering: Deferred[None] | None = None

    def connectionMade(self) -> None:
        super().connectionMade()
        # We are the producer only while we write, because TLS will not close a connection that has one.
        self.transport.unregisterProducer()
        local = self.transport.getHost()
        host = f"[{local.host}]" if ":" in local.host else local.host
        self._listening = Origin("https" if self.transport.TLS else "http", host, local.port)
        self._timeouts = ConnectionTimeouts(self._service, self.transport, self._time_out)

    def dataReceived(self, data: bytes) -> None:
        if self._timeouts.is_closed:
            return
        super().dataReceived(data)
        is_incomplete = self._lines or self._buffer
        if is_incomplete and not self._answering and not self._timeouts.is_closed:
            self._timeouts.begin_request()

    def lineReceived(self, line: bytes) -> None:
        if self._timeouts.is_closed:
            return
        if not (line or self._lines):  # Twisted lets one empty line come before a request.
            super().lineReceived(line)
            return
        if not self.has_room_for(len(line) + 2):
            return
        self._lines += 1
        if self._lines > HEADER_LINES:
            self._refuse(HTTPStatus(431), f"a request may have {HEADER_LINES} lines of headers")
            return
        if self._lines == 1:
            # Twisted refuses a target with spaces or letters that are not escaped, which curl sends as typed.
            method, _, rest = line.partition(b" ")
            self._target, _, version = rest.rpartition(b" ")
            line = b"%s / %s" % (method, version)
        try:
            super().lineReceived(line)
        except ValueError:  # The Content-Length has more digits than int() reads.
            self._refuse_as_too_large()

    def lineLengthExceeded(self, line: bytes) -> None:
        self._refuse_as_too_large()

    def allHeadersReceived(self) -> None:
        if self._size + (self.length or 0) > self._limits.request_bytes:
            self._refuse_as_too_large()
        else:
            super().allHeadersReceived()

    def checkPersistence(self, request: http.Request, version: bytes) -> bool:
        connection = (request.getHeader(b"connection") or b"").lower()
        return b"close" not in connection if version == b"HTTP/1.1" else b"keep-alive" in connection

    def connectionLost(self, reason: Failure = connectionDone) -> None:
        self.stopProducing()
        self._timeouts.stop()
        super().connectionLost(reason)

    def loseConnection(self) -> None:
        self._timeouts.is_closed = True
        self.transport.loseConnection()

    def pauseProducing(self) -> None:
        self._timeouts.pause()

    def resumeProducing(self) -> None:
        self._timeouts.resume()

    def stopProducing(self) -> None:
        self._timeouts.is_closed = True
        if self._answering:
            self._answering.cancel()

    def has_room_for(self, size: int) -> bool:
        """Count more bytes of the request, and refuse it if they pass `request_bytes`."""
        self._size += size
        if self._size > self._limits.request_bytes:
            self._refuse_as_too_large()
        return not self._timeouts.is_closed

    def answer(self, raw: _RawRequest, method: str, version: bytes) -> None:
        if self._timeouts.is_closed:
            return
        self._size = self._lines = 0
        self._timeouts.end_request()
        path, _, query = _ABSOLUTE_FORM.sub(b"", self._target).partition(b"?")
        headers = {
            name.decode().lower(): b",".join(values).decode("latin-1")
            for name, values in raw.requestHeaders.getAllRawHeaders()
        }
        body = raw.content.getvalue()
        request = HttpRequest(
            method, unquote(path) or "/", query, headers, body, self._address, self._listening
        )
        answering = Deferred.fromCoroutine(self._answer(raw, request, version))
        if not answering.called:
            self._answering = answering

    async def _answer(self, raw: _RawRequest, request: HttpRequest, version: bytes) -> None:
        try:
            response = await self._respond(request)
            if not self.persistent or version != b"HTTP/1.1":
                response.headers["Connection"] = "keep-alive" if self.persistent else "close"
            await self._send(response.head() + (b"" if request.method == "HEAD" else response.body))
            if self._buffer:
                await deferLater(self._service.reactor, 0)  # Other clients go first.
        except CancelledError as cancellation:
            drop_tracebacks(cancellation)
            return
        self._answering = None
        self.requestDone(raw)

    async def _send(self, message: bytes) -> None:
        self.transport.registerProducer(self, True)
        self.transport.write(message)
        if self._timeouts.drained:
            await self._timeouts.drained
        self.transport.unregisterProducer()

    def _time_out(self, limit: TimeLimit, rule: str) -> None:
        if limit == "request_seconds":
            self._close_at_limit(limit, HTTPStatus.REQUEST_TIMEOUT, rule)
        elif self._timeouts.drained:
            self._service.report_limit(limit, self._address)
            self.transport.abortConnection()
        elif not self._answering:  # Otherwise it is the client who waits for us.
            # Nothing is sent, because a client would take it as the answer to its next request.
            self._service.report_limit(limit, self._address)
            self.loseConnection()

    def _refuse_as_too_large(self) -> None:
        self._close_at_limit("request_bytes", HTTPStatus(413), "a request may have {} bytes")

    def _close_at_limit(self, limit: str, status: HTTPStatus, rule: str) -> None:
        if not self._timeouts.is_closed:
            self._service.report_limit(limit, self._address)
            self._hang_up(status, f"{rule.format(getattr(self._limits, limit))} ({limit})")

    def _respondToBadRequestAndDisconnect(self) -> None:
        self._refuse(HTTPStatus.BAD_REQUEST, "this is not a request in HTTP/1.1, nor in Z39.50")

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        if not self._timeouts.is_closed:
            self._service.report_request(
                "http", "unreadable", self._address, perf_counter(), user=None, outcome="closed", why=reason
            )
            self._hang_up(status, reason)

    def _hang_up(self, status: HTTPStatus, reason: str) -> None:
        response = plain_text(status, reason, {"Connection": "close"})
        self.transport.write(response.head() + response.body)
        self._timeouts.hang_up()
