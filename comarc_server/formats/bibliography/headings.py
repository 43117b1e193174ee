"""A record's titles, names and subjects as headings, and the references that lead to them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from comarc_server.description.bibliographic.elements import Description
from comarc_server.description.bibliographic.punctuation import PUNCTUATION, join_subfields
from comarc_server.description.text import non_sort_length, plain
from comarc_server.formats.bibliography.tables import IndexRules, bibliography_rules
from comarc_server.records.embedded import embedded_fields
from comarc_server.records.model import Field, Record
from comarc_server.rules import expand_tags

_SUBDIVISION_MARK = " – "
_NUMBER = re.compile("[0-9]+")
_LINKS = "36"
"""A variant is tied to its heading by an authority record's number, or by linking data."""


class Heading(NamedTuple):
    """A title, name or subject, as it is printed and as it is filed."""

    text: str
    filed_as: str
    """Without the part that does not file, such as an article."""


class Reference(NamedTuple):
    """A "see" or "see also" reference from one heading to another."""

    variant: Heading
    words: str
    heading: Heading


def filing_texts(record: Record) -> list[str]:
    """List what an entry files by: its author if it has one, then its title, part and year."""
    described, codes = Description(record), bibliography_rules().indexes["names"].fields
    main_entry = described.main_entry
    names = _read_headings(main_entry, codes[main_entry.tag]) if main_entry else []
    titles = [title for field in record.tagged("200") for title in _read_headings(field, "a")]
    # Padded, so that volume 10 comes after volume 9.
    parts = _NUMBER.sub(lambda number: number[0].zfill(6), " ".join(record.values("200", "hi")))
    return [*(heading.filed_as for heading in names[:1] + titles[:1]), parts, described.year_to_show]


def headings_of(record: Record, index: IndexRules) -> Iterator[Heading]:
    for field in record.fields:
        # Works issued together are the bibliography's too; a serial's other titles and a host are not.
        for part in embedded_fields(field, record) if field.tag == "423" else (field,):
            if part.tag in index.fields:
                yield from _read_headings(part, index.fields[part.tag])


def references_of(record: Record, index: IndexRules) -> Iterator[Reference]:
    words = bibliography_rules().words
    for variant in record.tagged(*index.variants, *index.related):
        tags = index.variants.get(variant.tag) or index.related[variant.tag]
        if field := _find_tied_heading(variant, record.tagged(*expand_tags(tags))):
            codes = index.fields[field.tag]
            as_heading = Field(field.tag, field.indicators, variant.subfields)
            for start, end in zip(
                _read_headings(as_heading, codes), _read_headings(field, codes), strict=False
            ):
                if start.text.casefold() != end.text.casefold():
                    yield Reference(
                        start, words.see if variant.tag in index.variants else words.see_also, end
                    )


def _find_tied_heading(variant: Field, fields: list[Field]) -> Field | None:
    for code in _LINKS:
        for field in fields:
            if variant.value(code) and variant.value(code) == field.value(code):
                return field
    return fields[0] if len(fields) == 1 else None


def _read_headings(field: Field, codes: str) -> list[Heading]:
    if codes.startswith("*"):
        texts = [(plain(value).strip(" =/:;,"), value) for value in field.values(codes[1:])]
    else:
        name = (
            join_subfields(field, codes)
            if field.tag in PUNCTUATION.schemes
            else ". ".join(map(plain, field.values(codes)))
        )
        subdivisions = field.values(bibliography_rules().subdivisions) if field.tag[0] == "6" else []
        parts = filter(None, [name, *map(plain, subdivisions)])
        texts = [(_SUBDIVISION_MARK.join(parts), field.value("a"))] if name else []
    return [Heading(text, text[non_sort_length(keyed) :]) for text, keyed in texts if text]
