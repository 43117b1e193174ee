"""The fields that need more than a table. Each function is a `special` of comarc-unimarc.toml."""

from collections.abc import Callable

from comarc_server.conversion.log import ConversionLog
from comarc_server.conversion.tables import countries
from comarc_server.records.model import Field, Subfield

_UDC_PLACEHOLDER = "fik"


def _convert_issn(field: Field, log: ConversionLog) -> list[Subfield]:
    # An unverified ISSN beside a valid one is at best a wrong one.
    unverified = "z" if field.value("e") else "e"
    return [
        (unverified if code == "f" else code, value) for code, value in field.subfields if code not in "as"
    ]


def _convert_countries(field: Field, log: ConversionLog) -> list[Subfield]:
    subfields = []
    for code, value in field.subfields:
        if code == "a" and (known := countries().get(value.strip().lower())):
            log.translated(value, known[0])
            value = known[0]
        elif code == "a":
            log.warn(f"102a has an unknown code, passed on as text: {value[:20]}")
        subfields.append((code, value))
    return subfields


def _convert_contents(field: Field, log: ConversionLog) -> list[Subfield]:
    phrase = field.value("0").strip()
    parts = [subfield for subfield in field.subfields if subfield[0] != "0"]
    if not phrase:
        return parts
    return [("a", f"{phrase} {parts[0][1]}" if parts else phrase), *parts[1:]]


def _convert_abbreviated_title(field: Field, log: ConversionLog) -> list[Subfield]:
    qualifier = " ".join(field.values("bc"))
    others = [subfield for subfield in field.subfields if subfield[0] not in "bc"]
    return [*others, ("b", qualifier)] if qualifier else others


def _convert_udc(field: Field, log: ConversionLog) -> list[Subfield]:
    if field.value("a"):
        return list(field.subfields)
    number = field.value("c")
    if number.strip() in ("", _UDC_PLACEHOLDER):
        return []
    log.carried(field, "c")
    return [("a", number), *field.subfields]


SPECIAL: dict[str, Callable[[Field, ConversionLog], list[Subfield]]] = {
    "011": _convert_issn,
    "102": _convert_countries,
    "327": _convert_contents,
    "531": _convert_abbreviated_title,
    "675": _convert_udc,
}
