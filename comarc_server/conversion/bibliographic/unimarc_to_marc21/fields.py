"""One UNIMARC field as MARC 21, by its rule. Each `kind` of rule is a function here."""

import re
from collections.abc import Callable

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import Rule, code_tables, field_rules
from comarc_server.conversion.bibliographic.unimarc_to_marc21.title import title_subfields
from comarc_server.conversion.bibliographic.values import (
    cataloguing_language,
    find_place_in_host,
    find_source_code,
    marc_country,
    normalize_values,
)
from comarc_server.conversion.marc21_subfields import add_full_stop, distribute
from comarc_server.conversion.tables import blanks, translate_phrase
from comarc_server.description.articles import count_nonfiling, drop_article
from comarc_server.description.bibliographic.links import CALL_NUMBER, NOTE, is_link
from comarc_server.description.bibliographic.punctuation import punctuate
from comarc_server.description.numbers import is_isbn, split_isbn
from comarc_server.description.punctuation import Part, joined
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Subfield

_MEETING = "1"
_NO_SOURCE, _SOURCE_IN_2 = "4", "7"
# In a link, these follow the description without a mark. The medium, $b, comes after the notes.
_UNMARKED_IN_LINK = f"vpb{NOTE}"
_SICI = re.compile(r"[0-9]{4}-[0-9]{3}[0-9X]\(.*")
_NOT_SIGNIFICANT = "0"
_OWN_REGION_CODES = "cobiss"


def convert_field(field: Field, rule: Rule, source: Source) -> Field | None:
    """Convert one field by its rule. Return None if it has nothing that the rule takes."""
    if rule.needs and not any(map(plain, field.values(rule.needs))):
        return None
    read = normalize_values(field, rule.values, source) if rule.values else field
    made = _KINDS.get(rule.kind, _convert_link if is_link(field) else _convert_plain)(read, rule, source)
    if not made.subfields:
        return None
    source.log.carried(field, rule.codes)
    return made


def _convert_plain(field: Field, rule: Rule, source: Source) -> Field:
    return _make_field(
        field, rule, source, distribute(punctuate(field, rule.codes), rule.targets, rule.repeat)
    )


def _make_field(
    field: Field, rule: Rule, source: Source, subfields: list[Subfield], given: str = ""
) -> Field:
    """Give the subfields their tag, their indicators and any closing full stop."""
    indicators = list(given or blanks(rule.indicators))
    for pattern, changes in rule.when.items():
        if pattern[0] in ("?", field.indicators[0]) and pattern[1] in ("?", field.indicators[1]):
            indicators = [old if new == "?" else new for old, new in zip(indicators, changes, strict=True)]
    if rule.nonfiling:
        indicators[rule.nonfiling - 1] = str(count_nonfiling(field, source.unimarc))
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
        if code == "a" and (not is_isbn(number) or any(code == "a" for code, _ in subfields)):
            code = "z"
        subfields += [(code, number), ("b", qualifier)]
    return _convert_plain(field.with_subfields(subfields), rule, source)


def _convert_issn(field: Field, rule: Rule, source: Source) -> Field:
    """Convert an ISSN. The ISSN centres numbered below ten have the same number in both formats."""
    made, centre = _convert_plain(field, rule, source), source.unimarc.field("802")
    if not made.subfields or not centre or not (found := re.fullmatch("0([0-9])", centre.value("a"))):
        return made
    source.log.recoded(centre, "a")
    return made.with_subfields([*made.subfields, ("2", found[1])])


