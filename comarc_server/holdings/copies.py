"""Which copies (996) and serial volumes (997) count as holdings."""

from comarc_server.holdings.elements import elements
from comarc_server.holdings.notes import without_notes
from comarc_server.records.model import Field
from comarc_server.settings.formats import HoldingsSettings

COPY, VOLUME, SUMMARY = "996", "997", "998"
HOLDINGS_TAGS = (COPY, VOLUME, SUMMARY)

_WRITTEN_OFF = "9"


def coded(field: Field, code: str) -> str:
    """A subfield that holds a code or a number, without any note beside it."""
    return without_notes(field.value(code)).strip()


def counts_as_holdings(field: Field, settings: HoldingsSettings) -> bool:
    """Tell whether a field counts as holdings.

    A summary always does. A copy does not if it is written off, is in a textbook stock, or has none of
    the subfields d, f, p and q.
    """
    if field.tag == SUMMARY:
        return True
    status = coded(field, "q")
    if status == _WRITTEN_OFF:
        return False
    if settings.textbook_stocks and elements(coded(field, "d")).get("l") in settings.textbook_stocks:
        return False
    return bool(status or coded(field, "f") or coded(field, "d") or coded(field, "p"))
