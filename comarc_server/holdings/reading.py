"""From a record's 996, 997 and 998 to its holdings. What does not parse is passed on as text."""

from collections.abc import Mapping

from comarc_server.holdings.availability import find_availability
from comarc_server.holdings.call_numbers import CallNumbers
from comarc_server.holdings.circulation import read_circulations
from comarc_server.holdings.copies import COPY, SUMMARY, VOLUME, counts_as_holdings, read_subfield
from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.holding import Holding, Statement
from comarc_server.holdings.identifiers import choose_item_id, parse_place_in_set
from comarc_server.holdings.notes import find_public_notes, find_staff_notes, strip_notes, strip_staff_notes
from comarc_server.holdings.subfields import Warn, look_up_label, parse_or_warn
from comarc_server.holdings.summaries import derive_summary, describe_counts, is_subscribed, parse_counts
from comarc_server.holdings.tables import AvailabilityRule, UnitType, load_holdings_tables
from comarc_server.holdings.units import UnitBudget
from comarc_server.holdings.years import parse_summary_years, parse_volume_year
from comarc_server.records.model import Field, Record
from comarc_server.settings.database import DatabaseSettings

# The subfields that a holding is made from.
READ_CODES = {COPY: "cdefghinpqrsu9", VOLUME: "cdefghijklmnpqrsu9", SUMMARY: "abcdgkn"}

_NOT_COUNTED = AvailabilityRule(label="not counted as holdings", count="")
_CURRENTLY_RECEIVED = "4"
# Every copy repeats the code of its library, so a long text in 998b is not taken for one.
_LONGEST_LIBRARY_CODE = 100


class HoldingsReader:
    """Reads the holdings of COMARC records by one database's settings."""

    def __init__(self, settings: DatabaseSettings) -> None:
        self._settings = settings
        self.call_numbers = CallNumbers(settings.holdings)

    def read(self, record: Record, warn: Warn) -> list[Holding]:
        """Return a COMARC record's copies, and then each summary that says more than the copies do."""
        copies, summaries = record.tagged(COPY, VOLUME), record.tagged(SUMMARY)
        owner = self._find_owner(record) if copies else None
        budget = UnitBudget()
        holdings = [self._read_copy(copy, owner or "", budget, warn) for copy in copies]
        for summary in summaries:
            if read_subfield(summary, "b") != owner or summary.values("dkn"):
                holdings.append(self._read_summary(summary, warn))
        return holdings

    def _find_owner(self, record: Record) -> str:
        """Find the library of the copies from the settings and the summaries (our rule)."""
        own, summaries = self._settings.library_code, record.tagged(SUMMARY)
        if any(read_subfield(summary, "b") == own for summary in summaries):
            return own
        if len(summaries) > 1 and (derived := derive_summary(record, own, self._settings.holdings)):
            summaries = [
                summary for summary in summaries if read_subfield(summary, "c") == derived.value("c")
            ]
        owner = read_subfield(summaries[0], "b") if len(summaries) == 1 else own
        return owner if len(owner) <= _LONGEST_LIBRARY_CODE else own

    def _read_copy(self, copy: Field, library: str, budget: UnitBudget, warn: Warn) -> Holding:
        counts = counts_as_holdings(copy, self._settings.holdings)
        rule = find_availability(copy) if counts else _NOT_COUNTED
        parts, general = self.call_numbers.read_elements(copy), parse_elements(read_subfield(copy, "g"))
        unit_type, in_set = _find_unit_type(general), parse_place_in_set(read_subfield(copy, "c"))
        item_id, inventory_number = choose_item_id(copy), read_subfield(copy, "f")
        return Holding(
            is_summary=False,
            nuc_code=library,
            call_number=self.call_numbers.write(copy),
            availability=rule.label,
            statements=_write_volume_statement(copy, unit_type, warn),
            public_notes=_collect_public_notes(copy),
            staff_notes=(*copy.values("r"), *_collect_staff_notes(copy)),
            receipt_acq_status=_find_marc_code(general, "p"),
            general_retention=_find_marc_code(general, "r"),
            completeness=_find_marc_code(general, "c"),
            local_location=parts.get("l", ""),
            shelving_location=parts.get("i", ""),
            copy_number=in_set.copy_id if in_set else read_subfield(copy, "c"),
            item_id=item_id,
            inventory_number="" if inventory_number == item_id else inventory_number,
            materials=_join_with_commas(
                unit_type.label, *map(strip_notes, copy.values("hi")), str(in_set or "")
            ),
            binding=look_up_label(copy, "s", load_holdings_tables().binding, warn),
            reproduction_note="reproduction" if unit_type.reproduction else "",
            available_now=rule.on_shelf,
            circulations=read_circulations(copy, rule, budget, warn),
        )

    def _read_summary(self, summary: Field, warn: Warn) -> Holding:
        general = parse_elements(read_subfield(summary, "g"))
        counts = parse_or_warn(summary, "c", parse_counts, warn)
        return Holding(
            is_summary=True,
            nuc_code=read_subfield(summary, "b"),
            call_number=self.call_numbers.write(summary),
            availability=read_subfield(summary, "c")
            if counts is None
            else _join_with_commas(*describe_counts(counts)),
            counts=tuple((counts or {}).items()),
            statements=_write_summary_statements(summary, warn),
            public_notes=_collect_public_notes(summary),
            staff_notes=_collect_staff_notes(summary),
            receipt_acq_status=_CURRENTLY_RECEIVED
            if is_subscribed(summary)
            else _find_marc_code(general, "p"),
            general_retention=_find_marc_code(general, "r"),
            completeness=_find_marc_code(general, "c"),
            date_of_report=read_subfield(summary, "a")[2:],
        )


