"""The one way out for a record. Withholding comes first, so that no format can forget it.

Given its history, what a record renders as depends only on itself, the settings and the records that
it links to. A format's module is imported when it is first asked for, which keeps start-up quick.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from comarc_server.formats.comarc_view import as_comarc
from comarc_server.formats.dates import dates_of
from comarc_server.formats.isbd import Description, description
from comarc_server.formats.links import Links
from comarc_server.formats.output import Format, History, OutputFormat, Serialization
from comarc_server.formats.report import SILENCE, Remarks
from comarc_server.formats.source import Source
from comarc_server.formats.unimarc.conversion import UnimarcConversion
from comarc_server.formats.unimarc.hosts import depends_on_links
from comarc_server.formats.withholding import Withholding
from comarc_server.formats.writing.element_sets import brief as brief_record
from comarc_server.formats.writing.serialization import UTF8, declaring, written
from comarc_server.holdings.copies import COPY, HOLDINGS_TAGS, VOLUME
from comarc_server.holdings.holding import Holding
from comarc_server.holdings.reading import READ_CODES, HoldingsReader
from comarc_server.records.charsets.codecs import encode
from comarc_server.records.model import Dialect, Record
from comarc_server.settings.database import DatabaseSettings

__all__ = ["History", "Links", "Opac", "RecordRenderer"]


@dataclass(frozen=True, slots=True)
class Opac:
    """What Z39.50's OPAC record holds."""

    format: Format
    record: bytes
    """In ISO 2709."""
    holdings: tuple[Holding, ...]


