"""A MARC 21 authority record as UNIMARC/A."""

from collections.abc import Iterator
from operator import attrgetter

from comarc_server.conversion.authority.comarc_to_unimarc import (
    write_general_data,
    write_leader,
    write_life_dates,
)
from comarc_server.conversion.authority.fields import convert_field
from comarc_server.conversion.authority.marc21_headings import (
    convert_heading_in,
    retag_other_script,
    write_as_shown,
    write_relation_in,
)
from comarc_server.conversion.authority.tables import marc21_tables
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.description.authority import headings
from comarc_server.description.authority.dates import read_typed_date
from comarc_server.description.authority.numbers import remove_system
from comarc_server.description.history import RecordDates, read_008
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect, Field, Record

_ROLES = {"1": headings.HEADING, "4": headings.VARIANT, "5": headings.RELATED, "7": headings.PARALLEL}
_RECODED = ("001", "005", "008", "046", "375")
_AUTHORIZED = "adf|"
"""The kinds of record, in 008/09, whose heading or subdivision may be used."""


def convert_to_unimarc(record: Record, dates: RecordDates, log: ConversionLog, *, for_view: bool) -> Record:
    """Convert a record. `for_view` also keeps each heading as it was written."""
    fields = [Field("001", data=record.id), *_make_coded(record, dates), *_make_numbers(record)]
    for field in map(retag_other_script, record.fields):
        if field.tag[0] in _ROLES and (heading := _convert_heading(field, for_view=for_view)):
            fields.append(heading)
            log.carried(field)
            log.recoded(field, "w6")
        elif rule := marc21_tables().rules_in.get(field.tag):
            made = convert_field(field, rule, log, may_repeat=True)
            fields += map(_name_replacements, made) if rule.to == "835" else made
    main = next((field for field in fields if field.tag[0] == headings.HEADING), None)
    known, kind = main and headings.find_type(main), read_008(record)[9]
    leader = write_leader(
        "d" if record.is_deleted else "n" if record.leader[5] == "n" else "c",
        "x" if kind in _AUTHORIZED else marc21_tables().code_in("type", kind) or "y",
        known.codes if known else "",
        is_partial=record.leader[17] == "o",
    )
    converted = Record(Dialect.UNIMARC, leader, tuple(sorted(dict.fromkeys(fields), key=attrgetter("tag"))))
    for field in record.tagged(*_RECODED):
        log.recoded(field)
    for field in record.tagged("003", "010", "016", "024", "040"):
        log.carried(field)
    log.converted(record, "MARC 21 to UNIMARC/A", lambda: join_text(converted))
    return converted


def _convert_heading(field: Field, *, for_view: bool) -> Field | None:
    role = _ROLES[field.tag[0]]
    if not (converted := convert_heading_in(field, role)):
        return None
    controls = [*write_relation_in(field), ("2", plain(field.value("2"))), ("3", plain(field.value("0")))]
    if role == headings.HEADING:
        controls = []
    if for_view:
        controls.append((headings.AS_WRITTEN, write_as_shown(field)))
    return converted.with_subfields([*sorted(part for part in controls if part[1]), *converted.subfields])


def _name_replacements(note: Field) -> Field:
    return note.with_subfields(
        [("9", remove_system(text)) if code == "3" else (code, text) for code, text in note.subfields]
    )


def _make_coded(record: Record, dates: RecordDates) -> Iterator[Field]:
    fixed, code = read_008(record), marc21_tables().code_in
    if dates.changed:
        yield Field("005", data=dates.changed)
    # Without 040 $b, MARC 21 means English.
    language = plain(record.value("040", "b")) or "eng"
    general = (("b", code("status", fixed[33])), ("c", language), ("d", code("transliteration", fixed[7])))
    yield write_general_data(Field("100", subfields=general), dates)
    first, last = (next(iter(record.values("046", codes)), "") for codes in ("fsqk", "gtrl"))
    yield from write_life_dates(read_typed_date(first), read_typed_date(last))
    person = code("gender", record.value("375", "a").casefold().removesuffix("s")) or "u"
    texts = {
        "106": "2" if fixed[14:16] == "ba" else code("subject_use", fixed[15]),
        "120": person + (code("differentiated", fixed[32]) or "a") if record.field("100") else "",
        "150": code("government", fixed[28]) if record.tagged("110", "111") else "",
    }
    yield from (Field(tag, "  ", (("a", text),)) for tag, text in texts.items() if text)
    rules = record.value("040", "e").upper() or code("rules", fixed[10])
    systems = (("a", rules), ("b", record.value("040", "f") or code("thesaurus", fixed[11])))
    if named := tuple(part for part in systems if part[1]):
        yield Field("152", "  ", named)
    if countries := tuple(
        ("a", found) for name in record.values("370", "c") if (found := _code_country(name))
    ):
        yield Field("102", "  ", countries)
    for code_of_role, role in (("a", "0"), ("d", "2")):
        for agency in record.values("040", code_of_role):
            yield Field("801", f" {role}", (("b", plain(agency)),))


def _code_country(name: str) -> str:
    from pycountry import countries

    found = countries.get(name=plain(name)) or countries.get(common_name=plain(name))
    return str(found.alpha_2) if found else ""


def _make_numbers(record: Record) -> Iterator[Field]:
    numbers = [("DLC", field) for field in record.tagged("010")]
    numbers += [(plain(field.value("2")), field) for field in record.tagged("016") if field.value("2")]
    if agency := plain(record.control("003")):
        numbers.append((agency, Field("035", subfields=(("a", record.id),))))
    for system, field in numbers:
        if named := [(code, f"({system}){plain(text)}") for code, text in field.subfields if code in "az"]:
            yield Field("035", "  ", tuple(named))
    for field in record.tagged("024"):
        kept, system = [part for part in field.subfields if part[0] in "az"], plain(field.value("2"))
        if kept and system in ("isni", "uri"):
            yield Field("010" if system == "isni" else "033", "  ", tuple(kept))
        elif kept:
            yield Field("017", "7 " if system else "8 ", (*kept, *([("2", system)] if system else [])))
