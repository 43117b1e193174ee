"""Opening SQLite files, also in a folder that cannot be written to."""

import os
import sqlite3
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def connect(file: Path, *, write: bool = False) -> sqlite3.Connection:
    """Open a file. Statements commit at once, unless the caller begins a transaction."""
    if write:
        return _open(file, "mode=rwc")
    if not _lacks_shared_memory(file):
        return _open(file, "mode=ro")
    if not _has_log(file):
        return _open(file, "mode=ro&immutable=1")
    # The log may hold committed changes. Without locks, SQLite can index it in its own memory.
    connection = _open(file, "mode=ro&vfs=unix-none")
    connection.execute("PRAGMA locking_mode = EXCLUSIVE")
    return connection


def files_of(file: Path) -> list[Path]:
    """List a SQLite file with its write-ahead log and that log's shared memory."""
    return [file, Path(f"{file}-wal"), Path(f"{file}-shm")]


def is_damage(error: sqlite3.Error) -> bool:
    """Tell damage from other failures. Text that is not UTF-8 is reported by Python, without a code."""
    code = getattr(error, "sqlite_errorcode", None)
    return "decode" in str(error) if code is None else code & 0xFF in _DAMAGE_CODES


def _open(file: Path, options: str) -> sqlite3.Connection:
    address = f"{file.absolute().as_uri()}?{options}"
    return sqlite3.connect(address, uri=True, isolation_level=None, timeout=10, check_same_thread=False)


def _lacks_shared_memory(file: Path) -> bool:
    """Tell whether SQLite would fail to make the two files that even a reader needs. Then nobody writes."""
    return not os.access(file.parent, os.W_OK) and not all(path.exists() for path in files_of(file))


def _has_log(file: Path) -> bool:
    log = files_of(file)[1]
    return log.exists() and log.stat().st_size > 0


class _Reader:
    """One thread's connection, with what it knows of the file."""

    def __init__(self, file: Path, status: os.stat_result) -> None:
        self._status = status
        self._hears_of_writes = not _lacks_shared_memory(file)
        self.connection = connect(file)
        self.connection.execute(
            f"PRAGMA mmap_size = {1 << 40}"
        )  # Otherwise each row costs a copy of its page.

    def follows(self, status: os.stat_result) -> bool:
        """Tell whether the connection can still be used, now that the file has this status.

        The file is mapped into memory, so reading one that has been cut short would kill the process.
        """
        before, self._status = self._status, status
        if status.st_ino != before.st_ino or status.st_size < before.st_size:
            return False
        return self._hears_of_writes or status.st_mtime_ns == before.st_mtime_ns

    def __del__(self) -> None:
        if hasattr(self, "connection"):
            self.connection.close()


class Readers:
    """A connection to one file for each thread. No statement stays open, so none holds up the log."""

    def __init__(self, file: Path) -> None:
        self.file, self._path = file, str(file)
        self._of_thread = threading.local()

    def query(self, select: str, values: Sequence[object] = ()) -> list[Any]:
        """Return all rows. Raises `FileNotFoundError` if there is no file."""
        reader: _Reader | None = vars(self._of_thread).pop("reader", None)
        status = os.stat(self._path)  # noqa: PTH116 (this is twice as quick)
        if reader is None or not reader.follows(status):
            reader = _Reader(self.file, status)
        rows = reader.connection.execute(select, values).fetchall()
        self._of_thread.reader = reader  # After a failure, the next query connects afresh.
        return rows

    def close(self) -> None:
        """Let go of every connection, which closes it."""
        self._of_thread = threading.local()
