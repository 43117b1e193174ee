"""What a harvester is told of a database: each record and each deletion, in the order of their changes.

A record that changes during a harvest moves to the end of that order, so it comes again and is never lost.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from comarc_server.catalogue.conversion_cache import RecordBatch
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.formats.output import OutputFormat
from comarc_server.query.tree import EVERYTHING, And, Numbered, Query, Term, all_of
from comarc_server.store.errors import Damage
from comarc_server.store.values import REMOVED, Position, Revision, number_of

_MOST_AT_ONCE = 20_000
_MOST_VALUES = 10_000


class Item(NamedTuple):
    """One id, as a harvester should have it."""

    revision: Revision
    datestamp: int
    is_deleted: bool


class Harvest:
    """One database as the public sees it, for one request."""

    def __init__(self, database: Database) -> None:
        self.date = database.store.read_clock()
        """A harvester that next asks for the changes from this time on will miss none."""
        self.database, self.snapshot = database, database.snapshot()
        self.deadline = Deadline(database.limits.query_seconds)
        self._planner = database.make_planner(self.snapshot, staff=False)
        self._view = database.view and self._planner.reduced(database.view)

    def find(self, id: str) -> Item | None:
        revision = self.snapshot.revision(id)
        return next(self._judge([revision], None, left_view_after=0), None) if revision else None

    def list_items(
        self, after: Position, changes: range, members: Query | None, *, left_view_after: int, size: int
    ) -> Iterator[Item]:
        """List the items that follow a position. About `size` of them will be needed.

        `members` finds the records of a set. A deletion keeps only its id, so it belongs to every set.
        A record outside a view may once have been in it. So it counts as deleted if it was revised after
        the change `left_view_after`.
        """
        if not changes:
            return
        members = members and self._planner.reduced(members)
        # In a view, a revised record is needed even if it is no member.
        wanted = all_of(filter(None, (members, self._view))) if members or self._view else None
        start = max(after, (changes.start, 0, ""))
        or_revised = self._view is not None and left_view_after < changes[-1]
        revisions = self.snapshot.revisions(start, changes[-1], wanted, or_revised=or_revised)
        while batch := list(islice(revisions, size)):
            self.deadline.checkpoint()
            yield from self._judge(batch, members, left_view_after)
            size = min(size * 2, _MOST_AT_ONCE)

    def find_members(self, query: Query, items: list[Item]) -> set[int]:
        """Find the running numbers of those items that a query finds."""
        among = _ask_for(items)
        return self._select(And((among, self._planner.reduced(query, within=(among,)))))

    def group_by(self, index: str, items: list[Item]) -> dict[str, set[int]]:
        """Find the running numbers of the items under each key that they have in a facet's index."""
        among = _ask_for(items)
        keys = self.snapshot.select(among, staff=False).facet(index, _MOST_VALUES)
        return {key: self._select(And((among, Term(index, key)))) for key, _ in sorted(keys)}

    def list_keys(self, index: str) -> list[str]:
        """List the keys that the records have in a facet's index."""
        everything = self.snapshot.select(And((EVERYTHING, self._view or EVERYTHING)), staff=False)
        return sorted(key for key, _ in everything.facet(index, _MOST_VALUES))

    def read(self, items: list[Item], wanted: OutputFormat) -> dict[int, Hit]:
        """Return the records by their running numbers. One that is damaged fails only when it is rendered."""
        numbers = [item.revision.number for item in items if not item.is_deleted]
        cache = self.database.conversion_cache
        try:
            batch = RecordBatch(self.snapshot, numbers, cache)
            batch.look_for(wanted)
            batches = [batch] * len(numbers)
        except Damage:
            batches = [RecordBatch(self.snapshot, [number], cache) for number in numbers]
        return {
            number: Hit(self.database, own, number, False)
            for number, own in zip(numbers, batches, strict=True)
        }

    def _judge(
        self, revisions: list[Revision], members: Query | None, left_view_after: int
    ) -> Iterator[Item]:
        among = Numbered(frozenset(one.number for one in revisions if one.number != REMOVED))
        live = self._select(And((among, EVERYTHING)))
        in_view = self._select(And((among, self._view))) & live if self._view else live
        in_set = self._select(And((among, members))) & in_view if members else in_view
        time_of = self.snapshot.timeline.time_of
        for revision in revisions:
            number = revision.number
            has_left = number not in in_view and revision.is_revised and revision.change > left_view_after
            if number in in_set or number not in live or has_left:
                yield Item(revision, time_of(revision.change), number not in in_set)

    def _select(self, query: Query) -> set[int]:
        self.deadline.checkpoint()
        return set(map(number_of, self.snapshot.select(query, staff=False).all_ranks()))


def _ask_for(items: list[Item]) -> Numbered:
    return Numbered(frozenset(item.revision.number for item in items if not item.is_deleted))
