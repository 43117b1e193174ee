"""What a reference manager reads: the genre, and an article's place in its host."""

import re

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_mods.tables import MODS, Genre, mods_tables
from comarc_server.conversion.bibliographic.values import find_place_in_host
from comarc_server.conversion.xml import Element, add, add_text
from comarc_server.records.model import Field, Record

GENRE = "genre authority=marcgt"
_SERIAL_HOST = "461"
_YEAR_OF_ISSUE = re.compile(r"\([^()]*\b([12][0-9]{3})\b[^()]*\)")


def read_type(record: Record) -> str:
    """Return the type of record. Text is text, also on a screen."""
    return "a" if record.leader[6] == "l" and record.value("135", "a")[:1] == "d" else record.leader[6]


def find_genre(record: Record) -> str:
    return next((genre.term for genre in mods_tables().genres["rows"] if _fits(genre, record)), "")


def describe_host(item: Element, link: Field, source: Source) -> None:
    """Say whether the host is a periodical or a book, and where in it the article is."""
    add(item, GENRE, "periodical" if is_serial(link) else "book")
    add(item, "originInfo/issuance", "continuing" if is_serial(link) else "monographic")
    place, part = find_place_in_host(link, source), item.find(f"{{{MODS}}}part")
    if not any(place):
        return
    part = add(item, "part") if part is None else part
    add_text(part, "detail type=volume/number", place.volume)
    add_text(part, "detail type=issue/number", place.issue)
    if place.first_page:
        extent = add(part, "extent unit=pages")
        add(extent, "start", place.first_page)
        add_text(extent, "end", place.last_page)
    add_text(part, "date", find_year_of_issue(link) or source.description.year)


def is_serial(host: Field) -> bool:
    return host.tag == _SERIAL_HOST and bool(host.value("x") or not host.value("y"))


def find_year_of_issue(host: Field) -> str:
    found = _YEAR_OF_ISSUE.search(host.value("v"))
    return found[1] if found else ""


def _fits(genre: Genre, record: Record) -> bool:
    found = (
        (genre.types, read_type(record)),
        (genre.levels, record.leader[7]),
        (genre.contents, record.value("105", "a")[4:8]),
        (genre.serial_type, record.value("110", "a")[:1]),
    )
    has_field = not genre.field or record.field(genre.field) is not None
    return has_field and all(not wanted or set(wanted) & set(codes) for wanted, codes in found)
