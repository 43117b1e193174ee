"""The profile of bibliographic records.

Converters, checks and indexes are imported when they are first needed, which keeps start-up quick.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import SILENCE
from comarc_server.conversion.targets import CITATION_FORMATS, Format
from comarc_server.description.bibliographic.elements import Description
from comarc_server.profiles.bibliographic.comarc import ComarcProfile
from comarc_server.profiles.bibliographic.dialect import BibliographicDialect
from comarc_server.profiles.bibliographic.element_sets import drop_holdings
from comarc_server.profiles.bibliographic.marc21 import Marc21Profile
from comarc_server.profiles.bibliographic.unimarc import UnimarcProfile
from comarc_server.profiles.kind import KindProfile, Summary
from comarc_server.records.model import Dialect, Kind, Record
from comarc_server.settings.database import DatabaseSettings

if TYPE_CHECKING:
    from comarc_server.checks.checker import Checker
    from comarc_server.conversion.citation import Citation
    from comarc_server.conversion.isbd import IsbdText
    from comarc_server.indexing.profile import IndexProfile


class BibliographicProfile(KindProfile):
    """Bibliographic records, under the settings of one database."""

    name = Kind.BIBLIOGRAPHIC
    formats = (
        Format.COMARC,
        Format.UNIMARC,
        Format.MARC21,
        Format.DC,
        Format.MODS,
        Format.OPAC,
        Format.ISBD,
        *CITATION_FORMATS,
    )
    type_facet = "type"
    default_columns = "ID,AU,TI,PY"
    unimarc_charset_position = 26

    def __init__(self, settings: DatabaseSettings) -> None:
        super().__init__(settings)
        self._dialects = {
            Dialect.COMARC: ComarcProfile(settings, self.rules),
            Dialect.UNIMARC: UnimarcProfile(settings, self.rules),
            Dialect.MARC21: Marc21Profile(settings, self.rules),
        }

    @property
    def dialects(self) -> Mapping[Dialect, BibliographicDialect]:
        return self._dialects

    def make_index_profile(self) -> IndexProfile:
        from comarc_server.profiles.bibliographic.indexes import BibliographicIndexes

        return BibliographicIndexes(self.settings, self.rules)

    def make_checker(self) -> Checker:
        from comarc_server.checks.checker import Checker

        return Checker(self.settings)

    def summarize(self, record: Record) -> Summary:
        described = self._describe(record)
        author = next(iter(described.authors), "")
        return Summary(record.id, described.title, author, described.imprint, described.year_to_show)

    def list_addresses(self, record: Record) -> list[str]:
        return self._describe(record).addresses

    def describe_column(self, code: str, record: Record) -> list[str] | None:
        match code:
            case "AU":
                return self._describe(record).names
            case "TI":
                return [self._describe(record).title]
            case "PY":
                return [self._describe(record).year_to_show]
            case "SG":
                return [held.call_number for held in self.dialect_of(record).holdings(record, SILENCE)]
        return None

    def convert_to_xml(self, record: Record, format: Format, context: ConversionContext) -> bytes:
        make_source = self._dialects[record.dialect].make_source
        match format:
            case Format.DC:
                from comarc_server.conversion.bibliographic import unimarc_to_dublin_core

                source = make_source(record, context._replace(with_holdings=False))
                return unimarc_to_dublin_core.convert_to_dublin_core(source)
            case Format.MODS:
                from comarc_server.conversion.bibliographic.unimarc_to_mods.conversion import convert_to_mods

                return convert_to_mods(make_source(record, context))
        raise ValueError(f"{format} is not an XML format of bibliographic records")

    def convert_to_text(self, record: Record, context: ConversionContext) -> IsbdText:
        from comarc_server.conversion.bibliographic.unimarc_to_isbd import convert_to_isbd

        context = context._replace(with_holdings=False)
        return convert_to_isbd(self._dialects[record.dialect].make_source(record, context))

    def convert_to_citation(self, record: Record, context: ConversionContext) -> Citation:
        from comarc_server.conversion.bibliographic.unimarc_to_citation import convert_to_citation

        context = context._replace(with_holdings=False)
        return convert_to_citation(self._dialects[record.dialect].make_source(record, context))

    def shorten(self, converted: Record) -> Iterator[Record]:
        return drop_holdings(converted)

    def _describe(self, record: Record) -> Description:
        return Description(self.view(record))
