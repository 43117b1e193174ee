"""Our names of indexes, as the use attributes and CQL names that other servers know."""

from collections.abc import Mapping

from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.vocabulary import OWN_CONTEXT_SET, AccessPoint, Vocabulary


class IndexNames:
    """Names the indexes for one target. `own` are that target's own names, by any of ours."""

    def __init__(self, vocabulary: Vocabulary, own: Mapping[str, str | int]) -> None:
        self.vocabulary = vocabulary
        self._own = {self._identify(name): value for name, value in own.items()}

    def find_use(self, name: str | int) -> str | int:
        """Return the use attribute for a name. A number is sent as it is."""
        if isinstance(name, int):
            return name
        point = self._find_point(name)
        if use := self._own.get(self._identify(name)) or (point and point.use and point.use[0]):
            return use
        raise _refuse(name, "use attribute")

    def find_cql_name(self, name: str) -> str:
        """Return the CQL name for a name. One that is not COBISS's or a number is sent as it is."""
        if own := self._own.get(self._identify(name)):
            return str(own)
        if not (name.isdecimal() or self._find_code(name)):
            return name
        if (point := self._find_point(name)) and point.cql:
            return point.cql[0]
        raise _refuse(name, "CQL name")

    def _identify(self, name: str) -> AccessPoint | str:
        return self._find_point(name) or self._find_code(name) or name.lower()

    def _find_code(self, name: str) -> str:
        code = name.upper().removeprefix(f"{OWN_CONTEXT_SET.upper()}.")
        return code if code in self.vocabulary.phrases or code in self.vocabulary.words else ""

    def _find_point(self, name: str) -> AccessPoint | None:
        points = self.vocabulary.access_points
        for known, point in points.items():
            bare = (cql.rpartition(".")[2] for cql in point.cql)
            if name.lower() in map(str.lower, (known, *map(str, point.use), *point.cql, *bare)):
                return point
        # An index belongs to the access point that lists it first, or else to one that lists it at all.
        listing = [point for point in points.values() if self._find_code(name) in point.indexes]
        return min(listing, key=lambda point: point.indexes[0] != self._find_code(name), default=None)


def _refuse(name: str, what: str) -> Refusal:
    message = f"the index {name[:100]} has no standard {what}; give the target's own in its setting `indexes`"
    return Refusal(Problem.INDEX, message, name)
