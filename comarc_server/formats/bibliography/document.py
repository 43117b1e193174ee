"""A bibliography as it will be printed. One with an index and no entries is a list of headings."""

from dataclasses import dataclass
from typing import NamedTuple

from comarc_server.formats.bibliography.indexes import IndexLine


class Entry(NamedTuple):
    """One numbered description."""

    number: int
    heading: str
    paragraphs: list[str]
    record_id: str


class Section(NamedTuple):
    """The entries under one title."""

    title: str
    entries: list[Entry]


class Index(NamedTuple):
    """One index at the end of a bibliography."""

    title: str
    lines: list[IndexLine]


@dataclass(frozen=True)
class Bibliography:
    """A whole bibliography, ready to be written as HTML or text."""

    title: str
    subtitle: str
    sections: list[Section]
    indexes: list[Index]
    prefix: str = ""
    has_contents: bool = False

    @property
    def is_empty(self) -> bool:
        return not (self.sections or self.indexes)

    @property
    def widest_number(self) -> str:
        return self.label(self.sections[-1].entries[-1].number) if self.sections else ""

    @property
    def contents(self) -> list[tuple[str, str]]:
        """Each part's title and the numbers of its entries. Page numbers are the printer's to know."""
        if not self.has_contents:
            return []
        sections = [
            (title, self.label(entries[0].number, entries[-1].number)) for title, entries in self.sections
        ]
        return [*sections, *((index.title, "") for index in self.indexes)]

    def label(self, first: int, last: int | None = None) -> str:
        """Write an entry's number with its prefix, or a run of numbers."""
        return f"{self.prefix}{first}" + ("" if last in (None, first) else f"–{self.prefix}{last}")
