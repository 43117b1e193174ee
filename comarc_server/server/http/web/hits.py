"""A page of hits, with facets, sort and paging."""

from http import HTTPStatus
from typing import NamedTuple

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.results import ResultSet
from comarc_server.holdings.availability import is_any_available
from comarc_server.profiles.kind import Summary
from comarc_server.query.hints import correct_suffix, guess_language
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.download import list_citation_types, write_coins_of
from comarc_server.server.http.web.labels import label_facet, label_term, name_type
from comarc_server.server.http.web.page import Mistake, WebPage, query_string
from comarc_server.server.http.web.pqf_line import pqf_line
from comarc_server.server.http.web.searching import RequestedSearch, read_search
from comarc_server.server.http.web.summary import phrase_for, summary_of

HITS_A_PAGE = 20
TERMS_A_FACET, MORE_TERMS = 6, 100


class ListedHit(NamedTuple):
    """One line of the list."""

    number: int
    summary: Summary
    type: str
    is_available: bool | None
    coins: str


class FacetChoice(NamedTuple):
    """One term of a facet, with the link that narrows the search to it."""

    label: str
    hits: int
    link: str


class ListedFacet(NamedTuple):
    """One facet beside the hits."""

    name: str
    label: str
    choices: list[FacetChoice]
    has_more: bool


def hits(page: WebPage) -> HttpResponse:
    asked, start = read_search(page), page.number("start", 1)
    results = page.database.search(asked.search)
    page.context.details["hits"] = total = len(results)
    if start > max(total, 1):
        raise Mistake("this search has no hit %(number)s", HTTPStatus.NOT_FOUND, number=start)
    size = min(HITS_A_PAGE, page.database.limits.page_records)
    sru = {"queryType": "cobiss", "query": asked.text, "sortKeys": asked.parameters["sort"]}
    query = asked.parameters["q"]
    meant = None if total else guess_language(query)
    return page.render(
        "hits",
        asked=asked,
        total=total,
        start=start,
        size=size,
        hits=[
            _list_hit(page, number, hit)
            for number, hit in enumerate(results.hits(start - 1, size), start)
            if hit
        ],
        chosen=[
            (name, label_facet(page, name), label_term(page, name, term))
            for name, term in asked.chosen.items()
        ],
        facets=_list_facets(page, asked, results),
        sorts=page.kind_config.sorts,
        citations=list_citation_types(page),
        sru_link=f"{page.sru_url}?{query_string(sru)}",
        hint="" if total else correct_suffix(query, page.translator.vocabulary),
        meant=meant,
        meant_link=f"{page.sru_url}?{query_string({'queryType': meant or '', 'query': query})}",
        pqf=pqf_line(asked.search.query, page.translator),
    )


def _list_hit(page: WebPage, number: int, hit: Hit) -> ListedHit:
    holdings = hit.database.renderer(staff=hit.staff).holdings(hit.stored.record)
    return ListedHit(
        number,
        summary_of(page, hit),
        name_type(page, hit),
        is_any_available(holdings),
        write_coins_of(page, hit),
    )


def _list_facets(page: WebPage, asked: RequestedSearch, results: ResultSet) -> list[ListedFacet]:
    """List the facets that would narrow the search. The one that `more` names has more terms."""
    vocabulary, facets = page.translator.vocabulary, []
    for name, index in vocabulary.facets.items():
        is_open = page.given("more") == name
        count = min(MORE_TERMS, page.database.limits.scan_terms) if is_open else TERMS_A_FACET
        terms = [] if name in asked.chosen or len(results) < 2 else results.facet(index, count + 1)
        if any(term.count < len(results) for term in terms):
            choices = [
                FacetChoice(
                    label_term(page, name, term.spelling),
                    term.count,
                    page.link(**asked.parameters | {name: phrase_for(term, index.rstrip("="), vocabulary)}),
                )
                for term in terms[:count]
            ]
            facets.append(
                ListedFacet(name, label_facet(page, name), choices, len(terms) > count and not is_open)
            )
    return facets
