"""Bibliographic records in MARC 21. They go out as they came, and all else is made from their UNIMARC."""

import re
from typing import assert_never

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_comarc.view import ComarcConversion
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import SILENCE, ConversionLog
from comarc_server.conversion.tables import names_its_source
from comarc_server.description.history import RecordDates, read_marc21_dates
from comarc_server.holdings.holding import Holding
from comarc_server.profiles.bibliographic.dialect import BibliographicDialect
from comarc_server.profiles.bibliographic.element_sets import abridge
from comarc_server.profiles.bibliographic.foreign_holdings import (
    ForeignHoldings,
    add_to_view,
    list_call_numbers,
    write_locations,
)
from comarc_server.profiles.bibliographic.withheld import read_withheld
from comarc_server.profiles.dialect import CopySource
from comarc_server.profiles.withholding import Withholding
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader, expand_tags
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.formats import WithheldSettings

_TABLES = ("bibliographic/marc21-in", "bibliographic/marc21-fixed", "marc21-codes")
_PARTS = "abd"
_PRIVATE = "0"
_AGENCY = re.compile(r"\([^()]+\)")


class Marc21Profile(BibliographicDialect):
    """How to read a MARC 21 record."""

    is_checked = False
    is_own_view = False

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        self._to_comarc = ComarcConversion(rules)
        self._holdings = ForeignHoldings(settings.holdings.layout, Dialect.MARC21, rules)
        rules.names.update(_TABLES)  # The conversion reads them when it first runs.
        shipped, site = read_withheld(rules).marc21, settings.withheld
        local = [tag for tag in expand_tags(shipped.local) if tag not in self._holdings.tags]
        private = [tag for tag in shipped.private_by_indicator if tag not in site.marc21_release]
        self._withholding = Withholding(
            [*shipped.subfields, *local],
            WithheldSettings(also=site.marc21_also, release=site.marc21_release),
            always_shown=("001",),
            filters={
                **dict.fromkeys(private, _withhold_private_note),
                **self._holdings.make_filters(site.marc21_release),
                "856": _withhold_suppressed_address,
            },
            has_880=True,
        )

    def withhold(self, record: Record) -> Record:
        return self._withholding.public(record)

    def view(self, record: Record) -> Record:
        dates = self.stated_dates(record, record)
        unimarc = _convert_to_unimarc(_name_bare_links(record), dates, [], SILENCE, onward=True)
        # A cataloguer searches for an LCCN or an OCLC number without the name of its agency.
        numbers = [
            Field("035", "  ", (("a", _AGENCY.sub("", text, 1)),)) for text in unimarc.values("035", "a")
        ]
        # A Dewey number is shown with the slashes where it may be cut, so it is searched with them too.
        numbers += [Field("676", "  ", (("a", text),)) for text in record.values("082", "a") if "/" in text]
        status = "d" if record.is_deleted else unimarc.leader[5]
        leader = unimarc.leader[:5] + status + unimarc.leader[6:]
        view = self._to_comarc.view(Record(Dialect.UNIMARC, leader, (*unimarc.fields, *numbers)))
        return add_to_view(view, self.holdings(record, SILENCE))

    def convert(self, record: Record, to: Dialect, context: ConversionContext) -> Record:
        match to:
            case Dialect.COMARC:
                unimarc = _convert_to_unimarc(record, context.read_dates(), [], context.log, onward=True)
                return self._to_comarc.convert(unimarc, context.log, strictly=True)
            case Dialect.UNIMARC:
                locations = write_locations(self._read_wanted_holdings(record, context))
                return _convert_to_unimarc(record, context.read_dates(), locations, context.log, onward=False)
            case Dialect.MARC21:
                return record
            case _:
                assert_never(to)

    def make_source(self, record: Record, context: ConversionContext) -> Source:
        from comarc_server.conversion.bibliographic.arranging.steps import arrange

        dates, holdings = context.read_dates(), self._read_wanted_holdings(record, context)
        unimarc = _convert_to_unimarc(record, dates, [], context.log, onward=True)
        # Its links hold the numbers of another system, so none is looked up.
        return arrange(unimarc, None, dates, holdings, self._settings, context._replace(links=None))

    def abridge(self, record: Record) -> Record:
        return abridge(record)

    def copy(self, record: Record, source: CopySource) -> Record:
        from comarc_server.profiles.bibliographic.copying import copy_marc21

        return copy_marc21(record, source)

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        return read_marc21_dates(shown)

    def stated_people(self, record: Record) -> dict[str, str]:
        return {}

    def replacement_ids(self, record: Record) -> list[str]:
        return []

    def own_issns(self, record: Record) -> list[str]:
        return [] if record.leader[7] in _PARTS else record.values("022", "a")

    def depends_on_links(self, record: Record) -> bool:
        return False

    def holdings(self, record: Record, log: ConversionLog) -> list[Holding]:
        return self._holdings.read(record, log)

    def card_lines(self, record: Record, log: ConversionLog) -> list[str]:
        return list_call_numbers(self.holdings(record, log))

    def _read_wanted_holdings(self, record: Record, context: ConversionContext) -> list[Holding]:
        return self.holdings(record, context.log) if context.with_holdings else []


def _convert_to_unimarc(
    record: Record, dates: RecordDates, locations: list[Field], log: ConversionLog, *, onward: bool
) -> Record:
    from comarc_server.conversion.bibliographic.marc21_to_unimarc.conversion import convert_to_unimarc

    return convert_to_unimarc(record, dates, locations, log, onward=onward)


def _name_bare_links(record: Record) -> Record:
    """Call a number in $0 that names no system local. The conversion would drop it, but it is a link."""

    def name(field: Field) -> Field:
        return field.with_subfields(
            [
                (code, f"(local){text}" if code == "0" and not names_its_source(text) else text)
                for code, text in field.subfields
            ]
        )

    return record.with_fields([name(field) if field.value("0") else field for field in record.fields])


def _withhold_private_note(field: Field) -> Field | None:
    return None if field.indicators[0] == _PRIVATE else field


def _withhold_suppressed_address(field: Field) -> Field | None:
    """Withhold an address that FOLIO has marked as suppressed."""
    return None if field.value("t") == "1" else field
