"""Twisted's TCP transport, made quicker to answer and safe on uvloop."""

from socket import SO_ERROR, SOL_SOCKET
from typing import Any

from twisted.internet import tcp
from twisted.internet.main import CONNECTION_LOST


class Transport(tcp.Server):
    @property
    def has_unsent(self) -> bool:
        return bool(self.dataBuffer or self._tempDataLen)

    def write(self, data: bytes) -> None:
        """Sends at once when nothing is queued. Twisted would first wait for another turn of the loop."""
        if self.connected and not (self.TLS or self.has_unsent or self.disconnecting):
            sent = self.writeSomeData(data)
            if isinstance(sent, int):  # an error will show again when the rest is sent
                data = data[sent:]
        super().write(data)  # type: ignore[no-untyped-call]

    def doRead(self) -> Any:  # noqa: N802
        """uvloop reports a reset only once, and a read that still finds data would miss it."""
        if self.socket.getsockopt(SOL_SOCKET, SO_ERROR):
            return CONNECTION_LOST
        return super().doRead()
