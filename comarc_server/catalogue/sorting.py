"""Hits in the order of some sort keys, read from the store a stretch at a time.

The store sorts by the first key. Ties are put in order here: by the other keys, and then by the default
order. A hit without a value comes last, in either direction.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from comarc_server.catalogue.hits import DatabaseHits
from comarc_server.catalogue.scheduling import Deadline, spend, spend_on
from comarc_server.query.tree import Numbered, SortKey
from comarc_server.store.interface import SortValue
from comarc_server.store.values import age_of, number_of

_KEY_MICROSECONDS = 30
_LONGEST_STRETCH = 5000
"""In hits. Deep in a set it grows to a tenth of what has been read, since the store rereads all that."""


class Row(NamedTuple):
    """One hit, with its value for each sort key."""

    values: tuple[SortValue, ...]
    part: int
    rank: int


def sort_hits(parts: Sequence[DatabaseHits], keys: Sequence[SortKey], wanted: int) -> Iterator[Row]:
    """Yield at least the first `wanted` hits of all the parts, in order."""
    for part in parts:
        spend_on(part.query, part.snapshot)
    streams = [_sort_part(number, part, keys, wanted) for number, part in enumerate(parts)]
    return streams[0] if len(streams) == 1 else heapq.merge(*streams, key=partial(_place_of, keys))


def _sort_part(number: int, part: DatabaseHits, keys: Sequence[SortKey], wanted: int) -> Iterator[Row]:
    if not keys:
        spend(wanted)
        yield from (Row((), number, rank) for rank in part.selection.ranks(0, wanted))
        return
    pending: list[tuple[SortValue, int]] = []
    unread = part.selection.count
    for stretch in part.selection.sort_by(keys[0], _choose_sizes(part.selection.count, len(keys), wanted)):
        pending += stretch
        unread -= len(stretch)
        # The next stretch may have more hits that tie with the last one.
        settled = len(pending)
        if unread:
            settled -= sum(value == stretch[-1][0] for value, _ in stretch)
            if len(pending) > len(stretch) and pending[0][0] == stretch[-1][0]:
                settled = 0
        yield from _break_ties(_make_rows(number, part, keys, pending[:settled]), keys)
        del pending[:settled]
        if not unread:
            return


def _choose_sizes(total: int, key_count: int, wanted: int) -> Iterator[int]:
    """Yield the size of each stretch, after paying for it."""
    deadline, size, read = Deadline(math.inf), wanted + 3, 0
    while True:
        size = min(size, max(_LONGEST_STRETCH, read // 10))
        deadline.checkpoint()
        spend(min(size, total - read) * key_count * _KEY_MICROSECONDS + total / 10)
        yield size
        read, size = read + size, size * 8


def _make_rows(
    number: int, part: DatabaseHits, keys: Sequence[SortKey], hits: list[tuple[SortValue, int]]
) -> list[Row]:
    """Add each hit's values for the keys after the first."""
    others: list[dict[int, SortValue]] = []
    if hits and len(keys) > 1:
        few = part.narrow(Numbered(frozenset(number_of(rank) for _, rank in hits)))
        for key in keys[1:]:
            others.append({rank: value for value, rank in next(few.sort_by(key, [few.count]))})
    return [Row((value, *(other[rank] for other in others)), number, rank) for value, rank in hits]


def _break_ties(rows: list[Row], keys: Sequence[SortKey]) -> list[Row]:
    """Sort the rows of one database. Stable passes are much quicker than comparing by `_place_of`."""
    rows.sort(key=lambda row: row.rank)
    for place, key in reversed(list(enumerate(keys))):
        valued = [row for row in rows if row.values[place] is not None]
        valued.sort(key=lambda row: row.values[place] or 0, reverse=key.descending)
        rows = valued + [row for row in rows if row.values[place] is None]
    return rows


@dataclass(frozen=True)
class _Descending:
    """A value that sorts backwards."""

    value: Any

    def __lt__(self, other: "_Descending") -> bool:
        return bool(other.value < self.value)


def _place_of(keys: Sequence[SortKey], row: Row) -> tuple[Any, ...]:
    values = (
        (value is None, _Descending(value) if key.descending else value)
        for key, value in zip(keys, row.values, strict=True)
    )
    return (*values, age_of(row.rank), row.part, row.rank)
