"""Links that COMARC holds as a bare id or ISSN, filled in from the records that they name."""

import re

from comarc_server.conversion.context import Links
from comarc_server.description.bibliographic.elements import Description
from comarc_server.description.bibliographic.links import is_link
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.records.embedded import LINKED_BY_ID
from comarc_server.records.model import Field, Record, Subfield

_ISSN = re.compile("[0-9]{4}-?[0-9]{3}[0-9Xx]")
# What a link says of its record: standard subfield, and the field and subfield it is read from.
_TITLE = (("t", "200", "a"), ("h", "200", "h"), ("i", "200", "i"))
_PIECE = (("c", "210", "a"), ("n", "210", "c"), ("d", "210", "d"), ("y", "010", "a"))


def depends_on_links(record: Record) -> bool:
    """Tell whether converting the record looks up any other."""
    for field in record.fields:
        if field.tag == "011" and field.values("as"):
            return True
        if is_link(field) and (field.tag in LINKED_BY_ID or lacks_title(field)):
            return True
    return False


def lacks_title(link: Field) -> bool:
    return bool(link.value("x")) and not link.values("at1")


def serial_title(issn: str, links: Links | None) -> list[Subfield]:
    """Find the key title of the serial with this ISSN, or else its title proper."""
    serial = links and links.by_issn(issn.strip())
    if not serial:
        return []
    key_title = serial.field("530")
    return (
        [("t", join_subfields(key_title))]
        if key_title and key_title.value("a")
        else _copy_subfields(serial, _TITLE)
    )


def serial_host(number: str, links: Links | None) -> Field:
    """Make a 461 from an article's 011a or 011s, which is an ISSN or a number that stands in for one."""
    number = number.strip()
    is_issn = _ISSN.fullmatch(number)
    host = links and (links.by_issn(number) or (None if is_issn else links.by_id(number)))
    subfields = [("0", host.id), *_copy_subfields(host, _TITLE)] if host else []
    if is_issn or not host:
        subfields.append(("x", number))
    return Field("461", " 1", tuple(subfields))


def linked_by_id(link: Field, links: Links | None) -> list[Subfield]:
    """Return the subfields that follow the id in a 461, 462 or 463."""
    linked = links and links.by_id(link.value("0").strip())
    if not linked:
        return []
    if link.tag != "463":
        return _copy_subfields(linked, _TITLE)
    main_entry = Description(linked).main_entry
    author = join_subfields(main_entry) if main_entry else ""
    return [*([("a", author)] if author else []), *_copy_subfields(linked, _TITLE + _PIECE)]


def place_in_host(extent: Field, codes: str) -> str:
    """Write `Letn. 31, št. 4 (1911), Str. 203-217`. The codes are of three levels, the date and the pages."""
    *levels, date, pages = (extent.value(code).strip() for code in codes)
    numbering = ", ".join(filter(None, levels))
    issue = f"{numbering} ({date})" if numbering and date else numbering or date
    return ", ".join(filter(None, (issue, pages)))


def _copy_subfields(record: Record, sources: tuple[tuple[str, str, str], ...]) -> list[Subfield]:
    return [(code, value) for code, tag, source in sources if (value := record.value(tag, source))]
