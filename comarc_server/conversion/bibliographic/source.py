"""What MARC 21, Dublin Core, MODS and ISBD are all made from."""

from collections.abc import Callable
from dataclasses import dataclass

from comarc_server.conversion.log import ConversionLog
from comarc_server.description.bibliographic.elements import Description
from comarc_server.description.history import RecordDates
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Field, Record
from comarc_server.settings.database import DatabaseSettings


@dataclass(frozen=True, slots=True)
class Source:
    """A record in UNIMARC, with all else that the other formats are made from."""

    unimarc: Record
    """The record after `arranging`."""
    unarranged: Record
    comarc: Record | None
    """The record that it was made from, whose codes are finer."""
    added_entries: list[Field]
    multipart: str
    dates: RecordDates
    holdings: list[Holding]
    settings: DatabaseSettings
    log: ConversionLog

    @property
    def description(self) -> Description:
        return Description(self.unimarc)

    @property
    def general(self) -> str:
        """100 $a, at its full length even when the record's is short."""
        return self.unimarc.value("100", "a").ljust(36)

    def finish(self, target: str, read_output: Callable[[], str]) -> None:
        """Tell the log that the conversion to a format is over."""
        self.log.converted(self.unarranged, f"UNIMARC to {target}", read_output)
