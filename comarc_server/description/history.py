"""When a record was entered and last changed. Its dialect's profile says where it states that."""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from comarc_server.records.model import Record

_DATE = re.compile(
    r"([12][0-9]{3})-?(0[1-9]|1[0-2])-?([0-3][0-9])(?:[T ]?([0-9]{2}):?([0-9]{2}):?([0-9]{2}))?"
)
_WITH_TENTHS = re.compile(r"[0-9]{14}\.[0-9]")


class RecordDates(NamedTuple):
    """The dates of the record itself, not of the publication. An unknown one is empty."""

    entered: str
    """YYYYMMDD."""
    changed: str
    """YYYYMMDDHHMMSS.0, as in field 005."""

    def complete(self, loads: tuple[datetime, datetime] | None) -> "RecordDates":
        """Fill the gaps from the first and the last load. Without those, a record is entered today."""
        entered, changed = self
        if loads:
            entered = entered or _write_timestamp(loads[0])
            changed = changed or _write_timestamp(loads[1])
        return RecordDates((entered or _write_timestamp(datetime.now(UTC)))[:8], changed)


def read_timestamp(text: str) -> str:
    """Return a date, with or without a time, in the form of field 005. Anything else gives nothing."""
    found = _DATE.match(text.strip())
    if not found:
        return ""
    tenths = text[14:] if _WITH_TENTHS.fullmatch(text) else ".0"
    return "".join(found.groups("00")) + tenths


def read_008(record: Record) -> str:
    """Return MARC 21's 008 at its full length. Of several, one that has a date of entry is taken."""
    texts = [field.data or "" for field in record.tagged("008")]
    text = next((text for text in texts if text[:6].isdigit()), texts[0] if texts else "")
    return re.sub("[#^]", " ", text).ljust(40, "|")


def read_entry_date(general: str) -> str:
    """Return the date that opens an 008, with its century. No MARC record is older than 1966."""
    return read_timestamp(("19" if general[:2] >= "66" else "20") + general[:6])[:8]


def read_marc21_dates(record: Record) -> RecordDates:
    changed = read_timestamp(record.control("005"))
    return RecordDates((read_entry_date(read_008(record)) or changed)[:8], changed)


def _write_timestamp(moment: datetime) -> str:
    return moment.strftime("%Y%m%d%H%M%S.0")
