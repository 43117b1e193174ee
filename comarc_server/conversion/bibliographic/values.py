"""Codes and numbers in the form that MARC 21, and after it MODS and Dublin Core, want them.

The tables in config/ name these functions. An unknown code is passed on as it is, with a warning.
"""

import re
from collections.abc import Callable, Mapping

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.conversion.tables import comarc_codes, comarc_countries, countries
from comarc_server.description.numbers import hyphenate_issn, remove_separators, split_isbn
from comarc_server.description.text import plain
from comarc_server.records.model import Field

_LANGUAGE = re.compile("[a-z]{3}")


def normalize_values(field: Field, names: Mapping[str, str], source: Source) -> Field:
    """Normalize each named subfield by the function that the table names for it."""
    subfields = []
    for code, value in field.subfields:
        if code in names and (text := plain(value)):
            value = _FUNCTIONS[names[code]](text, source)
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


def _convert_relator(text: str, source: Source) -> str:
    tables = code_tables()
    code = (source.comarc and tables.comarc_relators.get(text)) or tables.relators.get(text)
    if not code and text not in tables.relators.values():
        source.log.warn(f"a relator code is unknown, and is passed on as text: {text[:20]}")
    return code or text


_FUNCTIONS: dict[str, Callable[[str, Source], str]] = {
    "compact": lambda text, _: remove_separators(text),
    "isbn": lambda text, _: " ".join(split_isbn(text)).strip(),
    "isni": lambda text, _: re.sub("^ISNI ?", "(isni)", text),
    "issn": lambda text, _: hyphenate_issn(text),
    "labelled issn": lambda text, _: f"(ISSN {hyphenate_issn(text)})",
    "language": language,
    "month": lambda text, _: text[:6].ljust(6, "-").replace(" ", "-"),
    "relator": _convert_relator,
    "upper": lambda text, _: text.upper(),
}
