"""The ISBD description as text: a heading, the areas, notes, and standard numbers."""

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.isbd import IsbdText, join_areas
from comarc_server.description.bibliographic.links import standard_link
from comarc_server.description.bibliographic.punctuation import PUNCTUATION, join_subfields
from comarc_server.records.model import Field
from comarc_server.rules import expand_tags

# The areas before the series, in their order.
_AREAS = ("200", "205", "206", "207", "208", "230", "210", "214", "215")
_NOTES = frozenset(expand_tags("300-317 320-328 332-345"))
_LINKS = {"461": "In:", "463": "In:", "481": "Also bound in this volume:", "482": "Bound with:"}
_NUMBERS = {"010": "ISBN", "011": "ISSN", "013": "ISMN", "016": "ISRC"}


def convert_to_isbd(source: Source) -> IsbdText:
    record, main_entry = source.unimarc, source.description.main_entry
    areas = [_write_field(field, source) for tag in _AREAS for field in record.tagged(tag)]
    series = " ".join(f"({text})" for field in record.tagged("225") if (text := _write_series(field, source)))
    made = IsbdText(
        heading=_write_field(main_entry, source, "abcdefgh") if main_entry else "",
        body=join_areas((*areas, series)),
        hosts=tuple(filter(None, (_write_link(field, source) for field in record.tagged(*_LINKS)))),
        notes=tuple(
            filter(None, (_write_note(field, source) for field in record.fields if field.tag in _NOTES))
        ),
        numbers=tuple(filter(None, (_write_number(field, source) for field in record.tagged(*_NUMBERS)))),
    )
    source.log.converted(record, "UNIMARC to ISBD")
    return made


def _write_field(field: Field, source: Source, codes: str = "abcdefghijk") -> str:
    source.log.carried(field, codes)
    return join_subfields(field, codes)


def _write_note(field: Field, source: Source) -> str:
    """Write a note. A structured one has its parts in the subfields that have marks."""
    scheme = PUNCTUATION.schemes.get(field.tag)
    return _write_field(field, source, "".join(scheme.marks) if scheme else "ab")


def _write_series(field: Field, source: Source) -> str:
    source.log.carried(field, "adefghivx")
    subfields = [(code, f"ISSN {value}" if code == "x" else value) for code, value in field.subfields]
    return join_subfields(field.with_subfields(subfields))


def _write_link(field: Field, source: Source) -> str:
    link, embedded_codes = standard_link(field, source.unimarc)
    source.log.carried(field, embedded_codes or "athiofcndxyv")
    issn, isbn = (
        f"{name} {link.value(code)}" if link.value(code) else ""
        for name, code in (("ISSN", "x"), ("ISBN", "y"))
    )
    text = join_areas(
        (join_subfields(link, "athiof"), join_subfields(link, "cnd"), issn, isbn, join_subfields(link, "v"))
    )
    return text and f"{_LINKS[field.tag]} {text}"


def _write_number(field: Field, source: Source) -> str:
    if not field.value("a").strip():
        return _write_field(field, source, "bd")
    key_title = source.unimarc.field("530") if field.tag == "011" else None
    number = f"{_NUMBERS[field.tag]} {_write_field(field, source, 'ab')}"
    if key_title:
        number += f" = {_write_field(key_title, source)}"
    return " : ".join(filter(None, (number, _write_field(field, source, "d"))))
