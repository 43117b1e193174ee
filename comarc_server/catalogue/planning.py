"""Reducing a query to what a store can answer, and to the records that the asker may see."""

from collections.abc import Callable, Iterator

from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.catalogue.scheduling import Deadline
from comarc_server.indexing.masks import is_masked
from comarc_server.query.matching import Matcher, candidates
from comarc_server.query.tree import (
    EVERYTHING,
    NOTHING,
    And,
    NamedSet,
    Not,
    Numbered,
    Or,
    Query,
    Term,
    all_of,
    any_of,
    needs_records,
)
from comarc_server.store.interface import Selection, Snapshot
from comarc_server.store.values import Stored, in_batches, number_of


def stored_records(snapshot: Snapshot, selection: Selection) -> Iterator[Stored]:
    """Yield the records that a selection names."""
    for numbers in in_batches(map(number_of, selection.all_ranks())):
        yield from filter(None, snapshot.records(numbers))


def in_sight(query: Query, view: Query | None, *, staff: bool, deleted: Term) -> Query:
    """Limit a reduced query to a view's records, and leave out deleted ones unless it asks for them.

    The public needs no filter for deleted records, since their terms are all on the staff side of the
    index.
    """
    if staff:
        query = And((query, any_of((EVERYTHING, _find_part_for_deleted(query, deleted)))))
    return And((query, view)) if view else query


def _find_part_for_deleted(query: Query, deleted: Term) -> Query:
    """Return the part of a query that finds deleted records by way of the term that asks for them."""
    match query:
        case Or(operands):
            return any_of([_find_part_for_deleted(operand, deleted) for operand in operands])
        case And(operands):
            asked = any_of([_find_part_for_deleted(operand, deleted) for operand in operands])
            return NOTHING if asked == NOTHING else And((query, asked))
        case Not(keep, drop):
            asked = _find_part_for_deleted(keep, deleted)
            return NOTHING if asked == NOTHING else Not(asked, drop)
    return query if query == deleted else NOTHING


class Planner:
    """Reduces a query to one that a store can answer, by checking records where an index cannot decide."""

    def __init__(
        self,
        snapshot: Snapshot,
        profile: DatabaseProfile,
        numbers_in: Callable[[str], frozenset[int]],
        deadline: Deadline,
        *,
        staff: bool,
    ) -> None:
        """Plan within one snapshot. `numbers_in` gives the records of a named result set."""
        self._snapshot = snapshot
        self._profile = profile
        self._numbers_in = numbers_in
        self._deadline = deadline
        self._staff = staff

    def reduced(self, query: Query, within: tuple[Query, ...] = ()) -> Query:
        """Reduce a query. Only hits that also match all of `within` matter, so no others are checked."""
        match query:
            case Term():
                is_id = query.index == self._profile.id_index and not is_masked(query.pattern)
                return self._add_replacements(query) if is_id else query
            case And(operands):
                parts: list[Query] = []
                for operand in sorted(operands, key=lambda operand: not isinstance(operand, Term)):
                    # A few of the other operands narrow the candidates enough, and keep the query small.
                    narrowing = (*within, *parts[:4])[-8:]
                    parts.append(self.reduced(operand, narrowing))
                return And(tuple(parts))
            case Or():
                return Or(tuple([self.reduced(operand, within) for operand in query.operands]))
            case Not(keep, drop):
                return Not(self.reduced(keep, within), self.reduced(drop, within))
            case NamedSet(name):
                return And((Numbered(self._numbers_in(name)), EVERYTHING))
        return self._check_candidates(query, within) if needs_records(query) else query

    def _check_candidates(self, query: Query, within: tuple[Query, ...]) -> Query:
        """Check each candidate against its record, and return a query for those that match."""
        likely = candidates(query)
        numbers = set()
        selection = self._snapshot.select(all_of((likely, *within)), staff=self._staff)
        for stored in stored_records(self._snapshot, selection):
            self._deadline.checkpoint()
            record = self._profile.searched(stored.record, staff=self._staff)
            if Matcher(self._profile.indexer, record, self._deadline.checkpoint).holds(query):
                numbers.add(stored.provenance.number)
        return And((likely, Numbered(frozenset(numbers))))  # `likely` stays, for relevance

    def _add_replacements(self, by_id: Term) -> Query:
        """Make the id of a deleted record find what replaces it, along a chain that may loop."""
        kind = self._profile.kind
        met, newest = {by_id: None}, [by_id]
        while newest:
            self._deadline.checkpoint()
            deleted = self._snapshot.select(Not(any_of(newest), EVERYTHING), staff=True)
            records = (stored.record for stored in stored_records(self._snapshot, deleted))
            ids = (id for record in records for id in kind.dialect_of(record).replacement_ids(record))
            newest = [term for term in map(self._profile.id_term, ids) if term not in met]
            met |= dict.fromkeys(newest)
        return any_of(met)
