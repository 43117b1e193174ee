"""A session's named result sets."""

from collections import deque

from comarc_server.catalogue.results import ResultSet
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import DeleteStatus

NAME_CHARACTERS = 200
REMEMBERED_NAMES = 200


class ResultSets:
    """The newest sets of one session, and the names of those that were dropped to make room."""

    def __init__(self, most: int) -> None:
        self.by_name: dict[str, ResultSet] = {}  # The oldest comes first.
        self._most = most
        self._dropped: deque[str] = deque(maxlen=REMEMBERED_NAMES)

    def get(self, name: str) -> ResultSet:
        if name not in self.by_name:
            raise self.diagnose_missing(name)
        return self.by_name[name]

    def diagnose_missing(self, name: str) -> Diagnostic:
        if name in self._dropped:
            advice = f"a session keeps its {self._most} newest result sets (result_sets); search again"
            return Diagnostic(Bib1.RESULT_SET_DELETED_BY_TARGET, f"{name}: {advice}")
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
        if len(self.by_name) > self._most:
            oldest = next(iter(self.by_name))
            del self.by_name[oldest]
            self._dropped.append(oldest)

    def delete(self, name: str) -> DeleteStatus:
        if self.by_name.pop(name, None) is not None:
            return DeleteStatus.SUCCESS
        if name in self._dropped:
            self._dropped.remove(name)
            return DeleteStatus.PREVIOUSLY_DELETED_BY_TARGET
        return DeleteStatus.DID_NOT_EXIST
