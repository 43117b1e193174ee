"""A record as a reference manager wants it. Each text is one line, and what is not known is empty."""

from typing import Literal, NamedTuple

from msgspec import Struct

from comarc_server.rules import Table

Role = Literal["author", "editor", "translator"]


class ItemType(Table, frozen=True):
    """What each citation format calls one type of item."""

    csl: str
    ris: str
    bibtex: str
    coins: str = ""


class Name(NamedTuple):
    """A person or a body. A body, and a person with one name, has only `family`."""

    role: Role
    family: str
    given: str = ""

    def __str__(self) -> str:
        return f"{self.family}, {self.given}" if self.given else self.family


class Citation(Struct, frozen=True, kw_only=True):
    """All that the citation formats say of one record."""

    id: str
    type: ItemType
    title: str
    names: list[Name]
    year: str
    edition: str
    place: str
    publisher: str
    series: str
    series_number: str
    host: str
    """The title of the serial or the book that an article is in."""
    volume: str
    issue: str
    first_page: str
    last_page: str
    thesis: str
    """The note that says what kind of thesis it is."""
    isbn: str
    issn: str
    doi: str
    url: str
    language: str
    abstract: str
    keywords: list[str]

    @property
    def pages(self) -> str:
        return "-".join(filter(None, (self.first_page, self.last_page)))

    def list_names(self, role: Role) -> list[Name]:
        return [name for name in self.names if name.role == role]
