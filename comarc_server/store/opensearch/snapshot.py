"""Searching a database at one point in time."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

from comarc_server.query.tree import Query
from comarc_server.store.interface import Stored
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import HEADING, KEPT, NUMBER, heading_of, stored_in, time_of
from comarc_server.store.opensearch.point import PAGE, Point
from comarc_server.store.opensearch.queries import Translation, within
from comarc_server.store.opensearch.selection import OpenSearchSelection
from comarc_server.store.ranges import keys_in

_RECORDS_A_REQUEST = 250
_LAST_CHARACTER = "\U0010ffff"


class OpenSearchSnapshot:
    def __init__(self, point: Point) -> None:
        self.point = point
        state = point.state
        self.name, self.fingerprint, self.last_number = state.name, state.fingerprint, state.last_number
        self.changed = time_of(state.changed)
        self.version = f"{state.index} {state.change}"
        # What an unfinished change has added has higher numbers.
        self._records = {"range": {NUMBER: {"lte": state.last_number}}}

    @cached_property
    def size(self) -> int:
        return OpenSearchSelection(self.point, self._records).count

    def select(self, query: Query, *, staff: bool) -> OpenSearchSelection:
        translated = Translation(partial(keys_in, self), staff=staff).of(query)
        is_unfinished = self.point.state.unfinished
        return OpenSearchSelection(
            self.point, within(translated, self._records) if is_unfinished else translated
        )

    def effort(self, query: Query) -> float:
        return math.inf

    def records(self, numbers: Sequence[int]) -> list[Stored | None]:
        found: dict[int, Stored] = {}
        for start in range(0, len(numbers), _RECORDS_A_REQUEST):
            batch = numbers[start : start + _RECORDS_A_REQUEST]
            for stored in self._stored({"terms": {NUMBER: list(batch)}}, len(batch)):
                found[stored.provenance.number] = stored
        return list(map(found.get, numbers))

    def keys(self, index: str, start: str, *, backwards: bool = False) -> Iterator[str]:
        """OpenSearch reads all of a range to give its first few, so the nearest stretch comes first."""
        order, past = ("desc", "lt") if backwards else ("asc", "gt")
        near, size = {"lt" if backwards else "gte": heading_of(index, start)}, 32
        for stem in dict.fromkeys(heading_of(index, start[:length]) for length in (3, 1, 0)):
            far = {"gte": stem} if backwards else {"lte": stem + _LAST_CHARACTER}
            while True:
                body = {"query": {"range": {HEADING: near | far}}, "sort": [{HEADING: order}]}
                headings = [hit["sort"][0] for hit in self.point.hits(body, size)]
                yield from (heading.removeprefix(heading_of(index, "")) for heading in headings)
                near = {past: headings[-1]} if headings else near
                if len(headings) < size:
                    break
                size = min(size * 4, PAGE)

    def _stored(self, query: Json, count: int) -> Iterator[Stored]:
        return map(stored_in, self.point.hits({"query": query, "sort": [NUMBER], "_source": [KEPT]}, count))
