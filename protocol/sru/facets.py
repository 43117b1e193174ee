"""Facets: SRU 2.0's parameters, which we take in every version, and the `facetedResults` that answer them."""

from collections.abc import Sequence
from dataclasses import dataclass

from protocol.sru.diagnostics import UNSUPPORTED_VALUE, Diagnostic
from protocol.sru.markup import element
from protocol.sru.parameters import Parameters, whole_number

NAMESPACE = "http://docs.oasis-open.org/ns/search-ws/facetedResults"

EVERY_FACET = ""


@dataclass(frozen=True, slots=True)
class FacetRequest:
    """`limits` and `starts` go by index, with EVERY_FACET for those not named. Starts count from 1."""

    limits: dict[str, int]
    starts: dict[str, int]
    alphabetical: bool = False
    reverse: bool = False
    terms: tuple[tuple[str, str], ...] = ()
    """Each index with a term whose count is asked for."""


@dataclass(frozen=True, slots=True)
class FacetTerm:
    term: str
    query: str
    count: int


@dataclass(frozen=True, slots=True)
class Facet:
    index: str
    label: str
    terms: Sequence[FacetTerm]


def read_facet_request(parameters: Parameters) -> FacetRequest | None:
    terms = tuple(
        (key.removeprefix("facetCount:"), text)
        for key, text in parameters.items()
        if key.startswith("facetCount:")
    )
    # Without an index, clients use facetCount for the number of terms, as the standard's draft did.
    plain_count = {"facetCount": parameters.get("facetCount", "")}
    limits = _by_index(plain_count, "facetCount", least=0) | _by_index(parameters, "facetLimit", least=0)
    if not limits and not terms:
        return None
    by, *options = parameters.get("facetSort", "").lower().replace(" ", "").split(",")
    if by not in ("", "recordcount", "alphanumeric") or set(options) - {
        "",
        "ascending",
        "descending",
        "caseinsensitive",
    }:
        advice = "facetSort is recordCount or alphanumeric, which ,ascending or ,descending may follow"
        raise Diagnostic(UNSUPPORTED_VALUE, "facetSort", advice)
    alphabetical = by == "alphanumeric"
    reverse = ("descending" if alphabetical else "ascending") in options
    return FacetRequest(limits, _by_index(parameters, "facetStart", least=1), alphabetical, reverse, terms)


def _by_index(parameters: Parameters, name: str, least: int) -> dict[str, int]:
    """Read `10,5:dc.subject`, and also `facetLimit:dc.subject=5` as a parameter of its own."""
    items = [item.partition(":")[::2] for item in parameters.get(name, "").split(",") if item.strip()]
    items += [(text, key[len(name) + 1 :]) for key, text in parameters.items() if key.startswith(name + ":")]
    return {index.strip(): whole_number(text, name, least) for text, index in items}


def write_facets(facets: Sequence[Facet], name: str) -> str:
    """Write an element of this name, or nothing: the schema has no way to write a facet without terms."""
    content = "".join(_facet(facet) for facet in facets if facet.terms)
    return f'<{name} xmlns:fr="{NAMESPACE}">{content}</{name}>' if content else ""


def _facet(facet: Facet) -> str:
    terms = "".join(
        f"<fr:term>{element('fr:actualTerm', term.term)}{element('fr:query', term.query)}"
        f"<fr:count>{term.count}</fr:count></fr:term>"
        for term in facet.terms
    )
    heading = element("fr:facetDisplayLabel", facet.label) + element("fr:index", facet.index)
    return f"<fr:facet>{heading}<fr:terms>{terms}</fr:terms></fr:facet>"
