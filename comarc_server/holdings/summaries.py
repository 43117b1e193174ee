"""A library's summary in 998: its counts of copies in $c, as keyed or derived from its 996 and 997."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from comarc_server.holdings.availability import availability
from comarc_server.holdings.copies import COPY, SUMMARY, VOLUME, coded, counts_as_holdings
from comarc_server.holdings.elements import elements
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.tables import holdings_tables
from comarc_server.records.model import Field, Record
from comarc_server.settings.formats import HoldingsSettings

_LAYOUT = "{}/{},{}/{},{},{},{},+{}-{},{}/{},{},{}"
_NUMBER = "([0-9]{1,6})"
_COUNTS = re.compile(_NUMBER.join(map(re.escape, _LAYOUT.split("{}"))))
# A local catalogue shows only element 7, the one that is keyed in by hand.
_KEPT_ELSEWHERE = re.compile(f"{_NUMBER}(?:[,/]{_NUMBER})?")


def copy_counts(value: str) -> dict[str, int]:
    """The counts of a 998c that are not zero, by the names in config/holdings.toml."""
    text = value.replace(" ", "")
    found = _COUNTS.fullmatch(text)
    names = list(holdings_tables().counts) if found else ["7a", "7b"]
    found = found or _KEPT_ELSEWHERE.fullmatch(text)
    if not found:
        raise StatementError(f"counts of copies are laid out as {written_counts({})}")
    return {
        name: count for name, digits in zip(names, found.groups("0"), strict=True) if (count := int(digits))
    }


def written_counts(counts: Mapping[str, int]) -> str:
    return _LAYOUT.format(*(counts.get(name, 0) for name in holdings_tables().counts))


def counts_in_words(counts: Mapping[str, int]) -> list[str]:
    """`2 for loan`, in the order of 998c. A hit list shows the first."""
    return [f"{counts[name]} {label}" for name, label in holdings_tables().counts.items() if counts.get(name)]


def derived_counts(copies: Iterable[Field], settings: HoldingsSettings) -> Counter[str]:
    only = settings.summarised_sublocations
    return Counter(
        availability(copy).count
        for copy in copies
        if counts_as_holdings(copy, settings) and (not only or elements(coded(copy, "d")).get("l") in only)
    )


def derived_summary(record: Record, library_code: str, settings: HoldingsSettings) -> Field | None:
    """The 998 that a library's copies earn it, if any of them counts."""
    counts = derived_counts(record.tagged(COPY, VOLUME), settings)
    return Field(SUMMARY, subfields=(("b", library_code), ("c", written_counts(counts)))) if counts else None


def is_subscribed(summary: Field) -> bool:
    """Tell whether the last run of years is open. Subfield e must then be `o`."""
    return "".join(summary.values("k")).rstrip().endswith("-")
