"""The search that a page's address asks for: a query, a field, chosen facets, an order and a range."""

import re
from typing import NamedTuple

from msgspec.structs import replace

from comarc_server.catalogue.results import ResultSet
from comarc_server.query.cobiss_tokens import WORDS
from comarc_server.query.tree import Search
from comarc_server.server.http.web.config import web_config
from comarc_server.server.http.web.page import Mistake, WebPage


class RequestedSearch(NamedTuple):
    """The search that a reader asked for.

    `parameters` ask for it again. `text` is the query with the field and the chosen facets written into it.
    """

    parameters: dict[str, str]
    chosen: dict[str, str]
    text: str
    search: Search


def list_search_parameters(page: WebPage) -> dict[str, str]:
    """Return the parameters that name a search. A record's page passes them on, for the way back."""
    names = ("q", "in", *page.translator.vocabulary.facets, "sort")
    return {name: page.given(name) for name in names}


def read_search(page: WebPage) -> RequestedSearch:
    parameters, translator = list_search_parameters(page), page.translator
    page.context.details["query"] = text = parameters["q"]
    search = translator.search(text)  # A refusal must point into the query as it was typed.
    facets = translator.vocabulary.facets
    chosen = {name: parameters[name].replace('"', "") for name in facets if parameters[name]}
    if chosen or parameters["in"]:
        text = _limit_to_field(page, re.sub(r"(?i)^select\s+", "", text), parameters["in"])
        text = f"({text})" if chosen and re.search(r"(?i)\bor\b", text) else text
        text += "".join(f' AND {facets[name]}"{phrase}"' for name, phrase in chosen.items())
        search = translator.search(text)
    if parameters["sort"]:
        search = replace(search, sort=(translator.vocabulary.sort_key(parameters["sort"]),))
    return RequestedSearch(parameters, chosen, text, search)


def read_range(page: WebPage, results: ResultSet) -> range:
    """Return the positions, from 0, that `from` and `to` ask for. Without them, that is all the hits."""
    first, limit = page.number("from", 1), page.database.limits.page_records
    last = page.number("to", max(len(results), first))
    if last < first:
        raise Mistake("the last hit comes before the first")
    positions = range(first - 1, min(last, len(results)))
    if len(positions) > limit:
        raise Mistake(
            "this page takes up to %(limit)s hits (page_records); choose a range of them with from and to,"
            " or use the command line",
            limit=limit,
        )
    return positions


def _limit_to_field(page: WebPage, query: str, name: str) -> str:
    """Write the chosen field into a query. A term that has a prefix or a suffix of its own keeps it."""
    fields, vocabulary = page.kind_config.fields, page.translator.vocabulary
    if name not in fields:
        # The reader may have chosen a field, and then a database of another kind.
        if not name or any(name in kind.fields for kind in web_config().kinds.values()):
            return query
        raise Mistake("%(name)s is one of %(choices)s", name="in", choices=", ".join(fields))
    field, tokens = fields[name], page.translator.read_tokens(query)
    if not field.prefixes:
        suffixes = ",".join(code for code in field.suffixes if code in vocabulary.words)
        are_words = [token.kind in WORDS for token in tokens]
        if not suffixes or not any(are_words):
            return query
        return f"{query}/{suffixes}" if all(are_words) else f"({query})/{suffixes}"
    if any(token.kind not in WORDS for token in tokens):
        return query
    number = query.replace('"', "")
    return " OR ".join(f'{prefix}="{number}"' for prefix in field.prefixes)
