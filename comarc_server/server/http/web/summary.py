"""A record in a line or two, and a heading as something to search for."""

from typing import NamedTuple

from comarc_server.catalogue.results import Hit
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.formats.comarc_view import comarc_view
from comarc_server.formats.punctuation import text_of
from comarc_server.formats.text import plain
from comarc_server.query.clauses import Clauses
from comarc_server.query.vocabulary import Vocabulary


class Summary(NamedTuple):
    id: str
    title: str
    author: str
    imprint: str
    year: str


def summary_of(hit: Hit) -> Summary:
    record = comarc_view(hit.record)

    def first(codes: str, *tags: str) -> str:
        return next((text_of(field, codes) for tag in tags for field in record.tagged(tag)), "")

    author = first("abd", "700", "710", "701", "711") or plain(record.value("200", "f"))
    title = first("abehi", "200") or "[No title]"
    return Summary(hit.id, title, author, first("ac", "210"), plain(record.value("100", "c")))


def phrase_for(term: IndexTerm, code: str, vocabulary: Vocabulary) -> str:
    """The cataloguer's spelling, where searching for that finds just this heading."""
    is_exact = Clauses(vocabulary).key(code, term.spelling) == term.key and not {*'"*'} & {*term.spelling}
    return term.spelling if is_exact else term.key
