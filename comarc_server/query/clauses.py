"""An index, a way of matching and a term, as a query. Every language's search clause comes through here."""

import re
from enum import Enum, auto
from typing import NamedTuple

from comarc_server.indexing.folding import fold, spelled_out, spellings
from comarc_server.indexing.masks import ANY, MASKS, MAYBE, is_masked, stem_of
from comarc_server.indexing.table import KEYWORD, phrase_index, word_index
from comarc_server.indexing.value_types import VALUE_TYPES, ValueTypeName
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import (
    NOTHING,
    Anchored,
    Comparison,
    Query,
    Range,
    Term,
    adjacent,
    all_of,
    any_of,
)
from comarc_server.query.vocabulary import Target, Vocabulary

YEARS = re.compile(r"\d{4}(:(\d{4})?)?|:\d{4}", re.ASCII)
"""As a limit."""
_LAST_CHARACTER = "\U0010ffff"
_SPANS: dict[ValueTypeName, re.Pattern[str]] = {
    "year": re.compile(r"\s*(\d{4})?\s*[:–-]\s*(\d{4})?\s*"),
    "date": re.compile(r"\s*([\d-]{4,10})?\s*:\s*([\d-]{4,10})?\s*"),
}
_STANDARD_NUMBER = re.compile(rf"(?i)(is[bs]n:? *)?\d[\d‐‑–. -]{{5,20}}[\dx][{ANY}{MAYBE}]?")


class Match(Enum):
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
    """Bib-1's: of each word in a list, and of the ends of a phrase."""

    left: bool = False
    right: bool = False

    def of(self, text: str) -> str:
        return ANY * self.left + text.strip() + ANY * self.right if self.left or self.right else text


_UNTRUNCATED = Truncation()
_OF_WORDS = (Match.WORDS, Match.ALL, Match.ANY, Match.ADJACENT)


class Clauses:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary

    def matching(
        self, target: Target, term: str, match: Match | None, cut: Truncation = _UNTRUNCATED
    ) -> Query:
        """With no `match`, a prefix is matched whole and anything else by its words.

        A prefix that is indexed by word is matched both ways.
        """
        how = match or (Match.WHOLE if target.is_prefix else Match.WORDS)
        found = [self._in_indexes(target.codes, one, how, cut) for one in spellings(term)]
        if not match and target.is_prefix and target.codes[0] in self.vocabulary.by_word:
            words = [self.matching(target, word, how) for word in _word_list(term, cut)]
            if len(words) > 1:
                found.append(all_of(words))
        return any_of(found)

    def words(self, codes: tuple[str, ...], term: str, match: Match) -> Query:
        """In the word indexes themselves, whatever the phrase indexes of the same codes may hold."""
        if codes == (self.vocabulary.roles.year,) and _SPANS["year"].fullmatch(term):
            return self._coded(codes[0], term, match, _UNTRUNCATED)
        return any_of([_words(codes, one, match, _UNTRUNCATED) for one in spellings(term)])

    def compared(self, target: Target, comparison: Comparison, term: str) -> Query:
        if comparison == "<>":
            return any_of([self.compared(target, "<", term), self.compared(target, ">", term)])
        ranges = []
        for code in target.codes:
            if edges := self._edges(code, term):
                edge = edges[comparison in ("<=", ">")]
                start, stop = ("", edge) if comparison in ("<", "<=") else (edge, None)
                ranges.append(Range(self.listed_index(code), start, stop))
        return any_of(ranges)

    def between(self, target: Target, low: str, high: str) -> Query:
        """Both ends count; an empty one is open."""
        if not (low and high):
            return self.compared(target, ">=", low) if low else self.compared(target, "<=", high)
        return any_of(
            Range(self.listed_index(code), first[0], last[1])
            for code in target.codes
            if (first := self._edges(code, low)) and (last := self._edges(code, high))
        )

    def any_value(self, target: Target) -> Query:
        return any_of(Term(self.listed_index(code), ANY) for code in target.codes)

    def listed_index(self, code: str, *, words: bool = False) -> str:
        """The index whose keys scans and ranges walk."""
        wants_words = words and self._has_words(code)
        return word_index(code) if wants_words or code not in self.vocabulary.phrases else phrase_index(code)

    def key(self, code: str, term: str) -> str:
        """The term as that index would hold it."""
        return next(iter(VALUE_TYPES[self._form(code)].patterns(term)), "")

    def _form(self, code: str) -> ValueTypeName:
        index = self.vocabulary.phrases.get(code)
        return index.form if index else "text"

    def _has_words(self, code: str) -> bool:
        return code in self.vocabulary.words and self._form(code) == "text"

    def _in_indexes(self, codes: tuple[str, ...], term: str, match: Match, cut: Truncation) -> Query:
        if match in _OF_WORDS and all(map(self._has_words, codes)):
            return _words(codes, term, match, cut)
        found = [self._in_index(code, term, match, cut) for code in codes]
        if match is Match.ALL and len(codes) > 1 and len(parts := term.split()) > 1:
            found.append(all_of([self._in_indexes(codes, part, Match.WORDS, cut) for part in parts]))
        return any_of(found)

    def _in_index(self, code: str, term: str, match: Match, cut: Truncation) -> Query:
        if self._form(code) != "text":
            return self._coded(code, term, match, cut)
        if match in _OF_WORDS and code in self.vocabulary.words:
            return _words((code,), term, match, cut)
        if code not in self.vocabulary.phrases:
            return any_of(Anchored(word_index(code), key) for key in _headings(cut.of(term), match))
        if match in (Match.WORDS, Match.ALL, Match.ANY):
            within = [
                self._in_index(code, word, Match.ADJACENT, _UNTRUNCATED) for word in _word_list(term, cut)
            ]
            return any_of(within) if match is Match.ANY else all_of(within)
        return any_of(Term(phrase_index(code), key) for key in _headings(cut.of(term), match))

    def _coded(self, code: str, term: str, match: Match, cut: Truncation) -> Query:
        """Identifiers, codes and years ignore structure and position."""
        if code == self.vocabulary.roles.limit and YEARS.fullmatch(term):
            code = self.vocabulary.roles.year
        form = self._form(code)
        if form in _SPANS and (span := _SPANS[form].fullmatch(term)):
            return self.between(Target((code,)), span[1] or "", span[2] or "")
        patterns = dict.fromkeys(VALUE_TYPES[form].patterns(cut.of(term)))
        whole = any_of(
            [Term(phrase_index(code), pattern) for pattern in patterns if pattern.strip(MASKS + " ")]
        )
        if match not in (Match.ALL, Match.ANY) or len(parts := term.split()) < 2:
            return whole
        each = [self._coded(code, part, Match.WHOLE, cut) for part in parts]
        if match is Match.ANY:
            return any_of([whole, *each])
        # Read as a whole, a second number would be dropped as the first one's qualifier.
        are_several = sum(bool(_STANDARD_NUMBER.fullmatch(part)) for part in parts) > 1
        return all_of(each) if are_several and form in ("isbn", "issn") else any_of([whole, all_of(each)])

    def _edges(self, code: str, term: str) -> tuple[str, str] | None:
        """The first key that the term stands for, and the first that comes after all of them."""
        key = self.key(code, term)
        if not key.strip(MASKS):
            return None
        if stem := stem_of(key):
            return stem, stem + _LAST_CHARACTER
        if is_masked(key):
            raise Refusal(Problem.COMBINATION, "the end of a range can be truncated only on the right")
        if self._form(code) == "year":
            key = key.zfill(4) if len(key) <= 4 else "9999"
        return key, key + "\x01"


