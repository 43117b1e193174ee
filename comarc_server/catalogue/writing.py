"""What every task that changes a database does first."""

import getpass
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.dependents import find_dependents
from comarc_server.errors import ComarcError
from comarc_server.store.interface import Change

log = logging.getLogger("comarc_server")


@contextmanager
def begin_change(database: Database) -> Iterator[Change]:
    """Open a change, after waiting for any other writer. Afterwards, restamp the records that it affects."""
    check_writable(database)
    with database.store.change(current_user(), tell_waiting) as change:
        before = database.store.snapshot()
        yield change
    if before and (dependents := find_dependents(database, before, database.snapshot())):
        with database.store.change(current_user(), tell_waiting) as touching:
            for stored in dependents:
                touching.touch(stored.record.id)


def restamp(database: Database) -> None:
    """Give every record and deletion the present time as its datestamp."""
    with begin_change(database) as change:
        change.restamp()


def check_writable(database: Database) -> None:
    """Refuse a view, a folder that may not be written to, and an index that cannot be built on."""
    if database.settings.view_of:
        raise ComarcError(f"{database.name} is a view; make the change in {database.settings.view_of}")
    if why := database.store.why_read_only():
        raise ComarcError(f"database {database.name} cannot be changed: {why}")
    if database.is_loaded():
        database.snapshot()


def current_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # In some containers, a user id has no name.
        return "unknown"


def tell_waiting(holder: str) -> None:
    log.warning("Waiting for %s, which is writing to the database.", holder)
