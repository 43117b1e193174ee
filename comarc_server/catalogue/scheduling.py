"""When a request runs on the reactor, when it moves to a thread, and when it stops.

Code that a request runs must obey these rules.

1. Before a step whose cost can grow, call `spend` with a rough estimate in microseconds. Before a step
   whose cost is unknown, or that waits for something, call `require_thread`.
2. Be safe to start again. Either call may raise `NeedsThread`, and the request then starts again in a
   thread. So change nothing that outlives the request before the last such call.
3. Never catch `BaseException` without raising it again.
4. In a loop over records or terms, call `Deadline.checkpoint`. It may sleep, so hold no lock.

The reasons: most requests take less time than handing them to a thread, so each is first tried on the
reactor, within a budget. Python runs one thread at a time, so each busy thread is one more that the
reactor waits for. Long work therefore takes turns, in time slices, and sleeps between them.

On the command line and in the Python API there is no budget and there are no slices. Only the deadline holds.
"""

import math
from collections.abc import Callable
from contextvars import ContextVar
from threading import Event, Lock
from time import monotonic, thread_time
from typing import TypeVar

from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import Query
from comarc_server.store.interface import Snapshot

T = TypeVar("T")

BUDGET_MICROSECONDS = 2500
SLICE_SECONDS = 0.002
_POSTINGS_A_MICROSECOND = 40

_budget: ContextVar[float | None] = ContextVar("budget", default=None)
current_job: ContextVar["Job | None"] = ContextVar("current_job", default=None)


class NeedsThread(BaseException):
    """Raised to move a request to a thread. It is a BaseException, so error handlers let it pass."""


def run_within_budget(work: Callable[[], T]) -> T:
    """Run the work here and now. Raises `NeedsThread` if it would keep other clients waiting."""
    token = _budget.set(BUDGET_MICROSECONDS)
    try:
        return work()
    finally:
        _budget.reset(token)


def spend(microseconds: float) -> None:
    """Take the cost of the next step from the budget, if there is one."""
    if (left := _budget.get()) is not None:
        if microseconds > left:
            raise NeedsThread
        _budget.set(left - microseconds)


def spend_on(query: Query, snapshot: Snapshot) -> None:
    """Take the cost of a query from the budget. Without a budget, the estimate is not even made."""
    if _budget.get() is not None:
        spend(snapshot.effort(query) / _POSTINGS_A_MICROSECOND)


def require_thread() -> None:
    """Move the request to a thread, unless it is in one already."""
    spend(math.inf)


class TimeSlicer:
    """Hands out time slices to the jobs of one process.

    A slice is only a time, and no lock. A thread that stalls in its own slice holds up no other.
    """

    def __init__(self) -> None:
        self._lock = Lock()
        self._free_from = 0.0

    def book(self, now: float) -> float:
        """Book the next free slice, and return when it begins."""
        with self._lock:
            begins = max(now, self._free_from)
            self._free_from = begins + SLICE_SECONDS
        return begins


class Job:
    """One request's work in a thread. Its first slice begins at once, so short work never waits."""

    def __init__(self, slicer: TimeSlicer) -> None:
        self.abandoned = Event()
        """Set when nobody waits for the answer any more."""
        self._slicer = slicer

    def run(self, work: Callable[[], T]) -> T:
        current_job.set(self)
        self._begin_slice()
        return work()

    def wait_for_slice(self) -> bool:
        """Sleep until the next slice if this one is used up. Return whether the work should go on."""
        if (now := monotonic()) > self._slice_ends and thread_time() > self._worked_enough:
            self.abandoned.wait(self._slicer.book(now) - now)
            self._begin_slice()
        return not self.abandoned.is_set()

    def _begin_slice(self) -> None:
        self._slice_ends = monotonic() + SLICE_SECONDS
        # Time spent waiting for a store does not use up a slice.
        self._worked_enough = thread_time() + SLICE_SECONDS / 2


class Deadline:
    """The time that one search, sort, scan or page of records may take."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._end = monotonic() + seconds
        self._job = current_job.get()

    def checkpoint(self) -> None:
        """Let other jobs have their turn, which may sleep. Raise if time is up or the client has left."""
        if monotonic() > self._end or (self._job and not self._job.wait_for_slice()):
            raise refuse_as_too_slow(self._seconds)


def refuse_as_too_slow(seconds: float) -> Refusal:
    message = f"a request may take {seconds:g} s (query_seconds); narrow the query"
    return Refusal(Problem.TOO_SLOW, message, f"{seconds:g}")
