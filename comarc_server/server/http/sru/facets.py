"""The facets of a searchRetrieve."""

from comarc_server.catalogue.results import ResultSet
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.indexing.masks import MASKS
from comarc_server.query.clauses import Clauses
from comarc_server.query.tree import Term
from comarc_server.query.vocabulary import OWN_CONTEXT_SET, Vocabulary
from comarc_server.settings.server import Limits
from protocol.sru.cql import quote
from protocol.sru.diagnostics import UNSUPPORTED_VALUE, Diagnostic
from protocol.sru.facets import EVERY_FACET, Facet, FacetRequest, FacetTerm


def count_facets(
    results: ResultSet, vocabulary: Vocabulary, request: FacetRequest, limits: Limits
) -> list[Facet]:
    """Count the facets that were asked for. Each goes by the name that the client used for it.

    An unknown name is left out, because gateways send one list of names to all their targets.
    """
    labels = {index: label for label, index in vocabulary.facets.items()}
    names = {vocabulary.facet(name): name for name in request.limits if vocabulary.has_facet(name)}
    if EVERY_FACET in request.limits:
        names = labels | names
    starts = {
        vocabulary.facet(name): start for name, start in request.starts.items() if vocabulary.has_facet(name)
    }
    facets = []
    for index, name in names.items():
        count = request.limits[name if name in request.limits else EVERY_FACET]
        start = starts.get(index, request.starts.get(EVERY_FACET, 1)) - 1
        found = _count_terms(results, index, request, start + count, limits.scan_terms) if count else []
        terms = [
            FacetTerm(term.spelling, _write_query(index, term.key), term.count) for term in found[start:]
        ]
        facets.append(Facet(name, labels[index], terms))
    for name, term in request.terms:
        if vocabulary.has_facet(name):
            index = vocabulary.facet(name)
            key = Clauses(vocabulary).key(index.rstrip("="), term.translate(dict.fromkeys(map(ord, MASKS))))
            count = sum(part.narrow(Term(index, key)).count for part in results.parts)
            facets.append(Facet(name, labels[index], [FacetTerm(term, _write_query(index, key), count)]))
    return facets


def _write_query(index: str, key: str) -> str:
    return f"{OWN_CONTEXT_SET}.{index.rstrip('=')} == {quote(key)}"


def _count_terms(
    results: ResultSet, index: str, request: FacetRequest, count: int, limit: int
) -> list[IndexTerm]:
    if count > limit:
        raise Diagnostic(UNSUPPORTED_VALUE, "facetLimit", f"a facet may go {limit} terms deep (scan_terms)")
    if not (request.alphabetical or request.reverse):
        return results.facet(index, count)
    terms = results.facet(index, limit + 1)
    if len(terms) > limit:
        advice = f"only a facet of up to {limit} terms (scan_terms) can be ordered so; leave out facetSort"
        raise Diagnostic(UNSUPPORTED_VALUE, "facetSort", advice)
    terms.sort(key=lambda term: term.key if request.alphabetical else -term.count, reverse=request.reverse)
    return terms[:count]
