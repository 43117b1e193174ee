"""The tables of a database's SQLite file, and the migration from earlier formats.

A new file is made in format 1 and then migrated, so both ways give the same tables. New columns go at
the end and have defaults here, so that a file which cannot be migrated can still be read.
"""

import sqlite3
import zlib
from typing import NamedTuple

from comarc_server.records.model import decode_record

FILE_NAME = "records.sqlite"

# The keys that scans and ranges walk. tantivy cannot walk its terms from a point, nor backwards.
CREATE_HEADINGS = """CREATE TABLE IF NOT EXISTS headings (
    index_name TEXT NOT NULL, key TEXT NOT NULL, PRIMARY KEY (index_name, key)) WITHOUT ROWID"""

_FORMAT_1 = (
    # One row. Committing a new `index_folder` is what makes a change show.
    """CREATE TABLE IF NOT EXISTS state (
        name TEXT NOT NULL, change INTEGER NOT NULL, changed INTEGER NOT NULL, last_number INTEGER NOT NULL,
        index_folder TEXT NOT NULL, fingerprint TEXT NOT NULL)""",
    # Times are seconds since 1970. `source` is the record as JSON. `change` made this version show.
    """CREATE TABLE IF NOT EXISTS records (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, change INTEGER NOT NULL,
        created INTEGER NOT NULL, changed INTEGER NOT NULL, creator TEXT NOT NULL, editor TEXT NOT NULL,
        source BLOB NOT NULL)""",
    # Versions that were replaced or removed, for result sets that still hold them, and for `undo`.
    """CREATE TABLE IF NOT EXISTS retired (
        number INTEGER NOT NULL, change INTEGER NOT NULL, created INTEGER NOT NULL, changed INTEGER NOT NULL,
        creator TEXT NOT NULL, editor TEXT NOT NULL, source BLOB NOT NULL,
        retired_by INTEGER NOT NULL, retired_at INTEGER NOT NULL, PRIMARY KEY (number, change))""",
    CREATE_HEADINGS,
)

_FORMAT_2 = (
    "ALTER TABLE state ADD COLUMN kind TEXT NOT NULL DEFAULT 'bibliographic'",
    "ALTER TABLE state ADD COLUMN index_checksum INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE state ADD COLUMN index_time INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE state ADD COLUMN holds_erased INTEGER NOT NULL DEFAULT 1",
    "ALTER TABLE state ADD COLUMN identity TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE state ADD COLUMN restamped INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE records ADD COLUMN checksum INTEGER",
    "ALTER TABLE records ADD COLUMN input_digest BLOB",
    "ALTER TABLE records ADD COLUMN input_notes BLOB",
    "CREATE INDEX records_by_input ON records (input_digest)",
    "UPDATE records SET checksum = checksum_if_sound(source)",
    "ALTER TABLE retired ADD COLUMN checksum INTEGER",
    "ALTER TABLE retired ADD COLUMN id TEXT NOT NULL DEFAULT ''",
    # Format 1 does not say which versions `delete` removed, so all of them count as erased.
    "ALTER TABLE retired ADD COLUMN is_erased INTEGER NOT NULL DEFAULT 1",
    "CREATE INDEX retired_by_id ON retired (id)",
    # When each change began to show. Only a load that changed something has an `undo_until`.
    """CREATE TABLE changes (
        change INTEGER PRIMARY KEY, committed INTEGER NOT NULL, user TEXT NOT NULL,
        undo_until INTEGER, is_undone INTEGER NOT NULL DEFAULT 0)""",
    # Format 1 knows only when its last change began, which must do for all of them.
    """INSERT INTO changes (change, committed, user)
        SELECT DISTINCT records.change, state.changed, '' FROM records, state""",
    # The ids that once had a record and now have none. They are kept for ever.
    "CREATE TABLE deletions (id TEXT PRIMARY KEY, change INTEGER NOT NULL) WITHOUT ROWID",
    # The records whose id had another record, or another version, before.
    "CREATE TABLE revised (number INTEGER PRIMARY KEY)",
    # Harvesters page through these two.
    "CREATE INDEX records_by_change ON records (change, number, id)",
    "CREATE INDEX deletions_by_change ON deletions (change)",
    "PRAGMA user_version = 2",
)

VERSION = "number, id, change, created, changed, creator, editor, source, checksum"
"""The columns that `records` and `retired` share, in the order of `records`."""


class State(NamedTuple):
    """The one row of the table `state`."""

    name: str
    change: int = 0
    changed: int = 0
    last_number: int = 0
    index_folder: str = ""
    fingerprint: str = ""
    kind: str = "bibliographic"
    index_checksum: int = 0
    """The checksum of the index's meta.json. Its other files carry their own."""
    index_time: int = 0
    """When the index was finished, in nanoseconds. It is 0 for an index of format 1."""
    holds_erased: bool = True
    """Whether the files may still hold something of a record that `delete` erased."""
    identity: str = ""
    restamped: int = 0
    """The last change that restamped all records, or `RESTORED`."""


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a file to the current format, within the transaction that the caller has begun."""
    if connection.execute("PRAGMA user_version").fetchone()[0] < 2:
        connection.create_function("checksum_if_sound", 1, _checksum_if_sound)
        for statement in (*_FORMAT_1, *_FORMAT_2):
            connection.execute(statement)


def _checksum_if_sound(source: bytes) -> int:
    """A record that is already damaged gets a wrong checksum, so that it stays known as damaged."""
    try:
        decode_record(source)
    except (ValueError, TypeError):
        return -1
    return zlib.crc32(source)


def read_state(connection: sqlite3.Connection) -> State | None:
    row = connection.execute("SELECT * FROM state").fetchone()
    return State(*row) if row else None


def write_state(connection: sqlite3.Connection, state: State) -> None:
    connection.execute("DELETE FROM state")
    connection.execute(f"INSERT INTO state VALUES ({placeholders(len(state))})", state)


def placeholders(count: int) -> str:
    return ",".join("?" * count)
