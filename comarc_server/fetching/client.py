"""What the Z39.50 client and the SRU client have in common."""

from typing import Protocol

from comarc_server.fetching.queries import RemoteQuery

Delivered = bytes | str
"""A record as it came, or the reason why the target sent none in its position."""


class Client(Protocol):
    """A conversation with one target. Each method may raise `TargetError`."""

    declared_charset: str | None
    """What the target says its records are in, which may be untrue."""

    def search(self, query: RemoteQuery) -> int:
        """Search, and return the number of hits."""

    def retrieve(self, start: int, count: int) -> list[Delivered]:
        """Ask for records of the last search, counted from 1. Fewer may come, or none."""

    def close(self) -> None: ...