class RecordRenderer:
    def __init__(
        self,
        settings: DatabaseSettings,
        *,
        public: bool,
        links: Links | None = None,
        remarks: Remarks = SILENCE,
    ) -> None:
        self._settings = settings
        self._withholding = Withholding(settings) if public else None
        self._links = _PublicLinks(links, self._withholding) if links and self._withholding else links
        self._remarks = remarks

    def render(self, record: Record, output_format: OutputFormat, history: History | None = None) -> bytes:
        """XML is one element without a declaration. ISO 2709 may raise RecordTooLong."""
        if output_format.format.is_marc:
            return self._written(
                self._marc(record, output_format.format, history, brief=output_format.brief), output_format
            )
        match output_format.format:
            case Format.DC:
                from comarc_server.formats.dublin_core import dublin_core

                return dublin_core(self._source(record, history, brief=output_format.brief, holdings=False))
            case Format.MODS:
                from comarc_server.formats.mods import mods

                return mods(self._source(record, history, brief=output_format.brief))
            case Format.OPAC:
                from comarc_server.formats.opac import opac_xml

                holdings = self.holdings(record)
                inner = self._marc(
                    record, self._opac_format, history, brief=output_format.brief, holdings=False
                )
                return opac_xml(self._written(inner, output_format), holdings)
            case _:
                return self._card(record, output_format)

    def render_marc(
        self, record: Record, format: Format, serializations: Iterable[Serialization], history: History
    ) -> list[bytes]:
        """The full record in UTF-8, converted once for all the serializations."""
        converted = self._marc(record, format, history, brief=False)
        return [
            self._written(converted, OutputFormat(format, serialization)) for serialization in serializations
        ]

    def as_loaded(self, record: Record, serialization: Serialization) -> bytes:
        """In its own dialect and unconverted, so that it loads back identical.

        MARCXML cannot hold every UNIMARC leader and indicator, so such a record is MarcXchange.
        """
        if serialization is Serialization.XML and record.dialect is Dialect.UNIMARC:
            serialization = Serialization.MARCXCHANGE
        return written(self._shown(record), serialization, UTF8, self._remarks)

    def opac(
        self, record: Record, history: History | None = None, *, brief: bool = False, charset: str = UTF8
    ) -> Opac:
        """May raise RecordTooLong."""
        inner = self._marc(record, self._opac_format, history, brief=brief, holdings=False)
        output_format = OutputFormat(self._opac_format, Serialization.ISO2709, charset=charset)
        return Opac(output_format.format, self._written(inner, output_format), tuple(self.holdings(record)))

    def holdings(self, record: Record) -> list[Holding]:
        return self._holdings(self._shown(record))

    def description(self, record: Record, *, brief: bool = False) -> Description:
        return description(self._source(record, None, brief=brief, holdings=False))

    def isbd(self, record: Record) -> str:
        """The description, one paragraph a line."""
        return str(self.description(record))

    @staticmethod
    def depends_on_links(record: Record) -> bool:
        """Whether the record's renditions, other than COMARC, can change when another record does."""
        return depends_on_links(record)

    @cached_property
    def _holdings_reader(self) -> HoldingsReader:
        return HoldingsReader(self._settings)

    @property
    def _opac_format(self) -> Format:
        return Format(self._settings.opac_format)

    def _shown(self, record: Record, *, brief: bool = False) -> Record:
        shown = self._withholding.public(record) if self._withholding else record
        return brief_record(shown) if brief else shown

    def _holdings(self, shown: Record) -> list[Holding]:
        if shown.dialect is not Dialect.COMARC:
            return []
        for field in shown.tagged(*HOLDINGS_TAGS):
            self._remarks.carried(field, READ_CODES[field.tag])
        return self._holdings_reader.holdings(shown, self._remarks.warn)

    def _marc(
        self, record: Record, format: Format, history: History | None, *, brief: bool, holdings: bool = True
    ) -> Record:
        if format is Format.MARC21:
            from comarc_server.formats.marc21.conversion import marc21

            return marc21(self._source(record, history, brief=brief, holdings=holdings))
        shown = self._shown(record, brief=brief)
        if format is Format.COMARC:
            return as_comarc(shown, self._remarks)
        if shown.dialect is Dialect.UNIMARC:
            return shown
        dates = dates_of(record, history, self._settings.system_field)
        return UnimarcConversion(shown, self._links, self._remarks, onward=False).record(
            dates, self._settings
        )

    def _source(
        self, record: Record, history: History | None, *, brief: bool, holdings: bool = True
    ) -> Source:
        settings, shown = self._settings, self._shown(record, brief=brief)
        is_comarc = shown.dialect is Dialect.COMARC
        # The dates in COMARC's system field are public, though the field is not.
        dates = dates_of(record if is_comarc else shown, history, settings.system_field)
        if not is_comarc:
            return Source(shown, None, dates, [], settings.library_code, settings.id_prefix, self._remarks)
        held = self._holdings(shown) if holdings else []
        unimarc = UnimarcConversion(shown, self._links, self._remarks, onward=True).record(dates, settings)
        return Source(unimarc, shown, dates, held, settings.library_code, settings.id_prefix, self._remarks)

    def _written(self, record: Record, output_format: OutputFormat) -> bytes:
        charset = (
            output_format.charset
            if output_format.serialization in (Serialization.ISO2709, Serialization.TEXT)
            else UTF8
        )
        return written(declaring(record, charset), output_format.serialization, charset, self._remarks)

    def _card(self, record: Record, output_format: OutputFormat) -> bytes:
        """The description and, as on a catalogue card, the call numbers and inventory numbers."""
        shown, numbers = self._shown(record, brief=output_format.brief), self._holdings_reader.call_numbers
        copies = shown.tagged(COPY, VOLUME) if shown.dialect is Dialect.COMARC else []
        for copy in copies:
            self._remarks.carried(copy, "def")
        lines = [
            str(self.description(record, brief=output_format.brief)),
            *numbers.card_headings(copies),
            numbers.card_foot(copies),
        ]
        text = "\n".join(filter(None, lines))
        if output_format.serialization is Serialization.TEXT:
            return encode(f"{text}\n", output_format.charset)
        from comarc_server.formats.writing.xml import text_element

        return text_element("isbd", text)


@dataclass(frozen=True, slots=True)
class _PublicLinks:
    """A link must not show of another record what that record would not."""

    links: Links
    withholding: Withholding

    def by_id(self, record_id: str, /) -> Record | None:
        found = self.links.by_id(record_id)
        return found and self.withholding.public(found)

    def by_issn(self, issn: str, /) -> Record | None:
        found = self.links.by_issn(issn)
        return found and self.withholding.public(found)
