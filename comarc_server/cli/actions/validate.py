"""`validate` as the librarian sees it: a line for each finding, then the counts."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.checking import DatabaseValidation
from comarc_server.checks.findings import Finding, Severity
from comarc_server.cli.input_files import open_with_progress
from comarc_server.cli.opening import choose_databases, upgrade_index_if_stale
from comarc_server.cli.terminal import counted, printable, tell
from comarc_server.cores import count_cores
from comarc_server.records.model import Dialect
from comarc_server.records.reading import MAX_RECORD_BYTES, Rejected, split_files
from comarc_server.settings.file import DEFAULT_DATABASE
from comarc_server.spool import SpooledDict


class Report:
    """Prints each finding, and counts the findings and the records."""

    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._severities: Counter[Severity] = Counter()
        self.checked = self.unreadable = 0
        self.unchecked: Counter[Dialect] = Counter()
        """The records whose dialect has no checks."""

    @property
    def has_failed(self) -> bool:
        return bool(self._severities[Severity.FATAL] or self.unreadable)

    def add(self, record_id: str, where: str, found: Finding) -> None:
        self._severities[found.severity] += 1
        if self._as_json:
            print(json.dumps({"record": record_id, **found._asdict()}, ensure_ascii=False))
        else:
            print(
                printable(
                    f"{where}, id {record_id}: {found.severity} {found.check} {found.field}: {found.message}"
                )
            )

    def tell_counts(self) -> None:
        fatal, warnings, information = (self._severities[severity] for severity in Severity)
        found = f"{fatal:,} fatal, {counted(warnings, 'warning')}, {information:,} for information"
        outcome = found if self._severities.total() else "no findings"
        read = self.checked + self.unchecked.total() + self.unreadable
        records = (
            counted(read, "record")
            if read == self.checked
            else f"{self.checked:,} of {counted(read, 'record')}"
        )
        tell(f"Checked {records}: {outcome}.")
        for dialect, count in self.unchecked.items():
            tell(
                f"Not checked: {counted(count, f'{dialect.name} record')}. The checks are for COMARC."
                " Only links to authority records are checked in every dialect."
            )
        if self.unreadable:
            tell(f"Not checked: {counted(self.unreadable, 'record')} that could not be read.")
        if fatal:
            tell("A fatal finding does not stop a record from being loaded, unless `load` is given --strict.")


def validate_files(
    paths: Sequence[Path], catalogue: Catalogue, name: str, report: Report, *, encoding: str | None
) -> None:
    database = catalogue.database_to_load(name)
    if name.casefold() != DEFAULT_DATABASE.casefold() and database.settings is catalogue.settings.database:
        choose_databases(catalogue, name)  # neither set up nor loaded, it can only be mistyped
    if database.is_loaded():
        tell(f"Links are also followed into database {database.name} in {catalogue.folder.path}.")
    validation = DatabaseValidation(upgrade_index_if_stale(database), follow_links=database.is_loaded())
    places = SpooledDict(str)
    with open_with_progress("Checking", paths, uses_stdout=True) as files:
        for raw, read in validation.check(split_files(files, encoding, MAX_RECORD_BYTES), count_cores()):
            if isinstance(read, Rejected):
                report.unreadable += 1
                tell(f"Rejected {read.place}: {read.reason}")
                continue
            place = places[f"{read.kind} {read.id}"] = f"{raw.place.file}, record {raw.place.number}"
            if read.findings is None:
                report.unchecked[read.dialect] += 1
                continue
            report.checked += 1
            for found in read.findings:
                report.add(read.id, place, found)
        for kind, record_id, found in validation.check_across():
            report.add(record_id, places.get(f"{kind} {record_id}") or "", found)
