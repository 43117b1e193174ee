"""Counts by client address, in memory that all workers share, so that a limit holds for the whole server."""

import ctypes
import hashlib
import secrets
from functools import lru_cache
from ipaddress import IPv6Address, ip_address
from multiprocessing.sharedctypes import RawArray

SLOTS = 1 << 17
TOTAL = SLOTS  # The last slot holds the sum of the others.


class AddressCounter:
    """A count for each address. Each worker writes only its own row, so no lock is needed."""

    def __init__(self, workers: int) -> None:
        self._rows = [RawArray(ctypes.c_int, SLOTS + 1) for _ in range(workers)]
        # Addresses are hashed to slots. With a secret key, nobody can choose to share another's slot.
        self._key = secrets.token_bytes(16)
        self._own = 0

    def take_row(self, worker: int) -> None:
        """Choose the row to write. A worker that replaces a dead one starts from zero."""
        self._own = worker
        ctypes.memset(self._rows[worker], 0, ctypes.sizeof(self._rows[worker]))

    def add(self, address: str, change: int) -> None:
        row = self._rows[self._own]
        row[_slot(address, self._key)] += change
        row[TOTAL] += change

    def count(self, address: str) -> int:
        return self._sum(_slot(address, self._key))

    def total(self) -> int:
        return self._sum(TOTAL)

    def _sum(self, slot: int) -> int:
        return sum(row[slot] for row in self._rows)


@lru_cache(maxsize=4096)
def network_of(address: str) -> bytes:
    """Return what counts as one address. An IPv6 client has a whole /64 to choose from."""
    parsed = ip_address(address)
    if isinstance(parsed, IPv6Address):
        return parsed.ipv4_mapped.packed if parsed.ipv4_mapped else parsed.packed[:8]
    return parsed.packed


def _slot(address: str, key: bytes) -> int:
    return int.from_bytes(hashlib.blake2s(network_of(address), key=key, digest_size=4).digest()) % SLOTS
