"""What a server does unasked for a data folder: notice damage, remake derived data, and fill the caches."""

import time
from collections.abc import Callable

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.maintenance.cache import fill_caches_of
from comarc_server.catalogue.maintenance.reindex import can_upgrade, reindex, upgrade
from comarc_server.errors import ComarcError, in_full
from comarc_server.store.embedded.store import EmbeddedStore

CHECK_SECONDS = 24 * 3600
"""Files that nothing has touched are still read this often, because a disk can fail silently."""
RETRY_SECONDS = 60
_REST_FACTOR = 10
"""After a check, this many times its length must pass before the next."""
_WORTH_A_LINE = 1000
"""Fewer records are converted in a moment, and that is not logged."""

WriteLog = Callable[..., None]


class Routine:
    """The maintenance of one catalogue. A database that fails does not hold up the others."""

    def __init__(self, catalogue: Catalogue, write_log: WriteLog, *, workers: int = 1) -> None:
        self._catalogue, self._write_log, self._workers = catalogue, write_log, workers
        self._databases: dict[Database, _DatabaseRoutine] = {}

    def run_once(self) -> None:
        for database in self._catalogue.underlying(self._catalogue.databases()):
            if isinstance(store := database.store, EmbeddedStore):
                routine = _DatabaseRoutine(self._catalogue, database, store, self._write_log, self._workers)
                self._databases.setdefault(database, routine).run_once()


class _DatabaseRoutine:
    """The maintenance of one database, with what it remembers between rounds."""

    def __init__(
        self,
        catalogue: Catalogue,
        database: Database,
        store: EmbeddedStore,
        write_log: WriteLog,
        workers: int,
    ) -> None:
        self._catalogue, self._database, self._store = catalogue, database, store
        self._write_log, self._workers = write_log, workers
        self._checked_stamps: dict[str, tuple[int, int]] | None = None
        self._check_from = self._check_by = self._retry_from = 0.0

    def run_once(self) -> None:
        try:
            self._check_if_due()
            if time.monotonic() >= self._retry_from and not self._store.why_read_only():
                self._remake_index_if_unusable()
                self._fill_caches()
        except (ComarcError, OSError) as error:
            self._write_log("renditions", database=self._database.name, outcome="failed", why=in_full(error))
            self._retry_from = time.monotonic() + RETRY_SECONDS

    def _check_if_due(self) -> None:
        started, stamps = time.monotonic(), self._store.stamps()
        if started < self._check_from or (stamps == self._checked_stamps and started < self._check_by):
            return
        self._checked_stamps, self._check_by = stamps, started + CHECK_SECONDS
        flaws = self._store.check()
        self._check_from = started + (time.monotonic() - started) * (1 + _REST_FACTOR)
        for flaw in flaws:
            self._write_log("damage", database=self._database.name, part=flaw.part, why=flaw.what)
        damaged = {flaw.part for flaw in flaws}
        if self._store.why_read_only():
            return
        if "cache" in damaged:
            self._store.prune_conversion_caches(keep=())
        if "index" in damaged and "records" not in damaged and self._has_our_settings():
            reindex(self._database, workers=self._workers)
            self._write_log("index", database=self._database.name, outcome="remade")

    def _has_our_settings(self) -> bool:
        return self._database.snapshot(stale=True).fingerprint == self._database.profile.fingerprint

    def _remake_index_if_unusable(self) -> None:
        # A sound index from another version is left alone: that version's server may be about to start.
        if self._database.snapshot(stale=True).index_fault and can_upgrade(self._database):
            upgrade(self._database, workers=self._workers)
            self._write_log("index", database=self._database.name, outcome="remade")

    def _fill_caches(self) -> None:
        if not self._catalogue.settings.server.store_renditions:
            return
        started = time.monotonic()
        count = fill_caches_of(self._database, self._catalogue, self._workers)
        if count >= _WORTH_A_LINE:
            seconds = round(time.monotonic() - started)
            self._write_log("renditions", outcome="stored", records=count, seconds=seconds)
