"""One UNIMARC field as MARC 21, by its rule. Each `kind` of rule is a function here."""

import re
from collections.abc import Callable

from stdnum import isbn

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.nonfiling import nonfiling
from comarc_server.conversion.bibliographic.unimarc_to_marc21.subfields import add_full_stop, distribute
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import Rule, code_tables
from comarc_server.conversion.bibliographic.unimarc_to_marc21.title import title_subfields
from comarc_server.conversion.bibliographic.values import marc_country, normalize_values
from comarc_server.conversion.tables import blanks
from comarc_server.description.bibliographic.links import is_link, standard_link
from comarc_server.description.bibliographic.punctuation import punctuate
from comarc_server.description.numbers import split_isbn
from comarc_server.description.punctuation import Part, joined
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Subfield

_MEETING = "1"
_NO_SOURCE, _SOURCE_IN_2 = "4", "7"
# In a link, numbers and the place in the host follow the description without a mark.
_UNMARKED_IN_LINK = "v"


def convert_field(field: Field, rule: Rule, source: Source) -> Field | None:
    """Convert one field by its rule. Return None if it has nothing that the rule takes."""
    if rule.needs and not any(map(plain, field.values(rule.needs))):
        return None
    read, carried = field, rule.codes
    if is_link(field):
        read, embedded_codes = standard_link(field, source.unimarc)
        carried = embedded_codes or carried
    if rule.values:
        read = normalize_values(read, rule.values, source)
    made = _KINDS.get(rule.kind, _convert_link if is_link(field) else _convert_plain)(read, rule, source)
    if not made.subfields:
        return None
    source.log.carried(field, carried)
    return made


def _convert_plain(field: Field, rule: Rule, source: Source) -> Field:
    return _make_field(
        field, rule, source, distribute(punctuate(field, rule.codes), rule.targets, rule.repeat)
    )


def _make_field(field: Field, rule: Rule, source: Source, subfields: list[Subfield]) -> Field:
    """Give the subfields their tag, their indicators and any closing full stop."""
    indicators = list(blanks(rule.indicators))
    for pattern, changes in rule.when.items():
        if pattern[0] in ("?", field.indicators[0]) and pattern[1] in ("?", field.indicators[1]):
            indicators = [old if new == "?" else new for old, new in zip(indicators, changes, strict=True)]
    if rule.nonfiling:
        indicators[rule.nonfiling - 1] = nonfiling(field, source.unimarc)
    return Field(
        rule.to,
        "".join(indicators),
        tuple(add_full_stop(subfields, before=rule.after_stop) if rule.stop else subfields),
    )


def _convert_isbn(field: Field, rule: Rule, source: Source) -> Field:
    """Convert an ISBN. One with a wrong check digit belongs in $z, and so does a second one."""
    subfields: list[Subfield] = []
    for code, value in field.subfields:
        number, qualifier = split_isbn(plain(value)) if code in "az" else (value, "")
        if code == "a" and (not _is_isbn(number) or any(code == "a" for code, _ in subfields)):
            code = "z"
        subfields += [(code, number), ("b", qualifier)]
    return _convert_plain(field.with_subfields(subfields), rule, source)


def _is_isbn(number: str) -> bool:
    return len(number) in (10, 13) and isbn.is_valid(number)


def _convert_issn(field: Field, rule: Rule, source: Source) -> Field:
    """Convert an ISSN. The ISSN centres numbered below ten have the same number in both formats."""
    made, centre = _convert_plain(field, rule, source), source.unimarc.field("802")
    if not made.subfields or not centre or not (found := re.fullmatch("0([0-9])", centre.value("a"))):
        return made
    source.log.carried(centre, "a")
    return made.with_subfields([*made.subfields, ("2", found[1])])


