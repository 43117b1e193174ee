"""A server inside the test's own process, with no sockets and with a clock that the test moves."""

import threading
import time

from twisted.internet.address import IPv4Address, IPv6Address
from twisted.internet.error import ConnectionDone
from twisted.internet.task import Clock, deferLater
from twisted.internet.testing import StringTransport
from twisted.python.failure import Failure

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.scheduling import current_job, require_thread
from comarc_server.server.network.listener import Listener
from comarc_server.server.processes.shared_counters import SharedCounters
from comarc_server.server.service import Service
from comarc_server.settings.file import settings_from
from tests.support.server import PATIENCE_SECONDS
from tests.support.z3950 import init, responses_in


def real_reactor():
    """Imported late, because conftest.py is read before pytest has installed its reactor."""
    from twisted.internet import reactor

    return reactor


class MovedByHand(Clock):
    """Real threads, but no real time."""

    def callFromThread(self, *call):  # noqa: N802
        real_reactor().callFromThread(*call)


class Wire(StringTransport):
    TLS = has_unsent = False

    def setTcpNoDelay(self, _):  # noqa: N802
        pass

    def loseWriteConnection(self):  # noqa: N802
        self.disconnecting = True


class Client:
    def __init__(self, listener, address):
        self._clock = listener.service.reactor
        self.wire = Wire()
        self.detector = listener.buildProtocol(
            (IPv6Address if ":" in address else IPv4Address)("TCP", address, 1)
        )
        self.detector.makeConnection(self.wire)

    def send(self, data):
        self.detector.dataReceived(data)
        self._clock.advance(0)

    def received(self):
        responses = responses_in(self.wire.value())
        self.wire.clear()
        return responses

    async def ask(self, message):
        self.send(message)
        await self.until(self.wire.value)
        [response] = self.received()
        return response

    async def get(self, target):
        """The whole HTTP response, as text."""
        self.wire.clear()
        self.send(f"GET {target} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        await self.until(self.wire.value)
        return self.wire.value().decode()

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline
            await deferLater(real_reactor(), 0.001)
            self._clock.advance(0)

    def leave(self):
        self.detector.connectionLost(Failure(ConnectionDone()))


class Stall:
    """Holds every scan in its thread until it is let go."""

    def __init__(self, database, monkeypatch):
        self.begun, self.over, real = [], threading.Event(), database.scan

        def scan(*arguments):
            require_thread()
            self.begun.append(current_job.get().wait_for_slice)
            self.over.wait(PATIENCE_SECONDS)
            return real(*arguments)

        monkeypatch.setattr(database, "scan", scan)


class Running:
    def __init__(self, folder, limits):
        settings = settings_from({"data": str(folder), "limits": limits, "server": {"log": "off"}})
        self.clock = MovedByHand()
        self.service = Service(self.clock, Catalogue(folder, settings), settings, SharedCounters())
        self.listener = Listener(self.service)

    @property
    def database(self):
        return self.service.catalogue.database("Default")

    def connect(self, address="192.0.2.1"):
        return Client(self.listener, address)

    async def session(self, address="192.0.2.1"):
        client = self.connect(address)
        assert (await client.ask(init()))["result"]
        return client