def _convert_sourced_number(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a number whose kind $2 names. Only a SICI has an indicator of its own."""
    if field.tag == "014" and _SICI.fullmatch(plain(field.value("a"))):
        source.log.recoded(field, "2")
        return _make_field(
            field, rule, source, distribute(punctuate(field, "az"), rule.targets, rule.repeat), "4 "
        )
    made = _convert_plain(field, rule, source)
    return Field(made.tag, "7 ", made.subfields) if made.value("2") else made


def _convert_bibliography_number(field: Field, rule: Rule, source: Source) -> Field:
    """Name the national bibliography by its country. Where MARC has no code for one, the country's serves."""
    made, country = _convert_plain(field, rule, source), plain(field.value("a"))
    if not made.subfields or not country:
        return made
    code = code_tables().bibliographies.get(country.upper(), country.lower())
    source.log.carried(field, "a")
    source.log.translated(country, code)
    return made.with_subfields([*made.subfields, ("2", code)])


def _convert_class_number(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a class number. The edition of its scheme follows the scheme's code."""
    made = _convert_plain(field, rule, source)
    edition = plain(field.value("v")).replace("/", "-")
    if not made.subfields or not edition:
        return made
    source.log.carried(field, "v")
    scheme = "/".join(filter(None, (made.value("2"), edition)))
    return made.with_subfields([*made.without("2").subfields, ("2", scheme)])


def _convert_deposit(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a legal deposit number. The agency, of which UNIMARC gives only the country, follows it."""
    return _convert_plain(
        field.with_subfields(sorted(field.subfields, key=lambda part: part[0] == "a")), rule, source
    )


def _convert_countries(field: Field, rule: Rule, source: Source) -> Field:
    subfields = []
    for code, _, text in punctuate(field, rule.codes):
        if code == "a" and (country := marc_country(text)):
            source.log.translated(text, country)
            subfields.append(("a", country))
        elif code == "a":
            source.log.warn(f"102a has an unknown code, passed on as text: {text[:20]}")
            subfields.append(("c", text))
        else:
            subfields.append((code, text))
    if field.value("b") and not field.value("2"):
        subfields.append(("2", _OWN_REGION_CODES if source.comarc else "local"))
    return _make_field(field, rule, source, subfields)


def _convert_title(field: Field, rule: Rule, source: Source) -> Field:
    parts = punctuate(field, rule.codes)
    return _make_field(field, rule, source, title_subfields(parts, rule.targets, rule.repeat))


def _convert_imprint(field: Field, rule: Rule, source: Source) -> Field:
    """Convert an imprint. MARC 21 tells a serial's publishers apart only when there are several."""
    made = _convert_plain(field, rule, source)
    statements = {other.value("6") or other for other in source.unimarc.tagged(field.tag)}
    return made if len(statements) > 1 else Field(made.tag, "  ", made.subfields)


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
    parts.sort(key=lambda part: (part.code == "0", part.code == "b"))
    # $x is not repeatable, and two run together are no ISSN.
    extra_issns = [part for part in parts if part.code == "x"][1:]
    parts = [
        part._replace(code="m") if any(part is extra for extra in extra_issns) else part for part in parts
    ]
    subfields = distribute(parts, rule.targets, rule.repeat)
    if rule.to == "773" and (enumeration := _write_enumeration(field, source)):
        subfields.append(("q", enumeration))
    phrase = [("i", _translate(rule.phrase, source))] if rule.phrase and subfields else []
    return _make_field(field, rule, source, [*phrase, *subfields])


def _write_enumeration(host: Field, source: Source) -> str:
    """Write the volume, the issue and the first page as `30:3<12`, the form that programs read."""
    place = find_place_in_host(host, source)
    numbers = ":".join(filter(None, (place.volume, place.issue)))
    return f"{numbers}<{place.first_page}" if numbers and place.first_page else numbers


def _translate(phrase: str, source: Source) -> str:
    return translate_phrase(phrase, cataloguing_language(source))


def _convert_without_article(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a title to a field that has no non-filing indicator, and so drops an initial article."""
    languages = list(filter(None, field.values("z"))) or source.unimarc.values("101", "ag")
    subfields = [
        (code, drop_article(text, languages) if code == "a" else text) for code, text in field.subfields
    ]
    return _convert_plain(field.with_subfields(subfields), rule, source)


def _convert_variant_title(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_without_article(field, rule, source)
    if field.indicators[0] != _NOT_SIGNIFICANT:
        return made
    # The title gets no added entry. Only a parallel title, which 245 shows, also goes without a note.
    return Field(made.tag, ("2" if field.tag == "510" else "0") + made.indicators[1], made.subfields)


def _convert_place(field: Field, rule: Rule, source: Source) -> Field:
    """Convert a place. With a date, it says where and when something was performed or recorded."""
    if not field.values("fi"):
        return _convert_plain(field, rule, source)
    source.log.carried(field, (event := field_rules()["event"]).codes)
    return _convert_plain(Field("event", field.indicators, field.subfields), event, source)


def _convert_bound_with(field: Field, rule: Rule, source: Source) -> Field:
    text = joined(punctuate(field, rule.codes.replace("5", "")))
    copy = [f"({number})" for number in field.values(CALL_NUMBER)[:1]]
    subfields = [
        ("a", " ".join([_translate(rule.phrase, source), text, *copy])),
        *(("5", code) for code in field.values("5")[:1]),
    ]
    return _make_field(field, rule, source, subfields if text else [])


def _convert_name(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_plain(field, rule, source)
    # A body with a number or a date, and no subdivision, is a meeting whatever its indicator says.
    is_meeting = field.indicators[0] == _MEETING or (field.values("df") and not field.value("b"))
    if made.tag[1] == "1" and is_meeting:
        # A meeting's subordinate unit is $e, and its relator term is $j.
        subfields = tuple(({"b": "e", "e": "j"}.get(code, code), text) for code, text in made.subfields)
        return Field(made.tag[0] + "11", made.indicators, subfields)
    return made


def _convert_subject(field: Field, rule: Rule, source: Source) -> Field:
    made = _convert_name(field, rule, source)
    thesaurus = find_source_code(made.value("2"), source)
    indicator = code_tables().thesauri.get(thesaurus, _SOURCE_IN_2 if thesaurus else _NO_SOURCE)
    subfields = [subfield for subfield in made.subfields if subfield[0] != "2"]
    if indicator == _SOURCE_IN_2:
        subfields.append(("2", thesaurus))
    elif thesaurus:
        source.log.recoded(field, "2")
    return Field(made.tag, made.indicators[0] + indicator, tuple(subfields))


_KINDS: dict[str, Callable[[Field, Rule, Source], Field]] = {
    "bibliography number": _convert_bibliography_number,
    "bound with": _convert_bound_with,
    "class number": _convert_class_number,
    "place": _convert_place,
    "variant title": _convert_variant_title,
    "countries": _convert_countries,
    "deposit": _convert_deposit,
    "former title": _convert_without_article,
    "issn": _convert_issn,
    "imprint": _convert_imprint,
    "isbn": _convert_isbn,
    "name": _convert_name,
    "series": _convert_series,
    "sourced number": _convert_sourced_number,
    "subject": _convert_subject,
    "title": _convert_title,
}
