"""The title, names, imprint and year of a record, by config/bibliographic/description.toml."""

import re

from comarc_server.description.bibliographic.dates import (
    CodedDates,
    find_imprint_year,
    read_coded_dates,
    write_range,
)
from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.description.bibliographic.scripts import find_parallel_fields
from comarc_server.description.bibliographic.tables import DescriptionRules, ElementRule, description_rules
from comarc_server.description.non_sort import standardize_marks
from comarc_server.description.text import plain
from comarc_server.records.model import Field, Record

# The second indicators of a statement of distribution, manufacture and copyright.
NOT_PUBLICATION = "234"


def is_placeholder(text: str) -> bool:
    """Tell whether a text says only that a place, publisher or date is unknown."""
    return bool(re.fullmatch(description_rules().placeholder, text))


def is_distributor(text: str) -> bool:
    return bool(re.fullmatch(description_rules().distributor, text))


class Description:
    """What a COMARC or UNIMARC record says of its publication. What it does not say is empty."""

    __slots__ = ("_record", "_rules")

    def __init__(self, record: Record, rules: DescriptionRules | None = None) -> None:
        self._record = record
        self._rules = rules or description_rules()

    @property
    def title(self) -> str:
        return self._show(self._rules.title)

    @property
    def filing_title(self) -> str:
        """The text that the title sorts by, with its non-sort marks."""
        rule = self._rules.title
        return self._file(rule.tags, rule.filed)

    @property
    def main_entry(self) -> Field | None:
        """The field of the name that has the main responsibility."""
        return next(iter(self._record.tagged(*self._rules.names.main)), None)

    @property
    def authors(self) -> list[str]:
        """The main and joint authors. Without any, the statement of responsibility stands in."""
        names = self._rules.names
        return self._show_names(names.main, names.joint) or self._list(self._rules.responsibility)[:1]

    @property
    def names(self) -> list[str]:
        """The authors, and then everyone else who is responsible."""
        names = self._rules.names
        return self._show_names(names.main, names.joint, names.secondary) or self.authors

    @property
    def filing_name(self) -> str:
        """The text that the first name sorts by, with its non-sort marks."""
        names = self._rules.names
        for tags in (names.main, names.joint, names.secondary):
            if text := self._file(tags, names.filed):
                return text
        return ""

    def show_name(self, field: Field) -> str:
        return join_subfields(field, self._rules.names.shown_by_tag[field.tag])

    @property
    def imprint(self) -> str:
        """The place and the publisher."""
        rule = self._rules.imprint
        statements = (field for tag in rule.tags for field in self._record.tagged(tag))
        found = next((field for field in statements if field.indicators[1] not in NOT_PUBLICATION), None)
        return join_subfields(found, rule.shown) if found else ""

    @property
    def imprint_date(self) -> str:
        """The date in the cataloguer's words, such as `[ca. 1990]`."""
        return self._show(self._rules.imprint_date)

    @property
    def date(self) -> str:
        """The date in one text: a year, a range of years, or else the imprint's words."""
        dates, year = self.coded_dates, self.year_to_code
        is_serial = dates.type in ("a", "b", "c")
        if not is_serial and (dates.first.isdigit() or not self.year) and (span := write_range(dates)):
            return span
        text = year if year.isdigit() else self.imprint_date
        return "" if is_placeholder(text) else text

    @property
    def coded_dates(self) -> CodedDates:
        return read_coded_dates(self._record)

    @property
    def year(self) -> str:
        """The first year of publication, if all four digits are known. Searching and sorting use it."""
        coded = self.coded_dates.first
        return coded if coded.isdigit() else self._find_imprint_year(coded)

    @property
    def year_to_code(self) -> str:
        """The year for a coded position. It keeps an uncertain coded year, such as `19uu`."""
        return self.coded_dates.first or self.year

    @property
    def year_to_show(self) -> str:
        """The year for a list of hits. An uncertain one is shown as `19??`."""
        return self.year or self.coded_dates.first.replace("u", "?")

    @property
    def addresses(self) -> list[str]:
        """The electronic addresses."""
        return self._list(self._rules.address)

    def _find_imprint_year(self, coded: str) -> str:
        dates = self._list(self._rules.imprint_date)
        return find_imprint_year(dates[0], coded) if dates else ""

    def _find(self, rule: ElementRule) -> Field | None:
        return next(filter(None, map(self._record.field, rule.tags)), None)

    def _show(self, rule: ElementRule) -> str:
        field = self._find(rule)
        return join_subfields(field, rule.shown) if field else ""

    def _list(self, rule: ElementRule) -> list[str]:
        values = (value for tag in rule.tags for value in self._record.values(tag, rule.shown))
        return list(filter(None, map(plain, values)))

    def _show_names(self, *ranks: tuple[str, ...]) -> list[str]:
        fields = [field for tags in ranks for field in self._record.tagged(*tags)]
        repeats = {at for group in find_parallel_fields(fields) for at in group[1:]}
        names = (self.show_name(field) for at, field in enumerate(fields) if at not in repeats)
        return list(dict.fromkeys(filter(None, names)))

    def _file(self, tags: tuple[str, ...], codes: str) -> str:
        for field in self._record.fields:
            if field.tag in tags:
                values = [value for wanted in codes for code, value in field.subfields if code == wanted]
                if text := " ".join(map(standardize_marks, values)).strip():
                    return text
        return ""
