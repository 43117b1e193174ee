"""Bibliographic records in COMARC/B, with their holdings in COMARC/H."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.history import RecordDates
from comarc_server.holdings.copies import COPY, HOLDINGS_TAGS, VOLUME, counts_as_holdings
from comarc_server.holdings.holding import Holding
from comarc_server.holdings.notes import strip_staff_notes
from comarc_server.profiles.bibliographic.dialect import BibliographicDialect
from comarc_server.profiles.bibliographic.element_sets import abridge
from comarc_server.profiles.bibliographic.withheld import EMBEDDING_TAGS, read_withheld
from comarc_server.profiles.dialect import CopySource
from comarc_server.profiles.system_field import read_system_dates, read_system_people
from comarc_server.profiles.withholding import Withholding
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader
from comarc_server.settings.database import DatabaseSettings

if TYPE_CHECKING:
    from comarc_server.holdings.reading import HoldingsReader

_ID_AND_STATUS = ("000x", "001abcd")
# Cataloguers may write these in 001x instead of a number.
_NAMES_NOTHING = frozenset({"999999999", "sinovi"})
# `f` marks the parent's id, and `s` the first id of the parts.
_KINSHIP = re.compile(r"^[fs](?=\d+$|$)", re.IGNORECASE)


class ComarcProfile(BibliographicDialect):
    """How to read a COMARC record."""

    is_checked = True
    is_own_view = True

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        withheld = read_withheld(rules)
        self._withholding = Withholding(
            [*withheld.both, *withheld.comarc],
            settings.withheld,
            always_shown=_ID_AND_STATUS,
            embedding=EMBEDDING_TAGS,
            filters=dict.fromkeys(HOLDINGS_TAGS, self._withhold_holdings),
        )

    def withhold(self, record: Record) -> Record:
        return self._withholding.public(record)

    def view(self, record: Record) -> Record:
        return record

    def convert(self, record: Record, to: Dialect, context: ConversionContext) -> Record:
        match to:
            case Dialect.COMARC:
                return record
            case Dialect.UNIMARC:
                return self._convert_to_unimarc(record, context, context.read_dates(), onward=False)
            case Dialect.MARC21:
                return self._convert_to_marc21(record, context)
            case _:
                assert_never(to)

    def make_source(self, record: Record, context: ConversionContext) -> Source:
        from comarc_server.conversion.bibliographic.arranging.steps import arrange

        dates = context.read_dates()
        holdings = self.holdings(record, context.log) if context.with_holdings else []
        unimarc = self._convert_to_unimarc(record, context, dates, onward=True)
        return arrange(unimarc, record, dates, holdings, self._settings, context)

    def abridge(self, record: Record) -> Record:
        return abridge(record)

    def copy(self, record: Record, source: CopySource) -> Record:
        from comarc_server.profiles.bibliographic.copying import copy_comarc

        return copy_comarc(record, source)

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        return read_system_dates(record, self._settings.system_field)

    def stated_people(self, record: Record) -> dict[str, str]:
        return read_system_people(record, self._settings.system_field)

    def replacement_ids(self, record: Record) -> list[str]:
        """Read 001x, which names the record's duplicate, its parent or its parts."""
        if not record.is_deleted:
            return []
        words = re.findall(r"[^\s,;]+", " ".join(record.values("001", "x")))
        ids = (_KINSHIP.sub("", word) for word in words)
        return list(dict.fromkeys(found for found in ids if found and found.lower() not in _NAMES_NOTHING))

    def own_issns(self, record: Record) -> list[str]:
        """Return the valid, the unverified and the internal number."""
        return record.values("011", "efc")

    def depends_on_links(self, record: Record) -> bool:
        from comarc_server.conversion.bibliographic.comarc_to_unimarc.hosts import depends_on_links

        return depends_on_links(record)

    def holdings(self, record: Record, log: ConversionLog) -> list[Holding]:
        from comarc_server.holdings.reading import READ_CODES

        for field in record.tagged(*HOLDINGS_TAGS):
            log.recoded(field, READ_CODES[field.tag])
        return self._holdings_reader.read(record, log.warn)

    def card_lines(self, record: Record, log: ConversionLog) -> list[str]:
        copies, call_numbers = record.tagged(COPY, VOLUME), self._holdings_reader.call_numbers
        for copy in copies:
            log.recoded(copy, "def")
        return [*call_numbers.write_card_headings(copies), call_numbers.write_inventory_line(copies)]

    @cached_property
    def _holdings_reader(self) -> HoldingsReader:
        from comarc_server.holdings.reading import HoldingsReader

        return HoldingsReader(self._settings)

    def _convert_to_unimarc(
        self, record: Record, context: ConversionContext, dates: RecordDates, *, onward: bool
    ) -> Record:
        from comarc_server.conversion.bibliographic.comarc_to_unimarc.conversion import UnimarcConversion

        return UnimarcConversion(record, context.links, context.log, onward=onward).convert(
            dates, self._settings
        )

    def _withhold_holdings(self, field: Field) -> Field | None:
        own = self._settings.withheld
        if own.uncounted_copies and not counts_as_holdings(field, self._settings.holdings):
            return None
        if not own.staff_notes or not any("<<" in value for _, value in field.subfields):
            return field
        shown = [(code, strip_staff_notes(value)) for code, value in field.subfields]
        return field.with_subfields([subfield for subfield in shown if subfield[1]])
