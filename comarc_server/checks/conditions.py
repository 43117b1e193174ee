"""The checks that config/checks.toml states as rules. The top of that file explains the conditions.

A rule is checked in two steps, so that the answers can be cached. `collect_facts` says what one field
settles, and `check_rules` checks the facts of all the fields together.
"""

import re
from collections.abc import Callable, Iterator, Set
from functools import cache
from typing import NamedTuple

from comarc_server.checks.findings import Finding, load_checks, make_finding
from comarc_server.records.model import Field

_PREDICATE = re.compile(r"(?:ind([12])|(?:\$|([0-9]{3}))(\w*))(?: (=|!=|>|starts) (.+))?")


class Predicate(NamedTuple):
    """A condition without `no` and `or`. It has no tag if it is about the field that is being checked."""

    indicator: str = ""
    tag: str = ""
    codes: str = ""
    operator: str = ""
    operand: str = ""

    def holds_in(self, field: Field) -> bool:
        if self.indicator:
            values = [field.indicators.ljust(2)[int(self.indicator) - 1].replace(" ", "#")]
        else:
            values = list(filter(str.strip, field.values(self.codes))) if self.codes else [field.tag]
        match self.operator:
            case "=":
                return any(value in self.operand.split() for value in values)
            case "!=":
                return any(value not in self.operand.split() for value in values)
            case "starts":
                return any(value.startswith(self.operand) for value in values)
        return len(values) > int(self.operand or 0)


Condition = tuple[tuple[Predicate, bool], ...]
"""Holds if one of the predicates has the truth that stands beside it."""


class Requirement(NamedTuple):
    """A rule: if every `when` holds, every `need` must hold, or else the finding is reported."""

    when: tuple[Condition, ...]
    need: tuple[Condition, ...]
    finding: Finding


Fact = Predicate | Requirement
"""What is true of a record, or what one of its fields requires of the rest."""


def collect_facts(field: Field) -> Iterator[Fact]:
    """Yield the predicates that a field makes true, and what it requires of the other fields."""
    yield from (
        predicate
        for predicate in _list_predicates()
        if predicate.tag == field.tag and predicate.holds_in(field)
    )

    def is_met(condition: Condition) -> bool:
        return _holds(condition, lambda predicate: predicate.holds_in(field))

    for requirement in _load_requirements().get(field.tag, ()):
        (own_when, when), (own_need, need) = _split(requirement.when), _split(requirement.need)
        if not all(map(is_met, own_when)):
            continue
        if not requirement.need or not all(map(is_met, own_need)):
            yield Requirement(when, (), requirement.finding)
        elif need:
            yield Requirement(when, need, requirement.finding)


def count_fields(tags: list[str]) -> list[Fact]:
    """Return the facts that no single field settles, such as `701 > 2`."""
    return [
        predicate
        for predicate in _list_counting_predicates()
        if tags.count(predicate.tag) > int(predicate.operand)
    ]


def check_rules(facts: Set[Fact]) -> Iterator[Finding]:
    """Yield the finding of each rule that the facts of a record break."""

    def is_met(condition: Condition) -> bool:
        return _holds(condition, facts.__contains__)

    for requirement in (
        *_load_requirements()[""],
        *(fact for fact in facts if isinstance(fact, Requirement)),
    ):
        if all(map(is_met, requirement.when)) and not (
            requirement.need and all(map(is_met, requirement.need))
        ):
            yield requirement.finding


def list_compared_codes(tag: str) -> set[str]:
    """Return the codes of the field's subfields whose values some rule compares."""
    predicates = [
        *(predicate for predicate in _list_predicates() if predicate.tag == tag),
        *_collect_predicates(_load_requirements().get(tag, [])),
    ]
    return {
        code
        for predicate in predicates
        if predicate.operator and predicate.tag in ("", tag)
        for code in predicate.codes
    }


def _holds(condition: Condition, is_true: Callable[[Predicate], bool]) -> bool:
    return any(is_true(predicate) == wanted for predicate, wanted in condition)


def _split(conditions: tuple[Condition, ...]) -> tuple[tuple[Condition, ...], tuple[Condition, ...]]:
    """Separate the conditions about the field that is being checked from those about the record."""
    own = tuple(condition for condition in conditions if not condition[0][0].tag)
    return own, tuple(condition for condition in conditions if condition not in own)


@cache
def _load_requirements() -> dict[str, list[Requirement]]:
    """Group the rules by the tag in `each`. Those about the whole record are under the empty string."""
    requirements: dict[str, list[Requirement]] = {}
    for number, check in load_checks().checks.items():
        for rule in check.rules:
            when, need = tuple(map(_parse_condition, rule.when)), tuple(map(_parse_condition, rule.need))
            for tag in rule.each or ("",):
                found = make_finding(number, rule.field or tag, rule.message)
                requirements.setdefault(tag, []).append(Requirement(when, need, found))
    return requirements


def _parse_condition(text: str) -> Condition:
    return tuple(
        (_parse_predicate(part.removeprefix("no ")), not part.startswith("no "))
        for part in text.split(" or ")
    )


def _parse_predicate(text: str) -> Predicate:
    parts = _PREDICATE.fullmatch(text)
    if not parts:
        raise ValueError(f"config/checks.toml: {text!r} is not a condition")
    return Predicate(*parts.groups(""))


def _collect_predicates(requirements: list[Requirement]) -> set[Predicate]:
    return {
        predicate
        for requirement in requirements
        for condition in requirement.when + requirement.need
        for predicate, _ in condition
    }


@cache
def _list_predicates() -> set[Predicate]:
    return _collect_predicates(
        [requirement for requirements in _load_requirements().values() for requirement in requirements]
    )


@cache
def _list_counting_predicates() -> list[Predicate]:
    return [
        predicate for predicate in _list_predicates() if predicate.operator == ">" and not predicate.codes
    ]
