"""The ISBD description as text: a heading, the areas, notes, and standard numbers."""

from comarc_server.conversion.bibliographic.arranging.arrangement import group_parallels
from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.values import cataloguing_language
from comarc_server.conversion.isbd import IsbdText, join_areas
from comarc_server.conversion.tables import translate_phrase
from comarc_server.description.bibliographic.links import CONTAINED_WORKS, NOTE
from comarc_server.description.bibliographic.punctuation import PUNCTUATION, join_subfields
from comarc_server.description.text import compare_form
from comarc_server.records.model import Field, Record
from comarc_server.rules import expand_tags

# The areas before the series, in their order.
_AREAS = ("200", "205", "206", "207", "208", "230", "210", "214", "215")
_NOTES = frozenset(expand_tags("300-317 320-328 332-345 371"))
_HOSTS = {"461": "In:", "463": "In:", "481": "Also bound in this volume:", "482": "Bound with:"}
_PARTS, _PART = ("421", *CONTAINED_WORKS), "--"
_NUMBERS = {"010": "ISBN", "011": "ISSN", "013": "ISMN", "016": "ISRC"}
_DEPENDENT_VOLUME = "c"


def convert_to_isbd(source: Source) -> IsbdText:
    groups, main_entry = group_parallels(source.unimarc.fields), source.description.main_entry
    record = source.unimarc.with_fields([group[0] for group in groups])
    in_other_script = record.with_fields([field for group in groups for field in group[1:]])
    body = _write_body(record, source)
    # The title of a volume without one of its own already names the set.
    hosts = [
        link for link in record.tagged(*_HOSTS) if source.multipart != _DEPENDENT_VOLUME or link.tag != "461"
    ]
    parts = [link for link in record.tagged(*_PARTS) if _is_to_be_shown(link, body, record)]
    made = IsbdText(
        heading=_write_field(main_entry, source, "abcdefgh") if main_entry else "",
        body=body,
        other_script=_write_body(in_other_script, source),
        hosts=tuple(_write_link(link, _HOSTS[link.tag], source) for link in hosts),
        notes=tuple(_write_note(field, source) for field in record.fields if field.tag in _NOTES),
        parts=tuple(_write_link(link, _PART, source) for link in parts),
        numbers=tuple(_write_number(field, source) for field in record.tagged(*_NUMBERS)),
    )
    source.finish("ISBD", lambda: str(made))
    return made


def _write_body(record: Record, source: Source) -> str:
    areas = [_write_field(field, source) for tag in _AREAS for field in record.tagged(tag)]
    series = " ".join(f"({text})" for field in record.tagged("225") if (text := _write_series(field, source)))
    return join_areas((*areas, series))


def _is_to_be_shown(part: Field, body: str, record: Record) -> bool:
    """Tell whether a book's supplement or contained work says more than its title area does."""
    is_named = part.tag in CONTAINED_WORKS and compare_form(part.value("t")) in compare_form(body)
    return record.leader[7] not in "si" and not is_named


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


def _write_link(link: Field, phrase: str, source: Source) -> str:
    issn, isbn = (
        f"{name} {link.value(code)}" if link.value(code) else ""
        for name, code in (("ISSN", "x"), ("ISBN", "y"))
    )
    title, edition, imprint, extent, series, place, notes = (
        join_subfields(link, codes) for codes in ("athibofg", "e", "cnd", "p", "s", "v", NOTE)
    )
    text = join_areas((title, edition, imprint, extent, series and f"({series})", issn, isbn, place, notes))
    return text and f"{translate_phrase(phrase, cataloguing_language(source))} {text}"


def _write_number(field: Field, source: Source) -> str:
    if not field.value("a").strip():
        return _write_field(field, source, "bd")
    key_title = source.unimarc.field("530") if field.tag == "011" else None
    number = f"{_NUMBERS[field.tag]} {_write_field(field, source, 'ab')}"
    if key_title:
        number += f" = {_write_field(key_title, source)}"
    return " : ".join(filter(None, (number, _write_field(field, source, "d"))))
