"""What a linking field (4XX) says of the item that it names, in either linking technique."""

import re
from typing import NamedTuple

from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.names import parse_name
from comarc_server.description.numbers import is_issn
from comarc_server.description.text import plain
from comarc_server.records.embedded import split_link
from comarc_server.records.model import Field, Subfield

# UNIMARC's standard subfields have no place for these, so they get capital letters.
NOTE, UNIFORM_TITLE, CALL_NUMBER = "N", "U", "C"
DAMAGED_LINK = "a link has a $1 that names no field; it is passed on as text"
CONTAINED_WORKS = ("423", "464")

# An embedded field's subfields = the standard subfields. Any other text becomes a note.
_STANDARD_CODES = {
    "010": {"a": "y"},
    "011": {"a": "x"},
    "013": {"a": "m"},
    "200": {"a": "t", "c": "t", "d": "l", "e": "o", "0": CALL_NUMBER} | {code: code for code in "bfghiv5"},
    "210": {"a": "c", "c": "n", "d": "d"},
    "225": {"a": "s", "v": "v"},
    "510": {"a": "l"},
    "856": {"u": "u"},
}
_WHOLE_FIELDS = {"205": "e", "215": "p"}
_OTHER_TITLES = ("500", "501", "530")
_LANGUAGE = "z"
_AUTHORS_FIRST = ("700", "710", "720", "701", "711", "721")
_TYPED_ISSN = re.compile(r"\(?(?:ISSN:? ?|x)?(?<![0-9])([0-9]{4}-[0-9]{3}[0-9X])(?![0-9])\)?")
_YEARS = re.compile("(?:1[5-9]|20)..-(?:1[5-9]|20)..")


class Link(NamedTuple):
    """A link, with what it embeds that deserves an entry of its own."""

    field: Field
    """The link in standard subfields. It has at most one name, in $a."""
    author: Field | None
    """That name, as a 7XX field."""
    other_names: list[Field]
    subjects: list[Field]
    is_damaged: bool


def is_link(field: Field) -> bool:
    return field.tag[0] == "4"


def read_link(field: Field) -> Link:
    """Read a UNIMARC link."""
    own, embedded, damaged = split_link(field)
    has_title = any(part.tag == "200" for part in embedded)
    described = [subfield for part in embedded for subfield in _standardize(part, has_title=has_title)]
    if not any(code == "t" and value.strip() for code, value in own + described):
        # Without a $t, real records have the title in $a, where the author belongs.
        own = [("t" if code == "a" else code, value) for code, value in own]
    typed_names = [value for code, value in own if code == "a" and plain(value)]
    names = [*map(parse_name, typed_names), *(part for part in embedded if part.tag[0] == "7")]
    author = next((name for tag in _AUTHORS_FIRST for name in names if name.tag == tag), None)
    subfields = [subfield for subfield in own if subfield[0] != "a"] + described
    subfields = [part for subfield in subfields for part in _separate_issn(*subfield)]
    subfields += [(NOTE if " " in text else "0", text) for text in damaged]
    if author:
        is_typed = bool(typed_names) and author is names[0]
        subfields.insert(0, ("a", typed_names[0] if is_typed else join_subfields(author)))
    others = [name for name in names if name is not author]
    subjects = [part for part in embedded if part.tag[0] == "6"]
    return Link(field.with_subfields(subfields), author, others, subjects, bool(damaged))


def list_described_fields(field: Field) -> list[Field]:
    """Make, from a link's standard subfields, the fields that the other technique would embed."""
    link = read_link(field.with_subfields(split_link(field).own))
    fields = [name for name in (link.author, *link.other_names) if name]
    for tag in ("010", "011", "200", "210", "225"):
        own_codes = {standard: code for code, standard in reversed(_STANDARD_CODES[tag].items())}
        subfields = [(own_codes[code], text) for code, text in link.field.subfields if code in own_codes]
        if any(code != "v" for code, _ in subfields):
            fields.append(Field(tag, "  ", tuple(subfields)))
    return fields


def _separate_issn(code: str, value: str) -> list[Subfield]:
    """Take out an ISSN that was typed after a title, and any text that was typed beside an ISSN."""
    found = _TYPED_ISSN.search(value) if code in "tx" else None
    if not found:
        return [(code, value)]
    before, after = value[: found.start()].rstrip(" ,"), value[found.end() :].strip()
    # In a title, it may be two years.
    if code == "t" and (after or not before or not is_issn(found[1]) or _YEARS.fullmatch(found[1])):
        return [(code, value)]
    parts = [("t" if code == "t" else NOTE, before), ("x", found[1]), (NOTE, after)]
    return [part for part in parts if any(map(str.isalnum, part[1]))]


def _standardize(part: Field, *, has_title: bool) -> list[Subfield]:
    if part.tag == "001":
        return [("0", part.data or "")]
    if part.tag[0] in "1679" or part.data is not None:
        return []
    if part.tag in _OTHER_TITLES:
        return [(UNIFORM_TITLE if has_title else "t", join_subfields(part))]
    if part.tag in _WHOLE_FIELDS:
        return [(_WHOLE_FIELDS[part.tag], join_subfields(part))]
    codes = _STANDARD_CODES.get(part.tag, {})
    subfields = [(codes[code], value) for code, value in part.subfields if code in codes]
    rest = "".join(code for code, _ in part.subfields if code.isalpha() and code not in (*codes, _LANGUAGE))
    is_text = "200" <= part.tag < "600"
    return [*subfields, (NOTE, join_subfields(part, rest))] if rest and is_text else subfields
