"""What must tell one copy (996) or volume (997) from every other."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from comarc_server.checks.findings import Finding, finding, quoted
from comarc_server.holdings.copies import coded, counts_as_holdings
from comarc_server.holdings.elements import elements
from comarc_server.holdings.identifiers import loan_numbers
from comarc_server.holdings.issue_ranges import IssueRange, parse_issue
from comarc_server.holdings.issues import Numbering, read_numbering
from comarc_server.holdings.notes import without_notes
from comarc_server.records.model import Field
from comarc_server.settings.formats import HoldingsSettings

_NAMES = {"f": "inventory number", "9": "loan number", "d": "call number"}


class Identifier(NamedTuple):
    """An inventory number, loan number or call number of a copy."""

    tag: str
    code: str
    """f, 9 or d."""
    text: str

    @property
    def key(self) -> str:
        """The text by which two identifiers clash. An inventory number can clash with a loan number."""
        if self.code == "d":
            return "".join(f"\\{code}{text}" for code, text in sorted(elements(self.text).items()))
        return self.text

    def clash(self, other_code: str, where: str) -> Finding:
        check = "H/3" if self.code == "d" else "H/1" if self.code == other_code == "f" else "H/2"
        message = f"The {_NAMES[self.code]} {quoted(self.text)} is also the {_NAMES[other_code]} of {where}"
        return finding(check, self.tag + self.code, message)


def identifiers(copies: list[Field]) -> Iterator[Identifier]:
    for copy in copies:
        for code, keyed in copy.subfields:
            if code in _NAMES:
                text = without_notes(keyed.partition("#")[0] if code == "9" else keyed).strip()
                if text and (code != "d" or text.startswith("n") or "\\n" in text):
                    yield Identifier(copy.tag, code, text)


def check_identifiers(copies: list[Field]) -> Iterator[Finding]:
    """Check that no identifier is repeated within one record."""
    if len(copies) == 1 and not copies[0].value("9"):
        return
    seen: dict[str, str] = {}
    for identifier in identifiers(copies):
        key = identifier.key
        if key in seen:
            yield identifier.clash(seen[key], "a copy in this record")
        seen.setdefault(key, identifier.code)


def check_volumes(volumes: list[Field], settings: HoldingsSettings) -> Iterator[Finding]:
    """Check the loan numbers of each volume, and that copies of one volume have copy ids."""
    copies_by_volume: dict[tuple[str, ...], list[tuple[Field, list[IssueRange]]]] = {}
    for volume in volumes:
        numbering = read_numbering(volume)
        if numbering:
            yield from _check_loan_numbers(volume, numbering)
        which = (*(coded(volume, code) for code in "hjkl"), elements(volume.value("g")).get("t", ""))
        if any(which) and counts_as_holdings(volume, settings):
            ranges = numbering.issues.ranges if numbering else [_take_as_one_issue(coded(volume, "m"))]
            copies_by_volume.setdefault(which, []).append((volume, ranges))
    if any(len(copies) > 1 and _lacks_copy_id(copies) for copies in copies_by_volume.values()):
        yield finding("H/5", "997c")


def _check_loan_numbers(volume: Field, numbering: Numbering) -> Iterator[Finding]:
    for unit in loan_numbers(volume):
        if unit and not numbering.has_unit(volume.indicators[0], unit):
            yield finding("H/11", "9979", f"A loan number is for {quoted(unit)}, which is no unit of 997m")


def _take_as_one_issue(statement: str) -> IssueRange:
    # No issue can be named by a blank, so an absent statement matches only another absent one.
    return parse_issue(statement or " ")


def _lacks_copy_id(copies: list[tuple[Field, list[IssueRange]]]) -> bool:
    """Tell whether a copy without an id shares an issue with another copy."""
    ranges: list[tuple[tuple[str, int, int], int, int, bool]] = []
    for volume, held in copies:
        has_id = bool(volume.value("c"))
        ranges += [(issues.series, issues.first, issues.last, has_id) for issues in held]
    # The ranges of one copy never overlap, so any overlap is between two copies.
    for _, series in groupby(sorted(ranges), key=itemgetter(0)):
        reached = reached_without_id = -1
        for _, first, last, has_id in series:
            if first <= (reached_without_id if has_id else reached):
                return True
            reached = max(reached, last)
            if not has_id:
                reached_without_id = max(reached_without_id, last)
    return False
