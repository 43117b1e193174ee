"""The record and the format that a page's address asks for."""

from http import HTTPStatus

from comarc_server.catalogue.hits import Hit
from comarc_server.formats.output import Format, OutputFormat, Serialization
from comarc_server.query.vocabulary import OWN_CONTEXT_SET
from comarc_server.server.http.web.config import Tab, web_config
from comarc_server.server.http.web.page import Mistake, WebPage
from protocol.sru.cql import quote

_IDS_THAT_FOLD_ALIKE = 50


def find_records(page: WebPage) -> list[Hit]:
    """Find the record. The id of a deleted or split record finds those that replace it."""
    page.context.details["id"] = wanted = page.given("id")
    index = f"{OWN_CONTEXT_SET}.{page.translator.vocabulary.roles.id}"
    results = page.database.search(page.translator.search(f"{index} == {quote(wanted)}", "cql"))
    hits = [hit for hit in results.hits(0, _IDS_THAT_FOLD_ALIKE) if hit]
    if not hits:
        raise Mistake("there is no record %(id)s", HTTPStatus.NOT_FOUND, id=wanted[:100])
    return [hit for hit in hits if hit.id == wanted] or hits


def list_tabs(page: WebPage) -> dict[Format, Tab]:
    formats = page.database.profile.kind.formats
    return {format: tab for format, tab in web_config().formats.items() if format in formats}


def choose_output_format(page: WebPage, name: str, others: tuple[str, ...] = ()) -> OutputFormat:
    """Choose the format of a tab. `others` are the other names that the page would have taken."""
    tabs = list_tabs(page)
    if name not in tabs:
        raise Mistake("%(name)s is one of %(choices)s", name="format", choices=", ".join((*tabs, *others)))
    serializations = tabs[Format(name)].serializations
    serialization = page.given("as") or serializations[0]
    if serialization not in serializations:
        raise Mistake("%(format)s comes as %(choices)s", format=name, choices=", ".join(serializations))
    return OutputFormat(Format(name), Serialization(serialization))
