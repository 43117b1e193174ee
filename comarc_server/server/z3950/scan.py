"""Scan (3.2.8): a part of an index, with the starting term at the position that was asked for."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import accumulate, chain, groupby
from operator import attrgetter

from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.server.access.logins import find_translator
from comarc_server.server.access.users import User
from comarc_server.server.z3950.association import Association
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.names import ScanStatus
from protocol.z3950.requests import ScanRequest
from protocol.z3950.responses import Entry, ScanResponse

MESSAGE_OVERHEAD, ENTRY_OVERHEAD = 64, 20


def check_scan(request: ScanRequest, most_terms: int) -> None:
    count, position = request.number_of_terms, request.preferred_position
    if request.step_size:
        raise Diagnostic(Bib1.ONLY_ZERO_STEP_SIZE, f"{request.step_size}: use 0")
    if count < 0:
        raise Diagnostic(Bib1.MALFORMED_SCAN, f"{count}: ask for 0 terms or more")
    if count > most_terms:
        raise Diagnostic(Bib1.TOO_MANY_SCAN_TERMS, f"{most_terms} (scan_terms)")
    if not -most_terms <= position <= most_terms + 1:
        raise Diagnostic(
            Bib1.SCAN_POSITION, f"{position}: use {-most_terms} to {most_terms + 1} (scan_terms)"
        )


def scan(
    request: ScanRequest, databases: Sequence[Database], association: Association, user: User | None
) -> ScanResponse:
    # With the starting term as number 0, the terms wanted are those from `first` up to `stop`.
    first = 1 - request.preferred_position
    stop = first + request.number_of_terms
    before, after = max(-first, 0), max(stop, 0)
    found = []
    for database in databases:
        read = partial(association.read_term, database=database.settings)
        point = find_translator(database, user).rpn_scan(request.point, read)
        found.append(database.scan(point, before, after))
    earlier = _merge(each.before for each in found)
    earlier = earlier[max(len(earlier) - before, 0) :]
    later = _merge(each.after for each in found)[:after]
    start, end = max(len(earlier) + first, 0), max(len(earlier) + stop, 0)
    entries = [make_entry(term, association) for term in (earlier + later)[start:end]]
    fitting = _cut_to_size(entries, association.message_size)
    if len(fitting) < len(entries):
        status = ScanStatus.CUT_BY_MESSAGE_SIZE
    elif len(entries) < request.number_of_terms:
        status = ScanStatus.END_OF_TERM_LIST
    else:
        status = ScanStatus.SUCCESS
    return ScanResponse(fitting, len(earlier) - start + 1, status)


def make_entry(term: IndexTerm, association: Association) -> Entry:
    return Entry(association.write_term(term.key), association.write_term(term.display), term.count)


def _merge(lists: Iterable[list[IndexTerm]]) -> list[IndexTerm]:
    """Merge several databases' terms into one list, and add up their counts."""
    key = attrgetter("key")
    groups = [list(group) for _, group in groupby(sorted(chain(*lists), key=key), key)]
    return [replace(same[0], count=sum(term.count for term in same)) for same in groups]


def _cut_to_size(entries: list[Entry], message_size: int) -> list[Entry]:
    sizes = accumulate(len(entry.term) + len(entry.display) + ENTRY_OVERHEAD for entry in entries)
    count = sum(size <= message_size - MESSAGE_OVERHEAD for size in sizes)
    return entries[: max(count, 1)]
