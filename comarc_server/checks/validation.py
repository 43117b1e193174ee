"""All the checks on a run of bibliographic records: first each alone, then across them."""

from collections.abc import Iterator

from comarc_server.checks.across import check_across, check_links
from comarc_server.checks.checker import is_checked
from comarc_server.checks.findings import Finding, sort_findings
from comarc_server.checks.known_records import KnownRecords, RecordNote, make_note
from comarc_server.records.model import Record


class NoteTaker:
    """Notes what the checks across records will need of a record. It sees one record at a time."""

    def __init__(self) -> None:
        self._no_records = KnownRecords()
        self._no_records.finish()

    def take_note(self, view: Record, *, has_checks: bool = True) -> RecordNote:
        """Note the COMARC view of a record. One whose dialect has no checks can still be linked to."""
        checked = has_checks and is_checked(view)
        return make_note(
            view, is_checked=checked, has_links=checked and any(check_links(view, self._no_records))
        )


def check_all_across(known: KnownRecords) -> Iterator[tuple[str, Finding]]:
    """Yield each finding across records, with the id of its record. Call it once, after the last record."""
    for record in known.finish():
        for found in sort_findings(check_across(record, known)):
            yield record.id, found
