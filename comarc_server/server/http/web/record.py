"""One record: its description, its copies, and each format to read or download."""

import re
from http import HTTPStatus
from io import BytesIO
from typing import Any

from lxml import etree

from comarc_server.catalogue.hits import Hit
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.description.authority.numbers import make_id_key
from comarc_server.description.text import plain
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.formats.writing.files import write_file
from comarc_server.query.vocabulary import OWN_CONTEXT_SET
from comarc_server.records.model import Kind, Record
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.config import Tab, web_config
from comarc_server.server.http.web.links import Link, link_references, list_headings, list_hosts, list_works
from comarc_server.server.http.web.page import Mistake, WebPage
from comarc_server.server.http.web.summary import summary_of
from protocol.sru.cql import quote

_SAFE_TO_FOLLOW = re.compile(r"(https?|ftp)://", re.IGNORECASE).match
_IDS_THAT_FOLD_ALIKE = 50


def record(page: WebPage) -> HttpResponse:
    hit, *others = _find_records(page)
    output_format = _choose_output_format(page, hit)
    view = page.database.profile.kind.view(hit.record)
    is_authority = page.database.kind is Kind.AUTHORITY
    return page.render(
        "authority" if is_authority else "publication",
        **(_describe_authority(page, view) if is_authority else _describe_publication(page, hit, view)),
        summary=summary_of(hit),
        is_replacement=make_id_key(hit.id) != make_id_key(page.given("id")),
        other_replacements=[Link(summary_of(other).title, page.link_to(other)) for other in others],
        addresses=_list_addresses(hit),
        tabs=_list_tabs(page),
        file_types=web_config().serializations,
        format=output_format.format,
        text=_make_legible(hit.render(output_format), output_format.serialization),
    )


def download(page: WebPage) -> HttpResponse:
    hit = _find_records(page)[0]
    output_format = _choose_output_format(page, hit)
    file = BytesIO()
    write_file(file, output_format, [hit.render(output_format)])
    file_type = web_config().serializations[output_format.serialization]
    name = f"{re.sub(r'[^A-Za-z0-9_-]', '_', hit.id)[:80]}-{output_format.format}.{file_type.extension}"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return HttpResponse(file.getvalue(), file_type.media_type, headers=headers)


def _describe_publication(page: WebPage, hit: Hit, view: Record) -> dict[str, Any]:
    renderer = page.database.renderer(staff=page.context.staff)
    return {
        "description": _typeset(renderer.isbd(hit.stored.record)).splitlines(),
        "abstracts": list(filter(None, map(plain, view.values("330", "a")))),
        "headings": list_headings(page, view),
        "hosts": list_hosts(page, view),
        "holdings": renderer.holdings(hit.stored.record),
    }


def _describe_authority(page: WebPage, view: Record) -> dict[str, Any]:
    described = AuthorityDescription(view)
    references = {
        "Also written": described.parallels,
        "Variants": described.variants,
        "Related": described.related,
    }
    return {
        "described": described,
        "headings": {label: link_references(page, listed) for label, listed in references.items() if listed},
        "works": list(list_works(page, view)),
    }


def _find_records(page: WebPage) -> list[Hit]:
    """Find the record. The id of a deleted or split record finds those that replace it."""
    page.context.details["id"] = wanted = page.given("id")
    index = f"{OWN_CONTEXT_SET}.{page.translator.vocabulary.roles.id}"
    results = page.database.search(page.translator.search(f"{index} == {quote(wanted)}", "cql"))
    hits = [hit for hit in results.hits(0, _IDS_THAT_FOLD_ALIKE) if hit]
    if not hits:
        raise Mistake(f"there is no record {wanted[:100]}", HTTPStatus.NOT_FOUND)
    return [hit for hit in hits if hit.id == wanted] or hits


def _list_tabs(page: WebPage) -> dict[Format, Tab]:
    formats = page.database.profile.kind.formats
    return {format: tab for format, tab in web_config().formats.items() if format in formats}


def _choose_output_format(page: WebPage, hit: Hit) -> OutputFormat:
    """Choose the format that is asked for, or else the one that the record was loaded in."""
    tabs = _list_tabs(page)
    name = page.given("format") or Format(hit.record.dialect)
    if name not in tabs:
        raise Mistake(f"format is one of {', '.join(tabs)}")
    serializations = tabs[Format(name)].serializations
    serialization = page.given("as") or serializations[0]
    if serialization not in serializations:
        raise Mistake(f"{name} comes as {', '.join(serializations)}")
    return OutputFormat(Format(name), Serialization(serialization))


def _typeset(isbd: str) -> str:
    """Put a dash between the areas, and let no line begin with one of ISBD's marks."""
    return re.sub(r" (?=[–:;/=+] )", "\N{NO-BREAK SPACE}", isbd.replace(". - ", ". – "))


def _list_addresses(hit: Hit) -> list[tuple[str, bool]]:
    """List each electronic address, and whether it is safe to show as a link."""
    addresses = hit.database.profile.kind.list_addresses(hit.record)
    return [(address, bool(_SAFE_TO_FOLLOW(address))) for address in addresses]


def _make_legible(rendered: bytes, serialization: Serialization) -> str:
    if serialization is not Serialization.XML:
        return rendered.decode(errors="replace").strip()
    root = etree.fromstring(
        rendered, etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)
    )
    etree.indent(root)
    return etree.tostring(root, encoding="unicode")
