"""When a record was made and last changed."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from comarc_server.formats.output import History
from comarc_server.records.model import Dialect, Record
from comarc_server.settings.database import SystemField

_DATE = re.compile(
    r"([12][0-9]{3})-?(0[1-9]|1[0-2])-?([0-3][0-9])(?:[T ]?([0-9]{2}):?([0-9]{2}):?([0-9]{2}))?"
)


class Dates(NamedTuple):
    entered: str
    """YYYYMMDD"""
    changed: str
    """YYYYMMDDHHMMSS.0, as in field 005; empty when nobody knows."""


def dates_of(record: Record, history: History | None, system_field: SystemField) -> Dates:
    """The record's own dates, else the loads'. Only with neither is the clock read."""
    if record.dialect is Dialect.COMARC:
        entered = _timestamp(record.value("000", system_field.created))
        changed = _timestamp(record.value("000", system_field.changed) or record.control("005"))
    else:
        changed = _timestamp(record.control("005"))
        entered = _timestamp(record.value("100", "a")[:8]) or _timestamp(record.value("801", "c")) or changed
    if history:
        entered = entered or _written(history.created)
        changed = changed or _written(history.changed)
    return Dates((entered or _written(datetime.now(UTC)))[:8], changed)


def _timestamp(text: str) -> str:
    found = _DATE.match(text.strip())
    if not found:
        return ""
    tenths = text[14:] if re.fullmatch(r"[0-9]{14}\.[0-9]", text) else ".0"
    return "".join(found.groups("00")) + tenths


def _written(moment: datetime) -> str:
    return moment.strftime("%Y%m%d%H%M%S.0")
