"""The indexes of a record's history: its running number, and who made and changed it when."""

import re
from functools import lru_cache

from comarc_server.indexing.entry import Provenance, Terms
from comarc_server.indexing.table import Fact, IndexTable
from comarc_server.indexing.value_types import VALUE_TYPES, ValueTypeName
from comarc_server.records.model import Record
from comarc_server.settings.database import SystemField

_DATE = re.compile(r"[12]\d{3}(0[1-9]|1[0-2])[0-3]\d")
_IN_SYSTEM_FIELD: tuple[Fact, ...] = ("created", "changed", "creator", "copier", "editor")


class HistoryIndexes:
    def __init__(self, table: IndexTable, codes: SystemField) -> None:
        self._indexes = [
            (name, index.history, index.form) for name, index in table.indexes.items() if index.history
        ]
        self._codes = [(fact, getattr(codes, fact)) for fact in _IN_SYSTEM_FIELD if getattr(codes, fact)]

    def stated(self, record: Record) -> dict[Fact, str]:
        """From UNIMARC's dates, which its COMARC view keeps, and from the system field."""
        dates: dict[Fact, str] = {
            "created": record.value("100", "a")[:8],
            "changed": record.control("005")[:8],
        }
        stated = {fact: date for fact, date in dates.items() if date and _DATE.fullmatch(date)}
        for fact, code in self._codes:
            if value := record.value("000", code):
                stated[fact] = value
        return stated

    def terms(self, stated: dict[Fact, str], provenance: Provenance) -> Terms:
        known = facts(stated, provenance)
        return {name: _keys(form, known[fact]) for name, fact, form in self._indexes if fact in known}


def facts(stated: dict[Fact, str], provenance: Provenance) -> dict[Fact, str]:
    return {
        "number": str(provenance.number),
        "created": provenance.created.date().isoformat(),
        "changed": provenance.changed.date().isoformat(),
        "creator": provenance.creator,
        "editor": provenance.editor,
        **stated,
    }


@lru_cache(maxsize=256)
def _keys(form: ValueTypeName, fact: str) -> list[str]:
    return [key for key in VALUE_TYPES[form].keys(fact, frozenset()) if key]
