"""Reading the SQLite file of one database: its records, its listed keys, and which index goes with them."""

import sqlite3
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from comarc_server.indexing.entry import Provenance
from comarc_server.records.model import decode_record
from comarc_server.store.embedded.connections import Readers, files_of, is_damage
from comarc_server.store.embedded.permissions import why_unreadable, why_unwritable
from comarc_server.store.embedded.schema import FILE_NAME, State, placeholders
from comarc_server.store.errors import Damage, Outage
from comarc_server.store.values import Deletion, Stored, time_of

_BATCH = 500
_CHANGE = 2
"""The place of the column `change` in `records`."""


def stored_in(row: Sequence[Any]) -> Stored:
    """Make a row of `records` into a record, unless it is damaged."""
    number, _, _, created, changed, creator, editor, source, *since_format_2 = row
    try:
        if not since_format_2:
            decode_record(source)
        elif zlib.crc32(source) != since_format_2[0]:
            raise ValueError("the checksum is wrong")
        return Stored(source, Provenance(number, time_of(created), time_of(changed), creator, editor))
    except (ValueError, TypeError, OverflowError, OSError) as error:
        raise Damage(f"the record with the running number {number} is damaged") from error


class Tables:
    """The file, for reading from any thread. A failure is raised as `Damage` or `Outage`."""

    def __init__(self, folder: Path) -> None:
        self.file = folder / FILE_NAME
        self._readers = Readers(self.file)

    def query(self, select: str, values: Sequence[object] = ()) -> list[Any]:
        try:
            return self._readers.query(select, values)
        except (sqlite3.Error, OSError) as error:
            if isinstance(error, sqlite3.Error) and is_damage(error):
                raise Damage(f"{self.file} is damaged: {error}") from error
            why = why_unreadable(*files_of(self.file)) or f"{self.file} cannot be read: {error}"
            raise Outage(why) from error

    def why_read_only(self) -> str:
        return why_unwritable(self.file.parent, *files_of(self.file))

    def has_table(self, name: str) -> bool:
        return bool(self.query("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)))

    def state(self) -> State | None:
        """Return None if the first load has not ended, or never did."""
        try:
            rows = self.query("SELECT * FROM state")
        except Outage as outage:
            cause = outage.__cause__
            if not isinstance(cause, FileNotFoundError) and "no such table" not in str(cause):
                raise
            if self.is_lost():
                raise Damage(f"{self.file} is missing or empty") from outage
            return None
        return State(*rows[0]) if rows else None

    def is_lost(self) -> bool:
        """Tell whether there is an index but no file. A writer makes the file before it makes an index."""
        has_index = any(self.file.parent.glob("index-*"))
        return has_index and not (self.file.exists() and self.file.stat().st_size)

    def guess_state(self, name: str) -> State:
        """Make up a state in which the latest records can be read, for a file whose own is damaged."""
        last_number = self.query("SELECT max(number) FROM records")[0][0]
        return State(
            name, change=sys.maxsize, last_number=last_number or 0, index_folder="lost", index_time=1
        )

    def size(self) -> int:
        return int(self.query("SELECT count(*) FROM records")[0][0])

    def records(self, numbers: Sequence[int], change: int) -> list[Stored | None]:
        """Read records as they were after that change."""
        found: dict[int, Stored] = {}
        for start in range(0, len(numbers), _BATCH):
            batch = numbers[start : start + _BATCH]
            for row in self.query(
                f"SELECT * FROM records WHERE number IN ({placeholders(len(batch))})", batch
            ):
                stored = stored_in(row)
                if row[_CHANGE] <= change:
                    found[row[0]] = stored
        return [found.get(number) or self._find_retired(number, change) for number in numbers]

    def current_records(self) -> Iterator[list[Stored]]:
        """Read the latest version of every record that is not damaged, in batches."""
        select = f"SELECT * FROM records WHERE number > ? ORDER BY number LIMIT {_BATCH}"
        number = 0
        while rows := self.query(select, (number,)):
            batch = []
            for row in rows:
                with suppress(Damage):
                    batch.append(stored_in(row))
            yield batch
            number = rows[-1][0]

    def read_ids(self) -> dict[int, str] | None:
        """Read each running number's id from the index on ids, which may survive damage to the records."""
        with suppress(Damage):
            return dict(self.query("SELECT number, id FROM records WHERE id >= ''"))
        return None

    def deletions(self, change: int) -> Iterator[Deletion]:
        if not self.has_table("deletions"):
            return
        select = (
            "SELECT id, committed FROM deletions JOIN changes USING (change)"
            f" WHERE id > ? AND change <= ? ORDER BY id LIMIT {_BATCH}"
        )
        last = ""
        while rows := self.query(select, (last, change)):
            yield from (Deletion(id, time_of(committed)) for id, committed in rows)
            last = rows[-1][0]

    def keys(self, index: str, start: str, *, backwards: bool) -> Iterator[str]:
        test, order = ("<", "DESC") if backwards else (">=", "ASC")
        count = 32
        while True:
            select = (
                f"SELECT key FROM headings WHERE index_name = ? AND key {test} ? ORDER BY key {order} LIMIT ?"
            )
            rows = self.query(select, (index, start, count))
            yield from (row[0] for row in rows)
            if len(rows) < count:
                return
            start, test, count = rows[-1][0], "<" if backwards else ">", min(count * 4, 20_000)

    def keys_from(self, index: str, stem: str, count: int) -> list[str]:
        """Return the first keys that begin with a stem."""
        select = "SELECT key FROM headings WHERE index_name = ? AND key BETWEEN ? AND ? LIMIT ?"
        return [row[0] for row in self.query(select, (index, stem, stem + "\U0010ffff", count))]

    def find_keys(self, index: str, keys: Sequence[str]) -> set[str]:
        select = f"SELECT key FROM headings WHERE index_name = ? AND key IN ({placeholders(len(keys))})"
        return {key for (key,) in self.query(select, (index, *keys))}

    def close(self) -> None:
        self._readers.close()

    def _find_retired(self, number: int, change: int) -> Stored | None:
        select = (
            "SELECT number, '', change, created, changed, creator, editor, source FROM retired"
            " WHERE number = ?1 AND change <= ?2 AND retired_by > ?2"
        )
        rows = self.query(select, (number, change))
        return stored_in(rows[0]) if rows else None
