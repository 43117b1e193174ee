"""Opening the files that a command names, with a progress bar that follows the reading."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from comarc_server.cli.terminal import progress


@contextmanager
def open_with_progress(
    title: str, paths: Sequence[Path], *, uses_stdout: bool = False
) -> Iterator[Iterator[tuple[str, IO[bytes]]]]:
    """Give each file with its name, one open at a time. The path `-` is standard input."""
    sizes = [path.stat().st_size if str(path) != "-" else 0 for path in paths]
    with progress(title, sum(sizes) if all(sizes) else None, uses_stdout=uses_stdout) as advance:
        yield _open_files(paths, advance)


def _open_files(paths: Sequence[Path], advance: Callable[[int], None]) -> Iterator[tuple[str, IO[bytes]]]:
    for path in paths:
        if str(path) == "-":
            yield "standard input", sys.stdin.buffer
        else:
            with io.BufferedReader(_CountedFile(path, advance), 1 << 18) as file:
                yield str(path), file


class _CountedFile(io.FileIO):
    """A file that tells a progress bar how much of it has been read."""

    def __init__(self, path: Path, advance: Callable[[int], None]) -> None:
        super().__init__(str(path))
        self._advance = advance

    def readinto(self, buffer: Any, /) -> int:
        self._advance(size := super().readinto(buffer) or 0)
        return size
