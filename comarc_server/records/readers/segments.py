"""Cutting a stream at a pattern, in bounded memory."""

import re
from collections.abc import Iterable, Iterator

from comarc_server.records.outcomes import UnreadableFile

# This much is kept when an oversized segment is dropped, since a separator may have begun in it.
_OVERLAP = 4096
# How far past the limit the end of an oversized segment is looked for.
_MAX_SEARCH = 100_000_000

Segment = tuple[int, bytes | None, bytes]
"""Its offset, its bytes (None when over the limit), and the separator after it (empty at the end)."""


def cut_segments(blocks: Iterable[bytes], separator: re.Pattern[bytes], limit: int) -> Iterator[Segment]:
    """Yield the bytes between the separators. A segment over the limit is not kept in memory."""
    buffer = b""
    # The buffer begins at `offset`, and the current segment at `start`. An oversized one begins earlier.
    offset = start = 0
    for block, is_last in _flag_the_end(blocks):
        buffer += block
        for found in separator.finditer(buffer):
            if found.end() == len(buffer) and not is_last:
                break  # The separator may continue in the next block.
            is_over = start < offset or offset + found.start() - start > limit
            yield start, None if is_over else buffer[start - offset : found.start()], found[0]
            start = offset + found.end()
        end = offset + len(buffer)
        if end - start > limit + _MAX_SEARCH:
            raise UnreadableFile(f"no record ends within {limit + _MAX_SEARCH:,} bytes of byte {start}")
        is_over = start < offset or end - start > limit + _OVERLAP
        keep = end - _OVERLAP if is_over else start
        buffer, offset = buffer[max(keep - offset, 0) :], max(keep, offset)
    is_over = start < offset or len(buffer) > limit
    yield start, None if is_over else buffer, b""


def _flag_the_end(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    for block in blocks:
        yield block, False
    yield b"", True
