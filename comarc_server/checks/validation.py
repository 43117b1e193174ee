"""All the checks on a run of records: first each alone, then across them."""

from collections.abc import Iterator

from comarc_server.checks.across import check_across
from comarc_server.checks.checker import Checker, is_checked
from comarc_server.checks.findings import Finding, sort_findings
from comarc_server.checks.known_records import KnownRecords, Lookup, pack, unpack
from comarc_server.records.model import Record
from comarc_server.settings.database import DatabaseSettings


class Validation:
    """Checks each record as it comes, and remembers enough to check across all of them at the end."""

    def __init__(self, settings: DatabaseSettings, catalogue: Lookup | None = None) -> None:
        self._checker = Checker(settings)
        self._catalogue = catalogue
        self._records: dict[str, bytes] = {}
        self._unchecked: set[str] = set()

    def check(self, record: Record) -> list[Finding]:
        """Check a COMARC record alone. It replaces an earlier record with its id."""
        self.take_note(record)
        if is_checked(record):
            self._unchecked.remove(record.id)
        return self._checker.check(record)

    def take_note(self, record: Record) -> None:
        """Remember a record that others may link to, without checking it."""
        self._records[record.id] = pack(record)
        self._unchecked.add(record.id)

    def across(self) -> Iterator[tuple[str, Finding]]:
        """Yield each finding across records, with the id of its record. Call it after the last record."""
        known = KnownRecords(self._records, self._catalogue)
        for record_id, raw in self._records.items():
            if record_id not in self._unchecked:
                for found in sort_findings(check_across(unpack(raw), known)):
                    yield record_id, found
