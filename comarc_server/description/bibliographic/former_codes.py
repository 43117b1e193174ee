"""The codes of Yugoslavia and of Serbo-Croatian, as today's countries and languages."""

import re
from collections.abc import Callable

from comarc_server.description.bibliographic.dates import read_coded_dates
from comarc_server.description.bibliographic.scripts import LATIN, find_script
from comarc_server.description.bibliographic.tables import FormerCodes, description_rules
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Record

SERBO_CROATIAN = "scr"
_SERBIAN, _CROATIAN = "srp", "hrv"
_SERBIAN_CODES = {"srp", "scc"}
_CATALOGUING_LANGUAGE = slice(22, 25)
_ONLY_SERBIA_AND_MONTENEGRO_FROM = "1992"


def update_codes(record: Record, warn: Callable[[str], None]) -> Record:
    """Return a COMARC or UNIMARC record with today's codes, where the record tells which they are."""
    rules, languages = description_rules().former, _list_languages(record)
    is_former_country = any(code.strip().lower() in rules.countries for code in record.values("102", "a"))
    if SERBO_CROATIAN not in languages and not is_former_country:
        return record
    language = choose_language(record, rules)
    if SERBO_CROATIAN in languages and not language:
        warn("nothing tells whether the language code scr is Serbian or Croatian; it is written as hrv")
    fields = [_update_language(field, language or _CROATIAN) for field in record.fields]
    return record.with_fields([_update_country(field, record, rules) for field in fields])


def choose_language(record: Record, rules: FormerCodes) -> str:
    """Return what `scr` means in this record, or nothing if the record does not tell."""
    if _SERBIAN_CODES.intersection(record.values("101", "a")):
        return _SERBIAN
    codes = [code.strip().lower() for code in record.values("102", "b") + record.values("102", "a")]
    for area in (find_area_of_place(record, rules), *codes):
        if area in rules.languages:
            return rules.languages[area]
    is_late = (
        set(codes) & set(rules.countries)
        and read_coded_dates(record).first >= _ONLY_SERBIA_AND_MONTENEGRO_FROM
    )
    is_cyrillic = any(find_script(title) != LATIN for title in record.tagged("200"))
    return _SERBIAN if is_late or is_cyrillic or _SERBIAN_CODES.intersection(_list_languages(record)) else ""


def find_area_of_place(record: Record, rules: FormerCodes) -> str:
    """Return the code of the country or region in which the first known place of publication lies."""
    for place in record.values("210", "a") + record.values("214", "a"):
        words = " ".join(re.findall(r"\w+", plain(place).lower()))
        if found := rules.place_pattern.search(words):
            return rules.area_by_place[found[1]]
    return ""


def choose_country(code: str, region: str, record: Record, rules: FormerCodes) -> str:
    """Return COMARC's code of today's country for a former one, or nothing if it is not known."""
    if code.strip().lower() not in rules.countries:
        return ""
    return rules.regions.get(region.strip().lower() or find_area_of_place(record, rules), "")


def _list_languages(record: Record) -> set[str]:
    codes = {text.strip().lower() for field in record.tagged("101") for _, text in field.subfields}
    return codes | {record.value("100", "h"), record.value("100", "a")[_CATALOGUING_LANGUAGE]}


def _update_language(field: Field, language: str) -> Field:
    if field.tag not in ("100", "101"):
        return field
    subfields = []
    for code, text in field.subfields:
        if text.strip().lower() == SERBO_CROATIAN:
            text = language
        elif field.tag + code == "100a" and text[_CATALOGUING_LANGUAGE] == SERBO_CROATIAN:
            text = text[: _CATALOGUING_LANGUAGE.start] + language + text[_CATALOGUING_LANGUAGE.stop :]
        subfields.append((code, text))
    return field.with_subfields(subfields)


def _update_country(field: Field, record: Record, rules: FormerCodes) -> Field:
    """Update each $a by the region in the $b after it."""
    if field.tag != "102":
        return field
    subfields = list(field.subfields)
    for at, (code, text) in enumerate(subfields):
        region = dict(subfields[at + 1 : at + 2]).get("b", "")
        if code == "a" and (country := choose_country(text, region, record, rules)):
            subfields[at] = code, country
    return field.with_subfields(subfields)
