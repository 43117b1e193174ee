"""Delete, reindex, move and back up. Each is safe beside a running server."""

import getpass
import logging
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from comarc_server.catalogue.catalogue import Catalogue, embedded
from comarc_server.catalogue.conversion_cache import Rendering, cache_key
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.errors import ComarcError
from comarc_server.indexing.entry import Headings, IndexEntry
from comarc_server.settings.database import DatabaseSettings
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.store import EmbeddedStore
from comarc_server.store.interface import CachedRecord, IndexedRecord, Stored, all_records

log = logging.getLogger("comarc_server")


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a user id with no name, as in some containers
        return "unknown"


def tell_waiting(holder: str) -> None:
    log.warning("Waiting for %s, which is writing to the database.", holder)


def check_writable(database: Database) -> None:
    if database.settings.view_of:
        raise ComarcError(f"{database.name} is a view; make the change in {database.settings.view_of}")
    if database.is_loaded():
        database.snapshot()  # refuses a stale index


def delete(database: Database, ids: Iterable[str]) -> list[str]:
    """Removes those records for good. Returns the ids that named none."""
    check_writable(database)
    with database.store.change(current_user(), tell_waiting) as change:
        return [id for id in dict.fromkeys(ids) if not change.remove(id)]


def reindex(database: Database, *, workers: int = 1, advance: Callable[[int], None] = lambda _: None) -> None:
    """`advance` is told how many more records are done."""
    with database.store.reindexing(current_user(), tell_waiting) as index:
        for batch, headings in _indexed(database, index.records(), workers):
            index.add_headings(headings)
            for stored, entry in batch:
                index.add(entry, stored.provenance)
            advance(len(batch))


def check_unloaded(catalogue: Catalogue, name: str) -> None:
    if catalogue.database_to_load(name).is_loaded():
        naming = "opensearch.prefix" if catalogue.is_remote else "--data"
        raise ComarcError(f"{catalogue.stores.place} already has a database {name}; name another {naming}")


def move(
    database: Database, into: Catalogue, *, workers: int = 1, advance: Callable[[int], None] = lambda _: None
) -> int:
    """Copies it, with each record's running number and history. Returns how many records are not deleted."""
    snapshot, target = database.snapshot(stale=True), into.database_to_load(database.name)
    with target.store.change(current_user(), tell_waiting) as change:
        check_unloaded(into, database.name)
        change.last_number, lacking = snapshot.last_number, snapshot.size
        for batch, headings in _indexed(target, all_records(snapshot), workers):
            change.add_headings(headings)
            for stored, entry in batch:
                change.adopt(IndexedRecord(stored.record.id, stored.source, entry), stored.provenance)
            lacking -= len(batch)
            advance(len(batch))
        if lacking:
            raise ComarcError(f"{database.name} changed as it was being read, so it was not copied")
    return change.counts.added


def _indexed(
    database: Database, records: Iterator[Stored], workers: int
) -> Iterator[tuple[list[tuple[Stored, IndexEntry]], Headings]]:
    from comarc_server.catalogue.preparing import Indexing, decode_entries

    jobs = batches(records, lambda stored: len(stored.source))
    for batch, done in in_workers(partial(Indexing, database.profile.settings), jobs, workers):
        entries, headings = decode_entries(done)
        yield list(zip(batch, entries, strict=True)), headings


def upgrade(database: Database, *, workers: int = 1) -> None:
    """Remakes an index that an earlier version made, or that is gone.

    One made with other settings is left to the librarian, who may only have forgotten `--config`.
    So is one in a cluster, since servers of the other version may still be answering from it.
    """
    if not isinstance(database.store, EmbeddedStore):
        return
    made_by, profile = database.snapshot(stale=True).fingerprint, database.profile
    if (reason := profile.staleness(made_by)) and (
        made_by is None or made_by.site == profile.fingerprint.site
    ):
        log.warning("The index of database %s %s; making it again.", database.name, reason)
        reindex(database, workers=workers)


def fill_conversion_cache(catalogue: Catalogue, *, workers: int = 1) -> int:
    """Converts every record that has no stored renditions yet. Returns how many there were."""
    databases, count = catalogue.databases(), 0
    for database in databases:
        if database.conversion_cache and not database.conversion_cache.is_complete():
            in_use = [cache_key(one.settings) for one in databases if one.store is database.store]
            database.store.keep_renditions(in_use)
            count += database.conversion_cache.fill(partial(_rendered, database.settings, workers))
    return count


def _rendered(
    settings: DatabaseSettings, workers: int, records: Iterator[Stored]
) -> Iterator[list[tuple[Stored, CachedRecord]]]:
    jobs = batches(records, lambda stored: len(stored.source))
    for batch, done in in_workers(partial(Rendering, settings), jobs, workers):
        yield list(zip(batch, done, strict=True))


def backup(catalogue: Catalogue, databases: Iterable[Database], folder: Path, *, workers: int = 1) -> None:
    """The copy is a data folder of its own, even of a cluster, and appears only when it is whole."""
    if folder.exists() and any(folder.iterdir()):
        raise ComarcError(f"{folder} is not empty; name a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="unfinished-", dir=folder) as draft:
        for database in catalogue.beneath(databases):
            if isinstance(database.store, EmbeddedStore):
                database.store.backup(DataFolder(Path(draft)), current_user(), tell_waiting)
            else:
                with closing(Catalogue(Path(draft), embedded(catalogue.settings))) as copy:
                    move(database, copy, workers=workers)
        for file in catalogue.folder.path.glob("*.json"):  # the users
            shutil.copy2(file, draft)
        for path in Path(draft).iterdir():
            path.replace(folder / path.name)
