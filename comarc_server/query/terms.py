"""A search term as folded words and headings, and the queries for those."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from comarc_server.description.numbers import remove_resolver
from comarc_server.indexing.folding import UNSPACED, fold, spelled_out, spellings
from comarc_server.indexing.masks import ANY, MASKS, MAYBE, is_masked, stem_of
from comarc_server.indexing.table import KEYWORD, word_index
from comarc_server.query.tree import (
    NOTHING,
    Or,
    Query,
    Term,
    adjacent,
    all_of,
    any_of,
)

STANDARD_NUMBER = re.compile(rf"(?i)(is[bs]n:? *)?\d[\d‐‑–. -]{{5,20}}[\dx][{ANY}{MAYBE}]?")


class Match(Enum):
    """How a term must match: by its words, or as a heading or one end of it."""

    WORDS = auto()
    """All the words, in any order; an identifier or code as a whole."""
    ALL = auto()
    """The same, but several identifiers or codes may be given with spaces between."""
    ANY = auto()
    ADJACENT = auto()
    START = auto()
    END = auto()
    WHOLE = auto()


class Truncation(NamedTuple):
    """Bib-1's truncation. It applies to each word of a list, and to the ends of a phrase."""

    left: bool = False
    right: bool = False

    def of(self, text: str) -> str:
        return ANY * self.left + text.strip() + ANY * self.right if self.left or self.right else text


UNTRUNCATED = Truncation()


def is_punctuation(term: str) -> bool:
    return not list_words(term, UNTRUNCATED)


def search_words(codes: tuple[str, ...], term: str, match: Match, truncation: Truncation) -> Query:
    """Search word indexes. Each word of a list may be in any of them, but a phrase must be in one."""
    indexes, term = _name_word_indexes(codes), remove_resolver(term)
    if match is Match.ADJACENT:
        runs = dict.fromkeys(_fold_phrase(truncation.of(spelling)) for spelling in spellings(term))
        found = any_of([adjacent(index, run.split()) for run in runs for index in indexes])
        return _add_number_search(indexes, truncation.of(term), found)
    parts = [
        _search_part(indexes, part, match, truncation)
        for part in term.split()
        if (part.isascii() and part.isalnum()) or list_words(part, truncation)
    ]
    found = any_of(parts) if match is Match.ANY else all_of(parts)
    return _add_number_search(indexes, truncation.of(term), found) if len(parts) > 1 else found


@lru_cache(maxsize=256)
def _name_word_indexes(codes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(word_index, codes))


def _search_part(indexes: tuple[str, ...], part: str, match: Match, truncation: Truncation) -> Query:
    """Search for what stands between two spaces, which may be several words."""
    if not part.isascii() and UNSPACED.search(part):
        return any_of([adjacent(index, _fold_phrase(part).split()) for index in indexes])
    # The pieces of an ISBN are no alternatives.
    join = any_of if match is Match.ANY and not STANDARD_NUMBER.fullmatch(part) else all_of
    found = [
        join([_search_word(indexes, word) for word in list_words(spelling, truncation)])
        for spelling in spellings(part)
    ]
    return _add_number_search(indexes, truncation.of(part), any_of(found))


def _search_word(indexes: tuple[str, ...], word: str) -> Query:
    return (
        Or(tuple([Term(index, word) for index in indexes])) if len(indexes) != 1 else Term(indexes[0], word)
    )


def _fold_phrase(term: str) -> str:
    """Fold a phrase, and drop the masks that stand alone at its ends."""
    words = _fold_masked(term).split()
    literal = [place for place, word in enumerate(words) if word.strip(MASKS)]
    return " ".join(words[literal[0] : literal[-1] + 1]) if literal else ""


def _fold_masked(term: str) -> str:
    if not is_masked(term):
        return fold(term)
    if (stem := stem_of(term)) and stem.isascii() and stem.isalnum():
        return fold(term)  # the commonest, with nothing to tidy
    # Punctuation never decides a match, so `I.*` is `I*`, and a `?` that stands alone is nothing.
    parts = (re.sub(f"^{ANY} | {ANY}$", ANY, spelled_out(part)) for part in term.split())
    words = (word for part in parts for word in part.split() if word.strip(MAYBE))
    return fold(re.sub(f"{ANY}+", ANY, " ".join(words)))


def list_words(term: str, truncation: Truncation) -> list[str]:
    words = (_fold_masked(term) if is_masked(term) else spelled_out(term)).split()
    return [_fold_masked(truncation.of(word)) for word in words if word.strip(MASKS)]


def list_heading_patterns(term: str, match: Match) -> list[str]:
    """List the patterns of the headings that hold the term where `match` says."""
    core = _fold_phrase(term)
    if not core:
        return []
    words = _fold_masked(term).split()
    open_left = match in (Match.END, Match.ADJACENT) or not words[0].strip(MASKS)
    open_right = match in (Match.START, Match.ADJACENT) or not words[-1].strip(MASKS)
    lefts = ["", f"{ANY} "] if open_left and core[0] != ANY else [""]
    rights = ["", f" {ANY}"] if open_right and core[-1] != ANY else [""]
    return [left + core + right for left in lefts for right in rights]


def _add_number_search(indexes: tuple[str, ...], term: str, as_words: Query) -> Query:
    """Search the keywords also for an ISBN or ISSN, which is one word there however it is hyphenated."""
    if KEYWORD not in indexes or not STANDARD_NUMBER.fullmatch(term):
        return as_words
    number = Term(KEYWORD, re.sub(rf"[^\dx{MASKS}]", "", term.lower()))
    return as_words if as_words in (number, NOTHING) else any_of([number, as_words])
