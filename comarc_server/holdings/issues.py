r"""The issues of a serial volume in 997m, and the units that can be lent: `br.\1,3-6+jun+7/8`.

    m     = [caption "\"] [gap] list ["=" list] ["#"]
    list  = run {("+" | "_" | gap) run}          next unit; bound together
    gap   = "," | ";"                            missing; never published
    run   = issue ["-" issue]
    issue = (num | "[" num "]" | name) ["(" date ")"]
    num   = digits ["/" digits]

Our rule: notes are taken out first, and spaces are then ignored.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from comarc_server.holdings.errors import StatementError
from comarc_server.holdings.issue_ranges import IssueRange, Issues, parse_issue
from comarc_server.holdings.notes import strip_notes
from comarc_server.records.model import Field

UNBOUND, PARTLY_BOUND = "0", "1"
# Far more than a daily has in a year; `1-999999999` is a typing error.
MAX_ISSUES = 5000

_DATE = re.compile(r"(?<=[\w.|\]])\([^()]*\)(?=[-+_,;=#]|\Z)")
_NUMBER = re.compile("([0-9]{1,10})(?:/([0-9]{1,10}))?")
_ISSUE = re.compile(rf"{_NUMBER.pattern}|\[{_NUMBER.pattern}\]|(?:[^\W_]|[.|]){{1,10}}")
_SEPARATOR = re.compile("[+_,;]")


@dataclass(frozen=True, slots=True)
class Numbering:
    """A parsed 997m. The methods take the binding, which is the first indicator of 997."""

    caption: str
    issues: Issues
    bound_parts: Collection[str]
    """What stands between the + signs."""
    alternative_issues: Issues
    more_expected: bool

    @property
    def alternatives(self) -> tuple[str, ...]:
        """The issues in the numbering after the = sign."""
        return tuple(self.alternative_issues)

    def list_units(self, binding: str) -> tuple[str, ...]:
        """List the parts that can be lent. There are none if the volume is lent whole."""
        return tuple(self._select_units(binding))

    def count_units(self, binding: str) -> int:
        """Count the units without listing them."""
        return len(self._select_units(binding))

    def has_unit(self, binding: str, unit: str) -> bool:
        """Look for one unit without listing them."""
        return unit in self._select_units(binding)

    def _select_units(self, binding: str) -> Collection[str]:
        if binding == UNBOUND:
            return self.issues
        return self.bound_parts if binding == PARTLY_BOUND else ()


def parse_numbering(value: str) -> Numbering:
    """Parse the text of a 997m. The work depends on its length, and not on the size of its ranges."""
    caption, _, statement = strip_notes(value).rpartition("\\")
    statement = _DATE.sub("", "".join(statement.split()))
    own, equals, alternative = statement.removesuffix("#").partition("=")
    own = own[1:] if own.startswith((",", ";")) else own
    return Numbering(
        caption.strip(),
        _parse_list(own),
        dict.fromkeys(own.replace("[", "").replace("]", "").split("+")),
        _parse_list(alternative) if equals else Issues(),
        statement.endswith("#"),
    )


def read_numbering(volume: Field) -> Numbering | None:
    """Parse a volume's 997m. Return None if it is absent or breaks its grammar."""
    try:
        return parse_numbering(volume.value("m"))
    except StatementError:
        return None


def _parse_list(runs: str) -> Issues:
    issues = Issues()
    for run in _SEPARATOR.split(runs):
        for more in _parse_run(run):
            room = MAX_ISSUES - len(issues)
            # The fault that comes first in the statement is the one to report.
            reached = more if more.length <= room else more._replace(length=room + 1)
            if issues.overlaps(reached):
                raise StatementError("an issue is there twice")
            if more.length > room:
                raise StatementError(f"a volume has at most {MAX_ISSUES:,} issues")
            issues.add(more)
    return issues


def _parse_run(run: str) -> Iterator[IssueRange]:
    ends = run.split("-")
    if len(ends) > 2 or not all(map(_ISSUE.fullmatch, ends)):
        raise StatementError("an issue is a number such as 7, 7/8 or [7], or a name of up to 10 signs")
    ends = [end.strip("[]") for end in ends]
    first, last = _NUMBER.fullmatch(ends[0]), _NUMBER.fullmatch(ends[-1])
    if len(ends) == 1 or not first or not last:
        yield parse_issue("-".join(ends))  # What lies between two names is not known.
        return
    start, stop = int(first[1]), int(last[1])
    width = int(first[2] or start) - start + 1
    if width < 1 or stop < start + width:
        raise StatementError("a range of issues must ascend")
    # The issues between the ends are as wide as the first. Any numbers left over make a narrower one.
    between, left_over = divmod(stop - start - width, width)
    yield parse_issue(ends[0])
    if between:
        yield IssueRange(start + width, between, width)
    if left_over:
        yield IssueRange(stop - left_over, width=left_over)
    yield parse_issue(ends[1])
