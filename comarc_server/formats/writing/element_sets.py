"""Less than the whole record: element set B, and what is left when ISO 2709 has no room for holdings."""

from collections.abc import Iterator
from functools import cache, cached_property

from comarc_server.formats.tables import tags_in
from comarc_server.records.model import Field, Record
from comarc_server.rules import Table, read_rules


class Shedding(Table, frozen=True):
    note_tag: str
    groups: list[str]


class ElementSets(Table, frozen=True, dict=True):
    brief: str
    shed_note: str
    shed: dict[str, Shedding]

    @cached_property
    def brief_tags(self) -> frozenset[str]:
        return frozenset(tags_in(self.brief))


@cache
def element_sets() -> ElementSets:
    return read_rules("element-sets", ElementSets)


def brief(record: Record) -> Record:
    tags = element_sets().brief_tags
    return record.with_fields([field for field in record.fields if field.tag in tags])


def without_holdings(record: Record) -> Iterator[Record]:
    """Ever shorter records, each with a note that says so."""
    sets = element_sets()
    shedding = sets.shed[record.dialect]
    note = Field(shedding.note_tag, subfields=(("a", sets.shed_note),))
    fields = list(record.fields)
    for group in shedding.groups:
        tags = frozenset(tags_in(group))
        fields = [field for field in fields if field.tag not in tags]
        at = next((at for at, field in enumerate(fields) if field.tag > note.tag), len(fields))
        yield record.with_fields([*fields[:at], note, *fields[at:]])
