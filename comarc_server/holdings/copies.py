"""Which copies (996) and serial volumes (997) count as holdings."""

from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.notes import strip_notes
from comarc_server.records.model import Field
from comarc_server.settings.formats import HoldingsSettings

COPY, VOLUME, SUMMARY = "996", "997", "998"
HOLDINGS_TAGS = (COPY, VOLUME, SUMMARY)

_WRITTEN_OFF = "9"


def read_subfield(field: Field, code: str) -> str:
    """Return the first subfield with this code, without the notes in it."""
    value = field.value(code)
    return value and strip_notes(value).strip()


def counts_as_holdings(field: Field, settings: HoldingsSettings) -> bool:
    """Tell whether a field counts as holdings.

    A summary always does. A copy does not if it is written off, is in a textbook stock, or has none of
    the subfields d, f, p and q.
    """
    if field.tag == SUMMARY:
        return True
    status = read_subfield(field, "q")
    if status == _WRITTEN_OFF:
        return False
    if (
        settings.textbook_stocks
        and parse_elements(read_subfield(field, "d")).get("l") in settings.textbook_stocks
    ):
        return False
    return bool(status or read_subfield(field, "f") or read_subfield(field, "d") or read_subfield(field, "p"))
