"""Running totals in memory that all workers share.

prometheus_client would keep them in mapped files in a temporary folder. A cleaned folder then fails
requests, and a full disk kills the worker. This memory is taken once, as the server starts.
"""

import ctypes
from collections import defaultdict
from multiprocessing.sharedctypes import RawArray

Key = tuple[str, ...]

CAPACITY = 2048
"""How many totals one worker can keep. Keys are the server's own words, and there are far fewer."""
KEY_BYTES = 120
SEPARATOR = "\t"


class _Total(ctypes.Structure):
    """One total and its key. A total of 0 is a free place."""

    _fields_ = (("key", ctypes.c_char * KEY_BYTES), ("amount", ctypes.c_double))


class SharedTotals:
    """Totals by key. Each worker writes only its own row, and only on its reactor, so no lock is needed."""

    def __init__(self, workers: int) -> None:
        self._rows = [RawArray(_Total, CAPACITY) for _ in range(workers)]
        self._own = 0
        self._places: dict[Key, int] = {}

    @property
    def is_full(self) -> bool:
        return len(self._places) >= CAPACITY

    def take_row(self, worker: int) -> None:
        """Choose the row to write. A worker that replaces a dead one goes on from that one's totals."""
        self._own = worker
        self._places = {_key_of(total): n for n, total in enumerate(self._rows[worker]) if total.amount}

    def add(self, key: Key, amount: float) -> None:
        """Add to a total. When the row is full, a new key is not counted."""
        row, place = self._rows[self._own], self._places.get(key)
        if place is None:
            if self.is_full or not amount:
                return
            place = self._places[key] = len(self._places)
            row[place].key = SEPARATOR.join(key).encode()[:KEY_BYTES]
        row[place].amount += amount

    def read(self) -> dict[Key, float]:
        """Return each total, summed over all workers."""
        sums: dict[Key, float] = defaultdict(float)
        for row in self._rows:
            for total in row:
                if not total.amount:
                    break
                sums[_key_of(total)] += total.amount
        return dict(sums)


def _key_of(total: _Total) -> Key:
    return tuple(total.key.decode().split(SEPARATOR))
