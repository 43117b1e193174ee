"""Holdings as a reader sees them. The names are those of Z39.50's OPAC record, where it has one."""

import re
from collections.abc import Iterable

from msgspec import Struct


class Circulation(Struct, frozen=True):
    """One unit that can be lent: a copy, a volume, a bound part of a volume, or an issue."""

    available_now: bool
    renewable: bool
    restrictions: str
    item_id: str
    enum_and_chron: str


class Statement(Struct, frozen=True):
    """What is held of a serial, and its MARC 21 field: 866, 867 for supplements, 868 for indexes."""

    tag: str
    text: str

    @property
    def standard_text(self) -> str:
        """The text without COMARC's own signs for more to come, for the next unit and for bound issues."""
        return re.sub("[+_]", ",", self.text.replace("#", "")).replace(" ,", " ").rstrip()


class Holding(Struct, frozen=True):
    """A copy (996), a serial volume (997), or a library's summary (998), which has no circulations."""

    is_summary: bool
    nuc_code: str
    call_number: str
    availability: str
    """For a copy `available` or `on order`; for a summary `2 for loan, 1 on order`."""
    statements: tuple[Statement, ...]
    public_notes: tuple[str, ...]
    staff_notes: tuple[str, ...]
    receipt_acq_status: str
    general_retention: str
    completeness: str
    date_of_report: str = ""
    local_location: str = ""
    shelving_location: str = ""
    copy_number: str = ""
    item_id: str = ""
    inventory_number: str = ""
    """It is given only where `item_id` is another number."""
    materials: str = ""
    """Which part of the publication this is: a supplement, an item of a set."""
    binding: str = ""
    reproduction_note: str = ""
    available_now: bool = False
    counts: tuple[tuple[str, int], ...] = ()
    """For a summary, the name of each count in config/holdings.toml, with its copies."""
    circulations: Iterable[Circulation] = ()
    """There may be thousands, and they are made only when they are read."""

    @property
    def enum_and_chron(self) -> str:
        return "; ".join(statement.text for statement in self.statements)

    @property
    def shelf_mark(self) -> str:
        """The call number without the sublocation and the inner location, which have places of their own."""
        text = self.call_number
        for location in filter(None, (self.local_location, self.shelving_location)):
            text = f"{text} ".removeprefix(f"{location} ").rstrip()
        return text

    @property
    def order_status(self) -> str:
        """The availability, if it says that a copy is not in the library yet."""
        return (
            self.availability if "on order" in self.availability or "in process" in self.availability else ""
        )

    @property
    def public_note(self) -> str:
        counts = self.availability if self.is_summary else ""
        return "; ".join(filter(None, (self.materials, *self.public_notes, counts)))
