"""What a dialect of bibliographic records must add to the profile of any dialect."""

from abc import abstractmethod

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.context import ConversionContext
from comarc_server.profiles.dialect import DialectProfile
from comarc_server.records.model import Record


class BibliographicDialect(DialectProfile):
    """A dialect that reaches MARC 21, Dublin Core, MODS and ISBD by way of UNIMARC."""

    @abstractmethod
    def make_source(self, record: Record, context: ConversionContext) -> Source:
        """Return the record in UNIMARC, with all else that those formats are made from."""

    def _convert_to_marc21(self, record: Record, context: ConversionContext) -> Record:
        from comarc_server.conversion.bibliographic.unimarc_to_marc21.conversion import convert_to_marc21

        return convert_to_marc21(self.make_source(record, context))
