"""What the public does not see of an authority record: config/authority/withheld.toml."""

import re

from comarc_server.description.authority.dates import Date, read_coded_dates, read_typed_date
from comarc_server.profiles.withholding import FieldFilter, Withholding
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader, Table, expand_tags
from comarc_server.settings.formats import WithheldSettings

_ALWAYS_SHOWN = {Dialect.COMARC: ("000x", "001"), Dialect.UNIMARC: ("001",), Dialect.MARC21: ("001",)}
_PLACE_OF_BIRTH = "1"


class WithheldRules(Table, frozen=True):
    """What is withheld in one dialect."""

    fields: list[str]
    local: str
    birth_date: list[str]


def read_withheld(rules: RuleReader) -> dict[Dialect, WithheldRules]:
    return rules.read("authority/withheld", dict[Dialect, WithheldRules])


class AuthorityWithholding:
    """Withholds the notes for staff of any record, and the day and month of a person's birth."""

    def __init__(self, dialect: Dialect, site: WithheldSettings, rules: RuleReader) -> None:
        shipped, is_marc21 = read_withheld(rules)[dialect], dialect is Dialect.MARC21
        if is_marc21:
            site = WithheldSettings(also=site.marc21_also, release=site.marc21_release)
        self._person_tag = "100" if is_marc21 else "200"
        dates = {tag: _YEAR_ONLY[tag] for tag in shipped.birth_date if tag not in site.release}
        self._of_others, self._of_persons = (
            Withholding(
                [*shipped.fields, *expand_tags(shipped.local)],
                site,
                always_shown=_ALWAYS_SHOWN[dialect],
                filters=filters,
                has_880=is_marc21,
            )
            for filters in ({}, dates)
        )

    def public(self, record: Record) -> Record:
        return (self._of_persons if record.field(self._person_tag) else self._of_others).public(record)


def _cut_comarc_date(field: Field) -> Field | None:
    years = [
        (code, text.strip()[: 4 + text.strip().startswith("-")])
        for code, text in field.subfields
        if code == "a"
    ]
    return field.with_subfields(years) if years else None


def _cut_coded_date(field: Field) -> Field:
    birth, death = read_coded_dates(field.value("a"))
    year = Date(birth.year, is_uncertain=birth.is_uncertain)
    return field.with_subfields([("a", year.write_coded() + death.write_coded())]) if birth.month else field


def _cut_date_of_event(field: Field) -> Field:
    if field.indicators[0] != _PLACE_OF_BIRTH:
        return field
    return field.with_subfields(
        [
            (
                code,
                re.sub(r"(?<=\d{4})\d{2,4}", lambda day: " " * len(day[0]), text) if code in "fi" else text,
            )
            for code, text in field.subfields
        ]
    )


def _cut_typed_date(field: Field) -> Field | None:
    def cut(text: str) -> str:
        year = re.search(r"-?[\dXu]{4}", text)
        return Date(read_typed_date(year[0]).year).write_edtf() if year and len(text.strip()) > 5 else text

    return field.with_subfields(
        [(code, cut(text) if code == "f" else text) for code, text in field.subfields]
    )


_YEAR_ONLY: dict[str, FieldFilter] = {
    "190": _cut_comarc_date,
    "103": _cut_coded_date,
    "640": _cut_date_of_event,
    "046": _cut_typed_date,
}
