"""From each query language to a `Search` or a `Scan`, within the limits on a query's size."""

import sys
from collections.abc import Callable
from itertools import accumulate
from typing import get_args

from msgspec.structs import replace

from comarc_server.indexing.masks import MASKS, is_masked, stem_of
from comarc_server.query import tree
from comarc_server.query.clauses import Clauses
from comarc_server.query.cobiss import translate_cobiss
from comarc_server.query.cobiss_tokens import TERMS, Token, Tokeniser
from comarc_server.query.cql import CqlTranslation
from comarc_server.query.language import Language
from comarc_server.query.refusal import Problem, Refusal, syntax_error
from comarc_server.query.rpn import RpnTranslation
from comarc_server.query.tree import Query, Scan, Search, SortKey
from comarc_server.query.vocabulary import KEYWORDS, Target, Vocabulary
from comarc_server.settings.server import Limits
from protocol.sru import cql
from protocol.sru.diagnostics import UNSUPPORTED_PARENTHESES
from protocol.z3950 import pqf
from protocol.z3950.rpn import Operation, Rpn, RpnQuery, ScanPoint, Term

MOST_INNER_MASKS = 64
"""Each may walk a whole index, and an engine cannot be stopped half-way."""
_LANGUAGES = get_args(Language)
Decode = Callable[[bytes], str]

# The masks are ours to write; a lone surrogate, from a badly encoded argument, is no text at all.
_NOT_TEXT = dict.fromkeys([*map(ord, MASKS), *range(0xD800, 0xE000)], "\ufffd")


def _as_utf8(term: bytes) -> str:
    return term.decode(errors="replace")


