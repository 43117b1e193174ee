"""The tantivy index on disk. Each change writes a new generation, and none is ever altered.

A generation starts as hard links to the one before, which costs nothing, since tantivy never rewrites
a file. It counts only once SQLite names it, so a crash or a full disk cannot separate index and records.
"""

import os
import secrets
import shutil
import time
import zlib
from pathlib import Path

import msgspec
import tantivy

from comarc_server.cores import count_cores
from comarc_server.indexing.entry import IndexEntry, Terms, sort_field, staff_side
from comarc_server.indexing.table import IndexTable, is_word_index
from comarc_server.store.embedded.index_files import META, open_index
from comarc_server.store.errors import StoreError
from comarc_server.store.values import rank_of

NUMBER, RANK, LIVE = "number", "rank", "live"

_HEAP_BYTES = 200_000_000
_LONGEST_VALUE = 16_000
"""In characters. tantivy cuts a facet or sort value at 65,535 bytes, even inside a letter, and panics."""


def remove_generations(database: Path, but: str) -> None:
    for folder in database.glob("index-*"):
        if folder.name != but:
            shutil.rmtree(folder, ignore_errors=True)


def make_generation_folder(database: Path) -> Path:
    folder = database / f"index-{secrets.token_hex(6)}"
    folder.mkdir()
    return folder


class Generation:
    """A generation of the index that is being written."""

    def __init__(self, folder: Path, table: IndexTable, before: Path | None) -> None:
        """It starts from the generation `before`, or else empty."""
        self.folder = folder
        self._column_fields = {*table.counted, *map(sort_field, table.sort_keys)}
        if before:
            copy_generation(before, folder, share=True)
        try:
            index = open_index(folder) if before else tantivy.Index(_make_schema(table), str(folder))
            threads = min(max(count_cores() // 4, 1), 4)
            self._writer = index.writer(_HEAP_BYTES, num_threads=threads)
        except ValueError as error:
            raise self._explain(error) from error

    def add(self, number: int, entry: IndexEntry, history: Terms) -> None:
        own: dict[str, object] = {NUMBER: number, RANK: rank_of(entry.year, number), LIVE: not entry.deleted}
        document = entry.document(history, own)
        try:
            self._writer.add_json(self._shorten(document) if len(document) > _LONGEST_VALUE else document)
        except ValueError as error:
            raise self._explain(error) from error

    def remove(self, number: int) -> None:
        self._writer.delete_documents_by_term(NUMBER, number)

    def finish(self) -> tuple[int, int]:
        """Write it to disk. Return the checksum of its meta.json, and the time."""
        try:
            self._writer.commit()
            self._writer.wait_merging_threads()
        except ValueError as error:
            raise self._explain(error) from error
        # tantivy lets only the owner read these two, whatever the umask says.
        for file in self.folder.glob("*.json"):
            file.chmod(self.folder.stat().st_mode & 0o666)
        for folder in (self.folder, self.folder.parent):
            sync(folder)
        return zlib.crc32((self.folder / META).read_bytes()), time.time_ns()

    def discard(self) -> None:
        del self._writer
        shutil.rmtree(self.folder, ignore_errors=True)

    def _shorten(self, document: str) -> str:
        fields = msgspec.json.decode(document)
        for name in self._column_fields & fields.keys():
            fields[name] = [value[:_LONGEST_VALUE] for value in fields[name]]
        return msgspec.json.encode(fields).decode()

    def _explain(self, error: ValueError) -> StoreError:
        """tantivy often says only that a thread of its own has died, so the likeliest cause is added."""
        free = shutil.disk_usage(self.folder).free >> 20
        return StoreError(
            f"cannot write the index in {self.folder.parent} ({free} MiB free): {error}; nothing was changed"
        )


def copy_generation(generation: Path, copy: Path, *, share: bool) -> None:
    """Copy the files with their times. With `share`, make hard links where that is possible."""
    for file in generation.glob("*"):
        if file.suffix != ".lock" and not (share and _try_to_link(file, copy / file.name)):
            status = file.stat()
            shutil.copyfile(file, copy / file.name)
            os.utime(copy / file.name, ns=(status.st_atime_ns, status.st_mtime_ns))
            sync(copy / file.name)


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on disk."""
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _try_to_link(file: Path, link: Path) -> bool:
    try:
        link.hardlink_to(file)
    except OSError:  # Some file systems have no hard links.
        return False
    return True


def _make_schema(table: IndexTable) -> tantivy.Schema:
    schema = tantivy.SchemaBuilder()
    schema.add_integer_field(NUMBER, indexed=True)
    schema.add_integer_field(RANK, fast=True)
    schema.add_boolean_field(LIVE, indexed=True)
    for name in table.sort_keys:
        schema.add_text_field(sort_field(name), fast=True, tokenizer_name="raw", index_option="basic")
    for index in table.indexes:
        tokenizer, detail = ("whitespace", "position") if is_word_index(index) else ("raw", "basic")
        schema.add_text_field(
            index, fast=index in table.counted, tokenizer_name=tokenizer, index_option=detail
        )
        schema.add_text_field(staff_side(index), tokenizer_name=tokenizer, index_option=detail)
    return schema.build()
