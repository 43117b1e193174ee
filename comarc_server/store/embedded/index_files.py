"""Checking and opening the files of one generation of the index.

tantivy trusts its files, and a damaged one gives wrong hits or a panic. So they are checked first,
against the checksum that tantivy writes at the end of each.
"""

import json
import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import tantivy

from comarc_server.store.embedded.schema import State

META = "meta.json"
_SEGMENT_FILES = ("fast", "fieldnorm", "idx", "pos", "store", "term")
_SMALL_BYTES = 1 << 18
_BLOCK_BYTES = 1 << 20
_FOOTER_END = struct.Struct("<II")  # The length of the footer, and a magic number.
_MAGIC = 1337
_LONGEST_FOOTER = 1000


def find_damaged_file(folder: Path, state: State, *, thorough: bool) -> Path | None:
    """Return a file that is missing or damaged, if there is one. Raises `PermissionError`.

    Unless `thorough`, a large file is read only if it has been touched since the index was finished.
    """
    path = folder / META
    try:
        meta = path.read_bytes()
        if zlib.crc32(meta) != state.index_checksum:
            return path
        for path in _list_segment_files(folder, meta):
            status = path.stat()
            is_doubtful = status.st_size <= _SMALL_BYTES or status.st_mtime_ns > state.index_time
            if (thorough or is_doubtful) and not _has_right_checksum(path):
                return path
    except PermissionError:
        raise
    except OSError:
        return path
    return None


def cast_doubt_on(file: Path) -> None:
    """Touch a damaged file, so that the quick check of every other process reads it too."""
    with suppress(OSError):
        os.utime(file)


def stamp_of(folder: Path) -> list[tuple[str, int, int]]:
    """Return something that changes whenever a file in the folder does. It costs no reading."""
    stamp = []
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if not entry.name.endswith((".lock", "-shm")):
                with suppress(FileNotFoundError):
                    status = entry.stat()
                    stamp.append((entry.name, status.st_size, status.st_mtime_ns))
    return sorted(stamp)


def open_searcher(folder: Path) -> tuple[tantivy.Schema, tantivy.Searcher]:
    """Open a generation for reading.

    tantivy makes a lock file even to read. Where it may not, it is shown a folder of links instead.
    """
    with suppress(ValueError):
        return _open_searcher(folder)
    with TemporaryDirectory(prefix="comarc-index-") as links:
        for file in folder.absolute().glob("*"):
            if file.suffix != ".lock":
                Path(links, file.name).symlink_to(file)
        return _open_searcher(Path(links))


def open_index(folder: Path) -> tantivy.Index:
    index = tantivy.Index.open(str(folder))
    index.config_reader("manual")
    return index


def _open_searcher(folder: Path) -> tuple[tantivy.Schema, tantivy.Searcher]:
    index = open_index(folder)
    return index.schema, index.searcher()


def _list_segment_files(folder: Path, meta: bytes) -> list[Path]:
    files = []
    for segment in json.loads(meta)["segments"]:
        stem = segment["segment_id"].replace("-", "")
        files += [folder / f"{stem}.{extension}" for extension in _SEGMENT_FILES]
        if deletes := segment["deletes"]:
            files.append(folder / f"{stem}.{deletes['opstamp']}.del")
    return files


def _has_right_checksum(path: Path) -> bool:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _LONGEST_FOOTER, 0))
        tail = file.read()
        try:
            length, magic = _FOOTER_END.unpack(tail[-_FOOTER_END.size :])
            footer = json.loads(tail[-_FOOTER_END.size - length : -_FOOTER_END.size])
            expected = footer["crc"]
        except (struct.error, ValueError, LookupError, TypeError):
            return False
        file.seek(0)
        checksum, left = 0, size - _FOOTER_END.size - length
        while left > 0 and (block := file.read(min(left, _BLOCK_BYTES))):
            checksum, left = zlib.crc32(block, checksum), left - len(block)
    return bool(checksum == expected and magic == _MAGIC)
