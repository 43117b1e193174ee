"""Noticing a load that removes much of a database, as an export that was cut short would."""

from typing import NamedTuple

from comarc_server.catalogue.database import Database
from comarc_server.errors import ComarcError
from comarc_server.store.embedded.store import EmbeddedStore
from comarc_server.store.interface import Change

LARGE_SHARE = 0.1


class LargeRemoval(NamedTuple):
    """The loss of more than a tenth of a database's records in one load."""

    database: str
    lost: int
    had: int
    can_be_undone: bool

    def __str__(self) -> str:
        share = f"{self.lost:,} of the {self.had:,} records of database {self.database}"
        return f"{share} ({self.lost / self.had:.0%})"

    def describe(self) -> str:
        """Say what has happened, and what to do if it was a mistake."""
        cure = (
            "`comarc-server undo` puts them back" if self.can_be_undone else "load them again; `undo` cannot"
        )
        return f"this load removed {self}. If that was a mistake, {cure}"


def check_removals(database: Database, change: Change, *, replace: bool, allow: bool) -> LargeRemoval | None:
    """Return the removal that a load is about to make, if it is large. Refuse it if the settings say so."""
    lost = change.count_lost()
    if not lost or not database.is_loaded() or lost <= LARGE_SHARE * (had := database.record_count()):
        return None
    can_be_undone = database.settings.undo_days > 0 and (replace or isinstance(database.store, EmbeddedStore))
    removal = LargeRemoval(database.name, lost, had, can_be_undone)
    if database.settings.refuse_large_removals and not allow:
        raise ComarcError(
            f"this load would remove {removal}, so nothing was changed (refuse_large_removals)."
            " Check that the files are whole; if the removal is right, add --allow-large-removal"
        )
    return removal
