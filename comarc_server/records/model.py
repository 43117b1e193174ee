"""Records, fields and subfields: small and immutable.

In COMARC 000 and 001 are data fields and there is no leader, so whether a field is a control field
is told by its content and never by its tag. The store keeps these types as JSON arrays: the order
of their attributes is part of the data folder's format.
"""

from __future__ import annotations

from enum import StrEnum
from typing import assert_never

import msgspec

Subfield = tuple[str, str]
"""Code and value."""

# Readers turn every other pair of non-sort marks in a COMARC record into this one.
NON_SORT_BEGIN = "\x98"
NON_SORT_END = "\x9c"


class Dialect(StrEnum):
    """The MARC format that a record is in."""

    COMARC = "comarc"
    UNIMARC = "unimarc"
    MARC21 = "marc21"


class Kind(StrEnum):
    """What a record describes. Stores keep these names, so they never change."""

    BIBLIOGRAPHIC = "bibliographic"
    AUTHORITY = "authority"


AUTHORITY_TYPES = ("x", "y", "z")
"""In COMARC's 001b and UNIMARC's leader/06: an authority, a reference and an explanatory record."""


class Field(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A data field, or a control field when it has `data`. A blank indicator is a space."""

    tag: str
    indicators: str = "  "
    subfields: tuple[Subfield, ...] = ()
    data: str | None = None

    def value(self, code: str) -> str:
        """Return the first subfield with this code, or the empty string."""
        for found, value in self.subfields:
            if found == code:
                return value
        return ""

    def values(self, codes: str) -> list[str]:
        """List every subfield with one of these codes, in the field's order."""
        return [value for code, value in self.subfields if code in codes]

    def with_subfields(self, subfields: list[Subfield] | tuple[Subfield, ...]) -> Field:
        return Field(self.tag, self.indicators, tuple(subfields))

    def without(self, codes: str) -> Field:
        """Return the field without the subfields that have one of these codes."""
        return self.with_subfields([subfield for subfield in self.subfields if subfield[0] not in codes])


class Record(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """One record in one dialect."""

    dialect: Dialect
    leader: str
    """24 characters; empty in COMARC."""
    fields: tuple[Field, ...]

    @property
    def id(self) -> str:
        match self.dialect:
            case Dialect.COMARC:
                return self.value("000", "x").strip()
            case Dialect.UNIMARC | Dialect.MARC21:
                return self.control("001").strip()
            case _:
                assert_never(self.dialect)

    @property
    def kind(self) -> Kind:
        record_type = self.value("001", "b") if self.dialect is Dialect.COMARC else self.leader[6:7]
        return Kind.AUTHORITY if record_type in AUTHORITY_TYPES else Kind.BIBLIOGRAPHIC

    @property
    def is_deleted(self) -> bool:
        """Whether the record is deleted. An authority record that was split or replaced is too."""
        match self.dialect:
            case Dialect.COMARC:
                status = self.value("001", "a")
                return status == "d" or (status == "r" and self.kind is Kind.AUTHORITY)
            case Dialect.UNIMARC:
                return self.leader[5:6] == "d"
            case Dialect.MARC21:
                was_replaced = self.leader[5:7] in ("sz", "xz")
                return self.leader[5:6] == "d" or was_replaced or self.is_suppressed
            case _:
                assert_never(self.dialect)

    @property
    def is_suppressed(self) -> bool:
        """Whether Koha or FOLIO hides this MARC 21 record from the public. It then counts as deleted."""
        if self.dialect is not Dialect.MARC21:
            return False
        in_folio = any(field.indicators == "ff" and field.value("t") == "1" for field in self.tagged("999"))
        return in_folio or self.value("942", "n").strip() == "1"

    def field(self, tag: str) -> Field | None:
        for field in self.fields:
            if field.tag == tag:
                return field
        return None

    def tagged(self, *tags: str) -> list[Field]:
        """List every field with one of these tags, in the record's order."""
        return [field for field in self.fields if field.tag in tags]

    def control(self, tag: str) -> str:
        """Return the data of a control field, or the empty string."""
        field = self.field(tag)
        return (field.data or "") if field else ""

    def value(self, tag: str, code: str) -> str:
        """Return the first such subfield in any field with this tag, or the empty string."""
        for field in self.fields:
            if field.tag == tag and (value := field.value(code)):
                return value
        return ""

    def values(self, tag: str, codes: str) -> list[str]:
        return [value for field in self.fields if field.tag == tag for value in field.values(codes)]

    def with_fields(self, fields: list[Field] | tuple[Field, ...]) -> Record:
        return Record(self.dialect, self.leader, tuple(fields))


encode_record = msgspec.json.Encoder().encode
decode_record = msgspec.json.Decoder(Record).decode