class Translator:
    """Translates the queries of one asker to one database.

    Every method raises `Refusal`, and nothing else, for what it cannot translate.
    """

    def __init__(
        self, vocabulary: Vocabulary, limits: Limits, *, staff: bool, logged_in: bool = False
    ) -> None:
        self.vocabulary = vocabulary
        self._clauses = Clauses(vocabulary)
        self._limits = limits
        self._asker = staff, logged_in

    def for_any_length(self) -> "Translator":
        """Return a translator without the limits on a query's length, for the librarian's own files."""
        limits = replace(self._limits, query_bytes=sys.maxsize, query_terms=sys.maxsize)
        return Translator(self.vocabulary, limits, staff=self._asker[0], logged_in=self._asker[1])

    def search(self, text: str, language: Language = "cobiss") -> Search:
        if language not in _LANGUAGES:
            raise Refusal(
                Problem.SYNTAX, f"there is no query language {language}; use {', '.join(_LANGUAGES)}"
            )
        if language == "pqf":
            return self.rpn(self.read_pqf(text))
        if language == "cql":
            parsed, translation = self.read_cql(text), CqlTranslation(self._clauses)
            query = translation.query(parsed.root)
            return self._search(query, tuple(map(translation.sort_key, parsed.sort_keys)) or translation.sort)
        return self._search(translate_cobiss(self.read_tokens(text), len(text) + 1, self._clauses), ())

    def read_tokens(self, text: str) -> list[Token]:
        """Cut a query in the command language into tokens, within the limits."""
        tokens = Tokeniser(self._check_text(text), self.vocabulary).tokens()
        self._count_terms([token.text for token in tokens if token.kind in TERMS])
        depths = accumulate((token.kind == "(") - (token.kind == ")") for token in tokens)
        if max(depths, default=0) > self._limits.nesting_levels:
            raise self._too_deep()
        return tokens

    def read_cql(self, text: str) -> cql.CqlQuery:
        """Parse CQL, within the limits."""
        parsed = self._parse_cql(self._check_text(text))
        self._count_terms(_cql_terms(parsed.root))
        return parsed

    def read_pqf(self, text: str) -> RpnQuery:
        """Parse PQF, within the limits."""
        return self._parse_pqf(self._check_text(text))

    def keywords(self, text: str) -> Search:
        """Search for all the words of a text in which nothing is an operator."""
        self._count_terms([text := self._check_text(text)])
        return self._search(self._clauses.matching(KEYWORDS, text, None), ())

    def rpn(self, query: RpnQuery, decode: Decode = _as_utf8) -> Search:
        """Translate a Type-1 query. `decode` reads the terms that came as bytes."""
        terms = _rpn_terms(query.rpn)
        texts = [self._check_text(term if isinstance(term, str) else decode(term)) for term in terms]
        if len(texts) > 1:
            self._check_text("".join(texts))
        self._count_terms(texts)
        text_of = dict(zip(terms, texts, strict=True)).__getitem__
        translation = RpnTranslation(self._clauses, query.attribute_set, text_of)
        return self._search(translation.query(query.rpn), translation.sort)

    def scan(self, text: str, language: Language = "cobiss") -> Scan:
        """Translate a scan.

        In the command language, `PREFIX=term` lists headings and `word/SUFFIX` lists words.
        """
        text = self._check_text(text)
        if language == "cql":
            return self._scan(*CqlTranslation(self._clauses).scan(self._parse_cql(text).root))
        if language == "pqf":
            query = self._parse_pqf(text)
            if not isinstance(query.rpn, Term):
                raise syntax_error("a scan takes attributes and one term", 1)
            return self.rpn_scan(ScanPoint(query.rpn, query.attribute_set))
        name, is_prefixed, term = text.partition("=")
        if is_prefixed:
            return self._scan(self.vocabulary.target(name.strip()), term, words=False)
        term, is_suffixed, name = text.rpartition("/")
        if is_suffixed:
            return self._scan(self.vocabulary.target(name.strip()), term, words=True)
        return self._scan(KEYWORDS, text, words=True)

    def rpn_scan(self, point: ScanPoint, decode: Decode = _as_utf8) -> Scan:
        def text_of(term: bytes | str) -> str:
            return self._check_text(term if isinstance(term, str) else decode(term))

        return self._scan(*RpnTranslation(self._clauses, point.attribute_set, text_of).scan(point.term))

    def _scan(self, target: Target, term: str, words: bool) -> Scan:
        indexes = tuple(self._clauses.listed_index(code, words=words) for code in target.codes)
        return Scan(indexes, self._clauses.key(target.codes[0], term.rstrip("* ")).strip(MASKS), *self._asker)

    def _search(self, query: Query, sort: tuple[SortKey, ...]) -> Search:
        if self._count_inner_masks(query, 1) > MOST_INNER_MASKS:
            message = f"a query may have {MOST_INNER_MASKS} terms with masks other than right truncation"
            raise Refusal(Problem.TOO_BROAD, message, MOST_INNER_MASKS)
        return Search(query, tuple(dict.fromkeys(sort)), *self._asker)

    def _count_inner_masks(self, query: Query, level: int) -> int:
        """Count the terms with masks other than right truncation, and refuse a query that nests too deep."""
        if level > self._limits.nesting_levels:
            raise self._too_deep()
        count = 0
        if isinstance(query, tree.Term):
            count = is_masked(query.pattern) and stem_of(query.pattern) is None
        elif isinstance(query, tree.Pattern):
            count = 1
        elif isinstance(query, tree.Phrase):
            for word in query.words:
                count += is_masked(word) and stem_of(word) is None
        else:
            for part in tree.parts_of(query):
                count += self._count_inner_masks(part, level + 1)
        return count

    def _check_text(self, text: str) -> str:
        limit = self._limits.query_bytes
        if len(text) > limit or len(text.encode(errors="replace")) > limit:
            raise Refusal(Problem.TOO_LONG, f"a query may have {limit} bytes (query_bytes)", limit)
        return text if text.isascii() else text.translate(_NOT_TEXT)

    def _count_terms(self, terms: list[str]) -> None:
        limit = self._limits.query_terms
        if sum([len(term.split()) or 1 for term in terms]) > limit:
            raise Refusal(Problem.TOO_MANY_TERMS, f"a query may have {limit} terms (query_terms)", limit)

    def _too_deep(self) -> Refusal:
        limit = self._limits.nesting_levels
        return Refusal(Problem.TOO_DEEP, f"a query may nest {limit} deep (nesting_levels)", limit)

    def _parse_pqf(self, text: str) -> RpnQuery:
        try:
            return pqf.parse_pqf(text, self._limits.nesting_levels)
        except pqf.PqfTooDeep as error:
            raise self._too_deep() from error
        except pqf.PqfError as error:
            raise syntax_error(error.message, error.column) from error

    def _parse_cql(self, text: str) -> cql.CqlQuery:
        try:
            return cql.parse_cql(text, self._limits.nesting_levels)
        except cql.CqlError as error:
            if error.diagnostic == UNSUPPORTED_PARENTHESES:
                raise self._too_deep() from error
            raise syntax_error(error.reason, error.column) from error


def _rpn_terms(root: Rpn) -> list[bytes | str]:
    terms, waiting = [], [root]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Operation):
            waiting += (node.left, node.right)
        else:
            terms.append(node.value if isinstance(node, Term) else "")
    return terms


def _cql_terms(root: cql.Node) -> list[str]:
    terms, waiting = [], [root]
    while waiting:
        node = waiting.pop()
        if isinstance(node, cql.Chain):
            waiting += (node.first, *(step.operand for step in node.steps))
        else:
            terms.append(node.term)
    return terms
