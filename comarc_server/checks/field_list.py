"""COMARC's fields, subfields and code lists, and the entry mask that a record is held to."""

from functools import cache
from typing import Any

from comarc_server.checks.findings import load_checks
from comarc_server.records.model import Record
from comarc_server.rules import Table, read_rules

ALL_MASKS = "MKZAN"


class SubfieldDefinition(Table, frozen=True):
    """What config/comarc-fields.toml says of one subfield."""

    label: str
    masks: str = ALL_MASKS
    required: str = ""
    repeats: bool = False
    length: int = 0
    longest: int = 0
    characters: str = ""
    codes: str = ""

    @property
    def is_limited(self) -> bool:
        return bool(self.length or self.longest or self.characters or self.codes)


class FieldDefinition(Table, frozen=True):
    """What config/comarc-fields.toml says of one field."""

    label: str
    repeats: str = ""
    parallel: str = ""
    indicators: tuple[str, str] | None = None
    likely_indicators: tuple[str, str] | None = None
    embeds: tuple[str, ...] = ()
    subfields: dict[str, SubfieldDefinition] = {}


class CodeList(Table, frozen=True):
    """The codes that a subfield may have, from config/comarc-codes.toml."""

    codes: str = ""
    table: str = ""
    withdrawn: str = ""
    complete: bool = False


@cache
def load_field_list() -> dict[str, FieldDefinition]:
    return read_rules("comarc-fields", dict[str, FieldDefinition])


@cache
def load_code_lists() -> dict[str, CodeList]:
    return read_rules("comarc-codes", dict[str, CodeList])


@cache
def list_current_codes(name: str) -> frozenset[str]:
    """Return the codes of a list that are not withdrawn."""
    listed = load_code_lists()[name]
    codes = _read_keys(*listed.table.split(".")) if listed.table else listed.codes.split()
    return frozenset(codes).difference(listed.withdrawn.split())


def _read_keys(file: str, *path: str) -> list[str]:
    table = read_rules(file, dict[str, Any])
    for name in path:
        table = table[name]
    return list(table)


def derive_masks(record: Record, tags: list[str]) -> str:
    """Return the record's entry mask. If 001 allows several, return all: any one may allow a field."""
    masks = load_checks().masks
    mask = masks.by_level.get(record.value("001", "c"), ALL_MASKS)
    if mask != "M":
        return mask
    kind = record.value("001", "b")
    if kind in masks.text_types and masks.non_book_fields.isdisjoint(tags):
        return "M"
    return "N" if kind in list_current_codes("001b") else "MN"


def name_field(tag: str, code: str = "") -> str:
    """Name a field or subfield for a message: `200a (Title proper)`."""
    definition = load_field_list()[tag]
    return f"{tag}{code} ({(definition.subfields[code] if code else definition).label})"


def share_a_mask(masks: str, others: str) -> bool:
    return any(mask in others for mask in masks)


def name_masks(masks: str) -> str:
    """Name entry masks for a message: `mask K (continuing resources)`."""
    if masks == ALL_MASKS:
        return "any mask"
    return "mask " + " or ".join(f"{mask} ({load_checks().masks.names[mask]})" for mask in masks)