def _write_volume_statement(copy: Field, unit_type: UnitType, warn: Warn) -> tuple[Statement, ...]:
    """Write what is held of a volume from its subfields, in the pattern `l, j (k), m`."""
    if copy.tag != VOLUME:
        return ()
    parse_or_warn(copy, "k", parse_volume_year, warn)
    above, volume, year, issues = (
        " ".join(read_subfield(copy, code).replace("\\", " ").split()) for code in "ljkm"
    )
    text = _join_with_commas(above, f"{volume} ({year})" if volume and year else volume or year, issues)
    return (Statement(unit_type.tag, text),) if text else ()


def _write_summary_statements(summary: Field, warn: Warn) -> tuple[Statement, ...]:
    """Write a statement for each $k. A $g applies to the years up to the next $g."""
    statements = []
    general: Mapping[str, str] = {}
    for code, value in summary.subfields:
        if code == "g":
            general = parse_elements(value)
        elif code == "k" and (years := strip_notes(value)):
            parse_or_warn(summary.with_subfields([(code, years)]), code, parse_summary_years, warn)
            statements.append(Statement(_find_unit_type(general).tag, years))
    return tuple(statements)


def _find_unit_type(general: Mapping[str, str]) -> UnitType:
    units = load_holdings_tables().units
    return units.get(general.get("t", ""), units["a"])


def _find_marc_code(general: Mapping[str, str], element: str) -> str:
    return load_holdings_tables().general[element].get(general.get(element, ""), "")


def _collect_public_notes(field: Field) -> tuple[str, ...]:
    notes = [strip_staff_notes(note) for note in field.values("n")]
    for value in field.values("dhijklm" if field.tag == VOLUME else "dhik"):
        notes += find_public_notes(value)
    return tuple(filter(None, notes))


def _collect_staff_notes(field: Field) -> tuple[str, ...]:
    marked = [value for code, value in field.subfields if "<" in value and code != "r"]
    return tuple(note for value in marked for note in find_staff_notes(value))


def _join_with_commas(*parts: str) -> str:
    return ", ".join(filter(None, parts))
