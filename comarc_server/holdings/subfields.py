"""Reading one subfield of a holdings field. What cannot be read is passed on as text, with a warning."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from comarc_server.holdings.copies import read_subfield
from comarc_server.holdings.errors import StatementError
from comarc_server.records.model import Field

T = TypeVar("T")
Warn = Callable[[str], None]


def parse_or_warn(field: Field, code: str, parse: Callable[[str], T], warn: Warn) -> T | None:
    """Parse a subfield. Return None if it is absent or breaks its grammar."""
    value = read_subfield(field, code)
    try:
        return parse(value) if value else None
    except StatementError as error:
        warn(f"{field.tag}{code} is passed on as text: {error}")
        return None


def look_up_label(field: Field, code: str, labels: Mapping[str, str], warn: Warn) -> str:
    """Return the words for a coded subfield, or the code itself if it is unknown."""
    value = read_subfield(field, code)
    if value and value not in labels:
        warn(f"{field.tag}{code} has an unknown code, passed on as text: {value[:20]}")
    return labels.get(value, value)
