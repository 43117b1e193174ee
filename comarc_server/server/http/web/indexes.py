"""The index reference, as this database is configured and for this reader."""

from comarc_server.indexing.table import Index
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.page import WebPage


def indexes(page: WebPage) -> HttpResponse:
    return page.render("indexes", vocabulary=page.translator.vocabulary, taken_from=_taken_from)


def _taken_from(index: Index) -> str:
    return ", ".join(dict.fromkeys(part for source in index.sources for part in source.of.split()))
