"""The indexes of a record's history: its running number, and who made and changed it when."""

from datetime import datetime
from functools import lru_cache

from comarc_server.indexing.entry import Provenance, Terms
from comarc_server.indexing.table import IndexTable
from comarc_server.indexing.value_types import VALUE_TYPES, ValueTypeName


class HistoryIndexes:
    """Makes the terms that come from a record's history."""

    def __init__(self, table: IndexTable) -> None:
        self._indexes = [
            (name, index.history, index.form) for name, index in table.indexes.items() if index.history
        ]

    def terms(self, stated: dict[str, str], provenance: Provenance) -> Terms:
        known = facts(stated, provenance)
        return {name: _keys(form, known[fact]) for name, fact, form in self._indexes if fact in known}


def facts(stated: dict[str, str], provenance: Provenance) -> dict[str, str]:
    """Combine what the loads know with what the record states. The record wins."""
    return {
        "number": str(provenance.number),
        "created": _write_day(provenance.created),
        "changed": _write_day(provenance.changed),
        "creator": provenance.creator,
        "editor": provenance.editor,
        **stated,
    }


@lru_cache(maxsize=256)
def _write_day(time: datetime) -> str:
    return time.date().isoformat()


@lru_cache(maxsize=256)
def _keys(form: ValueTypeName, fact: str) -> list[str]:
    return [key for key in VALUE_TYPES[form].keys(fact, frozenset()) if key]
