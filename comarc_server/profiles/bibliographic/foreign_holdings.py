"""The copies in a MARC 21 or UNIMARC record, as a profile needs them."""

from functools import partial

from comarc_server.conversion.log import ConversionLog
from comarc_server.holdings.copies import SUMMARY
from comarc_server.holdings.holding import Holding
from comarc_server.holdings.layouts import STATEMENT_TAGS, read_holdings, read_layouts
from comarc_server.profiles.withholding import FieldFilter
from comarc_server.records.model import Dialect, Field, Record
from comarc_server.rules import RuleReader


class ForeignHoldings:
    """Reads and withholds the copies of one dialect, in the layout that the settings name."""

    def __init__(self, layout: str, dialect: Dialect, rules: RuleReader) -> None:
        self._layouts = read_layouts(layout, dialect, rules)

    def make_filters(self, released: tuple[str, ...]) -> dict[str, FieldFilter]:
        """Return what withholds private subfields, by tag. `released` are the site's selectors."""
        return {
            tag: partial(layout.withhold, released="".join(one[3:] for one in released if one[:3] == tag))
            for tag, layout in self._layouts.items()
            if tag not in released
        }

    @property
    def tags(self) -> list[str]:
        return list(self._layouts)

    def read(self, record: Record, log: ConversionLog) -> list[Holding]:
        if not self._layouts:
            return []
        for field in record.tagged(*self._layouts):
            log.carried(field, self._layouts[field.tag].codes)
        for field in record.tagged(*STATEMENT_TAGS):
            log.carried(field, "az")
        return read_holdings(record, self._layouts)


def write_locations(holdings: list[Holding]) -> list[Field]:
    """Make UNIMARC's 852 fields."""
    fields = []
    for held in holdings:
        places = [("a", held.nuc_code), ("b", held.local_location), ("b", held.shelving_location)]
        numbers = [("j", held.call_number), ("m", held.item_id), ("t", held.copy_number)]
        notes = [("y", note) for note in (held.enum_and_chron, held.public_note)]
        if subfields := tuple(part for part in places + numbers + notes if part[1]):
            fields.append(Field("852", "  ", subfields))
    return fields


def add_to_view(view: Record, holdings: list[Holding]) -> Record:
    """Add the call numbers and the libraries to a COMARC view, where the indexes look for them."""
    if not holdings:
        return view
    libraries = dict.fromkeys(held.nuc_code for held in holdings)
    summaries = [Field(SUMMARY, " 1", (("b", library),) if library else ()) for library in libraries]
    return view.with_fields([*view.fields, *write_locations(holdings), *summaries])


def list_call_numbers(holdings: list[Holding]) -> list[str]:
    return list(dict.fromkeys(held.call_number for held in holdings))
