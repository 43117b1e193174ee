"""A COMARC record as UNIMARC, by config/bibliographic/comarc-unimarc.toml."""

from collections.abc import Sequence
from operator import attrgetter

from comarc_server.conversion.bibliographic.comarc_to_unimarc import hosts
from comarc_server.conversion.bibliographic.comarc_to_unimarc.coded import (
    convert_coded_field,
    make_general_data,
    make_leader,
)
from comarc_server.conversion.bibliographic.comarc_to_unimarc.scripts import add_parallel_headings, list_ties
from comarc_server.conversion.bibliographic.comarc_to_unimarc.special import SPECIAL
from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import Difference, unimarc_tables
from comarc_server.conversion.context import Links
from comarc_server.conversion.log import ConversionLog, join_text
from comarc_server.conversion.tables import comarc_codes, indicators_from, translate_phrase
from comarc_server.description.bibliographic.former_codes import update_codes
from comarc_server.description.bibliographic.links import DAMAGED_LINK, is_link
from comarc_server.description.history import RecordDates
from comarc_server.records.embedded import LINKED_BY_ID, embedded_fields, split_link
from comarc_server.records.model import Dialect, Field, Record, Subfield
from comarc_server.settings.database import DatabaseSettings

_EVENT = "u"
_ISSUING_AGENCY = " 3"
_SOURCE_IN_2, _SOURCE_UNKNOWN = "70", "80"
_NUMBERING, _OTHER_NUMBERING = "gihka", "pqrso"


