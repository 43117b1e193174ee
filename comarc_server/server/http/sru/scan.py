"""The SRU operation scan."""

from typing import cast

from comarc_server.catalogue.database import Database
from comarc_server.query.language import Language
from comarc_server.query.tree import Scan
from comarc_server.server.access.logins import find_translator
from comarc_server.server.http.context import RequestContext
from protocol.sru.cql import quote
from protocol.sru.diagnostics import TOO_MANY_TERMS, Diagnostic
from protocol.sru.requests import ScanRequest, Style
from protocol.sru.responses import ScanTerm, write_scan

# The key says whether a term is the first of the index, and whether it is the last.
_WHERE_IN_LIST = {
    (True, True): "only",
    (True, False): "first",
    (False, True): "last",
    (False, False): "inner",
}


def scan(context: RequestContext, database: Database, request: ScanRequest, style: Style) -> bytes:
    context.details["query"] = request.scan_clause
    limit = database.limits.scan_terms
    if request.maximum_terms > limit:
        raise Diagnostic(TOO_MANY_TERMS, str(limit), f"a scan may have {limit} terms (scan_terms)")
    translator = find_translator(database, context.user)
    if request.query_type == "searchTerms":
        start = translator.scan(f"cql.serverChoice all {quote(request.scan_clause)}", "cql")
    else:
        start = translator.scan(request.scan_clause, cast(Language, request.query_type))
    terms = _list_terms(database, start, request.response_position, request.maximum_terms)
    context.details["terms"] = len(terms)
    return write_scan(style, terms)


def _list_terms(database: Database, start: Scan, position: int, count: int) -> list[ScanTerm]:
    """List the terms around the start. Position 0 puts the starting term just before the list."""
    before = max(position - 1, 0)
    after = count - before
    # An extra term on each side shows where the index ends. At position 0, one more term is left out.
    found = database.scan(start, before + 1, after + 2)
    terms = [*found.before, *found.after]
    at = len(found.before)
    if position == 0 and found.after and found.after[0].key == start.key:
        at += 1
    return [
        ScanTerm(term.key, term.count, term.display, _WHERE_IN_LIST[place == 0, place == len(terms) - 1])
        for place, term in enumerate(terms)
        if at - before <= place < at + after
    ]
