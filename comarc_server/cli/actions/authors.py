"""The list of authors that `bibliography --authors` reads. COBISS calls it a file of the type dis."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.results import ResultSet
from comarc_server.description.bibliographic.elements import Description
from comarc_server.errors import ComarcError
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import Query, Search, all_of, any_of

# A researcher code has a digit, which the first word of a name never has.
_CODE = re.compile(r"\[?([A-Za-z-]*[0-9][A-Za-z0-9-]*)\]?(?:[\s,;:]+(.*))?")
_CODE_LENGTH = 5
_LONGEST_FILE_NAME = 60


class Author(NamedTuple):
    """One line of the list."""

    code: str
    """Empty if the line is a name."""
    text: str
    """The name, or the comment after a code."""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


def read_authors(text: str, file: str) -> list[Author]:
    """Read the lines, each once. A spreadsheet may have added quotes and empty cells."""
    lines = (" ".join(re.sub('["“”„]', "", line).split()).strip(" ,;") for line in text.split("\n"))
    authors: dict[str, Author] = {}
    for line in lines:
        if line and not line.startswith("#"):
            coded = _CODE.fullmatch(line)
            author = Author(coded[1], (coded[2] or "").lstrip("#-– ")) if coded else Author("", line)
            authors.setdefault((author.code or author.text).casefold(), author)
    if not authors:
        raise ComarcError(f"{file} names no author; write a name or a researcher code on each line")
    return list(authors.values())


def find_works(database: Database, authors: list[Author], within: Search) -> ResultSet:
    """Find the hits of a search that are works of any of the authors. Each comes once."""
    query = all_of((any_of([_make_query(database, author) for author in authors]), within.query))
    return database.search(replace(within, query=query))


def name_author(author: Author, works: ResultSet) -> str:
    """Return the title of a personal bibliography. A code with no comment takes the name from a record."""
    name = author.text or next(_list_names_with_code(author.code, works), "")
    return f"{name} [{author.code}]".strip() if author.code else name


def name_files(authors: list[Author]) -> list[str]:
    """Give each author a file name, without an extension, that no other has."""
    names: dict[str, str] = {}
    for author in authors:
        name = stem = (
            "-".join(re.findall(r"\w+", author.code or author.text))[:_LONGEST_FILE_NAME] or "author"
        )
        while name.casefold() in names:
            name = f"{stem}-{len(names) + 1}" if name == stem else f"{name}-"
        names[name.casefold()] = name
    return list(names.values())


def _make_query(database: Database, author: Author) -> Query:
    text = f'AU="{author.text}"'
    if author.code:  # A spreadsheet drops the zeros at the start of a code.
        text = f"AS={author.code} OR AS={author.code.zfill(_CODE_LENGTH)}"
    try:
        return database.translator(staff=True).search(text).query
    except Refusal as refusal:
        raise ComarcError(f"--authors: {str(author)[:100]}: {refusal}") from None


def _list_names_with_code(code: str, works: ResultSet) -> Iterator[str]:
    for hit in filter(None, works.hits(0, 1)):
        view = hit.database.profile.searched(hit.stored.record, staff=False)
        for field in view.tagged("700", "701", "702"):
            if field.value("7").strip().lstrip("0").casefold() == code.lstrip("0").casefold():
                yield Description(view).show_name(field)