def is_punctuation(term: str) -> bool:
    return not _word_list(term, _UNTRUNCATED)


def _words(codes: tuple[str, ...], term: str, match: Match, cut: Truncation) -> Query:
    """Each word of a list may be in any of the indexes; a phrase is in one."""
    indexes = list(map(word_index, codes))
    if match is Match.ADJACENT:
        run = _phrase(cut.of(term)).split()
        return _or_number(indexes, cut.of(term), any_of([adjacent(index, run) for index in indexes]))
    parts = []
    for part in term.split():
        if words := [any_of([Term(index, word) for index in indexes]) for word in _word_list(part, cut)]:
            # The pieces of an ISBN are no alternatives.
            is_any = match is Match.ANY and not _STANDARD_NUMBER.fullmatch(part)
            parts.append(_or_number(indexes, cut.of(part), any_of(words) if is_any else all_of(words)))
    found = any_of(parts) if match is Match.ANY else all_of(parts)
    return _or_number(indexes, cut.of(term), found) if len(parts) > 1 else found


def _phrase(term: str) -> str:
    """Folded, without the masks that stand alone at its ends."""
    words = _folded(term).split()
    literal = [place for place, word in enumerate(words) if word.strip(MASKS)]
    return " ".join(words[literal[0] : literal[-1] + 1]) if literal else ""


def _folded(term: str) -> str:
    if not is_masked(term):
        return fold(term)
    if (stem := stem_of(term)) and stem.isascii() and stem.isalnum():
        return fold(term)  # the commonest, with nothing to tidy
    # Punctuation never decides a match, so `I.*` is `I*`, and a `?` that stands alone is nothing.
    parts = (re.sub(f"^{ANY} | {ANY}$", ANY, spelled_out(part)) for part in term.split())
    words = (word for part in parts for word in part.split() if word.strip(MAYBE))
    return fold(re.sub(f"{ANY}+", ANY, " ".join(words)))


def _word_list(term: str, cut: Truncation) -> list[str]:
    words = (_folded(term) if is_masked(term) else spelled_out(term)).split()
    return [_folded(cut.of(word)) for word in words if word.strip(MASKS)]


def _headings(term: str, match: Match) -> list[str]:
    """The patterns of the headings that hold the term where `match` says."""
    core = _phrase(term)
    if not core:
        return []
    words = _folded(term).split()
    open_left = match in (Match.END, Match.ADJACENT) or not words[0].strip(MASKS)
    open_right = match in (Match.START, Match.ADJACENT) or not words[-1].strip(MASKS)
    lefts = ["", f"{ANY} "] if open_left and core[0] != ANY else [""]
    rights = ["", f" {ANY}"] if open_right and core[-1] != ANY else [""]
    return [left + core + right for left in lefts for right in rights]


def _or_number(indexes: list[str], term: str, as_words: Query) -> Query:
    """Among the keywords an ISBN or ISSN is one word, however it is hyphenated."""
    if KEYWORD not in indexes or not _STANDARD_NUMBER.fullmatch(term):
        return as_words
    number = Term(KEYWORD, re.sub(rf"[^\dx{MASKS}]", "", term.lower()))
    return as_words if as_words in (number, NOTHING) else any_of([number, as_words])
