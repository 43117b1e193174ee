"""The named result sets of sessions, and the limits on the memory that they hold.

Past a limit, sets first forget their sorted order, which can be worked out again. Only then are sets
dropped, the oldest first. The set that is in use is never dropped by its own session.
"""

from collections import deque

from comarc_server.catalogue.results import ResultSet
from comarc_server.settings.server import Limits
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import DeleteStatus

NAME_CHARACTERS = 200
REMEMBERED_NAMES = 200


class ResultSetMemory:
    """The memory that the result sets of all sessions of one worker hold."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.held_bytes = 0
        self.sessions: set[ResultSets] = set()
        """Those that have any set."""

    def make_room(self) -> None:
        """Take memory from the sessions that hold most, until the worker is within its limit."""
        while self.held_bytes > self.limits.worker_bytes:
            max(self.sessions, key=lambda sets: sets.held_bytes).free_some(spare=None)


class ResultSets:
    """The newest sets of one session, and the names of those that were dropped to make room."""

    def __init__(self, memory: ResultSetMemory) -> None:
        self.by_name: dict[str, ResultSet] = {}  # The oldest comes first.
        self.held_bytes = 0
        self._memory = memory
        self._query_bytes: dict[str, int] = {}
        self._order_bytes: dict[str, int] = {}
        self._dropped: deque[str] = deque(maxlen=REMEMBERED_NAMES)

    def get(self, name: str) -> ResultSet:
        if name not in self.by_name:
            raise self.diagnose_missing(name)
        return self.by_name[name]

    def diagnose_missing(self, name: str) -> Diagnostic:
        if name in self._dropped:
            most = self._memory.limits.result_sets
            advice = f"a session keeps its {most} newest result sets (result_sets), or fewer large ones"
            return Diagnostic(Bib1.RESULT_SET_DELETED_BY_TARGET, f"{name}: {advice}; search again")
        names = ", ".join(self.by_name)
        advice = f"use one of {names}" if names else "search first"
        return Diagnostic(Bib1.NO_SUCH_RESULT_SET, f"{name}: {advice}")

    def check_name(self, name: str, *, replace: bool) -> None:
        if len(name) > NAME_CHARACTERS:
            raise Diagnostic(Bib1.ILLEGAL_RESULT_SET_NAME, f"a name may have {NAME_CHARACTERS} characters")
        if name in self.by_name and not replace:
            raise Diagnostic(Bib1.RESULT_SET_EXISTS, f"{name}: choose another name, or turn replace on")

    def keep(self, name: str, results: ResultSet) -> None:
        self.delete(name)
        self.by_name[name] = results
        self._memory.sessions.add(self)
        self._query_bytes[name] = sum([part.estimate_bytes() for part in results.parts])
        self._order_bytes[name] = results.order_bytes
        self._count(self._query_bytes[name] + results.order_bytes)
        if len(self.by_name) > self._memory.limits.result_sets:
            self._drop(next(iter(self.by_name)))
        self._make_room(spare=name)

    def note_growth(self, name: str) -> None:
        """Call this after fetching from a set, which may have had to sort more of its hits."""
        if name in self.by_name and self.by_name[name].order_bytes != self._order_bytes[name]:
            self._count_order(name)
            self._make_room(spare=name)

    def delete(self, name: str) -> DeleteStatus:
        if self.by_name.pop(name, None) is not None:
            self._count(-self._query_bytes.pop(name) - self._order_bytes.pop(name))
            if not self.by_name:
                self._memory.sessions.discard(self)
            return DeleteStatus.SUCCESS
        if name in self._dropped:
            self._dropped.remove(name)
            return DeleteStatus.PREVIOUSLY_DELETED_BY_TARGET
        return DeleteStatus.DID_NOT_EXIST

    def delete_all(self) -> None:
        for name in list(self.by_name):
            self.delete(name)

    def free_some(self, spare: str | None) -> bool:
        """Forget the oldest order or, if there is none, drop the oldest set. Return whether there was any."""
        names = [name for name in self.by_name if name != spare]
        if ordered := [name for name in names if self._order_bytes[name]]:
            self.by_name[ordered[0]].forget_order()
            self._count(-self._order_bytes[ordered[0]])
            self._order_bytes[ordered[0]] = 0
        elif names:
            self._drop(names[0])
        return bool(names)

    def _make_room(self, spare: str) -> None:
        while self.held_bytes > self._memory.limits.session_bytes and self.free_some(spare):
            pass
        self._memory.make_room()

    def _drop(self, name: str) -> None:
        self.delete(name)
        self._dropped.append(name)

    def _count_order(self, name: str) -> None:
        size = self.by_name[name].order_bytes
        self._count(size - self._order_bytes[name])
        self._order_bytes[name] = size

    def _count(self, size: int) -> None:
        self.held_bytes += size
        self._memory.held_bytes += size
