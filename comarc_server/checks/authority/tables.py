"""The checks of authority records: config/authority/checks.toml."""

from functools import cache

from comarc_server.checks.findings import Check, Finding, Severity
from comarc_server.rules import Table, read_rules


class AuthorityChecks(Table, frozen=True):
    """The shape of config/authority/checks.toml."""

    once: dict[str, str]
    codes: dict[str, str]
    checks: dict[str, Check]


@cache
def load_authority_checks() -> AuthorityChecks:
    return read_rules("authority/checks", AuthorityChecks)


def report(check: str, field: str, message: str = "", *, lenient: bool = False) -> Finding:
    """Make a finding with the check's own severity, unless `lenient` makes it a warning."""
    listed = load_authority_checks().checks[check]
    return Finding(check, Severity.WARNING if lenient else listed.severity, field, message or listed.says)
