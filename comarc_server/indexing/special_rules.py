"""The rules that COBISS's table of indexes gives in footnotes, and that no list of subfields can say."""

import re
from collections.abc import Callable

from comarc_server.holdings.elements import elements
from comarc_server.indexing.folding import written_words
from comarc_server.indexing.table import Rule
from comarc_server.records.model import Field
from comarc_server.records.typology import typology_labels
from comarc_server.settings.database import DatabaseSettings

Footnote = Callable[[list[str], Field, DatabaseSettings], list[str]]

_YEAR = re.compile(r"(?!9999)\d{4}")


def _words(texts: list[str], *_: object) -> list[str]:
    return [word for text in texts for word in written_words(text)]


def _years(texts: list[str], field: Field, *_: object) -> list[str]:
    """100c; 100d unless it is a serial's end or a month and day; and a span's years between."""
    kind, first, second = field.value("b"), field.value("c").strip(), field.value("d").strip()
    if kind in ("f", "g") and _YEAR.fullmatch(first) and _YEAR.fullmatch(second) and first < second:
        return [f"{year:04}" for year in range(int(first), int(second) + 1)]
    return [first] if kind in ("b", "j") else [first, second]


def _typology(codes: list[str], *_: object) -> list[str]:
    return [label for code in codes for label in typology_labels(code)]


def _scheme(classes: list[str], field: Field, *_: object) -> list[str]:
    scheme = (field.value("2").split() or ["---"])[0]
    return [f"{scheme} {number}" for number in classes]


def _elements(texts: list[str], *_: object) -> list[str]:
    return [code + value for text in texts for code, value in elements(text).items()]


def _call_number(texts: list[str], *_: object) -> list[str]:
    """As keyed; by an element of open shelving; and by running number, format and sublocation."""
    forms = list(texts)
    for parts in map(elements, texts):
        forms += [code + parts[code] for code in "iua" if code in parts]
        if "n" in parts:
            running = f"{parts['n']:0>7} {parts.get('f', '')}"
            forms.append(f"{running},{parts['l']}" if "l" in parts else running)
    return forms


def _departments(texts: list[str], _: Field, settings: DatabaseSettings) -> list[str]:
    if not settings.departments:
        return []
    found = {parts.get("l") or parts.get("E") for parts in map(elements, texts)}
    return [name for name, sublocations in settings.departments.items() if found.intersection(sublocations)]


def _whole_field(_: list[str], field: Field, *__: object) -> list[str]:
    return [" ".join(f"[{code}]{value}" for code, value in field.subfields)]


RULES: dict[Rule, Footnote] = {
    "words": _words,
    "years": _years,
    "typology": _typology,
    "scheme": _scheme,
    "elements": _elements,
    "call-number": _call_number,
    "departments": _departments,
    "whole-field": _whole_field,
}
