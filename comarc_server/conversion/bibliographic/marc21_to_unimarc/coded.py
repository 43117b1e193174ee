"""UNIMARC's leader and coded fields, from config/bibliographic/marc21-fixed.toml read backwards."""

import re
from functools import cache

from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import unimarc_tables
from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import invert, tables
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import (
    Layout,
    Row,
    code_tables,
    fixed_tables,
)
from comarc_server.conversion.log import ConversionLog
from comarc_server.conversion.tables import FILL, blanks
from comarc_server.description.bibliographic.dates import find_imprint_year
from comarc_server.description.history import read_008
from comarc_server.records.leader import DEFAULT_LEADER
from comarc_server.records.model import Field, Record

_MATERIAL_START = 18
_CONTINUING_LEVELS, _CONTINUING_FORM = "bis", "s"
_COMPONENT_PART, _LOWER_LEVEL = "a", "2"
_HIERARCHY = {"a": "1", "b": _LOWER_LEVEL, "c": _LOWER_LEVEL}
_LANGUAGES = re.compile("(?:[a-z]{3})+")
_LANGUAGE_CODES = {"a": "a", "d": "a", "k": "b", "h": "c", "b": "d", "f": "e", "e": "h", "g": "i", "j": "j"}
_ISO_COUNTRY = re.compile("(?:X[A-Z]-)?([A-Z]{2})(?:-.*)?")
_UNICODE = "50      "
_SINGLE_YEAR, _UNKNOWN_DATE, _NOT_TRANSLITERATED = "d", "u", "y"

Coded = dict[str, dict[int, str]]
"""For each coded subfield, such as `105a`, the codes by their positions."""


def make_leader(record: Record) -> str:
    coded: Coded = {}
    _read_layout(fixed_tables().leader, record.leader, coded)
    codes = coded.get("LDR", {}) | {8: _HIERARCHY.get(record.leader[19], "0")}
    if codes.get(7) == _COMPONENT_PART:
        codes[8] = _LOWER_LEVEL
    return "".join(codes.get(at, usual) for at, usual in enumerate(DEFAULT_LEADER))


def make_coded_fields(record: Record, entered: str, script: str, log: ConversionLog) -> list[Field]:
    """Make 100, 101, 102 and the fields of each kind of material. `script` is that of the title."""
    fixed, general, coded = fixed_tables(), read_008(record), Coded()
    _read_layout(fixed.general, general, coded)
    is_continuing = record.leader[6] == "a" and record.leader[7] in _CONTINUING_LEVELS
    aspects = [(_CONTINUING_FORM if is_continuing else record.leader[6]) + general[_MATERIAL_START:]]
    for aspect in aspects + [field.data or " " for field in record.tagged("006")]:
        if layout := _find_material(aspect[0]):
            _read_layout(layout, " " * _MATERIAL_START + aspect[1:], coded)
    for field in record.tagged("006", "008"):
        log.recoded(field)
    _read_physical_descriptions(record, coded, log)
    coded["100a"] = _make_general(record, general, coded.get("100a", {}), entered, script)
    return [
        *_write_fields(coded),
        *_make_languages(record, general, log),
        *_make_countries(record, general, log),
    ]


def _find_material(form: str) -> Layout | None:
    materials = fixed_tables().materials
    if form == _CONTINUING_FORM:
        return materials["continuing"]
    return next((layout for layout in materials.values() if form in layout.types), None)


def _read_physical_descriptions(record: Record, coded: Coded, log: ConversionLog) -> None:
    """Read the first 007 for each UNIMARC field."""
    unread = {layout.tag for layout in fixed_tables().physical}
    # The 007 of a printed book may describe a scan of it, which the record only links to.
    if record.leader[6] == "a" and "135a" not in coded:
        unread.remove("135")
    for field in record.tagged("007"):
        for layout in fixed_tables().physical:
            if layout.tag in unread and (field.data or "").startswith(layout.template[0]):
                unread.remove(layout.tag)
                log.recoded(field)
                own: Coded = {f"{layout.tag}a": {0: layout.starts}} if layout.starts else {}
                _read_layout(layout, field.data or "", own)
                for name, codes in own.items():
                    coded[name] = coded.get(name, {}) | codes


