"""One port for every door. A connection's first byte tells TLS, HTTP and Z39.50 apart."""

from collections.abc import Callable
from socket import socket
from typing import Any

from twisted.internet.protocol import Factory, Protocol, connectionDone
from twisted.internet.task import deferLater
from twisted.python.failure import Failure

from comarc_server.server.http.site import http_factory
from comarc_server.server.network.transport import Transport
from comarc_server.server.service import Service
from comarc_server.server.z3950.connection import Z3950Connection

TLS_HANDSHAKE = 0x16
TLS_HANDSHAKE_FAILURE = bytes([0x15, 3, 1, 0, 2, 2, 40])  # RFC 5246, 7.2
# A connection past a limit is kept only long enough to learn its protocol, and so to tell it why.
REFUSAL_SECONDS = 2
REFUSALS_AT_ONCE = 100
GOODBYE_SECONDS = 1  # an idle client may never close its end
POLL_SECONDS = 0.02


class Listener(Factory):
    noisy = False

    def __init__(self, service: Service) -> None:
        self.service = service
        self.http = http_factory(service)
        self.admitted: set[ProtocolDetector] = set()
        self.refused: set[ProtocolDetector] = set()
        self._ports: list[Any] = []
        self.tls: Any = None
        if service.settings.server.certificate_file:
            from comarc_server.server.network.tls import tls_options

            self.tls = tls_options(service.settings.server)

    def listen(self, bound: socket) -> None:
        port = self.service.reactor.adoptStreamPort(bound.fileno(), bound.family, self)
        port.transport = Transport
        self._ports.append(port)

    def buildProtocol(self, addr: Any) -> "ProtocolDetector | None":
        refusal = self._refusal(addr.host)
        if refusal and len(self.refused) >= REFUSALS_AT_ONCE:
            return None
        return ProtocolDetector(self, addr, refusal)

    async def stop(self) -> None:
        """Take no more connections, let the requests in hand finish, and then say goodbye."""
        reactor = self.service.reactor
        deadline = reactor.seconds() + self.service.limits.shutdown_seconds

        async def wait_while(condition: Callable[[], object]) -> None:
            while condition() and reactor.seconds() < deadline:
                await deferLater(reactor, POLL_SECONDS)

        for port in self._ports:
            await port.stopListening()
        for detector in self.admitted:
            detector.transport.pauseProducing()  # or busy clients would keep us here
        await wait_while(lambda: self.service.awaited)
        for detector in self.admitted | self.refused:
            detector.shut_down()
        await wait_while(lambda: any(detector.transport.has_unsent for detector in self.admitted))
        deadline = min(deadline, reactor.seconds() + GOODBYE_SECONDS)
        await wait_while(lambda: self.admitted)

    def _refusal(self, address: str) -> str | None:
        limits, connections = self.service.limits, self.service.connections
        if connections.of(address) >= limits.connections_per_address:
            limit, whose = "connections_per_address", " from one address"
        elif connections.total() >= limits.connections:
            limit, whose = "connections", ""
        else:
            return None
        self.service.limit_reached(limit, address)
        return f"the server takes {getattr(limits, limit)} connections{whose} ({limit}); try again later"


class ProtocolDetector(Protocol):
    """Counts a connection for as long as it is open, and passes its bytes to the right door."""

    transport: Any

    def __init__(self, listener: Listener, peer: Any, refusal: str | None) -> None:
        self._listener = listener
        self._service = listener.service
        self._peer = peer
        self._refusal = refusal
        self._door: Protocol | None = None

    def connectionMade(self) -> None:
        if self._refusal:
            self._listener.refused.add(self)
            self._clock = self._service.reactor.callLater(REFUSAL_SECONDS, self.transport.abortConnection)
        else:
            self._listener.admitted.add(self)
            self._service.connections.add(self._peer.host, 1)
            self._clock = self._service.reactor.callLater(
                self._service.limits.request_seconds, self._time_out
            )
        self.transport.setTcpNoDelay(True)

    def dataReceived(self, data: bytes) -> None:
        if self._door is None:
            if data[0] == TLS_HANDSHAKE and not self.transport.TLS:
                return self._start_tls(data)
            self._door = self._door_for(data)
            if self._clock.active() and not self._refusal:
                self._clock.cancel()
            self._door.makeConnection(self.transport)  # type: ignore[no-untyped-call]
        return self._door.dataReceived(data)

    def connectionLost(self, reason: Failure = connectionDone) -> None:
        if self._clock.active():
            self._clock.cancel()
        if self._refusal:
            self._listener.refused.remove(self)
        else:
            self._listener.admitted.remove(self)
            self._service.connections.add(self._peer.host, -1)
        if self._door is not None:
            self._door.connectionLost(reason)
            self._door = None

    def shut_down(self) -> None:
        self.transport.resumeProducing()
        if isinstance(self._door, Z3950Connection):
            self._door.shut_down()
        else:
            self.transport.loseConnection()

    def _door_for(self, data: bytes) -> Protocol:
        if not data[:1].isalpha() and not data[:1].isspace():
            return Z3950Connection(self._service, self._peer.host, self._refusal)
        if self._refusal:
            return HttpRefusal(self._refusal)
        channel: Protocol = self._listener.http.buildProtocol(self._peer)
        return channel

    def _start_tls(self, hello: bytes) -> None:
        if self._listener.tls:
            self.transport.startTLS(self._listener.tls)
            self.transport.protocol.dataReceived(hello)  # what it deciphers comes back here
        else:
            self._service.log.write("tls", address=self._peer.host, outcome="no certificate_file is set")
            self.transport.write(TLS_HANDSHAKE_FAILURE)
            self.transport.loseConnection()

    def _time_out(self) -> None:
        self._service.limit_reached("request_seconds", self._peer.host)
        self.transport.abortConnection()


class HttpRefusal(Protocol):
    transport: Any

    def __init__(self, refusal: str) -> None:
        self._text = f"{refusal}\n"

    def connectionMade(self) -> None:
        headers = f"Content-Type: text/plain\r\nContent-Length: {len(self._text)}\r\nConnection: close"
        self.transport.write(f"HTTP/1.1 503 Service Unavailable\r\n{headers}\r\n\r\n{self._text}".encode())
        self.transport.loseConnection()
