"""Bibliographic records in UNIMARC. Their 9XX fields are local, so they are never read as COMARC's."""

from typing import assert_never

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_comarc.view import ComarcConversion
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import SILENCE, ConversionLog
from comarc_server.description.history import RecordDates, read_timestamp
from comarc_server.holdings.holding import Holding
from comarc_server.profiles.bibliographic.dialect import BibliographicDialect
from comarc_server.profiles.bibliographic.element_sets import abridge
from comarc_server.profiles.bibliographic.foreign_holdings import (
    ForeignHoldings,
    add_to_view,
    list_call_numbers,
)
from comarc_server.profiles.bibliographic.withheld import EMBEDDING_TAGS, read_withheld
from comarc_server.profiles.dialect import CopySource
from comarc_server.profiles.withholding import Withholding
from comarc_server.records.model import Dialect, Record
from comarc_server.rules import RuleReader
from comarc_server.settings.database import DatabaseSettings

_ARTICLE = "a"
_NO_VOLUMES = "asi"


class UnimarcProfile(BibliographicDialect):
    """How to read a UNIMARC record."""

    is_checked = False
    is_own_view = False

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        self._to_comarc = ComarcConversion(rules)
        self._holdings = ForeignHoldings(settings.holdings.layout, Dialect.UNIMARC, rules)
        self._withholding = Withholding(
            read_withheld(rules).both,
            settings.withheld,
            always_shown=("001",),
            embedding=EMBEDDING_TAGS,
            filters=self._holdings.make_filters(settings.withheld.release),
        )

    def withhold(self, record: Record) -> Record:
        return self._withholding.public(record)

    def view(self, record: Record) -> Record:
        if record.leader[7] not in _NO_VOLUMES and record.tagged("410", "461", "462"):
            from comarc_server.conversion.bibliographic.arranging.steps import complete_title_and_series

            record = complete_title_and_series(record)
        return add_to_view(self._to_comarc.view(record), self.holdings(record, SILENCE))

    def convert(self, record: Record, to: Dialect, context: ConversionContext) -> Record:
        match to:
            case Dialect.COMARC:
                return self._to_comarc.convert(record, context.log)
            case Dialect.UNIMARC:
                return record
            case Dialect.MARC21:
                return self._convert_to_marc21(record, context)
            case _:
                assert_never(to)

    def make_source(self, record: Record, context: ConversionContext) -> Source:
        from comarc_server.conversion.bibliographic.arranging.steps import arrange

        holdings = self.holdings(record, context.log) if context.with_holdings else []
        return arrange(record, None, context.read_dates(), holdings, self._settings, context)

    def abridge(self, record: Record) -> Record:
        return abridge(record)

    def copy(self, record: Record, source: CopySource) -> Record:
        from comarc_server.profiles.bibliographic.copying import copy_unimarc

        return copy_unimarc(record, source)

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        changed = read_timestamp(shown.control("005"))
        entered = read_timestamp(shown.value("100", "a")[:8]) or read_timestamp(shown.value("801", "c"))
        return RecordDates((entered or changed)[:8], changed)

    def stated_people(self, record: Record) -> dict[str, str]:
        return {}

    def replacement_ids(self, record: Record) -> list[str]:
        return []

    def own_issns(self, record: Record) -> list[str]:
        """Return a serial's ISSN. The one in an article is its host's."""
        return [] if record.leader[7] == _ARTICLE else record.values("011", "a")

    def depends_on_links(self, record: Record) -> bool:
        from comarc_server.conversion.bibliographic.arranging.volumes import looks_up_links

        return looks_up_links(record)

    def holdings(self, record: Record, log: ConversionLog) -> list[Holding]:
        return self._holdings.read(record, log)

    def card_lines(self, record: Record, log: ConversionLog) -> list[str]:
        return list_call_numbers(self.holdings(record, log))
