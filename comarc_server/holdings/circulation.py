"""The circulation data of a copy or volume: what can be lent, and on what terms."""

from collections.abc import Iterable

from msgspec.structs import replace

from comarc_server.holdings.copies import VOLUME, read_subfield
from comarc_server.holdings.holding import Circulation
from comarc_server.holdings.identifiers import choose_item_id
from comarc_server.holdings.issues import parse_numbering
from comarc_server.holdings.loans import parse_loan_limits
from comarc_server.holdings.subfields import Warn, look_up_label, parse_or_warn
from comarc_server.holdings.tables import AvailabilityRule, load_holdings_tables
from comarc_server.holdings.units import UnitBudget, VolumeUnits, describe_units
from comarc_server.records.model import Field


def read_circulations(
    copy: Field, rule: AvailabilityRule, budget: UnitBudget, warn: Warn
) -> Iterable[Circulation]:
    """Return an entry for each unit of a volume if the budget allows, or else one for the whole field."""
    whole = _read_whole(copy, rule, warn)
    issues = parse_or_warn(copy, "m", parse_numbering, warn) if copy.tag == VOLUME else None
    units = issues.count_units(copy.indicators[0]) if issues else 0
    if not issues or not units:
        return (whole,)
    repeated_characters = len(issues.caption) + len(whole.restrictions) + len(read_subfield(copy, "f"))
    if budget.take(units, repeated_characters):
        return VolumeUnits(whole, copy, issues)
    limit = load_holdings_tables().limits.units
    warn(f"997m is passed on as text: a record has at most {limit:,} lendable units")
    return (replace(whole, enum_and_chron=describe_units(copy)),)


def _read_whole(copy: Field, rule: AvailabilityRule, warn: Warn) -> Circulation:
    tables = load_holdings_tables()
    limits = parse_or_warn(copy, "u", parse_loan_limits, warn)
    reasons = (
        look_up_label(copy, "q", tables.status, warn),
        look_up_label(copy, "p", tables.access, warn),
        read_subfield(copy, "u") if limits is None else str(limits),
    )
    renewable = rule.lent and not (limits and limits.forbid_renewal)
    return Circulation(
        rule.on_shelf, renewable, _describe_restrictions(rule, reasons), choose_item_id(copy), ""
    )


def _describe_restrictions(rule: AvailabilityRule, reasons: Iterable[str]) -> str:
    details = "; ".join(reason for reason in reasons if reason not in rule.label)
    if details:
        return f"{rule.label}: {details}"
    return "" if rule.lent else rule.label
