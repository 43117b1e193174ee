"""Making an index again from the stored records."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.preparing import Indexing, decode_entries
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.catalogue.writing import current_user, log, restamp, tell_waiting
from comarc_server.indexing.entry import Headings, IndexEntry
from comarc_server.store.embedded.store import EmbeddedStore
from comarc_server.store.interface import Change, NewIndex, Snapshot
from comarc_server.store.values import IndexedRecord, Stored

Progress = Callable[[int], None]
"""A function that is told how many more records are done."""


class _AlreadyDone(Exception):
    """Raised to drop a new index, because another process made one while this one waited for the lock."""


def reindex(database: Database, *, workers: int = 1, advance: Progress = lambda _: None) -> None:
    """Make the index again. In a data folder, this also wipes what is left of erased records."""
    before = database.store.snapshot()
    with database.store.reindexing(current_user(), tell_waiting) as index:
        _fill(index, database, workers, advance)
    _restamp_if_rules_changed(database, before)


def can_upgrade(database: Database) -> bool:
    """Tell whether the index must be made again, and whether that may be done without being asked.

    One made with other settings is left to the librarian, who may only have forgotten `--config`. So is a
    sound index in a cluster, since servers of another version may still be answering from it.
    """
    snapshot = database.snapshot(stale=True)
    fault, made_by = database.find_index_fault(snapshot), snapshot.fingerprint
    if not fault or fault.obstacle or database.store.why_read_only():
        return False
    if made_by and made_by.site != database.profile.fingerprint.site:
        return False
    return isinstance(database.store, EmbeddedStore) or snapshot.index_fault is not None


def upgrade(database: Database, *, workers: int = 1, advance: Progress = lambda _: None) -> None:
    """Make the index again if it is damaged, missing, or from an earlier version of the program."""
    if not can_upgrade(database):
        return
    with suppress(_AlreadyDone):
        with database.store.reindexing(current_user(), tell_waiting) as index:
            fault = database.find_index_fault(before := database.snapshot(stale=True))
            if fault is None:
                raise _AlreadyDone
            log.warning("The index of database %s %s; making it again.", database.name, fault.reason)
            _fill(index, database, workers, advance)
        _restamp_if_rules_changed(database, before)


def adopt_records(
    change: Change, database: Database, records: Iterator[Stored], workers: int, advance: Progress
) -> int:
    """Add records with their running numbers and history. Return how many there were."""
    count = 0
    for batch, headings in _index_records(database, records, workers):
        change.add_headings(headings)
        for stored, entry in batch:
            change.adopt(IndexedRecord(stored.record.id, stored.source, entry), stored.provenance)
        count += len(batch)
        advance(len(batch))
    return count


def _restamp_if_rules_changed(database: Database, before: Snapshot | None) -> None:
    """Restamp all records, since other rules may withhold other data or give other sets."""
    if before and before.fingerprint not in (None, database.profile.fingerprint):
        restamp(database)


def _fill(index: NewIndex, database: Database, workers: int, advance: Progress) -> None:
    for batch, headings in _index_records(database, index.records(), workers):
        index.add_headings(headings)
        for stored, entry in batch:
            index.add(entry, stored.provenance)
        advance(len(batch))


def _index_records(
    database: Database, records: Iterator[Stored], workers: int
) -> Iterator[tuple[list[tuple[Stored, IndexEntry]], Headings]]:
    make_indexing = partial(Indexing, database.profile.settings, database.profile.kind.name)
    jobs = batches(records, lambda stored: len(stored.source))
    for batch, done in in_workers(make_indexing, jobs, workers):
        entries, headings = decode_entries(done)
        yield list(zip(batch, entries, strict=True)), headings
