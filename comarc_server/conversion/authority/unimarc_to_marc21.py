"""A UNIMARC/A record as MARC 21 Authority. It always has exactly one 1XX."""

import re
from collections.abc import Iterator

from comarc_server.conversion.authority.fields import convert_field
from comarc_server.conversion.authority.marc21_headings import convert_heading_out, write_relation_out
from comarc_server.conversion.authority.tables import marc21_tables
from comarc_server.conversion.authority.unimarc_to_comarc import read_general_data
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.conversion.tables import FILL, names_its_source
from comarc_server.description.authority import headings
from comarc_server.description.authority.dates import read_coded_dates
from comarc_server.description.history import RecordDates
from comarc_server.description.text import plain
from comarc_server.records.model import Dialect, Field, Record, Subfield
from comarc_server.settings.database import DatabaseSettings

NO_HEADING = Field("150", "  ", (("a", "[Heading not given]"),))
_RECODED = ("001", "005", "100", "102", "103", "106", "120", "150", "152")
_SUBJECT_TAGS = ("148", "150", "155", "180", "181", "182", "185")
_NO_AGENCY = "local"


class Marc21Conversion:
    """The conversion of one record."""

    def __init__(
        self, record: Record, dates: RecordDates, settings: DatabaseSettings, log: ConversionLog
    ) -> None:
        self._record, self._dates, self._settings, self._log = record, dates, settings, log
        self._tables = marc21_tables()
        self._general = read_general_data(record).ljust(24)
        agencies = (plain(origin.value("b")) for origin in sorted(record.tagged("801"), key=_is_not_original))
        self._agencies = list(dict.fromkeys(filter(None, agencies))) or [settings.library_code or _NO_AGENCY]
        self._rules, self._thesaurus = (plain(record.value("152", code)) for code in "ab")

    def convert(self) -> Record:
        record, log = self._record, self._log
        names = list(self._convert_headings())
        if not any(field.tag[0] == "1" for field in names):
            log.warn("the record has no heading in 2XX, so 150 says that none is given")
            names.insert(0, NO_HEADING)
        main = next(field for field in names if field.tag[0] == "1")
        fields = [*self._make_controls(main, names), *self._make_numbers(), *self._make_attributes(main)]
        fields += [*names, *self._convert_others(is_name=main.tag not in _SUBJECT_TAGS)]
        fields = sorted(dict.fromkeys(fields), key=lambda field: field.tag)
        converted = Record(Dialect.MARC21, self._make_leader(), tuple(fields))
        for field in record.tagged(*_RECODED):
            log.recoded(field)
        for field in record.tagged("003", "010", "017", "033", "801"):
            log.carried(field)
        log.converted(record, "UNIMARC/A to MARC 21", lambda: join_text(converted))
        return converted

    def _make_leader(self) -> str:
        leader, replacements = self._record.leader, self._record.values("835", "39")
        status = "dxs"[min(len(replacements), 2)] if leader[5] == "d" else "c" if leader[5] == "c" else "n"
        return f"00000{status}z  a2200000{'o' if leader[17] == '3' else 'n'}  4500"

    def _convert_headings(self) -> Iterator[Field]:
        has_main = False
        for typed in self._record.fields:
            tag = self._tables.subjects.get(typed.tag)
            field = Field(tag, typed.indicators, (("0", "Subject"), *typed.subfields)) if tag else typed
            if not headings.find_type(field):
                continue
            role = field.tag[0]
            if role == headings.HEADING:
                role = headings.PARALLEL if has_main else "1"
            if not (converted := convert_heading_out(field, role)):
                continue
            self._log.carried(typed)
            self._log.recoded(typed, "1578")
            if role == "1":
                has_main = True
                yield from (converted, *self._list_other_creators(field))
            else:
                yield self._add_controls(converted, field)

    def _list_other_creators(self, field: Field) -> Iterator[Field]:
        """A MARC 21 heading has one name, so a work's other authors become related headings."""
        names = headings.split_name_and_title(field).names if headings.has_name_and_title(field) else []
        is_traced = self._record.tagged("501", "511")
        for name in () if is_traced else names[1:]:
            if converted := convert_heading_out(name, headings.RELATED):
                yield converted.with_subfields([("w", "r"), ("i", "Creator:"), *converted.subfields])

    def _add_controls(self, converted: Field, field: Field) -> Field:
        role, indicators = converted.tag[0], converted.indicators
        before = [] if role == headings.PARALLEL else write_relation_out(field)
        after: list[Subfield] = []
        # In a heading or a variant, $3 names the record of a part, such as the work's author.
        if field.tag[0] in (headings.RELATED, headings.PARALLEL) and (link := plain(field.value("3"))):
            after.append(("0", self._name_source(link)))
        if role == headings.PARALLEL:
            system = plain(field.value("2"))
            indicators = indicators[0] + ("7" if system else "4")
            after += [("2", system)] if system else []
        return Field(converted.tag, indicators, (*before, *converted.subfields, *after))

    def _name_source(self, number: str) -> str:
        source = self._settings.authority_source or self._agencies[0]
        return number if names_its_source(number) else f"({source}){number}"

    def _convert_others(self, *, is_name: bool) -> list[Field]:
        fields: list[Field] = []
        for field in self._record.fields:
            if not (rule := self._tables.rules_out.get(field.tag)):
                continue
            rule = rule.of_names if is_name and rule.of_names else rule
            for made in convert_field(field, rule, self._log):
                parts = [
                    (code, self._name_source(text) if code == "0" else text) for code, text in made.subfields
                ]
                first = next((one for one in fields if one.tag == made.tag), None) if rule.once else None
                if first:
                    fields[fields.index(first)] = first.with_subfields([*first.subfields, *parts])
                else:
                    fields.append(made.with_subfields(parts))
        return fields

    def _make_controls(self, main: Field, names: list[Field]) -> Iterator[Field]:
        controls = {
            "001": plain(self._record.id),
            "003": self._settings.library_code,
            "005": self._dates.changed,
            "008": self._make_008(main, has_references=any(field.tag[0] in "45" for field in names)),
        }
        yield from (Field(tag, data=data) for tag, data in controls.items() if data)
        language = self._general[9:12]
        parts = {
            "a": self._agencies[:1],
            "b": [language] if re.fullmatch("(?!und)[a-z]{3}", language) else [],
            "e": [_write_code(self._rules)] if self._code_rules() == "z" else [],
            "c": self._agencies[:1],
            "d": self._agencies[1:],
            "f": [_write_code(self._thesaurus)] if self._code_thesaurus() == "z" else [],
        }
        yield Field("040", "  ", tuple((code, text) for code, texts in parts.items() for text in texts))

    def _code_rules(self) -> str:
        return self._tables.codes["rules"].get(self._rules.upper(), "z") if self._rules else "n"

    def _code_thesaurus(self) -> str:
        return self._tables.codes["thesaurus"].get(self._thesaurus.lower(), "z") if self._thesaurus else "n"

    def _make_008(self, main: Field, *, has_references: bool) -> str:
        record, code = self._record, self._tables.code_out
        is_authorized, use = record.leader[6] == "x", record.value("106", "a")[:1]
        is_subject = main.tag in _SUBJECT_TAGS
        is_person = main.tag == "100" and main.indicators[0] != "3"
        as_subject = code("subject_use", use or ("0" if is_subject or main.tag == "151" else ""))
        positions = {
            7: code("transliteration", self._general[12]),
            9: "d" if is_authorized and main.tag[1] == "8" else code("type", record.leader[6]),
            10: self._code_rules(),
            11: self._code_thesaurus(),
            14: "a" if is_authorized and not is_subject and use != "2" else "b",
            15: as_subject if is_authorized else "b",
            28: code("government", record.value("150", "a")[:1]),
            29: "a" if has_references else "n",
            32: code("differentiated", record.value("120", "a")[1:2]) if is_person else "n",
            33: code("status", self._general[8]) if is_authorized else "n",
        }
        fixed = f"{self._dates.entered[2:8]:6}{FILL * 6}nn{FILL * 2}bn{'':13}a{'':7}d"
        return "".join(positions.get(at, sign) for at, sign in enumerate(fixed))

    def _make_numbers(self) -> Iterator[Field]:
        record = self._record
        for field in record.tagged("010", "017", "033"):
            system = {"010": "isni", "033": "uri"}.get(field.tag) or _write_code(field.value("2"))
            numbers = [
                ("a" if code == "a" else "z", plain(text)) for code, text in field.subfields if code in "ayz"
            ]
            if numbers:
                yield Field("024", "7 " if system else "8 ", (*numbers, *([("2", system)] if system else [])))
        if "://" in (address := plain(record.control("003"))):
            yield Field("024", "7 ", (("a", address), ("2", "uri")))
        if self._settings.id_prefix:
            yield Field("035", "  ", (("a", f"({self._settings.id_prefix}){record.id}"),))

    def _make_attributes(self, main: Field) -> Iterator[Field]:
        from pycountry import countries

        record = self._record
        codes = "fg" if main.tag == "100" and main.indicators[0] != "3" else "st"
        dates = zip(codes, read_coded_dates(record.value("103", "a")), strict=True)
        if known := [(code, date.write_edtf()) for code, date in dates if date.year]:
            yield Field("046", "  ", (*known, ("2", "edtf")))
        found = filter(None, (countries.get(alpha_2=plain(code)) for code in record.values("102", "a")))
        if names := [("c", getattr(country, "common_name", country.name)) for country in found]:
            yield Field("370", "  ", tuple(names))
        if gender := self._tables.codes["gender"].get(record.value("120", "a")[:1]):
            yield Field("375", "  ", (("a", gender),))


def _is_not_original(origin: Field) -> bool:
    return origin.indicators[1] != "0"


def _write_code(name: str) -> str:
    """Write the name of rules or of a system as MARC 21's source codes are written."""
    return re.sub(r"[^\w]", "", plain(name).casefold())
