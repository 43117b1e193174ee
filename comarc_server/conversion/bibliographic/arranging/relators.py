"""Relators in $4, as MARC's codes. What is no code is text, and goes to $j."""

from comarc_server.conversion.bibliographic.arranging.arrangement import Arrangement
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Subfield


def translate_relators(record: Arrangement) -> None:
    for fields in (record.fields, record.added_entries):
        for at, field in enumerate(fields):
            if field.tag[0] == "7" and field.value("4"):
                fields[at] = _translate(field, record)


def _translate(name: Field, record: Arrangement) -> Field:
    record.log.carried(name, "4")
    subfields: list[Subfield] = []
    for code, value in name.subfields:
        subfields += _read_relator(plain(value), record) if code == "4" else [(code, value)]
    return name.with_subfields(list(dict.fromkeys(subfields)))


def _read_relator(text: str, record: Arrangement) -> list[Subfield]:
    """Read a code, a term, or a code with a term after it: `570 aud.`"""
    tables = code_tables()
    first, _, term = text.partition(" ")
    code = (record.was_comarc and tables.comarc_relators.get(first)) or tables.relators.get(first)
    if code or (not term and first in tables.relators.values()):
        record.log.translated(text, code or first)
        return [("4", code or first), ("j", term)] if term else [("4", code or first)]
    record.log.warn(f"a relator code is unknown, and is passed on as text: {text[:20]}")
    return [("j", text)]
