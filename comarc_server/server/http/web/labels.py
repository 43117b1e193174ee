"""Codes and holdings in the reader's words."""

from typing import assert_never

from comarc_server.catalogue.hits import Hit
from comarc_server.holdings.holding import Holding
from comarc_server.holdings.tables import load_holdings_tables
from comarc_server.records.model import Record
from comarc_server.records.typology import typology_labels
from comarc_server.server.http.web.config import web_config
from comarc_server.server.http.web.page import WebPage


def label_facet(page: WebPage, facet: str) -> str:
    known = web_config().facets.get(facet)
    return page.locale.gettext(known.label) if known else facet


def label_term(page: WebPage, facet: str, term: str) -> str:
    known = web_config().facets.get(facet)
    match kind := known.terms if known else "text":
        case "text":
            return term
        case "language":
            return page.locale.name_language(term)
        case "country":
            return page.locale.name_country(term)
        case "library":
            return page.database.settings.name_library(term)
        case "label":
            return page.locale.gettext(term)
        case _:
            assert_never(kind)


def name_type(page: WebPage, hit: Hit) -> str:
    """Name a record's kind of material, or its type of heading, as the facet does."""
    profile = hit.database.profile
    code = profile.indexer.table.facets[profile.kind.type_facet].rstrip("=")
    types = profile.read_column(code, hit.stored.record, hit.stored.provenance, staff=hit.staff)
    return ", ".join(map(page.locale.gettext, types))


def list_facts(page: WebPage, hit: Hit, view: Record) -> dict[str, str]:
    """List what the codes of a publication say, by their labels."""
    locale, typology = page.locale, view.value("001", "t").strip()
    facts = {
        page.say("Type"): name_type(page, hit),
        page.say("Typology"): " ".join((typology, *map(locale.gettext, typology_labels(typology)[:1]))),
        page.say("Language"): ", ".join(dict.fromkeys(map(locale.name_language, view.values("101", "a")))),
        page.say("Country"): ", ".join(dict.fromkeys(map(locale.name_country, view.values("102", "a")))),
    }
    return {label: text for label, text in facts.items() if text}


def describe_availability(page: WebPage, holding: Holding) -> str:
    names = load_holdings_tables().counts
    counts = (
        page.say("%(count)s %(state)s", count=count, state=page.locale.gettext(names[name]))
        for name, count in holding.counts
    )
    return ", ".join(counts) or page.locale.gettext(holding.availability)
