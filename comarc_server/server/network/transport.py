"""Twisted's TCP transport, made quicker to answer and safe on uvloop."""

from socket import SO_ERROR, SOL_SOCKET
from typing import Any

from twisted.internet import tcp
from twisted.internet.main import CONNECTION_LOST


class Transport(tcp.Server):
    """The server's end of one TCP connection."""

    @property
    def has_unsent(self) -> bool:
        return bool(self.dataBuffer or self._tempDataLen)

    def write(self, data: bytes) -> None:
        """Send at once if nothing is queued. Twisted would wait for the next pass of the event loop."""
        if self.connected and not (self.TLS or self.has_unsent or self.disconnecting):
            sent = self.writeSomeData(data)
            if isinstance(sent, int):  # An error will show again when the rest is sent.
                data = data[sent:]
        super().write(data)  # type: ignore[no-untyped-call]

    def doRead(self) -> Any:  # noqa: N802
        """Check for a reset, then read. uvloop reports it only once, and a read with data would miss it."""
        if self.socket.getsockopt(SOL_SOCKET, SO_ERROR):
            return CONNECTION_LOST
        return super().doRead()
