"""A page of hits, with facets, sort and paging."""

import re
from http import HTTPStatus
from typing import NamedTuple

from msgspec.structs import replace

from comarc_server.catalogue.results import ResultSet
from comarc_server.query.hints import correct_suffix, guess_language
from comarc_server.query.tree import Search
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.page import Mistake, WebPage, query_string
from comarc_server.server.http.web.pqf_line import pqf_line
from comarc_server.server.http.web.summary import phrase_for, summary_of

HITS_A_PAGE = 20
TERMS_A_FACET = 6


class RequestedSearch(NamedTuple):
    """The search that a reader asked for.

    `parameters` ask for it again. `text` is the query with the chosen facets written into it.
    """

    parameters: dict[str, str]
    chosen: dict[str, str]
    text: str
    search: Search


class FacetChoice(NamedTuple):
    """One term of a facet, with the link that narrows the search to it."""

    label: str
    hits: int
    link: str


def read_search(page: WebPage) -> RequestedSearch:
    query, sort, translator = page.given("q"), page.given("sort"), page.translator
    page.context.details["query"] = query
    search = translator.search(query)
    facets = translator.vocabulary.facets
    chosen = {name: page.given(name).replace('"', "") for name in facets if page.given(name)}
    text = query
    if chosen:
        text = re.sub(r"(?i)^select\s+", "", query)
        text = f"({text})" if re.search(r"(?i)\bor\b", text) else text
        text += "".join(f' AND {facets[name]}"{phrase}"' for name, phrase in chosen.items())
        search = translator.search(text)
    if sort:
        search = replace(search, sort=(translator.vocabulary.sort_key(sort),))
    return RequestedSearch({"q": query, **chosen, "sort": sort}, chosen, text, search)


def hits(page: WebPage) -> HttpResponse:
    asked, start = read_search(page), page.number("start", 1)
    results = page.database.search(asked.search)
    page.context.details["hits"] = total = len(results)
    if start > max(total, 1):
        raise Mistake(f"this search has {total:,} hits, so there is no hit {start:,}", HTTPStatus.NOT_FOUND)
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
            (number, summary_of(hit))
            for number, hit in enumerate(results.hits(start - 1, size), start)
            if hit
        ],
        chosen={name: _label_term(page, name, phrase) for name, phrase in asked.chosen.items()},
        facets=_list_facets(page, asked, results),
        sorts=page.kind_config.sorts,
        sru_link=f"{page.sru_url}?{query_string(sru)}",
        hint="" if total else correct_suffix(query, page.translator.vocabulary),
        meant=meant,
        meant_link=f"{page.sru_url}?{query_string({'queryType': meant or '', 'query': query})}",
        pqf=pqf_line(asked.search.query, page.translator),
    )


def _list_facets(page: WebPage, asked: RequestedSearch, results: ResultSet) -> dict[str, list[FacetChoice]]:
    """List the facets that would narrow the search."""
    vocabulary, facets = page.translator.vocabulary, {}
    for name, index in vocabulary.facets.items():
        terms = [] if name in asked.chosen or len(results) < 2 else results.facet(index, TERMS_A_FACET)
        if any(term.count < len(results) for term in terms):
            phrases = [phrase_for(term, index.rstrip("="), vocabulary) for term in terms]
            facets[name] = [
                FacetChoice(
                    _label_term(page, name, term.spelling),
                    term.count,
                    page.link(**asked.parameters, **{name: phrase}),
                )
                for term, phrase in zip(terms, phrases, strict=True)
            ]
    return facets


def _label_term(page: WebPage, facet: str, spelling: str) -> str:
    if facet != page.kind_config.language_facet:
        return spelling
    from pycountry import languages

    language = languages.get(bibliographic=spelling) or languages.get(alpha_3=spelling)
    return str(language.name) if language else spelling
