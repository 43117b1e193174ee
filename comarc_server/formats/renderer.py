"""The one way out for a record. Withholding comes first, so that no format can forget it.

Given its history, what a record renders as depends only on itself, the settings and the records that
it links to.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from comarc_server.conversion.context import ConversionContext, Links
from comarc_server.conversion.log import SILENCE, ConversionLog
from comarc_server.formats.output import Format, History, OutputFormat, Serialization
from comarc_server.formats.writing.serialization import UTF8, RecordWriter
from comarc_server.holdings.holding import Holding
from comarc_server.profiles.dialect import DialectProfile
from comarc_server.profiles.registry import check_format, make_profile
from comarc_server.records.charsets.codecs import encode
from comarc_server.records.model import Dialect, Record
from comarc_server.settings.database import DatabaseSettings

if TYPE_CHECKING:
    from comarc_server.conversion.citation import Citation
    from comarc_server.conversion.isbd import IsbdText


@dataclass(frozen=True, slots=True)
class Opac:
    """What Z39.50's OPAC record holds."""

    format: Format
    record: bytes
    """In ISO 2709."""
    holdings: tuple[Holding, ...]


class RecordRenderer:
    """Renders records of any kind under the settings of one database, for the public or for staff."""

    def __init__(
        self,
        settings: DatabaseSettings,
        *,
        public: bool,
        links: Links | None = None,
        remarks: ConversionLog = SILENCE,
    ) -> None:
        self._profile_of = cache(partial(make_profile, settings))
        self._is_public = public
        self._links = _ViewedLinks(links, self._view_linked) if links else None
        self._log = remarks
        self._writer = RecordWriter(self._profile_of, self._log)
        self._opac_format = Format(settings.opac_format)

    def render(self, record: Record, output_format: OutputFormat, history: History | None = None) -> bytes:
        """Return the record in a format. XML has no declaration. ISO 2709 may raise RecordTooLong."""
        format, brief = output_format.format, output_format.brief
        if format is Format.ORIGINAL:
            return self._render_original(self._show(record, brief=brief), output_format)
        check_format(record.kind, format)
        if format.is_marc:
            return self._writer.write(self._convert(record, format, history, brief=brief), output_format)
        if format is Format.OPAC:
            return self._render_opac(record, output_format, history)
        if format is Format.ISBD:
            return self._render_card(record, output_format)
        if format.is_citation:
            from comarc_server.formats.citations.writers import WRITERS

            return WRITERS[format](self.cite(record, brief=brief)).encode()
        shown, context = self._prepare(record, history, brief=brief)
        return self._profile_of(record.kind).convert_to_xml(shown, format, context)

    def render_marc(
        self, record: Record, format: Format, serializations: Iterable[Serialization], history: History
    ) -> list[bytes]:
        """Return the full record in UTF-8, converted once for all the serializations."""
        converted = self._convert(record, format, history, brief=False)
        return [self._writer.write(converted, OutputFormat(format, one)) for one in serializations]

    def opac(
        self, record: Record, history: History | None = None, *, brief: bool = False, charset: str = UTF8
    ) -> Opac:
        """Return the parts of Z39.50's OPAC record. This may raise RecordTooLong."""
        inner = self._convert(record, self._opac_format, history, brief=brief, holdings=False)
        raw = self._writer.write(
            inner, OutputFormat(self._opac_format, Serialization.ISO2709, charset=charset)
        )
        return Opac(self._opac_format, raw, tuple(self.holdings(record)))

    def holdings(self, record: Record) -> list[Holding]:
        return self._dialect_of(record).holdings(self._show(record), self._log)

    def description(self, record: Record, *, brief: bool = False) -> IsbdText:
        return self._profile_of(record.kind).convert_to_text(*self._prepare(record, None, brief=brief))

    def cite(self, record: Record, *, brief: bool = False) -> Citation:
        return self._profile_of(record.kind).convert_to_citation(*self._prepare(record, None, brief=brief))

    def depends_on_links(self, record: Record) -> bool:
        """Tell whether the record's output can change when another record does."""
        return self._dialect_of(record).depends_on_links(record)

    def _dialect_of(self, record: Record) -> DialectProfile:
        return self._profile_of(record.kind).dialect_of(record)

    def _show(self, record: Record, *, brief: bool = False) -> Record:
        dialect = self._dialect_of(record)
        shown = dialect.withhold(record) if self._is_public else record
        return dialect.abridge(shown) if brief else shown

    def _view_linked(self, record: Record) -> Record:
        """Return the view of a linked record. A link must not show what that record would not."""
        return self._profile_of(record.kind).view(self._show(record))

    def _prepare(
        self, record: Record, history: History | None, *, brief: bool, holdings: bool = True
    ) -> tuple[Record, ConversionContext]:
        """Return what the asker may see of the record, and all else that a conversion needs."""
        shown = self._show(record, brief=brief)
        stated_dates = self._dialect_of(record).stated_dates
        context = ConversionContext(
            lambda: stated_dates(record, shown).complete(history), self._links, self._log, holdings
        )
        return shown, context

    def _convert(
        self, record: Record, format: Format, history: History | None, *, brief: bool, holdings: bool = True
    ) -> Record:
        shown, context = self._prepare(record, history, brief=brief, holdings=holdings)
        return self._dialect_of(record).convert(shown, Dialect(format), context)

    def _render_original(self, record: Record, output_format: OutputFormat) -> bytes:
        """Render a record unconverted. In UTF-8 it loads back identical."""
        if output_format.charset == UTF8:
            return self._writer.write_unchanged(record, output_format.serialization)
        return self._writer.write(record, output_format)

    def _render_opac(self, record: Record, output_format: OutputFormat, history: History | None) -> bytes:
        from comarc_server.formats.writing.opac import opac_xml

        holdings = self.holdings(record)
        inner = self._convert(record, self._opac_format, history, brief=output_format.brief, holdings=False)
        return opac_xml(self._writer.write(inner, output_format), holdings)

    def _render_card(self, record: Record, output_format: OutputFormat) -> bytes:
        """Render the description and then, as on a catalogue card, the call numbers and inventory numbers."""
        shown, context = self._prepare(record, None, brief=output_format.brief)
        numbers = self._dialect_of(record).card_lines(shown, self._log)
        text = "\n".join(
            filter(None, [str(self._profile_of(record.kind).convert_to_text(shown, context)), *numbers])
        )
        if output_format.serialization is Serialization.TEXT:
            return encode(f"{text}\n", output_format.charset)
        from comarc_server.conversion.xml import text_element

        return text_element("isbd", text)


@dataclass(frozen=True, slots=True)
class _ViewedLinks:
    """Links that give each record as a conversion may read it."""

    links: Links
    view: Callable[[Record], Record]

    def by_id(self, record_id: str, /) -> Record | None:
        found = self.links.by_id(record_id)
        return found and self.view(found)

    def by_issn(self, issn: str, /) -> Record | None:
        found = self.links.by_issn(issn)
        return found and self.view(found)
