"""A converted record, made to fit COMARC's list of fields, so that a COBISS cataloguer can take it over.

Text that has no place in the record's entry mask moves to a note or a variant title. A code that has none
is left out. Nothing is made up: a record without a UDC number or a publisher still lacks them.
"""

from collections.abc import Iterator

from comarc_server.checks.field_list import FieldDefinition, load_field_list, share_a_mask
from comarc_server.checks.structure import check_value
from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import tables
from comarc_server.conversion.tables import translate_phrase
from comarc_server.description.bibliographic.links import read_link
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.numbers import is_isbn, remove_separators
from comarc_server.description.text import compare_form
from comarc_server.records.embedded import split_link
from comarc_server.records.model import Field, Record, Subfield
from comarc_server.rules import key_by_tag

_CONTAINED_WORKS, _WITH_CONTAINED_WORKS = ("423", "464"), "MZN"
_PRODUCT_CODES = ("072", "073")
_LATIN, _CYRILLIC = "ba", "ca"
_MERGED = ("322", "327")
_UNKNOWN_YEAR = "????"
# The types of record that may have each coded field, by the checks B.1.3/28-38.
_TYPES_OF = key_by_tag(
    {
        "115": "glm",
        "116": "klm",
        "117": "rm",
        "120-124 206": "eflm",
        "125 127 128": "cdijlm",
        "126": "ijm",
        "208": "cdm",
    }
)


def turn_links_into_notes(unimarc: Record, masks: str) -> Record:
    """Rewrite, in a UNIMARC record, the links that COMARC has no field for."""
    fields: list[Field] = []
    for field in unimarc.fields:
        if field.tag[0] != "4" or _has_place(field, masks):
            fields.append(field)
        elif field.tag == "410":
            fields += _state_series(field, unimarc)
        else:
            fields.append(_write_link_note(field, unimarc))
            # An article names its serial by the ISSN.
            if field.tag == "461" and masks == "A":
                fields.append(Field("011", "  ", tuple(("a", issn) for issn in field.values("x"))))
    return unimarc.with_fields([field for field in fields if field.subfields or field.data])


def fit_record(record: Record, masks: str) -> Record:
    """Make the fields of a COMARC record fit."""
    fields: list[Field] = []
    for field in record.fields:
        for placed in _place(_complete(field, record), fields, record, masks):
            if (fitted := _fit_field(placed, masks)).subfields and fitted not in fields:
                fields.append(fitted)
    return record.with_fields(sorted(_match_illustrations(fields, record), key=lambda field: field.tag))


def _has_place(link: Field, masks: str) -> bool:
    if link.value("1"):
        return link.tag in _CONTAINED_WORKS and share_a_mask(masks, _WITH_CONTAINED_WORKS)
    definition = load_field_list().get(link.tag)
    title = definition and definition.subfields.get("a")
    return bool(title and masks == "K" and "K" in title.masks and link.value("t"))


def _state_series(link: Field, unimarc: Record) -> list[Field]:
    title = compare_form(link.value("t"))
    statements = unimarc.tagged("225")
    if any(title in compare_form(" ".join(statement.values("adehi"))) for statement in statements):
        return []
    if statements:
        return [_write_link_note(link, unimarc)]
    subfields = [("a" if code == "t" else code, text) for code, text in link.subfields if code in "thivx"]
    return [Field("225", "1 ", tuple(subfields))]


def _write_link_note(link: Field, unimarc: Record) -> Field:
    phrase = translate_phrase(tables().link_phrases[link.tag], unimarc.value("100", "a")[22:25])
    labels = {"x": "ISSN ", "y": "ISBN "}
    texts = [labels.get(code, "") + text for code, text in read_link(link).field.subfields if code.isalpha()]
    return Field(
        "300", "  ", (("a", f"{phrase} {'. '.join(text.rstrip('.') for text in texts)}"),) if texts else ()
    )


def _complete(field: Field, record: Record) -> Field:
    """Add what COMARC says in its own way."""
    subfields = list(field.subfields)
    if field.tag == "001":
        script = _CYRILLIC if record.value("100", "l") == _CYRILLIC else _LATIN
        numbers = [("e", number) for number in field.values("e") if not any(check_value("001", "e", number))]
        subfields = [part for part in subfields if part[0] != "e"] + numbers[:1] + [("7", script)]
    elif field.tag == "100" and not field.value("c"):
        subfields = sorted([*subfields, ("c", _UNKNOWN_YEAR)])
    elif field.tag == "010":
        subfields = [
            ("z" if code == "a" and not is_isbn(remove_separators(text)) else code, text)
            for code, text in subfields
        ]
    elif field.tag[0] in "79":
        return field
    return field.with_subfields(subfields).without("6")


