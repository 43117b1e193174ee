"""The lendable units of a record: counted first, limited, and made only for a format that lists them.

A few characters in 997m stand for thousands of issues, and an OPAC record has an entry for each.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from comarc_server.holdings.copies import COPY, VOLUME, read_subfield
from comarc_server.holdings.holding import Circulation
from comarc_server.holdings.identifiers import list_loan_keys, read_loan_numbers
from comarc_server.holdings.issues import Numbering, read_numbering
from comarc_server.holdings.tables import load_holdings_tables
from comarc_server.records.model import Field, Record

UNIT_MICROSECONDS = 20
"""About how long it takes to write one unit in an OPAC record, in either of its forms."""


def estimate_units(record: Record) -> int:
    """Return an upper bound on the units in the record's OPAC form, without making any."""
    copies = record.tagged(COPY, VOLUME)
    parts = sum(_count_parts(copy) for copy in copies if copy.tag == VOLUME)
    return len(copies) + min(parts, load_holdings_tables().limits.units)


def _count_parts(volume: Field) -> int:
    numbering = read_numbering(volume)
    return numbering.count_units(volume.indicators[0]) if numbering else 0


class UnitBudget:
    """How many more units the volumes of one record may be divided into."""

    def __init__(self) -> None:
        self._limits = load_holdings_tables().limits
        self._left = self._limits.units

    def take(self, units: int, repeated_characters: int) -> bool:
        """Reserve a volume's units if all of them fit. Units that repeat a long text count as several."""
        if units <= 1:
            return True
        cost = units * (1 + repeated_characters // self._limits.characters_per_unit)
        if cost > self._left:
            return False
        self._left -= cost
        return True


@dataclass(frozen=True, slots=True)
class VolumeUnits:
    """The circulation data of a volume that is lent in parts. Each entry is made when it is read."""

    whole: Circulation
    volume: Field
    numbering: Numbering

    def __iter__(self) -> Iterator[Circulation]:
        whole, caption = self.whole, self.numbering.caption
        units = self.numbering.list_units(self.volume.indicators[0])
        for unit, keys in list_loan_keys(self.volume, units).items():
            item_id = keys[0] if keys else ""
            label = f"{caption} {unit}".strip()
            yield Circulation(whole.available_now, whole.renewable, whole.restrictions, item_id, label)


def describe_units(volume: Field) -> str:
    """Write in one text what the units would say: `št. 1-366 (loan numbers: 00013344 for 7)`."""
    statement = " ".join(read_subfield(volume, "m").replace("\\", " ").split())
    numbers = [f"{number} for {unit}" for unit, number in reversed(read_loan_numbers(volume).items()) if unit]
    return f"{statement} (loan numbers: {', '.join(numbers)})" if numbers else statement
