from comarc_server.checks.known_records import KnownRecords
from comarc_server.checks.validation import NoteTaker, check_all_across


def check_across(records, catalogue=None):
    """The findings across records, each with the id of its record."""
    known, notes = KnownRecords(catalogue), NoteTaker()
    for record in records:
        known.add(notes.take_note(record))
    return list(check_all_across(known))
