"""Issues kept as ranges, so that `1-5000` costs no more to count, search or compare than `1-5`."""

import re
from bisect import bisect_left, insort
from collections.abc import Collection, Iterator
from typing import NamedTuple

_PLAIN_NUMBER = re.compile("(0|[1-9][0-9]{0,9})(?:/([1-9][0-9]{0,9}))?")


class IssueRange(NamedTuple):
    """Issues that follow each other and are equally wide: `3-9`, or the double issues `3/4-9/10`.

    An issue that is no plain number (`jun`, `07`) is a range of its own, and has a name.
    """

    first: int = 0
    length: int = 1
    """How many issues it has."""
    width: int = 1
    """How many numbers each issue covers."""
    name: str = ""

    @property
    def series(self) -> tuple[str, int, int]:
        """What two ranges must have in common before they can share an issue."""
        return self.name, self.width, self.first % self.width

    @property
    def last(self) -> int:
        """The number with which the last issue begins."""
        return self.first + (self.length - 1) * self.width

    def expand(self) -> Iterator[str]:
        """Yield the text of each issue."""
        for number in range(self.first, self.last + 1, self.width):
            if self.width > 1:
                yield f"{number}/{number + self.width - 1}"
            else:
                yield self.name or str(number)


def parse_issue(text: str) -> IssueRange:
    """Return the range that holds only this issue."""
    found = _PLAIN_NUMBER.fullmatch(text)
    if found and not found[2]:
        return IssueRange(int(text))
    if found and int(found[2]) > int(found[1]):
        return IssueRange(int(found[1]), width=int(found[2]) - int(found[1]) + 1)
    return IssueRange(name=text)


class Issues(Collection[str]):
    """Distinct issues in the order of their statement. Only iterating expands the ranges."""

    def __init__(self) -> None:
        self.ranges: list[IssueRange] = []
        self._length = 0
        # For each series, the last and the first number of its ranges, in ascending order.
        self._bounds: dict[tuple[str, int, int], list[tuple[int, int]]] = {}

    def add(self, issues: IssueRange) -> None:
        """Append a range. It must not overlap any that is here already."""
        self.ranges.append(issues)
        self._length += issues.length
        insort(self._bounds.setdefault(issues.series, []), (issues.last, issues.first))

    def overlaps(self, issues: IssueRange) -> bool:
        """Tell whether any issue of the range is here."""
        bounds = self._bounds.get(issues.series, [])
        at = bisect_left(bounds, (issues.first,))
        return at < len(bounds) and bounds[at][1] <= issues.last

    def __contains__(self, issue: object) -> bool:
        return isinstance(issue, str) and issue != "" and self.overlaps(parse_issue(issue))

    def __iter__(self) -> Iterator[str]:
        for issues in self.ranges:
            yield from issues.expand()

    def __len__(self) -> int:
        return self._length
