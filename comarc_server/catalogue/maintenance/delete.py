"""Erasing records."""

from collections.abc import Iterable

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.writing import begin_change


def delete(database: Database, ids: Iterable[str]) -> list[str]:
    """Erase these records, and the versions of them that `undo` could bring back. Return the unknown ids."""
    with begin_change(database) as change:
        return [id for id in dict.fromkeys(ids) if not change.erase(id)]
