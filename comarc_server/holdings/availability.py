"""Whether a reader can have a copy, by the table in config/holdings.toml."""

from collections.abc import Sequence
from functools import lru_cache

from comarc_server.holdings.copies import read_subfield
from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.holding import Holding
from comarc_server.holdings.loans import LoanLimits, parse_loan_limits
from comarc_server.holdings.tables import AvailabilityRule, load_holdings_tables
from comarc_server.records.model import Field


def find_availability(copy: Field) -> AvailabilityRule:
    """Find the rule for a 996 or 997 that counts as holdings."""
    status, access = read_subfield(copy, "q"), read_subfield(copy, "p")
    return _choose_rule(status, access, read_subfield(copy, "u"), unnumbered=not read_subfield(copy, "f"))


@lru_cache(maxsize=256)
def _choose_rule(status: str, access: str, limits: str, *, unnumbered: bool) -> AvailabilityRule:
    no_loan = _read_limits(limits).forbid_loan
    return next(
        rule
        for rule in load_holdings_tables().availability
        if _is_among(status, rule.status)
        and _is_among(access, rule.access)
        and (no_loan or not rule.no_loan)
        and (unnumbered or not rule.unnumbered)
    )


def _read_limits(text: str) -> LoanLimits:
    """Read a copy's loan limits. Limits that cannot be read limit nothing."""
    try:
        return parse_loan_limits(text)
    except StatementError:
        return LoanLimits()


def _is_among(code: str, codes: tuple[str, ...]) -> bool:
    return not codes or code in codes or (code != "" and "*" in codes)


def is_any_available(holdings: Sequence[Holding]) -> bool | None:
    """Tell whether a reader can have any copy. Return None if the holdings do not say."""
    rules = load_holdings_tables().availability
    on_shelf = {rule.count for rule in rules if rule.on_shelf}
    if any(held.available_now or not on_shelf.isdisjoint(dict(held.counts)) for held in holdings):
        return True
    known = {rule.count for rule in rules}
    are_known = (
        bool(held.counts) and known.issuperset(dict(held.counts)) if held.is_summary else held.availability
        for held in holdings
    )
    return False if holdings and all(are_known) else None
