"""The tantivy index on disk. Each change writes a new generation, and none is ever altered.

A generation starts as hard links to the one before, which costs nothing, since tantivy never rewrites
a file. It counts only once SQLite names it, so a crash or a full disk cannot part index from records.
"""

import os
import secrets
import shutil
from pathlib import Path

import tantivy

from comarc_server.cores import count_cores
from comarc_server.indexing.entry import IndexEntry, Terms, sort_field, staff_side
from comarc_server.indexing.table import IndexTable, is_word_index
from comarc_server.store.interface import StoreError, rank_of

NUMBER, RANK, LIVE = "number", "rank", "live"
SORT_NAMES = ("title", "author", "year", "id")

_HEAP_BYTES = 200_000_000


def open_generation(folder: Path) -> tantivy.Index:
    index = tantivy.Index.open(str(folder))
    index.config_reader("manual")
    return index


def remove_generations(database: Path, but: str) -> None:
    for folder in database.glob("index-*"):
        if folder.name != but:
            shutil.rmtree(folder, ignore_errors=True)


class Generation:
    """One that is being written."""

    def __init__(self, database: Path, table: IndexTable, before: Path | None) -> None:
        self.folder = database / f"index-{secrets.token_hex(6)}"
        self.folder.mkdir()
        if before:
            copy_generation(before, self.folder, share=True)
        try:
            index = (
                open_generation(self.folder) if before else tantivy.Index(_schema(table), str(self.folder))
            )
            self._writer = index.writer(_HEAP_BYTES, num_threads=min(max(count_cores() // 4, 1), 4))
        except ValueError as error:
            raise self._failure(error) from error

    def add(self, number: int, entry: IndexEntry, history: Terms) -> None:
        own: dict[str, object] = {NUMBER: number, RANK: rank_of(entry.year, number), LIVE: not entry.deleted}
        try:
            self._writer.add_json(entry.document(history, own))
        except ValueError as error:
            raise self._failure(error) from error

    def remove(self, number: int) -> None:
        self._writer.delete_documents_by_term(NUMBER, number)

    def finish(self) -> None:
        try:
            self._writer.commit()
            self._writer.wait_merging_threads()
        except ValueError as error:
            raise self._failure(error) from error
        for folder in (self.folder, self.folder.parent):
            _sync(folder)

    def discard(self) -> None:
        del self._writer
        shutil.rmtree(self.folder, ignore_errors=True)

    def _failure(self, error: ValueError) -> StoreError:
        """tantivy often says only that a thread of its own has died, so the likeliest cause is added."""
        free = shutil.disk_usage(self.folder).free >> 20
        return StoreError(
            f"cannot write the index in {self.folder.parent} ({free} MiB free): {error}; nothing was changed"
        )


def copy_generation(generation: Path, copy: Path, *, share: bool) -> None:
    for file in generation.glob("*"):
        if file.suffix != ".lock" and not (share and _linked(file, copy / file.name)):
            shutil.copyfile(file, copy / file.name)
            _sync(copy / file.name)


def _linked(file: Path, link: Path) -> bool:
    try:
        link.hardlink_to(file)
    except OSError:  # a file system without hard links
        return False
    return True


def _sync(path: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _schema(table: IndexTable) -> tantivy.Schema:
    schema = tantivy.SchemaBuilder()
    schema.add_integer_field(NUMBER, indexed=True)
    schema.add_integer_field(RANK, fast=True)
    schema.add_boolean_field(LIVE, indexed=True)
    for name in SORT_NAMES:
        schema.add_text_field(sort_field(name), fast=True, tokenizer_name="raw", index_option="basic")
    for index in table.indexes:
        tokenizer, detail = ("whitespace", "position") if is_word_index(index) else ("raw", "basic")
        schema.add_text_field(
            index, fast=index in table.facets.values(), tokenizer_name=tokenizer, index_option=detail
        )
        schema.add_text_field(staff_side(index), tokenizer_name=tokenizer, index_option=detail)
    return schema.build()
