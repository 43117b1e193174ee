"""The first hits of a set in the order of some sort keys, without reading more of it than that takes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from comarc_server.catalogue.scheduling import spend
from comarc_server.query.tree import Numbered, Query, SortKey
from comarc_server.store.interface import Selection, age_of, number_of

_KEY_MICROSECONDS = 30

Value = str | float | None


class Row(NamedTuple):
    values: tuple[Value, ...]
    part: int
    rank: int


def leading_rows(
    part: int,
    selection: Selection,
    narrowed: Callable[[Query], Selection],
    keys: Sequence[SortKey],
    count: int,
) -> list[Row]:
    """At least the first `count` hits, with all that tie with the last of them on the first key."""
    if not keys:
        spend(count)
        return [Row((), part, rank) for rank in selection.ranks(0, count)]
    wanted = count + 3
    while True:
        spend(min(wanted, selection.count) * len(keys) * _KEY_MICROSECONDS + selection.count / 10)
        first = selection.leading(keys[0], wanted)
        if len(first) < wanted or first[-1][0] != first[count - 1][0]:
            break
        wanted *= 8
    others: list[dict[int, Value]] = []
    if first and len(keys) > 1:
        few = narrowed(Numbered(frozenset(number_of(rank) for _, rank in first)))
        others = [{rank: value for value, rank in few.leading(key, few.count)} for key in keys[1:]]
    return [Row((value, *(other[rank] for other in others)), part, rank) for value, rank in first]


def in_order(rows: list[Row], keys: Sequence[SortKey]) -> list[Row]:
    """A row without a value comes last in either direction, and ties keep the default order."""
    rows = sorted(rows, key=lambda row: (age_of(row.rank), row.part, row.rank))
    for place, key in reversed(list(enumerate(keys))):
        valued = [row for row in rows if row.values[place] is not None]
        valued.sort(key=lambda row: row.values[place] or 0, reverse=key.descending)
        rows = valued + [row for row in rows if row.values[place] is None]
    return rows
