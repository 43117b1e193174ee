"""Authority records in COMARC/A, in UNIMARC/A and in MARC 21."""

from comarc_server.conversion.authority import comarc_to_unimarc, marc21_to_unimarc
from comarc_server.conversion.authority.unimarc_to_comarc import flatten, make_view, read_general_data
from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import SILENCE
from comarc_server.description.history import RecordDates, read_marc21_dates, read_timestamp
from comarc_server.profiles.authority.dialect import AuthorityDialect
from comarc_server.profiles.system_field import read_system_dates, read_system_people
from comarc_server.records.model import Dialect, Record


class ComarcAuthority(AuthorityDialect):
    """How to read a COMARC/A record."""

    dialect = Dialect.COMARC
    brief_tags = "000 001 100 200-299"
    link_code = "3"

    def view(self, record: Record) -> Record:
        return record.with_fields(list(map(flatten, record.fields)))

    def convert_to_unimarc(self, record: Record, context: ConversionContext) -> Record:
        return comarc_to_unimarc.convert_to_unimarc(record, context.read_dates(), self._settings, context.log)

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        return read_system_dates(record, self._settings.system_field)

    def stated_people(self, record: Record) -> dict[str, str]:
        return read_system_people(record, self._settings.system_field)


class UnimarcAuthority(AuthorityDialect):
    """How to read a UNIMARC/A record."""

    dialect = Dialect.UNIMARC
    brief_tags = "001 003 005 100 152 200-299 801"
    link_code = "3"

    def view(self, record: Record) -> Record:
        return make_view(record)

    def convert_to_unimarc(self, record: Record, context: ConversionContext) -> Record:
        return record

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        changed = read_timestamp(shown.control("005"))
        return RecordDates((read_timestamp(read_general_data(shown)[:8]) or changed)[:8], changed)

    def stated_people(self, record: Record) -> dict[str, str]:
        return {}


class Marc21Authority(AuthorityDialect):
    """How to read a MARC 21 authority record."""

    dialect = Dialect.MARC21
    brief_tags = "001 003 005 008 010 040 100-199"
    link_code = "0"

    def view(self, record: Record) -> Record:
        dates = read_marc21_dates(record)
        return make_view(marc21_to_unimarc.convert_to_unimarc(record, dates, SILENCE, for_view=True))

    def convert_to_unimarc(self, record: Record, context: ConversionContext) -> Record:
        return marc21_to_unimarc.convert_to_unimarc(record, context.read_dates(), context.log, for_view=False)

    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        return read_marc21_dates(shown)

    def stated_people(self, record: Record) -> dict[str, str]:
        return {}
