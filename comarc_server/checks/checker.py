"""Every check that needs only the record itself. A load runs these on each record."""

from collections.abc import Callable, Iterable
from functools import cached_property

from comarc_server.checks import agreement, copies, holdings, marks, numbers
from comarc_server.checks.findings import Finding, sort_findings
from comarc_server.checks.summaries import check_summaries
from comarc_server.checks.table_checks import check_tables
from comarc_server.holdings.copies import COPY, HOLDINGS_TAGS, SUMMARY, VOLUME
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import read_rules
from comarc_server.settings.database import DatabaseSettings

# These see one field only, so none of them can search the record again for each of its fields.
_FIELD_CHECKS: dict[str, Callable[[Field], Iterable[Finding]]] = {
    "001": numbers.check_replacement_id,
    "010": numbers.check_isbn,
    "011": numbers.check_issn,
    "013": numbers.check_ismn,
    "100": agreement.check_years,
    "101": agreement.check_languages,
    "464": numbers.check_host_id,
    "856": agreement.check_link_note,
    **dict.fromkeys(marks.LATEX_SUBFIELDS, marks.check_latex),
    **dict.fromkeys(HOLDINGS_TAGS, holdings.check_forms),
}


def is_checked(record: Record) -> bool:
    """Tell whether the checks apply. They do to COMARC, but not to a deleted record with a replacement."""
    return record.dialect is Dialect.COMARC and not (record.is_deleted and record.value("001", "x"))


class Checker:
    """Runs the checks that need only one record."""

    def __init__(self, settings: DatabaseSettings) -> None:
        self._settings = settings

    def check(self, record: Record) -> list[Finding]:
        """Return the record's findings, sorted by field."""
        if not is_checked(record):
            return []
        findings = check_tables(record)
        findings += marks.check_non_sort_marks(record)
        findings += agreement.check_variant_headings(record)
        for field in record.fields:
            if field.tag in _FIELD_CHECKS:
                findings += _FIELD_CHECKS[field.tag](field)
        if held := record.tagged(COPY, VOLUME):
            findings += copies.check_identifiers(held)
            if volumes := [field for field in held if field.tag == VOLUME]:
                findings += copies.check_volumes(volumes, self._settings.holdings)
        if summaries := record.tagged(SUMMARY):
            findings += check_summaries(summaries, is_foreign_serial=self._is_foreign_serial(record))
        return sort_findings(findings) if findings else findings

    def _is_foreign_serial(self, record: Record) -> bool:
        """Tell whether the record is a foreign serial. Without a country in the settings, any serial is."""
        return record.value("001", "c") == "s" and self._home_countries.isdisjoint(record.values("102", "a"))

    @cached_property
    def _home_countries(self) -> set[str]:
        """Return the codes of 102a that stand for the database's country."""
        countries = read_rules("countries", dict[str, list[str]])
        return {code for code, (alpha_2, *_) in countries.items() if alpha_2 == self._settings.country}
