"""What authority records have in common, whatever their dialect."""

from abc import abstractmethod
from typing import ClassVar, assert_never

from comarc_server.conversion.authority.unimarc_to_comarc import convert_to_comarc
from comarc_server.conversion.authority.unimarc_to_marc21 import Marc21Conversion
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.authority.elements import AuthorityDescription
from comarc_server.holdings.holding import Holding
from comarc_server.profiles.authority.withheld import AuthorityWithholding
from comarc_server.profiles.dialect import CopySource, DialectProfile
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader, expand_tags
from comarc_server.settings.database import DatabaseSettings


class AuthorityDialect(DialectProfile):
    """A dialect of authority records. It reaches the other two by way of UNIMARC/A."""

    is_checked = True
    is_own_view = False
    dialect: ClassVar[Dialect]
    brief_tags: ClassVar[str]
    """The fields of element set B: the heading, and what a record cannot be read without."""
    link_code: ClassVar[str]
    """The subfield in which a related or parallel heading names its own record."""

    def __init__(self, settings: DatabaseSettings, rules: RuleReader) -> None:
        self._settings = settings
        self._withholding = AuthorityWithholding(self.dialect, settings.withheld, rules)
        self._brief_tags = frozenset(expand_tags(self.brief_tags))

    @abstractmethod
    def convert_to_unimarc(self, record: Record, context: ConversionContext) -> Record:
        """Return the record in UNIMARC/A."""

    def withhold(self, record: Record) -> Record:
        return self._withholding.public(record)

    def convert(self, record: Record, to: Dialect, context: ConversionContext) -> Record:
        if to is self.dialect:
            return record
        unimarc = self.convert_to_unimarc(record, context)
        match to:
            case Dialect.COMARC:
                return convert_to_comarc(unimarc, context.log)
            case Dialect.UNIMARC:
                return unimarc
            case Dialect.MARC21:
                return Marc21Conversion(unimarc, context.read_dates(), self._settings, context.log).convert()
            case _:
                assert_never(to)

    def abridge(self, record: Record) -> Record:
        return record.with_fields([field for field in record.fields if field.tag in self._brief_tags])

    def copy(self, record: Record, source: CopySource) -> Record:
        """Give the record our id. Its links get the ids that their records would get."""
        own_id = source.make_id(record.id)
        is_comarc = self.dialect is Dialect.COMARC
        fields = [
            Field("000", subfields=(("x", own_id),)) if is_comarc else Field("001", data=own_id),
            Field("035", "  ", (("a", source.write_number(record.id, self._read_agency(record))),)),
        ]
        for field in record.fields:
            if field.tag[0] != "9" and field.tag not in (("000",) if is_comarc else ("001", "003")):
                fields.append(self._relink(field, source) if field.tag[0] in "2457" else field)
        return record.with_fields(sorted(dict.fromkeys(fields), key=lambda field: field.tag))

    def replacement_ids(self, record: Record) -> list[str]:
        return AuthorityDescription(self.view(record)).replacement_ids if record.is_deleted else []

    def own_issns(self, record: Record) -> list[str]:
        return []

    def depends_on_links(self, record: Record) -> bool:
        return False

    def holdings(self, record: Record, log: ConversionLog) -> list[Holding]:
        return []

    def card_lines(self, record: Record, log: ConversionLog) -> list[str]:
        return []

    def _read_agency(self, record: Record) -> str:
        return record.control("003").strip() if self.dialect is Dialect.MARC21 else ""

    def _relink(self, field: Field, source: CopySource) -> Field:
        """Change each bare number. One that names its system still leads to the copy, through 035."""
        return field.with_subfields(
            [
                (
                    code,
                    source.make_id(text.strip()) if code == self.link_code and text[:1].isdigit() else text,
                )
                for code, text in field.subfields
            ]
        )
