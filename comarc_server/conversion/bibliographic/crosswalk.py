"""UNIMARC fields as XML elements, by the rows of the table for Dublin Core or for MODS."""

from collections.abc import Iterator
from functools import cached_property

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.values import normalize_values
from comarc_server.description.bibliographic.links import is_link, standard_link
from comarc_server.description.bibliographic.punctuation import isolate_subfield, join_subfields
from comarc_server.description.bibliographic.subjects import with_name_and_title
from comarc_server.records.model import Field
from comarc_server.rules import Table, expand_tags


class Row(Table, frozen=True, dict=True):
    """Which subfields of which fields become which XML elements."""

    tags: str
    within: str = ""
    joined: dict[str, str] = {}
    each: dict[str, str] = {}
    values: dict[str, str] = {}
    prefix: str = ""
    ours: bool = False

    @cached_property
    def tag_set(self) -> frozenset[str]:
        return frozenset(expand_tags(self.tags))

    @cached_property
    def codes(self) -> str:
        return "".join([*self.joined, *self.each])


def walk(rows: list[Row], source: Source) -> Iterator[tuple[Row, Field, list[tuple[str, str]]]]:
    """Yield, row by row, each field that gives any text, with its XML paths and their texts."""
    fields = [(field, *_standardize(field, source)) for field in source.unimarc.fields]
    for row in rows:
        for field, read, embedded_codes in fields:
            if read.tag in row.tag_set and (texts := _list_texts(row, read, source)):
                source.log.carried(field, embedded_codes or row.codes)
                yield row, read, texts


def _standardize(field: Field, source: Source) -> tuple[Field, str]:
    if field.tag == "604":
        return with_name_and_title(field), "".join(code for code, _ in field.subfields)
    return standard_link(field, source.unimarc) if is_link(field) else (field, "")


def _list_texts(row: Row, field: Field, source: Source) -> list[tuple[str, str]]:
    if row.values:
        field = normalize_values(field, row.values, source)
    texts = [(path, join_subfields(field, codes)) for codes, path in row.joined.items()]
    texts += [
        (row.each[code], isolate_subfield(field.tag, code, value))
        for code, value in field.subfields
        if code in row.each
    ]
    return [(path, row.prefix + text) for path, text in texts if text]
