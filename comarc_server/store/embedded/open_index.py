"""One generation of the index, open for reading. It stops answering as soon as damage is found."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import tantivy

from comarc_server.store.embedded.index_files import (
    cast_doubt_on,
    find_damaged_file,
    open_searcher,
    stamp_of,
)
from comarc_server.store.embedded.permissions import why_unreadable
from comarc_server.store.embedded.schema import State
from comarc_server.store.errors import Damage
from comarc_server.store.values import INDEX_IS_DAMAGED, INDEX_IS_OLD, IndexFault

T = TypeVar("T")


class OpenIndex:
    """tantivy's searcher, or the fault that keeps it from being used."""

    schema: tantivy.Schema
    _searcher: tantivy.Searcher

    def __init__(self, folder: Path, state: State) -> None:
        self.folder = folder
        self._state = state
        self._stamp = stamp_of(folder)
        self._has_read_all = False
        self.fault = self._find_fault(thorough=False) if state.index_time else INDEX_IS_OLD
        if not self.fault:
            try:
                self.schema, self._searcher = open_searcher(folder)
            except ValueError:
                self.fault = INDEX_IS_DAMAGED

    def ask(self, question: Callable[..., T], *arguments: Any) -> T:
        """Call a method of `tantivy.Searcher`. If tantivy fails, look for damage before blaming the query."""
        if self.fault:
            raise self._damage()
        try:
            return question(self._searcher, *arguments)
        except BaseException as error:
            # A panic in Rust arrives as a BaseException whose class cannot be imported.
            has_failed = isinstance(error, ValueError) or type(error).__name__ == "PanicException"
            if has_failed and not self._has_read_all and self.check():
                raise self._damage() from error
            raise

    def check(self) -> IndexFault | None:
        """Read all of the files, and return the fault if there is one."""
        self.fault = self.fault or self._find_fault(thorough=True)
        self._has_read_all = True
        return self.fault

    def is_as_opened(self) -> bool:
        """Tell whether opening it again would give the same. Permissions change without touching a file."""
        return not (self.fault and self.fault.obstacle) and stamp_of(self.folder) == self._stamp

    def _find_fault(self, *, thorough: bool) -> IndexFault | None:
        try:
            damaged = find_damaged_file(self.folder, self._state, thorough=thorough)
        except PermissionError as error:
            return IndexFault("cannot be read", why_unreadable(Path(error.filename)) or str(error))
        if damaged and thorough:
            cast_doubt_on(damaged)
        return INDEX_IS_DAMAGED if damaged else None

    def _damage(self) -> Damage:
        return Damage(f"the index in {self.folder} is damaged; `comarc-server reindex` makes it again")