def _read_layout(layout: Layout, text: str, coded: Coded) -> None:
    for row in layout.rows:
        # A row of 008 that reads the leader has nothing to give back to it.
        if row.one_way or row.comarc or (row.subfield == "LDR" and layout is not fixed_tables().leader):
            continue
        if codes := _read_codes(row, text[row.at : row.at + row.width * row.times]):
            room = row.slices[-1].stop - row.slices[0].start
            written = "".join(code.ljust(row.source_width) for code in codes).ljust(room)[:room]
            positions = coded.setdefault(row.subfield, {})
            for at, sign in enumerate(written, row.slices[0].start):
                positions.setdefault(at, sign)


def _read_codes(row: Row, text: str) -> list[str]:
    given = [text[at : at + row.width] for at in range(0, len(text), row.width)]
    if not row.codes:
        return [code for code in given if code.isascii() and code.isdigit() and len(code) == row.width]
    # A blank means something only where all the positions are blank.
    given = [code for code in given if code.strip()] or given[:1]
    return list(dict.fromkeys(filter(None, map(_invert_codes(row.codes).get, given))))


@cache
def _invert_codes(name: str) -> dict[str, str]:
    codes = fixed_tables().codes[name]
    inverted = {marc21: code for marc21, code in invert(codes.forward).items() if marc21.strip()}
    return inverted | {blanks(marc21): blanks(code) for marc21, code in codes.back.items()}


def _make_general(
    record: Record, general: str, codes: dict[int, str], entered: str, script: str
) -> dict[int, str]:
    first, second = (re.sub("[^0-9]", " ", date) for date in (general[7:11], general[11:15]))
    kind = codes.get(8, _UNKNOWN_DATE)
    if not first.strip():
        dates = " ".join(record.values("260", "c") + record.values("264", "c"))
        first = find_imprint_year(dates, "").ljust(4)
    if kind == _UNKNOWN_DATE and first.strip():
        kind = _SINGLE_YEAR
    if kind == _SINGLE_YEAR:
        second = "    "
    language = record.value("040", "b").strip().lower()
    language = language if re.fullmatch("[a-z]{3}", language) else tables().language
    known = dict(enumerate(entered.ljust(8) + kind + first + second))
    return codes | known | dict(enumerate(language + _NOT_TRANSLITERATED + _UNICODE + script, 22))


def _write_fields(coded: Coded) -> list[Field]:
    layouts, subfields = unimarc_tables().coded, dict[str, list[tuple[str, str]]]()
    for name, codes in sorted(coded.items()):
        tag, code = name[:3], name[3]
        length = layouts[tag][code].length if code in layouts.get(tag, {}) else max(codes) + 1
        text = "".join(codes.get(at, FILL) for at in range(length))
        subfields.setdefault(tag, []).append((code, text if tag in layouts else text.rstrip()))
    return [Field(tag, "  ", tuple(found)) for tag, found in subfields.items()]


def _make_languages(record: Record, general: str, log: ConversionLog) -> list[Field]:
    subfields = []
    for field in record.tagged("041"):
        for code, text in field.subfields:
            if code in _LANGUAGE_CODES and _LANGUAGES.fullmatch(codes := text.strip().lower()):
                log.recoded(field.with_subfields([(code, text)]))
                subfields += [(_LANGUAGE_CODES[code], language) for language in re.findall("...", codes)]
    if _LANGUAGES.fullmatch(general[35:38]) and all(code != "a" for code, _ in subfields):
        subfields.insert(0, ("a", general[35:38]))
    subfields = [(code, code_tables().languages.get(text, text)) for code, text in subfields]
    said = any(field.indicators[0] == "1" for field in record.tagged("041"))
    is_translation = said or any(code == "c" for code, _ in subfields)
    return [Field("101", f"{is_translation:d} ", tuple(dict.fromkeys(subfields)))] if subfields else []


def _make_countries(record: Record, general: str, log: ConversionLog) -> list[Field]:
    countries = [_find_country(general[15:18])]
    for field in record.tagged("044"):
        for code, text in field.subfields:
            iso = _ISO_COUNTRY.fullmatch(text.upper()) if code == "c" else None
            if country := _find_country(text) if code == "a" else iso and iso[1]:
                log.recoded(field.with_subfields([(code, text)]))
                countries.append(country)
    subfields = tuple(("a", country) for country in dict.fromkeys(countries) if country)
    return [Field("102", "  ", subfields)] if subfields else []


def _find_country(code: str) -> str:
    code = code.strip().lower()
    regions = (country for pattern, country in tables().regions.items() if re.fullmatch(pattern, code))
    return tables().country_codes.get(code) or next(regions, "")
