"""Search and Sort, as the catalogue does them. Each function may run in a thread."""

from collections.abc import Mapping, Sequence
from functools import partial

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.query.language import Language
from comarc_server.query.tree import Search
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.server.access.logins import find_translator
from comarc_server.server.access.users import User
from comarc_server.server.z3950.association import Association
from comarc_server.server.z3950.scan import make_entry
from protocol.z3950.diagnostics import Bib1, Diagnostic
from protocol.z3950.requests import FacetRequest, SortKey, TextQuery
from protocol.z3950.responses import Facet
from protocol.z3950.rpn import RpnQuery

LANGUAGES: dict[str, Language] = {"type-2": "cobiss", "cql": "cql"}
MOST_FACETS = 20
FIRST_PAGE = 10


def run_search(
    query: RpnQuery | TextQuery,
    databases: Sequence[Database],
    operands: Mapping[str, ResultSet],
    association: Association,
    user: User | None,
) -> ResultSet:
    sets = [
        database.search(_translate(query, database, association, user), operands) for database in databases
    ]
    return sets[0] if len(sets) == 1 else ResultSet.combined(sets)


def _translate(
    query: RpnQuery | TextQuery, database: Database, association: Association, user: User | None
) -> Search:
    """Translate the query for one database. Each has its own indexes and fall-back character set."""
    translator = find_translator(database, user)
    read = partial(association.read_term, database=database.settings)
    if isinstance(query, RpnQuery):
        return translator.rpn(query, read)
    return translator.search(read(query.text), LANGUAGES[query.type])


def count_facets(
    results: ResultSet, requests: Sequence[FacetRequest], association: Association
) -> tuple[Facet, ...]:
    most_terms = results.parts[0].database.limits.scan_terms
    if len(requests) > MOST_FACETS:
        raise Diagnostic(Bib1.RESOURCES_EXHAUSTED, f"a search may ask for {MOST_FACETS} facets")
    counted = []
    # Gateways send one list of names to all their targets, so an unknown one is left out.
    for request in (request for request in requests if _get_vocabulary(results).has_facet(request.use)):
        skipped = request.start - 1
        if skipped + request.limit > most_terms:
            raise Diagnostic(Bib1.TOO_MANY_SCAN_TERMS, f"{most_terms} (scan_terms)")
        terms = results.facet(_get_vocabulary(results).facet(request.use), skipped + request.limit)[skipped:]
        if not request.by_count:
            terms.sort(key=lambda term: term.key)
        counted.append(Facet(request, [make_entry(term, association) for term in terms]))
    return tuple(counted)


def run_sort(inputs: Sequence[ResultSet], keys: Sequence[SortKey]) -> ResultSet:
    if not inputs or not keys:
        raise Diagnostic(Bib1.CANNOT_SORT, "name a result set, and at least one key")
    results = inputs[0] if len(inputs) == 1 else ResultSet.combined(inputs)
    ours = [_get_vocabulary(results).sort_key(key.name, descending=key.descending) for key in keys]
    if len({key.name for key in ours}) < len(ours):
        raise Diagnostic(Bib1.DUPLICATE_SORT_KEYS, "give each key once")
    results = results.sorted(ours)
    results.order(FIRST_PAGE)  # If sorting fails, it fails here and not in a later Present.
    return results


def _get_vocabulary(results: ResultSet) -> Vocabulary:
    part = results.parts[0]
    return part.database.translator(staff=part.staff).vocabulary
