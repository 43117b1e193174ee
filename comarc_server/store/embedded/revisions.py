"""Reading, in the order of their changes, the ids that have a record or once had one."""

import heapq
from collections.abc import Iterator

from comarc_server.store.embedded.tables import Tables
from comarc_server.store.values import REMOVED, Position, Revision

_FIRST_ROWS, _MOST_ROWS = 1024, 20_000
_RECORDS = (
    "SELECT change, number, '', id, EXISTS (SELECT 1 FROM revised WHERE revised.number = records.number)"
    " FROM records"
)
_DELETIONS = f"SELECT change, {REMOVED}, id, id, 1 FROM deletions"


def find_revision(tables: Tables, id: str) -> Revision | None:
    rows = tables.query(f"{_RECORDS} WHERE id = ?1 UNION ALL {_DELETIONS} WHERE id = ?1", (id,))
    return Revision(*rows[0]) if rows else None


def read_revisions(tables: Tables, after: Position, last_change: int) -> Iterator[Revision]:
    change, number, key = after
    return heapq.merge(
        _read(tables, _RECORDS, "number", change, number, last_change),
        _read(tables, _DELETIONS, "id", change, key, last_change),
    )


def _read(
    tables: Tables, select: str, column: str, change: int, after: int | str, last: int
) -> Iterator[Revision]:
    """Read the rest of one change, and then the later ones. SQLite can then seek to the first row of both."""
    count = _FIRST_ROWS
    while change <= last:
        rest = f"{select} WHERE change = ? AND {column} > ? ORDER BY {column} LIMIT ?"
        later = f"{select} WHERE change > ? AND change <= ? ORDER BY change, {column} LIMIT ?"
        rows = tables.query(rest, (change, after, count)) or tables.query(later, (change, last, count))
        if not rows:
            return
        yield from map(Revision._make, rows)
        change, after = rows[-1][0], rows[-1][1 if column == "number" else 2]
        count = min(count * 2, _MOST_ROWS)
