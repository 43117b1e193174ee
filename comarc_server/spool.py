"""Values that wait in a file, so that a long run of them need not fit in memory."""

import sqlite3
import weakref
from collections.abc import Iterator, Sequence
from typing import IO, Any, Generic, TypeVar

import msgspec

from comarc_server.errors import ComarcError

T = TypeVar("T")

_LENGTH_BYTES = 8


class FileSpool(Generic[T]):
    """A list of values of one type, kept in an empty file that the caller opens and closes.

    Each value is its length and then its MessagePack. Adding and reading may alternate.
    """

    def __init__(self, file: IO[bytes], shape: type[T]) -> None:
        self._file = file
        self._decoder = msgspec.msgpack.Decoder(shape)
        self._end = 0
        self._is_at_end = True

    def add(self, value: T) -> int:
        """Append a value, and return the offset at which `read` finds it."""
        if not self._is_at_end:  # a needless seek would flush the file's buffer each time
            self._file.seek(self._end)
            self._is_at_end = True
        raw, offset = msgspec.msgpack.encode(value), self._end
        self._end += self._file.write(len(raw).to_bytes(_LENGTH_BYTES) + raw)
        return offset

    def read(self, offset: int) -> T:
        return self._decoder.decode(self._read_raw(offset))

    def __iter__(self) -> Iterator[T]:
        offset = 0
        while offset < self._end:
            raw = self._read_raw(offset)
            offset += _LENGTH_BYTES + len(raw)
            yield self._decoder.decode(raw)

    def _read_raw(self, offset: int) -> bytes:
        self._is_at_end = False
        self._file.seek(offset)
        return self._file.read(int.from_bytes(self._file.read(_LENGTH_BYTES)))


class ScratchTables:
    """SQLite tables in a temporary file. It has no name, so it is gone even if the process is killed."""

    def __init__(self, schema: str) -> None:
        self._connection = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        weakref.finalize(self, self._connection.close)
        self._connection.executescript(f"PRAGMA cache_size = -16000; {schema}; BEGIN")

    def run(self, statement: str, values: Sequence[object] = ()) -> Iterator[Any]:
        """Run a statement, and return its rows."""
        try:
            return self._connection.execute(statement, values)
        except sqlite3.OperationalError as error:
            raise ComarcError(f"cannot write a temporary file: {error}; TMPDIR names the folder") from error


class SpooledDict(Generic[T]):
    """A dictionary with text keys that is kept on disk. As in a `dict`, a key keeps its first place."""

    def __init__(self, shape: type[T]) -> None:
        self._tables = ScratchTables("CREATE TABLE items (key TEXT UNIQUE, value BLOB)")
        self._decode = msgspec.msgpack.Decoder(shape).decode

    def __setitem__(self, key: str, value: T) -> None:
        upsert = "INSERT INTO items VALUES (?1, ?2) ON CONFLICT (key) DO UPDATE SET value = ?2"
        self._tables.run(upsert, (key, msgspec.msgpack.encode(value)))

    def get(self, key: str) -> T | None:
        row = next(self._tables.run("SELECT value FROM items WHERE key = ?", (key,)), None)
        return self._decode(row[0]) if row else None

    def items(self) -> Iterator[tuple[str, T]]:
        rows = self._tables.run("SELECT key, value FROM items ORDER BY rowid")
        return ((key, self._decode(value)) for key, value in rows)