def _place(field: Field, earlier: list[Field], record: Record, masks: str) -> Iterator[Field]:
    """Yield the field, or what takes its text if it may not stand here. It may also join an earlier one."""
    definition = load_field_list().get(field.tag)
    is_allowed = definition and (
        not definition.subfields or any(_allows(definition, code, masks) for code in definition.subfields)
    )
    if (
        definition
        and is_allowed
        and record.value("001", "b") in _TYPES_OF.get(field.tag, record.value("001", "b"))
    ):
        same = [at for at, other in enumerate(earlier) if other.tag == field.tag]
        is_parallel = definition.parallel and all(
            field.value(definition.parallel) not in ("", earlier[at].value(definition.parallel))
            and earlier[at].value(definition.parallel)
            for at in same
        )
        if not same or is_parallel or share_a_mask(masks, definition.repeats):
            yield field
            return
        if field.tag in _MERGED:
            merged = field.with_subfields(earlier[same[0]].subfields + field.subfields)
            earlier[same[0]] = _fit_field(merged, masks)
            return
    yield from _move(field)


def _move(field: Field) -> list[Field]:
    text = join_subfields(field, "".join(code for code, _ in field.subfields if code.isalpha()))
    if field.tag == "200" or field.tag[0] == "5":
        return [
            Field(
                "517", "1 ", (("a", join_subfields(field, "ahi")), *(("e", one) for one in field.values("e")))
            )
        ]
    if field.tag in _PRODUCT_CODES and not is_isbn(field.value("a")):
        return [Field("017", "80", field.subfields)]
    if field.tag[0] in "234":
        return [Field("300", "  ", (("a", text),))]
    if field.tag[0] == "6" and field.tag < "660":
        return [Field("610", "0 ", (("a", text),))]
    if field.tag in ("700", "710", "730"):
        return [Field("711" if field.tag == "710" else "702", field.indicators, field.subfields)]
    return []


def _allows(definition: FieldDefinition, code: str, masks: str) -> bool:
    return code in definition.subfields and share_a_mask(masks, definition.subfields[code].masks)


def _fit_field(field: Field, masks: str) -> Field:
    definition = load_field_list()[field.tag]
    if not definition.subfields:
        return field
    if field.tag in _CONTAINED_WORKS:
        return _fit_embedded(field, definition)
    kept: list[Subfield] = []
    for code, text in field.subfields:
        places = [at for at, (known, _) in enumerate(kept) if known == code]
        is_text = code.isalpha() and ("200" <= field.tag < "660" or field.tag[0] == "7")
        if not _allows(definition, code, masks):
            # A title or a note keeps its text. A name does without a fuller form or a relator term.
            if is_text and kept and field.tag < "600" and code != "z":
                kept[-1] = (kept[-1][0], f"{kept[-1][1]}, {text}")
        elif any(found.is_fatal or field.tag < "200" for found in check_value(field.tag, code, text)):
            continue
        elif not places or definition.subfields[code].repeats:
            kept.append((code, text))
        elif is_text and not definition.subfields[code].is_limited:
            kept[places[0]] = (code, f"{kept[places[0]][1]} ; {text}")
    return Field(field.tag, _fit_indicators(field.indicators, definition), tuple(kept))


def _fit_embedded(link: Field, definition: FieldDefinition) -> Field:
    allowed = {embed[:3]: embed[3:] for embed in definition.embeds}
    subfields: list[Subfield] = []
    for field in split_link(link).embedded:
        fitted = _fit_field(_fold_title(field, allowed.get(field.tag, "")), "N")
        subfields += [("1", fitted.tag + fitted.indicators), *fitted.subfields]
    return link.with_subfields(subfields)


def _fold_title(field: Field, codes: str) -> Field:
    """Write a title in $a alone if it has parts that an embedded title may not have."""
    if not codes or all(code in codes for code, _ in field.subfields):
        return field
    return field.with_subfields([("a", join_subfields(field))])


def _fit_indicators(indicators: str, definition: FieldDefinition) -> str:
    allowed = definition.likely_indicators or definition.indicators or ("#", "#")
    fitted = (
        given if given in values else values[0]
        for given, values in zip(indicators.replace(" ", "#"), allowed, strict=True)
    )
    return "".join(fitted).replace("#", " ")


def _match_illustrations(fields: list[Field], record: Record) -> list[Field]:
    """Code illustrations if and only if 215 $c describes some, as the check B.1.3/27 asks."""
    coded = next((field for field in fields if field.tag == "105"), Field("105"))
    codes = [code for code in coded.values("a") if code != "y"]
    if not any(field.value("c") for field in fields if field.tag == "215"):
        codes = [code for code in coded.values("a") if code in "fy"]
    elif not codes and record.values("001", "bc") == ["a", "m"]:
        codes = ["a"]
    subfields = [("a", code) for code in codes] + [part for part in coded.subfields if part[0] != "a"]
    return [field for field in fields if field is not coded] + [coded.with_subfields(subfields)] * bool(
        subfields
    )
