"""The list of checks in config/checks.toml, and what a check reports."""

from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from comarc_server.rules import Table, read_rules

_LONGEST_QUOTE = 40


class Severity(StrEnum):
    """How serious a finding is, in the manual's three grades."""

    FATAL = "F"
    WARNING = "W"
    INFORMATION = "I"


class Finding(NamedTuple):
    """One fault that a check found in a record."""

    check: str
    """The manual's number: `B.1.3/28`."""
    severity: Severity
    field: str
    """A tag, with a subfield's code if the finding is about one: `200`, `010a`."""
    message: str

    @property
    def is_fatal(self) -> bool:
        return self.severity is Severity.FATAL


class Rule(Table, frozen=True):
    """One rule of a check, with its conditions still as text."""

    field: str = ""
    each: tuple[str, ...] = ()
    when: tuple[str, ...] = ()
    need: tuple[str, ...] = ()
    message: str = ""


class Check(Table, frozen=True):
    """One numbered check of config/checks.toml."""

    severity: Severity
    says: str
    ours: str = ""
    not_run: str = ""
    rules: tuple[Rule, ...] = ()


class Masks(Table, frozen=True):
    """The entry masks, and how a record's mask is derived."""

    by_level: dict[str, str]
    text_types: frozenset[str]
    non_book_fields: frozenset[str]
    names: dict[str, str]


class CheckList(Table, frozen=True):
    """The tables of config/checks.toml."""

    masks: Masks
    checks: dict[str, Check]


@cache
def load_checks() -> CheckList:
    return read_rules("checks", CheckList)


def make_finding(check: str, field: str, message: str = "", *, lenient: bool = False) -> Finding:
    """Make a finding with the check's own severity, unless `lenient` makes it a warning."""
    listed = load_checks().checks[check]
    return Finding(check, Severity.WARNING if lenient else listed.severity, field, message or listed.says)


def sort_findings(findings: Iterable[Finding]) -> list[Finding]:
    """Sort the findings by field, and drop repeats."""
    return sorted(set(findings), key=lambda found: (found.field, found))


def quote(value: str) -> str:
    """Quote a record's text for a message. It is shortened, and cannot break the line."""
    return repr(value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "…").replace("\\\\", "\\")
