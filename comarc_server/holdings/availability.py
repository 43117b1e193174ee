"""Whether a reader can have a copy, by the table in config/holdings.toml."""

from functools import lru_cache

from comarc_server.holdings.copies import read_subfield
from comarc_server.holdings.errors import StatementError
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
