"""A record in a line or two, and a heading as something to search for."""

from comarc_server.catalogue.hits import Hit
from comarc_server.catalogue.scanning import IndexTerm
from comarc_server.profiles.kind import Summary
from comarc_server.query.clauses import Clauses
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.server.http.web.page import WebPage


def summary_of(page: WebPage, hit: Hit) -> Summary:
    summary = hit.database.profile.kind.summarize(hit.record)
    return summary if summary.title else summary._replace(title=page.say("[No title]"))


def phrase_for(term: IndexTerm, code: str, vocabulary: Vocabulary) -> str:
    """Return the cataloguer's spelling if searching for it finds just this heading, or else the key."""
    is_exact = Clauses(vocabulary).key(code, term.spelling) == term.key and not {*'"*'} & {*term.spelling}
    return term.spelling if is_exact else term.key
