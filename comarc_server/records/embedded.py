"""Fields embedded in a linking field (4XX) through $1: a tag, two indicators, then its subfields."""

import re
from typing import assert_never

from comarc_server.records.model import Dialect, Field, Record, Subfield

_DATA_FIELD = re.compile(r"(?!00)\d{3}.{0,2}", re.ASCII)
LINKED_BY_ID = frozenset({"461", "462", "464"})
"""COMARC's links whose $1 holds the bare id of another record, and embeds nothing."""


def embedded_fields(field: Field, record: Record) -> list[Field]:
    if field.tag[0] != "4" or not _may_embed(field.tag, record.dialect):
        return []
    groups: list[tuple[str, list[Subfield]]] = []
    for code, value in field.subfields:
        if code == "1":
            groups.append((value, []))
        elif groups:
            groups[-1][1].append((code, value))
    return [embedded for head, subfields in groups if (embedded := _embedded(head, subfields))]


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


def _embedded(head: str, subfields: list[Subfield]) -> Field | None:
    if head.startswith("00") and len(head) > 3:
        return Field(head[:3], data=head[3:])
    if _DATA_FIELD.fullmatch(head) and subfields:
        return Field(head[:3], head[3:].replace("#", " ").ljust(2), tuple(subfields))
    return None
