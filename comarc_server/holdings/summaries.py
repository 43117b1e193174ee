"""A library's summary in 998: its counts of copies in $c, as keyed or derived from its 996 and 997."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from comarc_server.holdings.availability import find_availability
from comarc_server.holdings.copies import COPY, SUMMARY, VOLUME, counts_as_holdings, read_subfield
from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.tables import load_holdings_tables
from comarc_server.records.model import Field, Record
from comarc_server.settings.formats import HoldingsSettings

_LAYOUT = "{}/{},{}/{},{},{},{},+{}-{},{}/{},{},{}"
_NUMBER = "([0-9]{1,6})"
_COUNTS = re.compile(_NUMBER.join(map(re.escape, _LAYOUT.split("{}"))))
# A local catalogue shows only element 7, the one that is keyed in by hand.
_KEPT_ELSEWHERE = re.compile(f"{_NUMBER}(?:[,/]{_NUMBER})?")


def parse_counts(value: str) -> dict[str, int]:
    """Return the counts of a 998c that are not zero, by their names in config/holdings.toml."""
    text = value.replace(" ", "")
    found = _COUNTS.fullmatch(text)
    names = list(load_holdings_tables().counts) if found else ["7a", "7b"]
    found = found or _KEPT_ELSEWHERE.fullmatch(text)
    if not found:
        raise StatementError(f"counts of copies are laid out as {write_counts({})}")
    counts = zip(names, map(int, found.groups("0")), strict=True)
    return {name: count for name, count in counts if count}


def write_counts(counts: Mapping[str, int]) -> str:
    """Write counts in the layout of 998c."""
    return _LAYOUT.format(*(counts.get(name, 0) for name in load_holdings_tables().counts))


def describe_counts(counts: Mapping[str, int]) -> list[str]:
    """Put each count into words, such as `2 for loan`, in the order of 998c."""
    return [
        f"{counts[name]} {label}" for name, label in load_holdings_tables().counts.items() if counts.get(name)
    ]


def derive_counts(copies: Iterable[Field], settings: HoldingsSettings) -> Counter[str]:
    """Count the copies by the element of 998c that each belongs to."""
    only = settings.summarised_sublocations
    return Counter(
        find_availability(copy).count
        for copy in copies
        if counts_as_holdings(copy, settings)
        and (not only or parse_elements(read_subfield(copy, "d")).get("l") in only)
    )


def derive_summary(record: Record, library_code: str, settings: HoldingsSettings) -> Field | None:
    """Make a library's 998 from its copies. Return None if no copy counts."""
    counts = derive_counts(record.tagged(COPY, VOLUME), settings)
    return Field(SUMMARY, subfields=(("b", library_code), ("c", write_counts(counts)))) if counts else None


def is_subscribed(summary: Field) -> bool:
    """Tell whether the last run of years is open. Subfield e must then be `o`."""
    return "".join(summary.values("k")).rstrip().endswith("-")
