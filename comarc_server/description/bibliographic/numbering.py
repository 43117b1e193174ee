"""The numbering of volumes, issues and pages, as cataloguers write it: `Letn. 31, št. 4 (1911), Str. 5-9`."""

import re
from functools import cache
from typing import NamedTuple

from comarc_server.description.bibliographic.tables import description_rules
from comarc_server.description.text import plain

_NUMBER = r"[0-9]+(?:[-/][0-9]+)?"
_PAGES = re.compile(r"\[?([0-9]+)\]?(?:\s*[-–]\s*\[?([0-9]+))?")


class PlaceInHost(NamedTuple):
    """Where an article is in its host. What is not known is empty."""

    volume: str = ""
    issue: str = ""
    first_page: str = ""
    last_page: str = ""


def split_numbering(title: str) -> tuple[str, str]:
    """Split `Knj. 2: Drame` into the numbering and the name. Either may be empty."""
    text = plain(title)
    found = _compile_numbering().fullmatch(text)
    return (found[1], found[2] or "") if found else ("", text)


def is_numbering(title: str) -> bool:
    """Tell whether a title is nothing but a numbering."""
    numbering, name = split_numbering(title)
    return bool(numbering) and not name


def read_place_in_host(text: str) -> PlaceInHost:
    """Find the volume, the issue and the pages by their captions."""
    captions = description_rules().numbering
    volume, issue, pages = (
        re.search(rf"(?<!\w)(?:{_either(words)})\.?\s*(\[?{_NUMBER}.*)", text, re.IGNORECASE)
        for words in (captions.volume, captions.issue, captions.pages)
    )
    return make_place_in_host(*(found[1] if found else "" for found in (volume, issue, pages)))


def make_place_in_host(volume: str, issue: str, pages: str) -> PlaceInHost:
    """Take the numbers out of three texts, which may have captions."""
    numbers = (re.search(_NUMBER, text) for text in (volume, issue))
    span = _PAGES.search(pages)
    return PlaceInHost(*(found[0] if found else "" for found in numbers), *(span.groups("") if span else ()))


@cache
def _compile_numbering() -> re.Pattern[str]:
    words = description_rules().numbering
    caption = rf"(?:{_either(f'{words.volume} {words.issue} {words.part}')})"
    number = rf"(?:{_NUMBER}|(?-i:[IVXL]+)|{_either(words.ordinals)})(?!\w)"
    # A bare number of four digits is a title, as `1984` is.
    bare = r"[0-9]{1,3}(?=[].:]|$)|(?-i:[IVX]+)$"
    one = rf"\[?(?:{caption}\.?\s*\[?{number}|{number}\.?\s*{caption}(?!\w)|{bare})\]?\.?"
    year = r"\(?[12][0-9]{3}\)?"
    numbering = rf"(?:{year}, )?{one}(?:[,/]? ?(?:{one}|\({_NUMBER}\)|{year}))*"
    return re.compile(rf"({numbering})(?:(?:\s*[:,]|(?<=\.)| -)\s+(.+))?", re.IGNORECASE)


@cache
def _either(words: str) -> str:
    return "|".join(map(re.escape, sorted(words.split(), key=len, reverse=True)))
