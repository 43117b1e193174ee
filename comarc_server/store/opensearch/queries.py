"""From the query tree to OpenSearch's query language."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from comarc_server.indexing.entry import staff_side
from comarc_server.indexing.masks import ANY, MAYBE, ONE, is_masked, stem_of
from comarc_server.indexing.table import is_word_index
from comarc_server.query.tree import (
    And,
    Everything,
    Not,
    Numbered,
    OneOf,
    Or,
    Pattern,
    Phrase,
    Query,
    Range,
    Term,
)
from comarc_server.store.opensearch.cluster import Json
from comarc_server.store.opensearch.layout import LIVE, NUMBER

_MASKS = {ANY: ".*", ONE: ".", MAYBE: ".?"}
_LONGEST_WORD = 255
"""OpenSearch cuts a longer one into pieces, which then stand next to each other."""
_MANY_ALTERNATIVES = 50


def within(query: Json, *filters: Json) -> Json:
    """Narrow a query by filters, which do not change its scores."""
    return {"bool": {"must": query, "filter": filters}}


class Translation:
    """Translates queries for one asker."""

    def __init__(self, keys_in: Callable[[Range], list[str]], *, staff: bool) -> None:
        self._keys_in = keys_in
        self._staff = staff

    def translate(self, query: Query) -> Json:
        match query:
            case Term(index, pattern):
                return self._in(index, *_term(index, pattern))
            case OneOf(index, keys):
                return _unscored(self._in(index, "terms", list(keys)))
            case Phrase(index, words):
                return self._in(index, "match_phrase", " ".join(words))
            case Range(index):
                return _unscored(self._in(index, "terms", self._keys_in(query)))
            case Pattern(index, text, 0):
                return self._in(index, "regexp", {"value": text, "flags": "NONE"})
            case Pattern(index, text, errors):
                # Without the rewrite, only the fifty nearest terms would count.
                return self._in(
                    index, "fuzzy", {"value": text, "fuzziness": errors, "rewrite": "constant_score"}
                )
            case And(()) | Or(()):
                return {"match_none": {}}
            case And(operands):
                return {"bool": {"must": list(map(self.translate, operands))}}
            case Or(operands):
                return {"bool": {"should": self._alternatives(operands)}}
            case Not(keep, drop):
                return {"bool": {"must": self.translate(keep), "must_not": self.translate(drop)}}
            case Everything():
                return _unscored({"term": {LIVE: True}})
            case Numbered(numbers):
                return _unscored({"terms": {NUMBER: list(numbers)}})
        raise TypeError(f"a store cannot answer {type(query).__name__}")

    def _in(self, index: str, kind: str, operand: object) -> Json:
        if not self._staff:
            return {kind: {index: operand}}
        return {"bool": {"should": [{kind: {field: operand}} for field in (index, staff_side(index))]}}

    def _alternatives(self, operands: Sequence[Query]) -> list[Json]:
        """A query may have 1,024 clauses, so a long list of plain terms goes as one for each index."""
        if len(operands) < _MANY_ALTERNATIVES:
            return list(map(self.translate, operands))
        others, plain = [], defaultdict(list)
        for operand in operands:
            if isinstance(operand, Term) and _term(operand.index, operand.pattern)[0] == "term":
                plain[operand.index].append(operand.pattern)
            else:
                others.append(self.translate(operand))
        return others + [self._in(index, "terms", keys) for index, keys in plain.items()]


def _term(index: str, pattern: str) -> tuple[str, object]:
    if stem := stem_of(pattern):
        return "prefix", stem
    if is_masked(pattern):
        signs = (_MASKS.get(sign) or (sign if sign.isalnum() else f"\\{sign}") for sign in pattern)
        return "regexp", {"value": "".join(signs), "flags": "NONE"}
    return "match_phrase" if is_word_index(index) and len(pattern) > _LONGEST_WORD else "term", pattern


def _unscored(query: Json) -> Json:
    return {"bool": {"filter": query}}
