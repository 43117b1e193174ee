"""What a conversion needs besides the record."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from comarc_server.conversion.log import ConversionLog
from comarc_server.description.history import RecordDates
from comarc_server.records.model import Record


class Links(Protocol):
    """Finds the record that a link names."""

    def by_id(self, record_id: str, /) -> Record | None: ...

    def by_issn(self, issn: str, /) -> Record | None: ...


class ConversionContext(NamedTuple):
    """The circumstances of one record's conversion."""

    read_dates: Callable[[], RecordDates]
    links: Links | None
    """Gives the COMARC view of each record, without what is withheld from the asker."""
    log: ConversionLog
    with_holdings: bool = True
