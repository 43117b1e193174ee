"""A record while its structure is being changed.

All steps keep these rules.

1. Fields that say the same in two scripts share a $6, and no other field has one. A field that is made
   from such a field gets a $6 from `tie`.
2. After the first steps, every link is in standard subfields.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from comarc_server.conversion.context import Links
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.bibliographic.links import Link
from comarc_server.records.model import Field, Record, Subfield


@dataclass(slots=True)
class Arrangement:
    """The fields of one record, and what the steps have found out about it."""

    leader: str
    fields: list[Field]
    """All but the links."""
    was_comarc: bool
    lookup: Links | None
    log: ConversionLog
    links: list[Link] = field(default_factory=list)
    added_entries: list[Field] = field(default_factory=list)
    """Names, titles and series that only MARC 21 has entries for. Some have tags of our own."""
    multipart: str = " "
    """MARC 21's leader/19: `a` is a set, `b` a volume with its own title, and `c` a volume without."""

    @property
    def is_serial(self) -> bool:
        return self.leader[7] in "si"

    @property
    def is_component(self) -> bool:
        return self.leader[7] == "a"

    def tagged(self, *tags: str) -> list[Field]:
        return [found for found in self.fields if found.tag in tags]

    def linked(self, *tags: str) -> list[Link]:
        return [link for link in self.links if link.field.tag in tags]

    def replace(self, old: Field, new: Field) -> None:
        self.fields[self.fields.index(old)] = new

    def relink(self, old: Link, tag: str, subfields: Iterable[Subfield] | None = None) -> Link:
        """Give a link another tag, and perhaps other subfields. Return the new one."""
        kept = old.field.subfields if subfields is None else tuple(subfields)
        new = self.links[self.links.index(old)] = old._replace(field=Field(tag, old.field.indicators, kept))
        return new

    def add_note(self, text: str) -> None:
        if text:
            self.fields.append(Field("300", subfields=(("a", text),)))

    def find_linked(self, link: Field) -> Record | None:
        """Find the record that a link names by its id, in its COMARC view."""
        record_id = link.value("0").strip()
        return self.lookup.by_id(record_id) if self.lookup and record_id else None


def tie(origin: Field, purpose: str) -> tuple[Subfield, ...]:
    """Return the $6 for a field that is made from another, or nothing if that one has no parallel."""
    return tuple(("6", f"{number} {purpose}") for number in origin.values("6"))


def group_parallels(fields: Iterable[Field]) -> list[list[Field]]:
    """Group each field with its forms in other scripts, in the order of the record."""
    groups: dict[tuple[str, str] | int, list[Field]] = {}
    for at, found in enumerate(fields):
        number = found.value("6")
        groups.setdefault((found.tag, number) if number else at, []).append(found)
    return list(groups.values())
