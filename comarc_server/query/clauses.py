"""An index, a way of matching and a term, as a query. Every language's search clause comes through here."""

import re
from functools import lru_cache

from comarc_server.indexing.folding import spellings
from comarc_server.indexing.masks import ANY, MASKS, is_masked, stem_of
from comarc_server.indexing.table import phrase_index, word_index
from comarc_server.indexing.value_types import VALUE_TYPES, ValueTypeName
from comarc_server.query.patterns import read_pattern
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.terms import (
    STANDARD_NUMBER,
    UNTRUNCATED,
    Match,
    Truncation,
    list_heading_patterns,
    list_words,
    search_words,
)
from comarc_server.query.tree import (
    Anchored,
    Comparison,
    Pattern,
    Query,
    Range,
    Term,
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
_OF_WORDS = (Match.WORDS, Match.ALL, Match.ANY, Match.ADJACENT)


class Clauses:
    """Makes the query for one search clause, by the indexes of one database."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._find_word_indexes = lru_cache(maxsize=256)(self._list_word_indexes)

    def matching(
        self, target: Target, term: str, match: Match | None, truncation: Truncation = UNTRUNCATED
    ) -> Query:
        """Search for a term. With no `match`, a prefix is matched whole and anything else by its words.

        A prefix that is indexed by word is matched both ways.
        """
        how = match or (Match.WHOLE if target.is_prefix else Match.WORDS)
        if codes := self._find_word_indexes(target, how):
            return search_words(codes, term, how, truncation)
        codes, codes_only = self._choose_indexes(target, how)
        if self.vocabulary.roles.id in target.codes + target.also:
            term = self._remove_id_prefix(term)
        found = [self._search_indexes(codes, term, how, truncation)]
        found += [self._search_code(code, term, how, truncation) for code in codes_only]
        if target.in_ranges and (span := _SPANS["year"].fullmatch(term)):
            found.append(self.between(Target(target.in_ranges), span[1] or "", span[2] or ""))
        for code in target.also if self._form(target.codes[0]) != "text" else ():
            if self._form(code) == "text" and code not in codes:
                found.append(self._search_indexes((code,), term, Match.WHOLE, truncation))
        if not match and target.is_prefix and target.codes[0] in self.vocabulary.by_word:
            words = [self.matching(target, word, how) for word in list_words(term, truncation)]
            if len(words) > 1:
                found.append(all_of(words))
        return any_of(found)

    def words(self, codes: tuple[str, ...], term: str, match: Match) -> Query:
        """Search the word indexes themselves, whatever the phrase indexes of the same codes hold."""
        if codes == (self.vocabulary.roles.year,) and _SPANS["year"].fullmatch(term):
            return self._search_code(codes[0], term, match, UNTRUNCATED)
        return search_words(codes, term, match, UNTRUNCATED)

    def compared(self, target: Target, comparison: Comparison, term: str) -> Query:
        if comparison == "<>":
            return any_of([self.compared(target, "<", term), self.compared(target, ">", term)])
        ranges = []
        for code in target.codes + target.in_ranges:
            if edges := self._find_edges(code, term):
                edge = edges[comparison in ("<=", ">")]
                start, stop = ("", edge) if comparison in ("<", "<=") else (edge, None)
                ranges.append(Range(self.listed_index(code), start, stop))
        return any_of(ranges)

    def between(self, target: Target, low: str, high: str) -> Query:
        """Search a range that includes both ends. An empty end is open."""
        if not (low and high):
            return self.compared(target, ">=", low) if low else self.compared(target, "<=", high)
        return any_of(
            Range(self.listed_index(code), first[0], last[1])
            for code in target.codes + target.in_ranges
            if (first := self._find_edges(code, low)) and (last := self._find_edges(code, high))
        )

    def by_pattern(self, target: Target, term: str, match: Match | None, *, is_fuzzy: bool) -> Query:
        """Search by a regular expression, or with errors allowed. It matches a whole word or heading."""
        wants_words = match in _OF_WORDS or (match is None and not target.is_prefix)
        by_word = [code for code in target.codes if wants_words and self._has_words(code)]
        by_word += [
            code for code in target.codes if code not in self.vocabulary.phrases and code not in by_word
        ]
        words = (
            [read_pattern(word, is_fuzzy=is_fuzzy, is_code=False) for word in term.split()] if by_word else []
        )
        each = [any_of([Pattern(word_index(code), *word) for code in by_word]) for word in words]
        found = [any_of(each) if match is Match.ANY else all_of(each)]
        for code in (code for code in target.codes if code not in by_word):
            text, errors = read_pattern(term, is_fuzzy=is_fuzzy, is_code=self._form(code) != "text")
            is_open = match is Match.START and not errors
            found.append(Pattern(phrase_index(code), f"({text})(\\ .*)?" if is_open else text, errors))
        return any_of(found)

    def any_value(self, target: Target) -> Query:
        return any_of(Term(self.listed_index(code), ANY) for code in target.codes)

    def listed_index(self, code: str, *, words: bool = False) -> str:
        """Name the index whose keys scans and ranges go through."""
        wants_words = words and self._has_words(code)
        return word_index(code) if wants_words or code not in self.vocabulary.phrases else phrase_index(code)

    def key(self, code: str, term: str) -> str:
        """Return the term as that index would hold it."""
        return next(iter(VALUE_TYPES[self._form(code)].patterns(term)), "")

    def _form(self, code: str) -> ValueTypeName:
        index = self.vocabulary.phrases.get(code)
        return index.form if index else "text"

    def _has_words(self, code: str) -> bool:
        return code in self.vocabulary.words and self._form(code) == "text"

    def _list_word_indexes(self, target: Target, match: Match) -> tuple[str, ...]:
        """List a target's indexes if all are searched by their words, as in most searches. Else list none."""
        codes, codes_only = self._choose_indexes(target, match)
        is_special = (
            codes_only or target.in_ranges or target.is_prefix or self.vocabulary.roles.id in target.also
        )
        return codes if match in _OF_WORDS and all(map(self._has_words, codes)) and not is_special else ()

    def _choose_indexes(self, target: Target, match: Match) -> tuple[tuple[str, ...], list[str]]:
        """Add to a target's indexes those that can answer this match. Return the indexes of codes apart."""
        if not target.also:
            return target.codes, []
        of_codes = [code for code in target.also if self._form(code) != "text"]
        if self._form(target.codes[0]) != "text":
            return target.codes, of_codes
        has_headings = match not in _OF_WORDS and target.codes[0] in self.vocabulary.phrases
        usable = self.vocabulary.phrases if has_headings else self.vocabulary.words
        return (
            *target.codes,
            *(code for code in target.also if code in usable and code not in of_codes),
        ), of_codes

    def _remove_id_prefix(self, term: str) -> str:
        """Remove what Dublin Core and MARC 21 put before an id."""
        prefix = re.escape(self.vocabulary.id_prefix)
        return re.sub(rf"(?i)^\s*(?:\({prefix}\)|{prefix}[ =:]+)(?=\S)", "", term) if prefix else term

    def _search_indexes(
        self, codes: tuple[str, ...], term: str, match: Match, truncation: Truncation
    ) -> Query:
        if match in _OF_WORDS and all(map(self._has_words, codes)):
            return search_words(codes, term, match, truncation)
        found = [
            self._search_index(code, spelling, match, truncation)
            for code in codes
            for spelling in (spellings(term) if self._form(code) == "text" else [term])
        ]
        if match is Match.ALL and len(codes) > 1 and len(parts := term.split()) > 1:
            found.append(
                all_of([self._search_indexes(codes, part, Match.WORDS, truncation) for part in parts])
            )
        return any_of(dict.fromkeys(found))

    def _search_index(self, code: str, term: str, match: Match, truncation: Truncation) -> Query:
        if self._form(code) != "text":
            return self._search_code(code, term, match, truncation)
        if match in _OF_WORDS and code in self.vocabulary.words:
            return search_words((code,), term, match, truncation)
        if code not in self.vocabulary.phrases:
            return any_of(
                Anchored(word_index(code), key) for key in list_heading_patterns(truncation.of(term), match)
            )
        if match in (Match.WORDS, Match.ALL, Match.ANY):
            within = [
                self._search_index(code, word, Match.ADJACENT, UNTRUNCATED)
                for word in list_words(term, truncation)
            ]
            return any_of(within) if match is Match.ANY else all_of(within)
        return any_of(
            Term(phrase_index(code), key) for key in list_heading_patterns(truncation.of(term), match)
        )

    def _search_code(self, code: str, term: str, match: Match, truncation: Truncation) -> Query:
        """Search for an identifier, a code or a year. These ignore structure and position."""
        if code == self.vocabulary.roles.limit and YEARS.fullmatch(term):
            code = self.vocabulary.roles.year
        form = self._form(code)
        if form in _SPANS and (span := _SPANS[form].fullmatch(term)):
            return self.between(Target((code,)), span[1] or "", span[2] or "")
        patterns = dict.fromkeys(VALUE_TYPES[form].patterns(truncation.of(term)))
        whole = any_of(
            [Term(phrase_index(code), pattern) for pattern in patterns if pattern.strip(MASKS + " ")]
        )
        if match not in (Match.ALL, Match.ANY) or len(parts := term.split()) < 2:
            return whole
        each = [self._search_code(code, part, Match.WHOLE, truncation) for part in parts]
        if match is Match.ANY:
            return any_of([whole, *each])
        # Read as a whole, a second number would be dropped as the first one's qualifier.
        are_several = sum(bool(STANDARD_NUMBER.fullmatch(part)) for part in parts) > 1
        return all_of(each) if are_several and form in ("isbn", "issn") else any_of([whole, all_of(each)])

    def _find_edges(self, code: str, term: str) -> tuple[str, str] | None:
        """Return the first key that the term stands for, and the first key after all of them."""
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
