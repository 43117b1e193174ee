"""Holdings as a reader sees them. The names are those of Z39.50's OPAC record, where it has one."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Circulation:
    """One unit that can be lent: a copy, a volume, a bound part of a volume, or an issue."""

    available_now: bool
    renewable: bool
    restrictions: str
    item_id: str
    enum_and_chron: str


@dataclass(frozen=True, slots=True)
class Statement:
    """What is held of a serial, and its MARC 21 field: 866, 867 for supplements, 868 for indexes."""

    tag: str
    text: str


@dataclass(frozen=True, slots=True)
class Holding:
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
    materials: str = ""
    """Which part of the publication this is: a supplement, an item of a set."""
    binding: str = ""
    reproduction_note: str = ""
    available_now: bool = False
    circulations: Iterable[Circulation] = ()
    """There may be thousands, and they are made only when they are read."""

    @property
    def enum_and_chron(self) -> str:
        return "; ".join(statement.text for statement in self.statements)

    @property
    def public_note(self) -> str:
        counts = self.availability if self.is_summary else ""
        return "; ".join(filter(None, (self.materials, *self.public_notes, counts)))
