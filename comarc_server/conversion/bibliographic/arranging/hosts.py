"""An article's links to its journal and to the issue, as one link to its host."""

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement
from comarc_server.conversion.bibliographic.arranging.volumes import PIECE, SET, SUBSET
from comarc_server.description.bibliographic.numbering import is_numbering
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Subfield


def merge_hosts(record: Arrangement) -> None:
    """Merge the 461 and the 463 of a component part. In COMARC, two links name two hosts."""
    journals, pieces = record.linked(SET), record.linked(PIECE)
    if not record.is_component or record.was_comarc or not journals or len(pieces) != 1:
        return
    piece, title = pieces[0], pieces[0].field.value("t")
    subsets = record.linked(SUBSET)
    sections = [("i", join_subfields(subset.field, "thi")) for subset in subsets]
    if not title or is_numbering(title) or title.strip().isdigit():
        for journal in journals:
            record.relink(journal, SET, _place_in_journal(journal.field, piece.field) + sections)
        merged = [piece, *subsets]
    else:
        series = [("s", join_subfields(link.field, "athiofv")) for link in journals + subsets]
        numbers = [pair for link in journals for pair in link.field.subfields if pair[0] in "xy"]
        record.relink(piece, PIECE, [*piece.field.subfields, *series, *numbers])
        merged = journals + subsets
    record.links = [link for link in record.links if link not in merged]


def _place_in_journal(journal: Field, issue: Field) -> list[Subfield]:
    """Add the issue's numbering, year and pages to the journal, as `N 1 (2009), S. 12-13`."""
    numbers = ", ".join(filter(None, (*map(plain, journal.values("v")), join_subfields(issue, "thio"))))
    year = join_subfields(issue, "d")
    dated = f"{numbers} ({year})" if numbers and year and year not in numbers else numbers or year
    place = ", ".join(filter(None, (dated, *map(plain, issue.values("vp")))))
    known = {code for code, _ in journal.subfields}
    rest = [pair for pair in issue.without("thiodvp6").subfields if pair[0] not in known or pair[0] == "0"]
    return [*journal.without("v").subfields, *rest, ("v", place)]
