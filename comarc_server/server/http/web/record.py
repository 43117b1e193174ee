"""One record: its description, its copies, and each format to read or download."""

import re
from functools import partial
from typing import Any

from lxml import etree

from comarc_server.catalogue.hits import Hit
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.description.authority.numbers import make_id_key
from comarc_server.description.text import plain
from comarc_server.formats.output import OutputFormat, Serialization
from comarc_server.records.lines import read_mnemonics
from comarc_server.records.model import Kind, Record
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.config import web_config
from comarc_server.server.http.web.download import list_citation_types, write_coins_of
from comarc_server.server.http.web.finding import choose_output_format, find_records, list_tabs
from comarc_server.server.http.web.labels import describe_availability, list_facts
from comarc_server.server.http.web.links import Link, link_references, list_headings, list_hosts, list_works
from comarc_server.server.http.web.page import WebPage
from comarc_server.server.http.web.searching import list_search_parameters
from comarc_server.server.http.web.summary import summary_of

_SAFE_TO_FOLLOW = re.compile(r"(https?|ftp)://", re.IGNORECASE).match


def record(page: WebPage) -> HttpResponse:
    hit, *others = find_records(page)
    output_format = choose_output_format(page, page.given("format") or hit.record.dialect)
    view = page.database.profile.kind.view(hit.record)
    is_authority = page.database.kind is Kind.AUTHORITY
    return page.render(
        "authority" if is_authority else "publication",
        **(_describe_authority(page, view) if is_authority else _describe_publication(page, hit, view)),
        summary=summary_of(page, hit),
        is_replacement=make_id_key(hit.id) != make_id_key(page.given("id")),
        other_replacements=[Link(summary_of(page, other).title, page.link_to(other)) for other in others],
        addresses=_list_addresses(hit),
        tabs=list_tabs(page),
        citations=list_citation_types(page),
        coins=write_coins_of(page, hit),
        search=list_search_parameters(page) | {"start": page.given("start")}
        if page.passed_on.get("q")
        else {},
        file_types=web_config().serializations,
        format=output_format.format,
        text=_make_legible(hit.render(output_format), output_format),
    )


def _describe_publication(page: WebPage, hit: Hit, view: Record) -> dict[str, Any]:
    renderer = page.database.renderer(staff=page.context.staff)
    described = renderer.description(hit.stored.record).translate(page.locale.gettext)
    return {
        "description": _typeset(str(described)).splitlines(),
        "abstracts": list(filter(None, map(plain, view.values("330", "a")))),
        "headings": list_headings(page, view),
        "hosts": list_hosts(page, view),
        "holdings": renderer.holdings(hit.stored.record),
        "facts": list_facts(page, hit, view),
        "availability": partial(describe_availability, page),
    }


def _describe_authority(page: WebPage, view: Record) -> dict[str, Any]:
    described = AuthorityDescription(view)
    references = {
        page.say("Also written"): described.parallels,
        page.say("Variants"): described.variants,
        page.say("Related"): described.related,
    }
    return {
        "described": described,
        "headings": {label: link_references(page, listed) for label, listed in references.items() if listed},
        "works": list(list_works(page, view)),
    }


def _typeset(isbd: str) -> str:
    """Put a dash between the areas, and let no line begin with one of ISBD's marks."""
    return re.sub(r" (?=[–:;/=+] )", "\N{NO-BREAK SPACE}", isbd.replace(". - ", ". – "))


def _list_addresses(hit: Hit) -> list[tuple[str, bool]]:
    """List each electronic address, and whether it is safe to show as a link."""
    addresses = hit.database.profile.kind.list_addresses(hit.record)
    return [(address, bool(_SAFE_TO_FOLLOW(address))) for address in addresses]


def _make_legible(rendered: bytes, output_format: OutputFormat) -> str:
    if output_format.serialization is not Serialization.XML:
        text = rendered.decode(errors="replace").strip()
        # A file needs names such as {blank}, so that it can be read back. A reader does not.
        return read_mnemonics(text) if output_format.format.is_marc else text
    root = etree.fromstring(
        rendered, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    )
    etree.indent(root)
    return etree.tostring(root, encoding="unicode")
