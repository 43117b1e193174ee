"""BibTeX in UTF-8. No text of a record becomes a command, and its braces cannot end a field."""

import re
from urllib.parse import quote

from comarc_server.conversion.citation import Citation, Name, Role

# BibTeX counts even an escaped brace, so braces are written by name.
_ESCAPES = str.maketrans(
    {
        "\\": r"\textbackslash{}",
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
    }
    | {sign: f"\\{sign}" for sign in "#$%&_"}
)
_DIVIDES_NAMES = re.compile(r",|\band\b", re.IGNORECASE)
_NOT_IN_KEY = re.compile("[^A-Za-z0-9.-]")


def write_bibtex(citation: Citation) -> str:
    entry_type = citation.type.bibtex
    texts = {
        "journal" if entry_type == "article" else "booktitle": citation.host,
        "year": citation.year,
        "edition": citation.edition,
        "address": citation.place,
        "school" if entry_type == "phdthesis" else "publisher": citation.publisher,
        "series": citation.series,
        "volume": citation.volume,
        "number": citation.issue or citation.series_number,
        "pages": citation.pages.replace("-", "--"),
        # Without a type, BibTeX would call every thesis doctoral.
        "type": citation.thesis or "Thesis" * (entry_type == "phdthesis"),
        "isbn": citation.isbn,
        "issn": citation.issn,
        "language": citation.language,
        "abstract": citation.abstract,
        "keywords": "; ".join(citation.keywords),
    }
    roles: tuple[Role, ...] = ("author", "editor", "translator")
    fields = {
        **{role: " and ".join(map(_write_name, citation.list_names(role))) for role in roles},
        "title": citation.title and _protect(citation.title),
        **{name: text.translate(_ESCAPES) for name, text in texts.items()},
        "doi": _write_address(citation.doi),
        "url": _write_address(citation.url),
    }
    key = _NOT_IN_KEY.sub(lambda found: f":{ord(found[0]):x}:", citation.id)
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
    return f"@{entry_type}{{id{key},\n{body}}}\n"


def _write_name(name: Name) -> str:
    if not name.given:
        return _protect(name.family)
    parts = name.family, name.given
    return ", ".join(
        _protect(part) if _DIVIDES_NAMES.search(part) else part.translate(_ESCAPES) for part in parts
    )


def _protect(text: str) -> str:
    """Put a text in braces, so that BibTeX neither divides it nor changes its capital letters."""
    return f"{{{text.translate(_ESCAPES)}}}"


def _write_address(address: str) -> str:
    """Write a field that is read letter for letter. What TeX could act on is written as a URL has it."""
    return quote(address, safe="%/:?#=&;,+@!'()*~[]")
