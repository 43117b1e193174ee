"""Copying a database into another store."""

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.maintenance.reindex import Progress, adopt_records
from comarc_server.catalogue.writing import begin_change
from comarc_server.errors import ComarcError
from comarc_server.store.interface import all_records


def move(database: Database, into: Catalogue, *, workers: int = 1, advance: Progress = lambda _: None) -> int:
    """Copy the records with their numbers and history. Return how many of them are not deleted."""
    snapshot, target = database.snapshot(stale=True), into.database_to_load(database.name)
    check_unloaded(into, database.name)
    target.take_kind(database.kind)
    with begin_change(target) as change:
        check_unloaded(into, database.name)  # Another writer may have come first.
        change.last_number, size = snapshot.last_number, snapshot.size
        if adopt_records(change, target, all_records(snapshot), workers, advance) != size:
            raise ComarcError(f"{database.name} changed as it was being read, so it was not copied")
        for deletion in snapshot.deletions():
            change.adopt_deletion(deletion.id)
    return change.counts.added


def check_unloaded(catalogue: Catalogue, name: str) -> None:
    """Refuse to overwrite a database."""
    if catalogue.database_to_load(name).is_loaded():
        naming = "opensearch.prefix" if catalogue.is_remote else "--data"
        raise ComarcError(f"{catalogue.stores.place} already has a database {name}; name another {naming}")
