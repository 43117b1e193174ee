"""What identifies a copy: its inventory number in $f, its loan numbers in $9, its place in a set in $c."""

import re
from typing import NamedTuple

from comarc_server.holdings.copies import read_subfield
from comarc_server.holdings.notes import strip_notes
from comarc_server.records.model import Field

_INVENTORY_NUMBER = re.compile(r"([0-9])(?:([0-9]{4})([0-9]{6})|([0-9]{8}))(?:\.[0-9]+)?")
_IN_SET = re.compile("#([^#]*)#([^#]*)#([^#/]*+)/?([^#]*)#([^#]*)#")


class InventoryNumber(NamedTuple):
    """The parts of an inventory number."""

    book: int
    year: int
    """It is 0 in a book that is not numbered by the year."""
    number: int


class PlaceInSet(NamedTuple):
    """The parts of a $c that makes a copy one item of a set."""

    lead_inventory_number: str
    set: str
    item: str
    items: str
    copy_id: str

    def __str__(self) -> str:
        return f"set {self.set}, item {self.item}" + (f" of {self.items}" if self.items else "")


def parse_inventory_number(value: str) -> InventoryNumber | None:
    """Parse nine digits as the book and the number. Eleven digits have the year between them."""
    found = _INVENTORY_NUMBER.fullmatch(value)
    if not found:
        return None
    return InventoryNumber(book=int(found[1]), year=int(found[2] or 0), number=int(found[3] or found[4]))


def parse_place_in_set(value: str) -> PlaceInSet | None:
    found = _IN_SET.fullmatch(value)
    return PlaceInSet(*found.groups()) if found else None


def read_loan_numbers(copy: Field) -> dict[str, str]:
    """Return each $9 by the unit after its #. The number of the whole field has an empty unit."""
    parts = (strip_notes(value).replace(" ", "").partition("#") for value in reversed(copy.values("9")))
    return {unit: number for number, _, unit in parts if number}


def choose_item_id(copy: Field) -> str:
    """Return the loan number of the whole field, or else its inventory number."""
    return read_loan_numbers(copy).get("") or read_subfield(copy, "f")


def list_loan_keys(copy: Field, units: tuple[str, ...]) -> dict[str, list[str]]:
    """List for each unit the keys that lend it, the loan number first. The whole field's unit is empty."""
    numbers, inventory = read_loan_numbers(copy), read_subfield(copy, "f")
    keys = {}
    for unit in units or ("",):
        by_inventory = f"{inventory},{unit}" if inventory and unit else inventory
        keys[unit] = [key for key in (numbers.get(unit), by_inventory) if key]
    return keys
