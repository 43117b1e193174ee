"""An index: each heading once, with the numbers of its entries, and references from other forms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby

from comarc_server.formats.bibliography.headings import Heading, headings_of, references_of
from comarc_server.formats.bibliography.tables import IndexRules
from comarc_server.records.model import Record

SortKey = Callable[[str], str]


@dataclass(slots=True)
class IndexLine:
    """One heading of an index, with its entry numbers and references."""

    heading: Heading
    numbers: list[int] = field(default_factory=list)
    references: dict[str, list[str]] = field(default_factory=dict)
    """`see` or `see also`, and the headings to see."""

    @property
    def runs(self) -> list[tuple[int, int]]:
        """First and last of three or more numbers in a row; any other number is both."""
        runs = []
        for _, group in groupby(enumerate(self.numbers), lambda pair: pair[1] - pair[0]):
            numbers = [number for _, number in group]
            runs += [(numbers[0], numbers[-1])] if len(numbers) > 2 else [(n, n) for n in numbers]
        return runs


def index_lines(
    numbered: Iterable[tuple[int, Record]], rules: IndexRules, sort_key: SortKey, *, references: bool
) -> list[IndexLine]:
    """Make an index of COMARC records, given in the order of their numbers.

    Headings that differ only in case share a line.
    """
    lines: dict[str, IndexLine] = {}

    def line_of(heading: Heading) -> IndexLine:
        return lines.setdefault(heading.text.casefold(), IndexLine(heading))

    for number, record in numbered:
        for line in map(line_of, headings_of(record, rules)):
            if number not in line.numbers[-1:]:
                line.numbers.append(number)
        for variant, words, heading in references_of(record, rules) if references else ():
            targets, target = line_of(variant).references.setdefault(words, []), line_of(heading).heading.text
            if target not in targets:
                targets.append(target)
    return sorted(lines.values(), key=lambda line: (sort_key(line.heading.filed_as), line.heading.text))
