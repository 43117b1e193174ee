"""Loan limits in $u: `*5d,13d` is a loan of five working days and a renewal of thirteen days."""

import re
from typing import NamedTuple

from comarc_server.holdings.errors import StatementError

# Our rule: a bare 0 needs no unit.
_PERIOD = re.compile(r"(\*?)([0-9]{1,2})([dm])|0")


class Period(NamedTuple):
    """The length of a loan or a renewal."""

    length: int
    unit: str = "day"

    def __str__(self) -> str:
        return f"{self.length} {self.unit}{'' if self.length == 1 else 's'}"


class LoanLimits(NamedTuple):
    """The periods of a loan and its renewal. None is the library's default, and a length of 0 forbids."""

    loan: Period | None = None
    renewal: Period | None = None

    @property
    def forbid_loan(self) -> bool:
        return self.loan is not None and self.loan.length == 0

    @property
    def forbid_renewal(self) -> bool:
        return self.renewal is not None and self.renewal.length == 0

    def __str__(self) -> str:
        periods = (("loan", self.loan), ("renewal", self.renewal))
        return "; ".join(
            f"{what} {period}" if period.length else f"no {what}" for what, period in periods if period
        )


def parse_loan_limits(value: str) -> LoanLimits:
    loan, _, renewal = value.replace(" ", "").partition(",")
    return LoanLimits(_parse_period(loan), _parse_period(renewal))


def _parse_period(text: str) -> Period | None:
    if not text:
        return None
    found = _PERIOD.fullmatch(text)
    if not found:
        raise StatementError("loan limits are a loan and a renewal in days or months, such as *5d,1m")
    if found[3] == "m":
        return Period(int(found[2]), "month")
    return Period(int(found[2] or 0), "working day" if found[1] else "day")
