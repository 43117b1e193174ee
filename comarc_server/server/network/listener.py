"""One port for every protocol. A connection's first byte tells TLS, HTTP and Z39.50 apart."""

from collections.abc import Callable
from socket import socket
from typing import Any

from twisted.internet.protocol import Factory, Protocol, connectionDone
from twisted.internet.task import deferLater
from twisted.python.failure import Failure

from comarc_server.server.http.site import Site
from comarc_server.server.network.tls import explain_failed_handshake, tls_options
from comarc_server.server.network.transport import Transport
from comarc_server.server.service import Service
from comarc_server.server.z3950.connection import Z3950Connection

TLS_HANDSHAKE = 0x16
TLS_HANDSHAKE_FAILURE = bytes([0x15, 3, 1, 0, 2, 2, 40])  # RFC 5246, 7.2
# A connection past a limit is kept only long enough to learn its protocol, and so to tell it why.
REFUSAL_SECONDS = 2
REFUSALS_AT_ONCE = 100
CLOSING_SECONDS = 1  # An idle client may never close its end.
POLL_SECONDS = 0.02


class Listener(Factory):
    """Accepts the connections of one worker, within the limits, and ends them when the server stops."""

    noisy = False

    def __init__(self, service: Service) -> None:
        self.service = service
        self.http = Site(service)
        self.admitted: set[ProtocolDetector] = set()
        self.refused: set[ProtocolDetector] = set()
        self._ports: list[Any] = []
        settings = service.settings.server
        self.tls = tls_options(settings) if settings.certificate_file else None

    def listen(self, bound: socket) -> None:
        port = self.service.reactor.adoptStreamPort(bound.fileno(), bound.family, self)
        port.transport = Transport
        self._ports.append(port)

    def buildProtocol(self, addr: Any) -> "ProtocolDetector | None":
        refusal = self._check_limits(addr.host)
        if refusal and len(self.refused) >= REFUSALS_AT_ONCE:
            return None
        return ProtocolDetector(self, addr, refusal)

    async def stop(self) -> None:
        """Take no more connections, let the running requests finish, and then close every connection."""
        reactor = self.service.reactor
        deadline = reactor.seconds() + self.service.limits.shutdown_seconds

        async def wait_while(condition: Callable[[], object]) -> None:
            while condition() and reactor.seconds() < deadline:
                await deferLater(reactor, POLL_SECONDS)

        for port in self._ports:
            await port.stopListening()
        for detector in self.admitted:
            detector.transport.pauseProducing()  # Otherwise busy clients would keep the server running.
        await wait_while(lambda: self.service.waiting_requests)
        for detector in self.admitted | self.refused:
            detector.shut_down()
        await wait_while(lambda: any(detector.transport.has_unsent for detector in self.admitted))
        deadline = min(deadline, reactor.seconds() + CLOSING_SECONDS)
        await wait_while(lambda: self.admitted)

    def _check_limits(self, address: str) -> str | None:
        """Return why there is no room for one more connection, or None if there is."""
        limits, connections = self.service.limits, self.service.connections
        if connections.count(address) >= limits.connections_per_address:
            limit, whose = "connections_per_address", " from one address"
        elif connections.total() >= limits.connections:
            limit, whose = "connections", ""
        else:
            return None
        self.service.report_limit(limit, address)
        return f"the server takes {getattr(limits, limit)} connections{whose} ({limit}); try again later"


class ProtocolDetector(Protocol):
    """Counts a connection for as long as it is open, and passes its bytes to its protocol's handler."""

    transport: Any

    def __init__(self, listener: Listener, peer: Any, refusal: str | None) -> None:
        self._listener = listener
        self._service = listener.service
        self._peer = peer
        self._refusal = refusal
        self._handler: Protocol | None = None

    def connectionMade(self) -> None:
        if self._refusal:
            self._listener.refused.add(self)
            self._timer = self._service.reactor.callLater(REFUSAL_SECONDS, self.transport.abortConnection)
        else:
            self._listener.admitted.add(self)
            self._service.connections.add(self._peer.host, 1)
            self._timer = self._service.reactor.callLater(
                self._service.limits.request_seconds, self._time_out
            )
        self.transport.setTcpNoDelay(True)

    def dataReceived(self, data: bytes) -> None:
        if self._handler is None:
            if data[0] == TLS_HANDSHAKE and not self.transport.TLS:
                return self._start_tls(data)
            self._handler = self._make_handler(data)
            if self._timer.active() and not self._refusal:
                self._timer.cancel()
            self._handler.makeConnection(self.transport)  # type: ignore[no-untyped-call]
        return self._handler.dataReceived(data)

    def connectionLost(self, reason: Failure = connectionDone) -> None:
        if self._timer.active():
            self._timer.cancel()
        if self._refusal:
            self._listener.refused.remove(self)
        else:
            self._listener.admitted.remove(self)
            self._service.connections.add(self._peer.host, -1)
        if self._handler is not None:
            self._handler.connectionLost(reason)
            self._handler = None
        elif self.transport.TLS:
            self._log_failed_handshake(reason)

    def shut_down(self) -> None:
        self.transport.resumeProducing()
        if isinstance(self._handler, Z3950Connection):
            self._handler.shut_down()
        else:
            self.transport.loseConnection()

    def _make_handler(self, data: bytes) -> Protocol:
        if not data[:1].isalpha() and not data[:1].isspace():
            return Z3950Connection(self._service, self._peer.host, self._refusal)
        if self._refusal:
            return HttpRefusal(self._refusal)
        channel: Protocol = self._listener.http.buildProtocol(self._peer)
        return channel

    def _start_tls(self, hello: bytes) -> None:
        if self._listener.tls:
            self.transport.startTLS(self._listener.tls)
            self.transport.protocol.dataReceived(hello)  # What it decrypts comes back to `dataReceived`.
        else:
            self._service.log.write("tls", address=self._peer.host, outcome="no certificate_file is set")
            self.transport.write(TLS_HANDSHAKE_FAILURE)
            self.transport.loseConnection()

    def _log_failed_handshake(self, reason: Failure) -> None:
        if why := explain_failed_handshake(self.transport.getHandle(), reason.value):
            self._service.log.write("tls", address=self._peer.host, outcome="failed", why=why)

    def _time_out(self) -> None:
        self._service.report_limit("request_seconds", self._peer.host)
        self.transport.abortConnection()


class HttpRefusal(Protocol):
    """Answers 503 to an HTTP client that is past a limit on connections."""

    transport: Any

    def __init__(self, refusal: str) -> None:
        self._text = f"{refusal}\n"

    def connectionMade(self) -> None:
        headers = f"Content-Type: text/plain\r\nContent-Length: {len(self._text)}\r\nConnection: close"
        self.transport.write(f"HTTP/1.1 503 Service Unavailable\r\n{headers}\r\n\r\n{self._text}".encode())
        self.transport.loseConnection()
