"""What a database remembers of its past: its changes, retired versions of records, and deletions."""

import sqlite3
import time
from collections.abc import Iterator

from comarc_server.store.embedded.schema import VERSION
from comarc_server.store.embedded.tables import stored_in
from comarc_server.store.values import PastLoad, Stored, in_batches

RETIRED_SECONDS = 6 * 3600
"""How long result sets can still fetch a record that was replaced or removed."""

# A retired version that was the current one just before the load numbered ?1.
_BEFORE_LOAD = "retired.change < ?1 AND retired_by >= ?1 AND NOT is_erased"
# A current record that has again become that version, through an earlier undo.
_SAME_AS_BEFORE_LOAD = (
    f"retired.number = records.number AND {_BEFORE_LOAD}"
    " AND retired.changed = records.changed AND retired.source = records.source"
)


class History:
    """The history tables, as one change writes them."""

    def __init__(self, connection: sqlite3.Connection, change: int, now: int) -> None:
        self._connection = connection
        self._change = change
        self._now = now

    def drop_expired(self) -> None:
        """Drop the retired versions that neither a result set nor `undo` can need any more."""
        select = "SELECT min(change) FROM changes WHERE undo_until > ? AND NOT is_undone"
        oldest_load = self._connection.execute(select, (self._now,)).fetchone()[0] or self._change
        self._connection.execute(
            "DELETE FROM retired WHERE retired_at < ? AND (is_erased OR retired_by < ?)",
            (self._now - RETIRED_SECONDS, oldest_load),
        )

    def retire(self, number: int) -> None:
        """Keep a record's current version, unless this very change made it and so nobody has seen it."""
        self._connection.execute(
            f"INSERT INTO retired ({VERSION}, retired_by, retired_at, is_erased)"
            f" SELECT {VERSION}, ?1, ?2, 0 FROM records WHERE number = ?3 AND change < ?1",
            (self._change, self._now, number),
        )

    def take_back(self, number: int, source: bytes) -> tuple[int, Stored] | None:
        """Take back the version that this change retired, if it has this source. Return its change too."""
        where = "FROM retired WHERE number = ? AND retired_by = ? AND source = ?"
        key = (number, self._change, source)
        row = self._connection.execute(f"SELECT change, {VERSION} {where}", key).fetchone()
        if row is None:
            return None
        self._connection.execute(f"DELETE {where}", key)
        return row[0], stored_in(row[1:])

    def note_revision(self, number: int) -> None:
        self._connection.execute("INSERT OR IGNORE INTO revised VALUES (?)", (number,))

    def erase(self, id: str) -> bool:
        """Put a record's retired versions beyond `undo` and `backup`. Return whether there were any."""
        update = "UPDATE retired SET is_erased = 1 WHERE id = ? AND NOT is_erased"
        return self._connection.execute(update, (id,)).rowcount > 0

    def note_deletion(self, id: str) -> None:
        self._connection.execute("INSERT OR REPLACE INTO deletions VALUES (?, ?)", (id, self._change))

    def past_loads(self) -> list[PastLoad]:
        select = "SELECT * FROM changes WHERE undo_until IS NOT NULL ORDER BY change DESC"
        rows = self._connection.execute(select)
        return [PastLoad(change, at, user, until, bool(undone)) for change, at, user, until, undone in rows]

    def mark_undone(self, load: PastLoad) -> None:
        self._connection.execute("UPDATE changes SET is_undone = 1 WHERE change >= ?", (load.change,))

    def numbers_changed_since(self, load: PastLoad) -> list[int]:
        """List the records that are not as they were before the load."""
        select = (
            "SELECT number FROM records WHERE change >= ?1"
            f" AND NOT EXISTS (SELECT 1 FROM retired WHERE {_SAME_AS_BEFORE_LOAD})"
        )
        return [number for (number,) in self._connection.execute(select, (load.change,))]

    def versions_before(self, load: PastLoad) -> Iterator[Stored]:
        """Read the versions that were current before the load, of the records that are now absent."""
        absent = f"FROM retired WHERE {_BEFORE_LOAD} AND number NOT IN (SELECT number FROM records)"
        rows = self._connection.execute(f"SELECT rowid {absent} ORDER BY number", (load.change,)).fetchall()
        for batch in in_batches(rowid for (rowid,) in rows):
            select = f"SELECT {VERSION} FROM retired WHERE rowid IN ({','.join(map(str, batch))})"
            yield from map(stored_in, self._connection.execute(select).fetchall())

    def commit(self, user: str, undo_seconds: float | None) -> None:
        """Enter the change. Call this last, so that its time is close to when it begins to show."""
        self._connection.execute(
            "INSERT OR IGNORE INTO revised SELECT number FROM deletions CROSS JOIN records USING (id)"
        )
        self._connection.execute(
            "DELETE FROM deletions WHERE EXISTS (SELECT 1 FROM records WHERE id = deletions.id)"
        )
        committed = int(time.time())
        undo_until = None if undo_seconds is None else committed + int(undo_seconds)
        self._connection.execute(
            "INSERT INTO changes VALUES (?, ?, ?, ?, 0)", (self._change, committed, user, undo_until)
        )
