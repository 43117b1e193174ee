"""Codes and numbers in the form that MARC 21, and after it MODS and Dublin Core, want them.

The tables in config/ name these functions. An unknown code is passed on as it is, with a warning.
"""

import re
from collections.abc import Callable, Mapping

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.conversion.tables import comarc_codes, comarc_countries, countries
from comarc_server.description.bibliographic.dates import find_imprint_year
from comarc_server.description.bibliographic.elements import is_distributor, is_placeholder
from comarc_server.description.bibliographic.numbering import (
    PlaceInHost,
    make_place_in_host,
    read_place_in_host,
)
from comarc_server.description.numbers import hyphenate_issn, is_isbn, remove_separators, split_isbn
from comarc_server.description.text import plain
from comarc_server.records.model import Field

AACR2 = "aacr"
_LANGUAGE = re.compile("[a-z]{3}")


def normalize_values(field: Field, names: Mapping[str, str], source: Source) -> Field:
    """Normalize each named subfield by the function that the table names for it."""
    subfields = []
    for code, value in field.subfields:
        if code in names and (text := plain(value)):
            value = _FUNCTIONS[names[code]](text, source)
            if value:
                source.log.translated(text, value)
        subfields.append((code, value))
    return field.with_subfields(subfields)


def language(text: str, source: Source) -> str:
    code = code_tables().languages.get(text.lower(), text.lower())
    if code in comarc_codes("language"):
        return code
    source.log.warn(f"a language code is unknown, and is passed on as text: {text[:20]}")
    return text


def first_language(source: Source) -> str:
    text = plain(source.unimarc.value("101", "a"))
    code = language(text, source) if text else ""
    return code if _LANGUAGE.fullmatch(code) else ""


def cataloguing_language(source: Source) -> str:
    code = source.general[22:25].lower()
    return language(code, source) if _LANGUAGE.fullmatch(code) else ""


def marc_country(text: str) -> str:
    """Return MARC 21's code for a country, or nothing if the code is unknown."""
    known = countries().get(comarc_countries().get(text.upper(), text.lower()))
    return known[1] if known else ""


def find_source_code(text: str, source: Source) -> str:
    """Return MARC's own code for a thesaurus, a classification or a set of rules. Any other stays."""
    code = code_tables().sources.get(text.lower(), text.lower())
    source.log.translated(text, code)
    return code


def find_place_in_host(host: Field, source: Source) -> PlaceInHost:
    """Find an article's volume, issue and pages. COMARC has a subfield for each, and needs no captions."""
    extent = source.comarc and source.comarc.field("215")
    if source.unimarc.leader[7] != "a":
        return PlaceInHost()
    if extent and any(text in host.value("v") for text in extent.values("aih")):
        return make_place_in_host(extent.value("i"), extent.value("h"), extent.value("a"))
    return read_place_in_host(", ".join(host.values("vp") + source.unimarc.values("215", "a")))


def _drop_wrong_isbn(text: str) -> str:
    return text if is_isbn(split_isbn(text)[0]) else ""


_FUNCTIONS: dict[str, Callable[[str, Source], str]] = {
    "compact": lambda text, _: remove_separators(text),
    "distributor": lambda text, _: text if is_distributor(text) else "",
    "isbn": lambda text, _: " ".join(split_isbn(text)).strip(),
    "isni": lambda text, _: re.sub("^ISNI ?", "(isni)", text),
    "issn": lambda text, _: hyphenate_issn(text),
    "labelled issn": lambda text, _: f"(ISSN {hyphenate_issn(text)})",
    "language": language,
    "month": lambda text, _: text[:6].ljust(6, "-").replace(" ", "-") if text[:2].isdigit() else text,
    "known": lambda text, _: "" if is_placeholder(text) else text,
    "publisher": lambda text, _: "" if is_placeholder(text) or is_distributor(text) else text,
    "source": find_source_code,
    "year": lambda text, _: find_imprint_year(text, "") or text,
    "valid isbn": lambda text, _: _drop_wrong_isbn(text),
    "upper": lambda text, _: text.upper(),
}
