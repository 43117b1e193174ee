"""Values that wait in a file, so that a long run of them need not fit in memory."""

from collections.abc import Iterator
from typing import IO, Generic, TypeVar

import msgspec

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
