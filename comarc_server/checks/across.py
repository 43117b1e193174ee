"""The checks that look from one record to another: hosts, linked serials and the numbers of copies."""

import re
from collections.abc import Iterator

from comarc_server.checks.agreement import is_surely_before
from comarc_server.checks.copies import list_identifiers
from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.checks.known_records import KnownRecords, LinkTarget, NumberedCopy
from comarc_server.holdings.copies import COPY, VOLUME
from comarc_server.records.model import Record

_HOST_LEVELS = ("m", "i")
_SCIENTIFIC_CHAPTER = "1.16"
_NO_RECORD = "999999999"


def check_across(record: Record, known: KnownRecords) -> Iterator[Finding]:
    """Check a record's links and identifiers against the other records."""
    yield from check_links(record, known)
    yield from _check_identifiers(record, known)


def check_links(record: Record, known: KnownRecords) -> Iterator[Finding]:
    """Check a record's links. Each one that leads nowhere gives a finding."""
    for record_id in re.findall("[0-9]+", record.value("001", "x")):
        if record_id != _NO_RECORD and not known.find_by_id(record_id):
            yield _report_missing("001x", record_id)
    yield from _check_serial_hosts(record, known)
    yield from _check_monograph_host(record, known)
    yield from _check_linked_serials(record, known)
    for reference in record.values("992", "y"):
        yield from _check_host_volume(reference, known)


def _check_identifiers(record: Record, known: KnownRecords) -> Iterator[Finding]:
    own_id = record.id
    for identifier in dict.fromkeys(list_identifiers(record.tagged(COPY, VOLUME))):
        for holder_id, code in known.find_holders(identifier):
            if holder_id != own_id:
                yield identifier.report_clash(code, f"a copy of record {quote(holder_id)}")
                break


def _report_missing(field: str, record_id: str) -> Finding:
    return make_finding(
        "B.1.2/5", field, f"There is no record with the id {quote(record_id)}, or it is deleted"
    )


def _check_serial_hosts(record: Record, known: KnownRecords) -> Iterator[Finding]:
    for code in "as":
        number = record.value("011", code)
        if not number:
            continue
        if host := known.find_by_issn(number):
            yield from _check_years(record, host)
        else:
            yield make_finding("B.1.2/8", "011" + code, f"No record has {quote(number)} in 011e or 011c")


def _check_monograph_host(record: Record, known: KnownRecords) -> Iterator[Finding]:
    host_id = record.value("464", "1")
    if not host_id.isdecimal():  # It is absent, or `check_host_id` has reported it.
        return
    host = known.find_by_id(host_id)
    if not host:
        yield _report_missing("4641", host_id)
        return
    if host.level not in _HOST_LEVELS:
        yield make_finding("B.1.3/44", "4641")
    if record.value("001", "t") == _SCIENTIFIC_CHAPTER and not host.has_typology:
        yield make_finding("B.1.3/102", "4641")
    yield from _check_years(record, host)


def _check_years(part: Record, host: LinkTarget) -> Iterator[Finding]:
    year, first, last = part.value("100", "c"), host.first_year, host.last_year
    if is_surely_before(year, first):
        yield make_finding("B.1.3/111", "100c", f"The part is from {year}, but its host begins in {first}")
    elif is_surely_before(last, year):
        yield make_finding("B.1.3/112", "100c", f"The part is from {year}, but its host ends in {last}")


def _check_linked_serials(record: Record, known: KnownRecords) -> Iterator[Finding]:
    for link in record.fields:
        if link.tag[0] == "4" and link.value("x") and not link.value("a"):
            number = link.value("x")
            serial = known.find_by_issn(number)
            if not (serial and serial.has_key_title):
                message = (
                    f"The title is needed, since no record with the ISSN {quote(number)} has a key title"
                )
                yield make_finding("B.1.2/9", link.tag + "a", message)


def _check_host_volume(reference: str, known: KnownRecords) -> Iterator[Finding]:
    """Check a 992y, which is a key by which a volume or a part is lent: `200000240,1-5_7`."""
    number, _, issue = reference.replace(" ", "").partition(",")
    copy = known.find_copy(number)
    if not copy:
        yield make_finding("B.1.2/10", "992y", f"No copy has the inventory number {quote(number)}")
    elif not copy.is_volume:
        yield make_finding("B.1.2/10", "992y", f"The inventory number {quote(number)} is in 996, not in 997")
    elif fault := _find_issue_fault(copy, issue):
        yield make_finding("B.1.2/10", "992y", f"Volume {quote(number)} {fault}")


def _find_issue_fault(volume: NumberedCopy, issue: str) -> str:
    numbering = volume.numbering
    if not numbering:
        return ""
    if not issue:
        is_in_parts = numbering.count_units(volume.binding) > 1
        return "is lent in parts, so the issue must follow after a comma" if is_in_parts else ""
    if issue in numbering.issues or numbering.has_unit(volume.binding, issue):
        return ""
    return f"has no issue {quote(issue)}"
