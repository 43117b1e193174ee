"""Clients page forwards, so a selection keeps the stretch of its ranks that it last read."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Sequence

FIRST_PAGE = 20
"""Most clients go on to fetch the first hits, and the search that counts them can give them too."""
_WINDOW_RANKS = 200


class Windowed(ABC):
    """The part of a `Selection` that both stores share."""

    def __init__(self, count: int, first_page: list[int]) -> None:
        self.count = count
        self._window: tuple[int, Sequence[int]] = 0, first_page

    def ranks(self, start: int, count: int) -> list[int]:
        first, ranks = self._window
        if not self._holds(first, ranks, start, count):
            size = min(max(count, _WINDOW_RANKS), self.count - start)
            first, ranks = start, array("q", self._read_ranks(start, size))
            if size <= _WINDOW_RANKS:
                self._window = first, ranks
        return list(ranks[start - first : start - first + count]) if first <= start else []

    def is_at_hand(self, start: int, count: int) -> bool:
        return self._holds(*self._window, start, count)

    def _holds(self, first: int, ranks: Sequence[int], start: int, count: int) -> bool:
        stop = min(start + count, self.count)
        return start >= stop or (first <= start and stop <= first + len(ranks))

    @abstractmethod
    def _read_ranks(self, start: int, count: int) -> Iterable[int]: ...
