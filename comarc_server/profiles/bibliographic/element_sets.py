"""Less than the whole record: element set B, and what is left when ISO 2709 has no room for holdings."""

from collections.abc import Iterator
from functools import cache, cached_property

from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import Table, expand_tags, read_rules


class DroppedHoldings(Table, frozen=True):
    """The holdings fields of one dialect in the order of dropping, and the tag of the note that says so."""

    note_tag: str
    groups: list[str]


class ElementSets(Table, frozen=True, dict=True):
    """The shape of config/bibliographic/element-sets.toml."""

    brief: str
    brief_marc21: str
    shed_note: str
    shed: dict[str, DroppedHoldings]

    @cached_property
    def brief_tags(self) -> dict[Dialect, frozenset[str]]:
        texts = {Dialect.COMARC: self.brief, Dialect.UNIMARC: self.brief, Dialect.MARC21: self.brief_marc21}
        return {dialect: frozenset(expand_tags(text)) for dialect, text in texts.items()}


@cache
def element_sets() -> ElementSets:
    return read_rules("bibliographic/element-sets", ElementSets)


def abridge(record: Record) -> Record:
    tags = element_sets().brief_tags[record.dialect]
    return record.with_fields([field for field in record.fields if field.tag in tags])


def drop_holdings(record: Record) -> Iterator[Record]:
    """Yield ever shorter records, each with a note that says so."""
    sets = element_sets()
    dropped = sets.shed[record.dialect]
    note = Field(dropped.note_tag, subfields=(("a", sets.shed_note),))
    fields = list(record.fields)
    for group in dropped.groups:
        tags = frozenset(expand_tags(group))
        fields = [field for field in fields if field.tag not in tags]
        at = next((at for at, field in enumerate(fields) if field.tag > note.tag), len(fields))
        yield record.with_fields([*fields[:at], note, *fields[at:]])
