"""The profile of authority records.

Converters, checks and indexes are imported when they are first needed, which keeps start-up quick.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.targets import Format
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.profiles.authority.withheld import read_withheld
from comarc_server.profiles.kind import KindProfile, Summary
from comarc_server.records.model import Dialect, Kind, Record
from comarc_server.settings.database import DatabaseSettings

if TYPE_CHECKING:
    from comarc_server.checks.authority.structure import AuthorityChecker
    from comarc_server.conversion.isbd import IsbdText
    from comarc_server.indexing.profile import IndexProfile
    from comarc_server.profiles.authority.dialect import AuthorityDialect


class AuthorityProfile(KindProfile):
    """Authority records, under the settings of one database."""

    name = Kind.AUTHORITY
    formats = (Format.COMARC, Format.UNIMARC, Format.MARC21, Format.DC, Format.MADS, Format.ISBD)
    type_facet = "type"
    default_columns = "ID,HE,TYPE,SEE"
    unimarc_charset_position = 13

    def __init__(self, settings: DatabaseSettings) -> None:
        super().__init__(settings)
        read_withheld(self.rules)  # It shapes the index, and the dialects may be made later than that.

    @cached_property
    def dialects(self) -> Mapping[Dialect, AuthorityDialect]:
        from comarc_server.profiles.authority.dialects import (
            ComarcAuthority,
            Marc21Authority,
            UnimarcAuthority,
        )

        profiles = (ComarcAuthority, UnimarcAuthority, Marc21Authority)
        return {profile.dialect: profile(self.settings, self.rules) for profile in profiles}

    def make_index_profile(self) -> IndexProfile:
        from comarc_server.profiles.authority.indexes import AuthorityIndexes

        return AuthorityIndexes(self.settings, self.rules)

    def make_checker(self) -> AuthorityChecker:
        from comarc_server.checks.authority.structure import AuthorityChecker

        return AuthorityChecker()

    def summarize(self, record: Record) -> Summary:
        described = self.describe(record)
        others = " ; ".join(one.text for one in (*described.parallels, *described.variants)[:3])
        return Summary(record.id, described.heading, described.type, others, "")

    def list_addresses(self, record: Record) -> list[str]:
        return self.describe(record).addresses

    def describe_column(self, code: str, record: Record) -> list[str] | None:
        return None

    def convert_to_xml(self, record: Record, format: Format, context: ConversionContext) -> bytes:
        match format:
            case Format.DC:
                from comarc_server.conversion.authority.text_and_dublin_core import convert_to_dublin_core

                identifier = f"{self.settings.id_prefix} {record.id}".strip()
                return convert_to_dublin_core(self.describe(record), identifier)
            case Format.MADS:
                from comarc_server.conversion.authority.marc21_to_mads import convert_to_mads

                marc21 = self.dialect_of(record).convert(record, Dialect.MARC21, context)
                return convert_to_mads(marc21, context.log)
        raise ValueError(f"{format} is not an XML format of authority records")

    def convert_to_text(self, record: Record, context: ConversionContext) -> IsbdText:
        from comarc_server.conversion.authority.text_and_dublin_core import convert_to_text

        return convert_to_text(self.describe(record))

    def shorten(self, converted: Record) -> Iterator[Record]:
        return iter(())

    def describe(self, record: Record) -> AuthorityDescription:
        return AuthorityDescription(self.view(record))
