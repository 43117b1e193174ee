"""When each change to a database began to show. A record's datestamp is the time of its change."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

RESTORED = -1
"""In place of the last restamping change: this is a backup, and nothing has changed it since it was made."""
LONGEST_COMMIT_SECONDS = 3600
"""A writer that has been committing for longer is taken for dead."""


class Timeline:
    """The times of a snapshot's changes, in seconds since 1970. They never go backwards."""

    def __init__(self, commits: Iterable[tuple[int, int]], restamped: int, opened: float) -> None:
        """Take each change's number and time, in order.

        No datestamp is earlier than the change `restamped`. A backup is restamped when it is `opened`.
        """
        times = dict(commits) or {0: int(opened)}
        floor = int(opened) if restamped == RESTORED else times.get(restamped, 0)
        self.earliest = min(times.values())
        self._changes = list(times)
        self._times = list(accumulate(times.values(), max, initial=floor))[1:]

    def time_of(self, change: int) -> int:
        return self._times[min(bisect_left(self._changes, change), len(self._times) - 1)]

    def find_changes(self, first: int | None, last: int | None) -> range:
        """Find the numbers of the changes between two times, both included."""
        start = 0 if first is None else bisect_left(self._times, first)
        stop = len(self._times) if last is None else bisect_right(self._times, last)
        return range(self._changes[start], self._changes[stop - 1] + 1) if start < stop else range(0)