def _convert_sourced_number(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_plain(field, rule, source)
    return Field(made.tag, "7 ", made.subfields) if made.value("2") else made


def _convert_deposit(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a legal deposit number. The agency, of which UNIMARC gives only the country, follows it."""
    return _convert_plain(
        field.with_subfields(sorted(field.subfields, key=lambda part: part[0] == "a")), rule, source
    )


def _convert_countries(field: Field, rule: Rule, source: Source) -> Field:
    subfields = []
    for code, _, text in punctuate(field, rule.codes):
        if code == "a" and (country := marc_country(text)):
            subfields.append(("a", country))
        elif code == "a":
            source.log.warn(f"102a has an unknown code, passed on as text: {text[:20]}")
            subfields.append(("c", text))
        else:
            subfields.append((code, text))
    return _make_field(field, rule, source, subfields)


def _convert_title(field: Field, rule: Rule, source: Source) -> Field:
    parts = punctuate(field, rule.codes)
    return _make_field(field, rule, source, title_subfields(parts, rule.targets, rule.repeat))


def _convert_imprint(field: Field, rule: Rule, source: Source) -> Field:
    """Convert an imprint. MARC 21 tells a serial's publishers apart only when there are several."""
    made = _convert_plain(field, rule, source)
    return made if len(source.unimarc.tagged(field.tag)) > 1 else Field(made.tag, "  ", made.subfields)


def _convert_series(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a series statement. A title that follows a number or an ISSN opens a new $a."""
    parts = punctuate(field, rule.codes)
    for at, part in enumerate(parts):
        if at and part.code not in "vx":
            parts[at] = part._replace(code="a" if parts[at - 1].code in "vx" else "e")
    return _make_field(field, rule, source, distribute(parts, rule.targets, rule.repeat + "a"))


def _convert_link(field: Field, rule: Rule, source: Source) -> Field:
    parts = [
        Part(code, " " if code in _UNMARKED_IN_LINK else mark, text)
        for code, mark, text in punctuate(field, rule.codes)
    ]
    # $x is not repeatable, and two run together are no ISSN.
    extra_issns = [part for part in parts if part.code == "x"][1:]
    parts = [
        part._replace(code="m") if any(part is extra for extra in extra_issns) else part for part in parts
    ]
    subfields = distribute(parts, rule.targets, rule.repeat)
    phrase = [("i", rule.phrase)] if rule.phrase and subfields else []
    return _make_field(field, rule, source, [*phrase, *subfields])


def _convert_bound_with(field: Field, rule: Rule, source: Source) -> Field:
    text = joined(punctuate(field, rule.codes.replace("5", "")))
    copy = [f"({number})" for number in field.values("7")[:1]]
    subfields = [
        ("a", " ".join([rule.phrase, text, *copy])),
        *(("5", code) for code in field.values("5")[:1]),
    ]
    return _make_field(field, rule, source, subfields if text else [])


def _convert_name(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_plain(field, rule, source)
    if made.tag[1] == "1" and field.indicators[0] == _MEETING:
        # A meeting's subordinate unit is $e.
        subfields = tuple(("e" if code == "b" else code, text) for code, text in made.subfields)
        return Field(made.tag[0] + "11", made.indicators, subfields)
    return made


def _convert_subject(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_name(field, rule, source)
    thesaurus = made.value("2").lower()
    indicator = code_tables().thesauri.get(thesaurus, _SOURCE_IN_2 if thesaurus else _NO_SOURCE)
    subfields = [subfield for subfield in made.subfields if subfield[0] != "2"]
    if indicator == _SOURCE_IN_2:
        subfields.append(("2", thesaurus))
    return Field(made.tag, made.indicators[0] + indicator, tuple(subfields))


_KINDS: dict[str, Callable[[Field, Rule, Source], Field]] = {
    "bound with": _convert_bound_with,
    "countries": _convert_countries,
    "deposit": _convert_deposit,
    "issn": _convert_issn,
    "imprint": _convert_imprint,
    "isbn": _convert_isbn,
    "name": _convert_name,
    "series": _convert_series,
    "sourced number": _convert_sourced_number,
    "subject": _convert_subject,
    "title": _convert_title,
}
