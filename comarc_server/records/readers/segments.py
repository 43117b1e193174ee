"""Cutting a stream at a pattern, in bounded memory."""

import re
from collections.abc import Callable, Iterable, Iterator

from comarc_server.records.outcomes import UnreadableFile
from comarc_server.records.readers.stages import RecordBytes, reject_oversized

# This much is kept when an oversized segment is dropped, since a separator may have begun in it.
_OVERLAP = 4096
# How far past the limit the end of an oversized segment is looked for.
_MAX_SEARCH = 100_000_000
_LINE_ENDS = re.compile(rb"[\r\n]+")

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


def group_lines(
    blocks: Iterable[bytes], limit: int, starts_record: Callable[[bytes, bytes, bytes], bool]
) -> Iterator[RecordBytes]:
    """Gather lines into records. `starts_record` gets a record's first and last line, and the next line."""
    lines: list[bytes] = []
    start = size = 0

    def finish() -> RecordBytes:
        return reject_oversized(start, limit) if size > limit else RecordBytes(start, b"\n".join(lines))

    for offset, text, _ in cut_segments(blocks, _LINE_ENDS, limit):
        line = b"?" if text is None else text.removeprefix(b"\xef\xbb\xbf").rstrip(b"\x1a")
        if not line.strip():
            continue
        if lines and starts_record(lines[0], lines[-1], line):
            yield finish()
            lines, size = [], 0
        start = start if lines else offset
        size += limit + 1 if text is None else len(line) + 1
        if size > limit:
            del lines[1:]
        lines.append(line)
    if lines:
        yield finish()


def _flag_the_end(blocks: Iterable[bytes]) -> Iterator[tuple[bytes, bool]]:
    for block in blocks:
        yield block, False
    yield b"", True
