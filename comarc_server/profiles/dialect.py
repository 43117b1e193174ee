"""What every dialect of a kind of record must tell the rest of the program.

No method has a default. A new dialect cannot be used until it has answered each question for itself.
Only a record's id and whether it is deleted are elsewhere, in `Record`, because reading a file needs them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from comarc_server.conversion.context import ConversionContext
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.history import RecordDates
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Dialect, Record


class CopySource(NamedTuple):
    """The library that a record is copied from."""

    code: str
    """Its code, if the settings give one."""
    address: str
    make_id: Callable[[str], str]
    """Gives our id for one of that library's ids."""

    def write_number(self, source_id: str, agency: str = "") -> str:
        """Write one of its ids after its name. `agency` is the name that the record itself gives."""
        return f"({self.code or agency or self.address}){source_id}"


class DialectProfile(ABC):
    """How to read the records of one kind in one dialect, under the settings of one database."""

    @property
    @abstractmethod
    def is_checked(self) -> bool:
        """Whether the cataloguing checks apply."""

    @property
    @abstractmethod
    def is_own_view(self) -> bool:
        """Whether `view` returns a record as it is, so that the index table names its own tags."""

    @abstractmethod
    def withhold(self, record: Record) -> Record:
        """Return the record as the public sees it. An untouched one comes back as the same object."""

    @abstractmethod
    def view(self, record: Record) -> Record:
        """Return the record in COMARC, as the indexes, the hit lists and other records' links read it."""

    @abstractmethod
    def convert(self, record: Record, to: Dialect, context: ConversionContext) -> Record:
        """Return the record as it goes out in a dialect, which may be its own."""

    @abstractmethod
    def abridge(self, record: Record) -> Record:
        """Return the brief record, which is element set B."""

    @abstractmethod
    def copy(self, record: Record, source: CopySource) -> Record:
        """Return another library's record as one of our own."""

    @abstractmethod
    def stated_dates(self, record: Record, shown: Record) -> RecordDates:
        """Return the dates that a record gives for itself. `shown` is what the asker may see of it."""

    @abstractmethod
    def stated_people(self, record: Record) -> dict[str, str]:
        """Return who the record says its `creator`, `copier` and `editor` are."""

    @abstractmethod
    def replacement_ids(self, record: Record) -> list[str]:
        """Return the ids of the records that replace this one, if it is deleted."""

    @abstractmethod
    def own_issns(self, record: Record) -> list[str]:
        """Return the numbers by which other records link to this one as a serial."""

    @abstractmethod
    def depends_on_links(self, record: Record) -> bool:
        """Tell whether converting the record looks up any other."""

    @abstractmethod
    def holdings(self, record: Record, log: ConversionLog) -> list[Holding]:
        """Return the copies and the libraries that the record lists."""

    @abstractmethod
    def card_lines(self, record: Record, log: ConversionLog) -> list[str]:
        """Return the call numbers and inventory numbers, as a catalogue card prints them."""
