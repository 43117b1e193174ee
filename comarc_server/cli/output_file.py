"""Opens the file that `-o` names, in such a way that nothing is lost.

- An existing file is replaced only when the new one is complete.
- A file that the command also reads is kept as `NAME.bak`.
- A catalogue's own files are never replaced.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import RawIOBase
from itertools import count
from pathlib import Path
from typing import IO, Any, cast

import click

from comarc_server.cli.controls import escape_controls
from comarc_server.cli.terminal import tell
from comarc_server.errors import ComarcError

_CATALOGUE_FILES = {"databases", "format-version", "users.json"}


@contextmanager
def open_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Open the file for writing, or standard output if there is no path."""
    with _open_unescaped(path) as file:
        yield cast(IO[bytes], _TerminalWriter(file)) if file.isatty() else file
        file.flush()


class _TerminalWriter(RawIOBase):
    """Shows records on a terminal, with control characters and bytes that are not UTF-8 escaped."""

    def __init__(self, terminal: IO[bytes]) -> None:
        self._terminal = terminal

    def write(self, data: Any) -> int:
        self._terminal.write(escape_controls(data.decode(errors="backslashreplace")).encode())
        return len(data)

    def isatty(self) -> bool:
        return True


@contextmanager
def _open_unescaped(path: Path | None) -> Iterator[IO[bytes]]:
    if path is None:
        yield sys.stdout.buffer
        return
    target = Path(os.path.realpath(path))
    if path.is_file():
        _refuse_catalogue_file(path, target)
    if path.exists() and not _can_be_replaced(path, target):
        with path.open("wb") as file:
            yield file
        return
    if not target.parent.is_dir():
        raise ComarcError(f"{path}: there is no folder {path.parent}")
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with _open_draft(draft, target) as file:
            yield file
        if _is_read_by_the_command(target):
            tell(f"{path} was also an input. The original is kept as {_keep_original(target)}.")
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _can_be_replaced(path: Path, target: Path) -> bool:
    """Tell whether to write a new file. A pipe, a device or a file in a closed folder is written directly."""
    return path.is_file() and (os.access(target.parent, os.W_OK) or _is_read_by_the_command(target))


def _open_draft(draft: Path, target: Path) -> IO[bytes]:
    """Open the new file, with the permissions and, if possible, the owner of the one that it replaces."""
    try:
        file = draft.open("wb")
    except OSError as error:
        raise ComarcError(f"cannot write {target.name} in {target.parent}: {error.strerror}") from error
    if target.exists():
        old = target.stat()
        with suppress(OSError, AttributeError):  # Only root may give a file away, and Windows has no chown.
            os.chown(draft, old.st_uid, old.st_gid)
        draft.chmod(old.st_mode)
    return file


def _refuse_catalogue_file(path: Path, target: Path) -> None:
    for folder in target.parents:
        if target.relative_to(folder).parts[0] in _CATALOGUE_FILES and (folder / "format-version").exists():
            raise ComarcError(f"{path} is part of the catalogue in {folder}; give -o another file")


def _is_read_by_the_command(target: Path) -> bool:
    """Tell whether this is one of the running command's files or its settings, under any name."""
    given = click.get_current_context().params
    for source in filter(None, [*given.get("files", ()), given.get("config")]):
        with suppress(OSError):
            status = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
            if os.path.samestat(status, target.stat()):
                return True
    return False


def _keep_original(target: Path) -> Path:
    """Rename the file to the first free name of NAME.bak, NAME.bak.2, NAME.bak.3 and so on."""
    numbers = count(2)
    backup = target.with_name(f"{target.name}.bak")
    while True:
        try:
            backup.touch(exist_ok=False)  # This takes the name, even against another process.
        except FileExistsError:
            backup = target.with_name(f"{target.name}.bak.{next(numbers)}")
        else:
            return target.replace(backup)