class UnimarcConversion:
    """The conversion of one COMARC record to UNIMARC.

    With `onward`, the record is on its way to another format, and keeps what only UNIMARC would lose.
    """

    def __init__(self, record: Record, links: Links | None, log: ConversionLog, *, onward: bool) -> None:
        self._record, self._links, self._log = record, links, log
        self._onward = onward
        self._tables = tables = unimarc_tables()
        self._differences = tables.onward_differences if onward else tables.differences

    def convert(self, dates: RecordDates, settings: DatabaseSettings) -> Record:
        log = self._log
        if (source := update_codes(self._record, log.warn)) is not self._record:
            for field in self._record.tagged("100", "101", "102"):
                log.recoded(field, "h" if field.tag == "100" else None)
        identifier = source.field("001") or Field("001")
        fields = [
            Field("001", data=source.id),
            *self._convert_identifier(identifier),
            make_general_data(source.field("100") or Field("100"), dates.entered, log),
            *self._link_serial_hosts(),
            _make_origin(dates, settings),
        ]
        if dates.changed:
            fields.append(Field("005", data=dates.changed))
        own = add_parallel_headings(source.fields, log) if source.field("904") else source.fields
        ties = list_ties(own, log) if _repeats_a_name_or_title(own) else {}
        for at, field in enumerate(own):
            if field.tag == "000":
                log.carried(field, "x")
            elif field.tag not in ("001", "100") and (converted := self._convert_field(field)):
                fields.append(
                    converted.with_subfields(ties[at] + converted.subfields) if at in ties else converted
                )
        self._place_in_host(fields)
        fields.sort(key=attrgetter("tag"))
        converted_record = Record(Dialect.UNIMARC, make_leader(identifier, log), tuple(fields))
        log.converted(self._record, "COMARC to UNIMARC", lambda: join_text(converted_record))
        return converted_record

    def _convert_identifier(self, identifier: Field) -> list[Field]:
        self._log.carried(identifier, "et")
        local = self._tables.typology
        fields = [Field("035", subfields=(("a", number),)) for number in identifier.values("e")]
        fields += [
            Field(local["tag"], "  ", (("a", code), ("2", local["source"])))
            for code in identifier.values("t")
        ]
        if identifier.value("b") == _EVENT:
            fields.append(Field("300", subfields=(("a", self._translate(self._tables.event_note)),)))
        return fields

    def _translate(self, phrase: str) -> str:
        return translate_phrase(phrase, self._record.value("100", "h"))

    def _convert_field(self, field: Field) -> Field | None:
        """Convert one field. Return None if no part of it is exported."""
        if field.data is not None:
            return None
        difference = self._differences.get(field.tag)
        if field.tag in self._tables.coded:
            field = convert_coded_field(field, self._log)
        elif not difference:
            self._log.carried(field)
        elif difference.to == "":
            return None
        elif is_link(field):
            field = self._convert_link(field, difference)
        else:
            field = self._apply_difference(field, difference)
        return field if any(text for _, text in field.subfields) else None

    def _apply_difference(self, field: Field, difference: Difference) -> Field:
        self._log.carried(field, "".join(code for code, _ in field.subfields if code not in difference.drop))
        special = SPECIAL.get(field.tag)
        subfields = []
        for code, value in special(field, self._log) if special else field.subfields:
            if code in difference.codes:
                value = self._recode(value, difference.codes[code])
            if code not in difference.drop:
                subfields.append((difference.rename.get(code, code), value))
        indicators = indicators_from(difference.indicators, field.indicators)
        if field.tag == "017":
            indicators = _SOURCE_IN_2 if field.value("2") else _SOURCE_UNKNOWN
        return Field(difference.to or field.tag, indicators, tuple(subfields))

    def _recode(self, value: str, code_list: str) -> str:
        """Translate a code. On the way to another format, that format warns of a code that it lacks."""
        code = self._tables.codes[code_list].forward.get(value, value)
        self._log.translated(value, code)
        if not self._onward and code not in comarc_codes(code_list) and code.strip():
            self._log.warn(f"a {code_list} code is unknown, and is passed on as text: {code[:20]}")
        return code

    def _convert_link(self, field: Field, difference: Difference) -> Field:
        if embedded_fields(field, self._record):
            return self._embed(field, difference)
        link = self._apply_difference(field, difference)
        if field.tag in LINKED_BY_ID:
            return link.with_subfields([*link.subfields, *hosts.linked_by_id(link, self._links)])
        if hosts.lacks_title(field):
            return link.with_subfields([*hosts.serial_title(field.value("x"), self._links), *link.subfields])
        return link.with_subfields([*split_link(link).own, *self._keep_damaged(link)])

    def _keep_damaged(self, link: Field) -> list[Subfield]:
        """Keep each $1 that names no field, so that the next format can pass it on as text."""
        damaged = split_link(link).damaged
        if damaged and not self._onward:
            self._log.warn(DAMAGED_LINK)
        return [("1", text) for text in damaged]

    def _embed(self, link: Field, difference: Difference) -> Field:
        own, embedded, _ = split_link(link)
        subfields = [
            (difference.rename.get(code, code), text) for code, text in own if code not in difference.drop
        ]
        for field in embedded:
            if field.data is not None:
                subfields.append(("1", field.tag + field.data))
            elif converted := self._convert_field(field):
                subfields += [("1", converted.tag + converted.indicators), *converted.subfields]
        self._log.carried(link)
        return link.with_subfields(subfields + self._keep_damaged(link))

    def _link_serial_hosts(self) -> list[Field]:
        return [
            hosts.serial_host(number, self._links)
            for number in self._record.values("011", "as")
            if number.strip()
        ]

    def _place_in_host(self, fields: list[Field]) -> None:
        """Move a component part's numbering and pages from its extent to its link."""
        extent = self._record.field("215")
        if not extent or self._record.value("001", "c") != "a":
            return
        self._log.carried(extent, _NUMBERING + _OTHER_NUMBERING)
        places = [
            place for codes in (_NUMBERING, _OTHER_NUMBERING) if (place := hosts.place_in_host(extent, codes))
        ]
        found = [field for tag in ("463", "461") for field in fields if field.tag == tag]
        if not found and extent.values("gihkpqrso"):
            found = [Field("463", " 1")]
            fields += found
        if len(found) < len(places):
            places = [" = ".join(places)]
        for host, place in zip(found, places, strict=False):
            fields[fields.index(host)] = host.with_subfields([*host.subfields, ("v", place)])
        pages_alone = Field("215", extent.indicators, (("a", extent.value("a")),))
        if found and pages_alone in fields:
            fields.remove(pages_alone)


def _repeats_a_name_or_title(fields: Sequence[Field]) -> bool:
    tags = [field.tag for field in fields if field.tag[0] == "7" or field.tag == "200"]
    return len(set(tags)) < len(tags)


def _make_origin(dates: RecordDates, settings: DatabaseSettings) -> Field:
    """Make an 801. It is mandatory, and COMARC has nothing like it."""
    agency = settings.library_code or settings.id_prefix.removesuffix("-ID") or "COBISS"
    date = dates.changed[:8] or dates.entered
    return Field("801", _ISSUING_AGENCY, (("a", settings.country or "XX"), ("b", agency), ("c", date)))
