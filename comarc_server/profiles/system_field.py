"""COMARC's system field, 000. The settings say which subfield holds what."""

from comarc_server.description.history import RecordDates, read_timestamp
from comarc_server.records.model import Record
from comarc_server.settings.database import SystemField


def read_system_dates(record: Record, codes: SystemField) -> RecordDates:
    """Read the record's dates. They are public, although the field is withheld."""
    entered = record.value("000", codes.created) if codes.created else ""
    changed = (codes.changed and record.value("000", codes.changed)) or record.control("005")
    return RecordDates(entered and read_timestamp(entered)[:8], changed and read_timestamp(changed))


def read_system_people(record: Record, codes: SystemField) -> dict[str, str]:
    people = {"creator": codes.creator, "copier": codes.copier, "editor": codes.editor}
    return {role: record.value("000", code) for role, code in people.items() if code}
