"""A COMARC/A record as UNIMARC/A. The two differ in their coded data and their control subfields."""

from collections.abc import Iterator
from operator import attrgetter

from comarc_server.conversion.authority.tables import RESEARCHER_CODE, comarc_tables
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.conversion.tables import countries
from comarc_server.description.authority.dates import Date
from comarc_server.description.authority.headings import find_type
from comarc_server.description.authority.numbers import split_ids
from comarc_server.description.history import RecordDates
from comarc_server.records.model import Dialect, Field, Record, Subfield
from comarc_server.settings.database import DatabaseSettings

_RECODED = ("000", "001", "005", "100", "102", "106", "120", "190", "191")
_LIFE_DATES = ("190", "191")


def convert_to_unimarc(
    record: Record, dates: RecordDates, settings: DatabaseSettings, log: ConversionLog
) -> Record:
    general = write_general_data(record.field("100") or Field("100"), dates)
    fields = [Field("001", data=record.id), general, *_make_from_whole(record, dates, settings)]
    for field in record.fields:
        if field.tag in _RECODED:
            log.recoded(field)
        elif field.tag[0] != "9" and field.tag != "192":
            log.carried(field)
            log.recoded(field, "789")
        if find_type(field):
            fields += _convert_heading(field, general.value("a"))
        elif field.tag == "102":
            fields.append(field.with_subfields([_convert_country(*part) for part in field.subfields]))
        elif field.tag in ("106", "120"):
            fields.append(field.with_subfields([("a", _write_positions(field, ""))]))
        elif field.tag[0] != "9" and field.tag not in (*_RECODED, "192"):
            fields.append(field)
    fields = sorted(dict.fromkeys(fields), key=attrgetter("tag"))
    converted = Record(Dialect.UNIMARC, _make_leader(record), tuple(fields))
    log.converted(record, "COMARC/A to UNIMARC/A", lambda: join_text(converted))
    return converted


def write_leader(status: str, record_type: str, entity: str, *, is_partial: bool) -> str:
    return f"00000{status}{record_type}  {entity[:1]:1}2200000{'3' if is_partial else ' '}  45  "


def write_general_data(general: Field, dates: RecordDates) -> Field:
    """Make UNIMARC/A's 100 from the subfields that COMARC/A has for it."""
    return Field("100", "  ", (("a", _write_positions(general, f"{dates.entered:13}{'50':10}0")),))


def write_life_dates(first: Date, last: Date) -> Iterator[Field]:
    if first.year or last.year:
        yield Field("103", "  ", (("a", first.write_coded() + last.write_coded()),))


def _make_leader(record: Record) -> str:
    status = "d" if record.is_deleted else "c" if record.value("001", "a") == "c" else "n"
    entity = record.value("001", "c")
    if not entity.isascii() or not entity.isalpha():
        entity = next((known.codes for field in record.fields if (known := find_type(field))), "")
    return write_leader(status, record.value("001", "b"), entity, is_partial=record.value("001", "g") == "3")


def _make_from_whole(record: Record, dates: RecordDates, settings: DatabaseSettings) -> Iterator[Field]:
    if dates.changed:
        yield Field("005", data=dates.changed)
    yield from write_life_dates(*(_read_date(record.field(tag)) for tag in _LIFE_DATES))
    if not record.field("801") and settings.library_code:
        origin = (("a", settings.country), ("b", settings.library_code), ("c", dates.changed[:8]))
        yield Field("801", " 0", tuple(part for part in origin if part[1]))
    if record.is_deleted and (ids := split_ids(";".join(record.values("001", "x")))):
        yield Field("835", "  ", tuple(("9", id) for id in ids))


def _read_date(field: Field | None) -> Date:
    year, month, day = (field.value(code).strip() if field else "" for code in "abc")
    if not year.lstrip("-")[:1].isdigit():
        return Date()
    era, digits = year[: year.startswith("-")], year.lstrip("-")[:4].replace("?", ".").zfill(4)
    month = month.zfill(2) if month.isdigit() and len(month) < 3 else ""
    return Date(era + digits, month, day.zfill(2) if month and day.isdigit() and len(day) < 3 else "")


def _write_positions(field: Field, text: str) -> str:
    tables = comarc_tables()
    for code, place in tables.positions[field.tag].items():
        typed = field.value(code).strip()
        value = tables.scripts.get(typed, typed) if len(typed) == place.length else place.otherwise
        text = (
            f"{text[: place.start]:{place.start}}{value:{place.length}}{text[place.start + place.length :]}"
        )
    return text


def _convert_country(code: str, text: str) -> Subfield:
    return code, countries().get(text.strip().lower(), [text])[0] if code == "a" else text


def _convert_heading(field: Field, general: str) -> Iterator[Field]:
    """Write $7 and $8 by position, each with the record's own code first. $r becomes a field."""
    controls = [(code, field.value(code)) for code in "0235"]
    if script := field.value("7").strip():
        controls.append(("7", f"{general[21:23]}0y{comarc_tables().scripts.get(script, script)[:2]:2}0y"))
    if field.values("89"):
        controls.append(("8", f"{field.value('8').strip() or general[9:12]:3}{field.value('9').strip():|<3}"))
    yield field.with_subfields(
        [part for part in controls if part[1]] + [*field.without("0235789r").subfields]
    )
    for code in field.values("r"):
        yield Field("017", "7 ", (("a", code), ("2", RESEARCHER_CODE)))
