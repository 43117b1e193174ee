"""One writer at a time. SQLite's write lock is the only one; the system frees it if its process dies."""

import os
import sqlite3
import time
from pathlib import Path

from comarc_server.store.interface import Waiting


def begin_writing(connection: sqlite3.Connection, folder: Path, user: str, waiting: Waiting) -> None:
    """Begin a transaction, after waiting for any other writer, and leave a note of who holds the lock."""
    note = folder / "writer"
    connection.execute("PRAGMA busy_timeout = 200")
    if not _try_to_begin(connection):
        waiting(_read_note(note))
        while not _try_to_begin(connection):
            time.sleep(0.05)
    note.unlink(missing_ok=True)  # Another account may have written it.
    note.write_text(f"process {os.getpid()} of {user}, since {time.strftime('%Y-%m-%d %H:%M:%S')}")


def run_when_free(connection: sqlite3.Connection, statement: str) -> None:
    """Run a statement that takes the lock itself, and so cannot be part of a transaction."""
    while not _try(connection, statement):
        time.sleep(0.05)


def _try_to_begin(connection: sqlite3.Connection) -> bool:
    return _try(
        connection,
        "PRAGMA page_size = 16384",  # Pages of 4 KiB would be a third empty.
        "PRAGMA journal_mode = WAL",
        "PRAGMA cache_size = -64000",
        "BEGIN IMMEDIATE",
    )


def _try(connection: sqlite3.Connection, *statements: str) -> bool:
    try:
        for statement in statements:
            connection.execute(statement)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _read_note(note: Path) -> str:
    try:
        return note.read_text(errors="replace")
    except OSError:
        return "another process"
