"""The checks that each copy (996) and volume (997) can be told from every other."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.holdings.copies import COPY, VOLUME, counts_as_holdings, read_subfield
from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.identifiers import read_loan_numbers
from comarc_server.holdings.issue_ranges import IssueRange, parse_issue
from comarc_server.holdings.issues import Numbering, read_numbering
from comarc_server.holdings.notes import strip_notes
from comarc_server.records.model import Field, Record
from comarc_server.settings.formats import HoldingsSettings

_NAMES = {"f": "inventory number", "9": "loan number", "d": "call number"}


class Identifier(NamedTuple):
    """An inventory number, loan number or call number of a copy."""

    tag: str
    code: str
    """The subfield is f, 9 or d."""
    text: str

    @property
    def key(self) -> str:
        """Return the text that is compared. An inventory number can clash with a loan number."""
        if self.code == "d":
            return "".join(f"\\{code}{text}" for code, text in sorted(parse_elements(self.text).items()))
        return self.text

    def report_clash(self, other_code: str, where: str) -> Finding:
        if self.code == "d":
            check = "H/3"
        elif self.code == other_code == "f":
            check = "H/1"
        else:
            check = "H/2"
        message = f"The {_NAMES[self.code]} {quote(self.text)} is also the {_NAMES[other_code]} of {where}"
        return make_finding(check, self.tag + self.code, message)


class CopyIndex:
    """The copies and the identifiers of one record, arranged so that each is found without a search."""

    def __init__(self, record: Record) -> None:
        held = record.tagged(COPY, VOLUME)
        self.copies: dict[str, list[Field]] = {}
        """The copies are listed under their inventory number."""
        self.codes: dict[str, str] = {}
        """The subfield code of each identifier is under its key."""
        for copy in held:
            self.copies.setdefault(read_subfield(copy, "f"), []).append(copy)
        for identifier in list_identifiers(held):
            self.codes.setdefault(identifier.key, identifier.code)


def list_identifiers(copies: list[Field]) -> Iterator[Identifier]:
    """Yield the inventory numbers, the loan numbers, and the call numbers that have a running number."""
    for copy in copies:
        for code, keyed in copy.subfields:
            if code in _NAMES:
                text = strip_notes(keyed.partition("#")[0] if code == "9" else keyed).strip()
                if text and (code != "d" or text.startswith("n") or "\\n" in text):
                    yield Identifier(copy.tag, code, text)


def check_identifiers(copies: list[Field]) -> Iterator[Finding]:
    """Check that no identifier is repeated within one record."""
    if len(copies) == 1 and not copies[0].value("9"):
        return
    seen: dict[str, str] = {}
    for identifier in list_identifiers(copies):
        key = identifier.key
        if key in seen:
            yield identifier.report_clash(seen[key], "a copy in this record")
        seen.setdefault(key, identifier.code)


def check_volumes(volumes: list[Field], settings: HoldingsSettings) -> Iterator[Finding]:
    """Check the loan numbers of each volume, and that copies of one volume have copy ids."""
    copies_by_volume: dict[tuple[str, ...], list[tuple[Field, list[IssueRange]]]] = {}
    for volume in volumes:
        numbering = read_numbering(volume)
        if numbering:
            yield from _check_loan_numbers(volume, numbering)
        which = (
            *(read_subfield(volume, code) for code in "hjkl"),
            parse_elements(volume.value("g")).get("t", ""),
        )
        if any(which) and counts_as_holdings(volume, settings):
            ranges = (
                numbering.issues.ranges if numbering else [_take_as_one_issue(read_subfield(volume, "m"))]
            )
            copies_by_volume.setdefault(which, []).append((volume, ranges))
    if any(len(copies) > 1 and _lacks_copy_id(copies) for copies in copies_by_volume.values()):
        yield make_finding("H/5", "997c")


def _check_loan_numbers(volume: Field, numbering: Numbering) -> Iterator[Finding]:
    for unit in read_loan_numbers(volume):
        if unit and not numbering.has_unit(volume.indicators[0], unit):
            yield make_finding(
                "H/11", "9979", f"A loan number is for {quote(unit)}, which is no unit of 997m"
            )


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
