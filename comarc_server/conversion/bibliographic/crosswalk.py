"""UNIMARC fields as XML elements, by the rows of the table for Dublin Core or for MODS."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.values import normalize_values
from comarc_server.description.bibliographic.punctuation import isolate_subfield, join_subfields
from comarc_server.records.model import Field
from comarc_server.rules import Table, expand_tags


class Row(Table, frozen=True, dict=True):
    """Which subfields of which fields become which XML elements."""

    tags: str
    second_indicator: str = ""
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


class Match(NamedTuple):
    """A field that a row takes."""

    row: Row
    field: Field
    texts: list[tuple[str, str]]
    """Each XML path, with its text."""
    is_repeat: bool
    """Whether an earlier field has said the same in another script."""


def walk(rows: list[Row], source: Source) -> Iterator[Match]:
    """Yield, row by row, each field that gives any text."""
    fields = [*source.unimarc.fields, *(name for name in source.added_entries if name.tag[0] == "7")]
    tags = {field.tag for field in fields}
    for row in rows:
        numbers: set[str] = set()
        for field in fields if not tags.isdisjoint(row.tag_set) else ():
            if field.tag in row.tag_set and (texts := _list_texts(row, field, source)):
                source.log.carried(field, row.codes)
                yield Match(row, field, texts, field.value("6") in numbers)
                numbers.update(field.values("6"))


def _list_texts(row: Row, field: Field, source: Source) -> list[tuple[str, str]]:
    if row.second_indicator and field.indicators[1].replace(" ", "#") not in row.second_indicator:
        return []
    if row.values:
        field = normalize_values(field, row.values, source)
    texts = [(path, join_subfields(field, codes)) for codes, path in row.joined.items()]
    texts += [
        (row.each[code], isolate_subfield(field.tag, code, value))
        for code, value in field.subfields
        if code in row.each
    ]
    return [(path, row.prefix + text) for path, text in texts if text]
