"""One Z39.50 connection: requests may come in pieces or several at once, and are answered in order.

Nothing is read far ahead, and nothing more is answered while the client is not reading.
"""

from time import perf_counter
from typing import Any

from twisted.internet.defer import CancelledError, Deferred
from twisted.internet.protocol import Protocol, connectionDone
from twisted.internet.task import deferLater
from twisted.python.failure import Failure

from comarc_server.query.refusal import Refusal
from comarc_server.server.faults import drop_tracebacks, panics_as_errors
from comarc_server.server.network.timeouts import ConnectionTimeouts, TimeLimit
from comarc_server.server.processes.coroutines import start_now
from comarc_server.server.service import Service
from comarc_server.server.z3950.log_fields import describe_request, describe_response
from comarc_server.server.z3950.session import Session
from protocol.z3950.asn1.ber import BerError, Splitter, TooLarge
from protocol.z3950.decode import decode_request
from protocol.z3950.dump import dumped
from protocol.z3950.encode import encode_response
from protocol.z3950.names import CloseReason
from protocol.z3950.requests import Request
from protocol.z3950.responses import Close, InitResponse, Response

PROTOCOL = "z3950"
SHORT_REQUEST_BYTES = 1024  # A longer one is decoded and translated in a thread.
LOGGED_REQUEST_BYTES = 50_000  # To write out a longer one would delay other clients.


class Z3950Connection(Protocol):
    """Reads one client's requests within the limits, and writes its session's responses."""

    transport: Any

    def __init__(self, service: Service, address: str, refusal: str | None) -> None:
        self._service = service
        self._limits = service.limits
        self._address = address
        self._session = Session(service, address, refusal)
        self._splitter = Splitter(self._limits.request_bytes)
        self._answering: Deferred[None] | None = None
        self._reading = True

    def connectionMade(self) -> None:
        self.transport.registerProducer(self, True)
        self._timeouts = ConnectionTimeouts(self._service, self.transport, self._time_out)

    def dataReceived(self, data: bytes) -> None:
        if self._timeouts.is_closed:
            return
        self._splitter.feed(data)
        if self._answering is None:
            self._answering = start_now(self._answer_all())
        elif len(self._splitter) > self._limits.request_bytes:
            # Reading stops no sooner, because only by reading do we learn that the client has left.
            self._reading = False
            self.transport.pauseProducing()

    def connectionLost(self, reason: Failure = connectionDone) -> None:
        self._drop_work()
        self._timeouts.stop()

    def pauseProducing(self) -> None:
        self._timeouts.pause()

    def resumeProducing(self) -> None:
        self._timeouts.resume()

    def stopProducing(self) -> None:
        self._drop_work()

    def shut_down(self) -> None:
        self._close(CloseReason.SHUTDOWN, "the server is stopping")

    async def _answer_all(self) -> None:
        try:
            with panics_as_errors:
                await self._answer_in_order()
        except Exception as error:
            self._close_after(error)
            drop_tracebacks(error)
        finally:
            self._answering = None

    async def _answer_in_order(self) -> None:
        while not self._timeouts.is_closed:
            message = self._splitter.next_message()
            if not message:
                self._wait_for_more()
                return
            self._timeouts.end_request()
            await self._answer(message)
            if self._timeouts.drained and not self._timeouts.is_closed:
                await self._timeouts.drained
            if self._splitter:
                await deferLater(self._service.reactor, 0)  # Other clients go first.

    def _close_after(self, error: Exception) -> None:
        match error:
            case CancelledError():  # The client has left already.
                pass
            case TooLarge():
                self._close_at_limit("request_bytes", CloseReason.RESOURCES, "a request may have {} bytes")
            case BerError():
                self._service.report_request(
                    PROTOCOL,
                    "unreadable",
                    self._address,
                    perf_counter(),
                    user=None,
                    outcome="closed",
                    why=str(error),
                )
                self._close(CloseReason.PROTOCOL_ERROR, f"malformed request: {error}")
            case Refusal():  # No thread was free in time to decode the request.
                self._close(CloseReason.RESOURCES, str(error))
            case _:
                self._service.log.fault(error)
                self._close(CloseReason.SYSTEM_PROBLEM, "internal error")

    async def _answer(self, message: bytes) -> None:
        started = perf_counter()
        self._dump("request", message)
        is_short, levels = len(message) <= SHORT_REQUEST_BYTES, self._limits.nesting_levels
        request = await self._service.run(
            lambda: decode_request(message, levels), self._address, try_on_reactor=is_short
        )
        try:
            response = await self._session.answer(request, is_short=is_short)
        except CancelledError:
            self._log(request, len(message), started, {"outcome": "abandoned"})
            raise
        if response and not self._timeouts.is_closed:
            self._send(response, request.reference_id)
        self._log(request, len(message), started, describe_response(response))

    def _log(self, request: Request, size: int, started: float, fields: dict[str, Any]) -> None:
        if self._service.log.lists_requests:
            asked = describe_request(request) if size <= LOGGED_REQUEST_BYTES else {"bytes": size}
            fields = asked | fields
        self._service.report_request(
            PROTOCOL, request.operation.value, self._address, started, user=self._session.user, **fields
        )

    def _send(self, response: Response, reference_id: bytes | None = None) -> None:
        association = self._session.association
        message = encode_response(response, reference_id, association.version if association else 3)
        self.transport.write(message)
        self._dump("response", message)
        is_refused = isinstance(response, InitResponse) and response.refusal
        if is_refused or isinstance(response, Close):
            self._hang_up()

    def _dump(self, direction: str, message: bytes) -> None:
        if self._service.log.dumps:
            self._service.log.write("dump", address=self._address, **{direction: dumped(message)})

    def _wait_for_more(self) -> None:
        self._read_again()
        if self._splitter:
            self._timeouts.begin_request()

    def _read_again(self) -> None:
        if not self._reading:
            self._reading = True
            self.transport.resumeProducing()

    def _time_out(self, limit: TimeLimit, rule: str) -> None:
        client_waits = limit == "idle_seconds" and self._answering and not self._timeouts.drained
        if not client_waits:
            self._close_at_limit(limit, CloseReason.LACK_OF_ACTIVITY, rule)

    def _close_at_limit(self, limit: str, reason: CloseReason, rule: str) -> None:
        self._service.report_limit(limit, self._address)
        self._close(reason, f"{rule.format(getattr(self._limits, limit))} ({limit})")

    def _close(self, reason: CloseReason, information: str) -> None:
        if not self._timeouts.is_closed:
            self._send(Close(reason, information))

    def _hang_up(self) -> None:
        self._session.drop_result_sets()
        self._read_again()
        self.transport.unregisterProducer()
        self._timeouts.hang_up()

    def _drop_work(self) -> None:
        self._timeouts.is_closed = True
        if self._answering:
            self._answering.cancel()
        self._session.drop_result_sets()
