"""Scan (3.2.8): a stretch of an index, with the starting term at the position that was asked for."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import accumulate, chain, groupby
from operator import attrgetter

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.scanning import IndexTerm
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
    request: ScanRequest, databases: Sequence[Database], association: Association, *, staff: bool
) -> ScanResponse:
    # With the starting term as number 0, the terms wanted are those from `first` up to `stop`.
    first = 1 - request.preferred_position
    stop = first + request.number_of_terms
    before, after = max(-first, 0), max(stop, 0)
    found = [
        database.scan(
            database.translator(staff=staff).rpn_scan(
                request.point, partial(association.read_term, database=database.settings)
            ),
            before,
            after,
        )
        for database in databases
    ]
    earlier = _merged(each.before for each in found)[::-1][:before][::-1]
    terms = earlier + _merged(each.after for each in found)[:after]
    start = max(len(earlier) + first, 0)
    entries = [entry_for(term, association) for term in terms[start : max(len(earlier) + stop, 0)]]
    fitting = _fitting(entries, association.message_size)
    status = ScanStatus.END_OF_TERM_LIST if len(entries) < request.number_of_terms else ScanStatus.SUCCESS
    return ScanResponse(
        fitting, len(earlier) - start + 1, status if fitting == entries else ScanStatus.CUT_BY_MESSAGE_SIZE
    )


def entry_for(term: IndexTerm, association: Association) -> Entry:
    return Entry(association.written_term(term.key), association.written_term(term.spelling), term.count)


def _merged(lists: Iterable[list[IndexTerm]]) -> list[IndexTerm]:
    """Several databases' terms as one list, with their counts added up."""
    key = attrgetter("key")
    groups = [list(group) for _, group in groupby(sorted(chain(*lists), key=key), key)]
    return [IndexTerm(same[0].key, same[0].spelling, sum(term.count for term in same)) for same in groups]


def _fitting(entries: list[Entry], message_size: int) -> list[Entry]:
    sizes = accumulate(len(entry.term) + len(entry.display) + ENTRY_OVERHEAD for entry in entries)
    return entries[: max(1, sum(size <= message_size - MESSAGE_OVERHEAD for size in sizes))]
