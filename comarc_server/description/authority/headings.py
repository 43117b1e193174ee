"""The headings of a COMARC/A or UNIMARC/A record, taken apart and as they are shown."""

import re
from typing import NamedTuple

from comarc_server.description.authority.tables import HeadingType, Relation, heading_tables
from comarc_server.description.names import parse_name
from comarc_server.description.punctuation import Punctuation, with_mark
from comarc_server.description.text import plain
from comarc_server.records.embedded import split_link
from comarc_server.records.model import Field, Subfield

PUNCTUATION_TABLE = "authority/punctuation"
PUNCTUATION = Punctuation(PUNCTUATION_TABLE)
HEADING, VARIANT, RELATED, PARALLEL = "2457"
"""The first digit of a tag, which gives a heading its role."""
SUBDIVISIONS = "jxyz"
AS_WRITTEN = "H"
"""A subfield of our own. It has a heading that came with its punctuation, as in MARC 21."""

_NAME_AND_TITLE = "name and title"
_TITLE_TAGS = {"241": "231", "242": "232", "245": "235"}
_ROLES_IN_WORK = {"1": "Creator", "2": "Contributor"}
_ISNI = re.compile(r"ISNI.*|(\d{4} ?){3}\d{3}[\dX]")


class NameAndTitle(NamedTuple):
    """A heading for a work under its author's name. Each part is a 2XX field of its own type."""

    names: list[Field]
    title: Field | None


def find_type(field: Field) -> HeadingType | None:
    """Return the type of a heading, or None if the field is no heading."""
    return heading_tables().type_by_tag.get(field.tag)


def name_type(field: Field) -> str:
    """Say in words what a heading names."""
    known = find_type(field)
    return "meeting" if is_meeting(field) else known.name if known else ""


def is_meeting(field: Field) -> bool:
    return field.tag[1:] in ("10", "11", "12") and field.indicators[0] == "1"


def has_name_and_title(field: Field) -> bool:
    return name_type(field) == _NAME_AND_TITLE


def as_heading(field: Field) -> Field:
    """Give a reference the tag that it would have as the heading."""
    subfields = field.subfields
    if field.tag[1] == "3" and not field.value("a"):  # Some records have a title in $t, as after a name.
        subfields = tuple(("a" if code == "t" else code, text) for code, text in subfields)
    return Field(HEADING + field.tag[1:], field.indicators, subfields)


def split_name_and_title(field: Field) -> NameAndTitle:
    """Take a name and title apart, whether it has embedded fields or plain subfields."""
    embedded = [as_heading(part) for part in split_link(field).embedded if part.data is None]
    if parts := [part for part in embedded if find_type(part) and not has_name_and_title(part)]:
        titles = [part for part in parts if name_type(part) == "title"]
        return NameAndTitle([part for part in parts if part not in titles], next(iter(titles), None))
    names: list[str] = []
    title: list[Subfield] = []
    for code, text in field.subfields:
        if code == "t":
            title.append(("i" if title else "a", text))
        elif code == "a" and plain(text):
            names.append(plain(text))
        elif code.islower() and title and not (code == "o" and _ISNI.fullmatch(text.strip())):
            title.append((code, text))
        elif code in "bcdfg" and names and not title:
            names[-1] += f", {plain(text)}"
    tag = HEADING + field.tag[1:]
    return NameAndTitle(
        [_read_name(name, is_legal=tag == "243") for name in names],
        Field(_TITLE_TAGS.get(tag, "230"), subfields=tuple(title)) if title else None,
    )


def write_heading(field: Field, *, subdivided: bool = True) -> str:
    """Return a heading as it is shown."""
    if (written := field.value(AS_WRITTEN)) and (subdivided or not field.values(SUBDIVISIONS)):
        return written
    if not has_name_and_title(field):
        return PUNCTUATION.join(as_heading(field if subdivided else field.without(SUBDIVISIONS)))
    names, title = split_name_and_title(field)
    name = " ; ".join(filter(None, map(write_heading, names)))
    rest = write_heading(title, subdivided=subdivided) if title else ""
    return with_mark(name, " " if name.endswith("-") else ". ") + rest if name and rest else name or rest


def find_relation(field: Field) -> Relation | None:
    """Read $5. Its first position relates names, and its fourth relates persons and bodies."""
    code, relations = field.value("5").strip(), heading_tables().relations
    return relations.get(code[:1]) or relations.get(f"xxx{code[3:4]}")


def write_relation(field: Field) -> str:
    """Say what a reference is to the heading: in the cataloguer's words, or else by its code."""
    is_of_work = field.tag[1:] in ("31", "32", "41", "42")  # Elsewhere, $p is an address.
    if typed := plain(field.value("0") or (field.value("p") if is_of_work else "")).rstrip(" :\xa0"):
        return typed
    if relation := find_relation(field):
        return relation.words.capitalize()
    return _ROLES_IN_WORK.get(field.tag[2], "") if field.tag[:2] in ("50", "51", "52") else ""


def _read_name(text: str, *, is_legal: bool) -> Field:
    """Make a heading of a name that is only text. That of a legal text is always a jurisdiction's."""
    if is_legal:
        return Field("210", "01", (("a", text),))
    name = parse_name(text)
    return Field(f"2{name.tag[1]}0", name.indicators, name.subfields)
