"""What every kind of record must tell the rest of the program."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol

from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.targets import Format
from comarc_server.errors import ComarcError
from comarc_server.profiles.dialect import DialectProfile
from comarc_server.records.model import Dialect, Kind, Record
from comarc_server.rules import RuleReader
from comarc_server.settings.database import DatabaseSettings

if TYPE_CHECKING:
    from comarc_server.checks.findings import Finding
    from comarc_server.conversion.citation import Citation
    from comarc_server.conversion.isbd import IsbdText
    from comarc_server.indexing.profile import IndexProfile


class Summary(NamedTuple):
    """A record in a line or two, for a list of hits."""

    id: str
    title: str
    author: str
    imprint: str
    year: str


class Checker(Protocol):
    """The checks that need only the record itself."""

    def check(self, record: Record) -> list[Finding]: ...


class KindProfile(ABC):
    """One kind of record, under the settings of one database.

    Read every table that shapes index terms through `rules`, while the profile or its index profile is
    being made. The fingerprint of an index covers exactly the tables that were read in that way.
    """

    name: ClassVar[Kind]
    formats: ClassVar[tuple[Format, ...]]
    type_facet: ClassVar[str]
    """The facet that divides the records of a database by their type."""
    default_columns: ClassVar[str]
    """What `search` shows of each hit, unless it is told otherwise."""
    unimarc_charset_position: ClassVar[int]
    """Where UNIMARC's 100 $a names the character sets."""

    def __init__(self, settings: DatabaseSettings) -> None:
        self.settings = settings
        self.rules = RuleReader()

    @property
    @abstractmethod
    def dialects(self) -> Mapping[Dialect, DialectProfile]:
        """The dialects that such records are taken in."""

    def dialect_of(self, record: Record) -> DialectProfile:
        """Return the profile of a record's dialect. A dialect is never read as if it were another."""
        try:
            return self.dialects[record.dialect]
        except KeyError:
            raise ComarcError(f"{self.name} records in {record.dialect.name} are not supported") from None

    def view(self, record: Record) -> Record:
        return self.dialect_of(record).view(record)

    def withhold(self, record: Record) -> Record:
        return self.dialect_of(record).withhold(record)

    @abstractmethod
    def make_index_profile(self) -> IndexProfile:
        """Return the indexes, access points, facets and sort keys."""

    @abstractmethod
    def make_checker(self) -> Checker:
        """Return the checks that need only the record itself."""

    @abstractmethod
    def summarize(self, record: Record) -> Summary:
        """Return a record's line in a list of hits."""

    @abstractmethod
    def list_addresses(self, record: Record) -> list[str]:
        """Return the electronic addresses that a record gives."""

    @abstractmethod
    def describe_column(self, code: str, record: Record) -> list[str] | None:
        """Return the texts of a column of `search`, or None if it just shows the index with that code."""

    @abstractmethod
    def convert_to_xml(self, record: Record, format: Format, context: ConversionContext) -> bytes:
        """Convert a record to one of the kind's own XML formats, such as Dublin Core."""

    @abstractmethod
    def convert_to_text(self, record: Record, context: ConversionContext) -> IsbdText:
        """Convert a record to the paragraphs that a person reads."""

    def convert_to_citation(self, record: Record, context: ConversionContext) -> Citation:
        """Convert a record to what a reference manager keeps, if records of this kind can be cited."""
        raise ComarcError(f"{self.name} records cannot be cited")

    @abstractmethod
    def shorten(self, converted: Record) -> Iterator[Record]:
        """Yield ever shorter forms of a record that is too long for ISO 2709."""
