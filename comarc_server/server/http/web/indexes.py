"""The index reference, as this database is configured and for this reader."""

from comarc_server.indexing.table import Index
from comarc_server.query.vocabulary import KEYWORDS
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.page import WebPage


def indexes(page: WebPage) -> HttpResponse:
    vocabulary = page.translator.vocabulary
    return page.render("indexes", vocabulary=vocabulary, keyword_codes=KEYWORDS.codes, taken_from=_taken_from)


def _taken_from(index: Index) -> str:
    return ", ".join(dict.fromkeys(part for source in index.sources for part in source.of.split()))
