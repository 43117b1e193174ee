"""Fields embedded in a linking field (4XX) through $1: a tag, two indicators, then its subfields."""

import re
from typing import NamedTuple, assert_never

from comarc_server.records.model import Dialect, Field, Record, Subfield

_DATA_FIELD = re.compile(r"(?!00)\d{3}.{0,2} *", re.ASCII)
_CONTROL_FIELD = re.compile("00[1-9].")
LINKED_BY_ID = frozenset({"461", "462", "464"})
"""COMARC's links whose $1 holds the bare id of another record, and embeds nothing."""


class LinkParts(NamedTuple):
    """A linking field, taken apart."""

    own: list[Subfield]
    """The subfields that are in no embedded field."""
    embedded: list[Field]
    damaged: list[str]
    """Each $1 that names no field."""


def embedded_fields(field: Field, record: Record) -> list[Field]:
    if field.tag[0] != "4" or not _may_embed(field.tag, record.dialect):
        return []
    return split_link(field).embedded


def split_link(field: Field) -> LinkParts:
    """Take a link apart. The subfields after a control field or a damaged $1 are the link's own."""
    parts = LinkParts([], [], [])
    groups: list[tuple[str, list[Subfield]]] = []
    subfields = parts.own
    for code, value in field.subfields:
        if code != "1":
            subfields.append((code, value))
        elif _DATA_FIELD.fullmatch(value):
            groups.append((value, subfields := []))
        else:
            subfields = parts.own
            if _CONTROL_FIELD.match(value):
                groups.append((value, []))
            elif value.strip(" 0"):
                parts.damaged.append(value.strip())
    parts.embedded.extend(filter(None, (_make_embedded(*group) for group in groups)))
    return parts


def _may_embed(tag: str, dialect: Dialect) -> bool:
    match dialect:
        case Dialect.COMARC:
            return tag not in LINKED_BY_ID
        case Dialect.UNIMARC:
            return True
        case Dialect.MARC21:
            return False
        case _:
            assert_never(dialect)


def _make_embedded(head: str, subfields: list[Subfield]) -> Field | None:
    if head.startswith("00"):
        return Field(head[:3], data=head[3:])
    return Field(head[:3], head[3:5].replace("#", " ").ljust(2), tuple(subfields)) if subfields else None
