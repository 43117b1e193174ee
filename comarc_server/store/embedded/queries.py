"""From the query tree to tantivy's queries."""

from collections.abc import Callable

import tantivy
from tantivy import Occur

from comarc_server.indexing.entry import staff_side
from comarc_server.indexing.masks import as_regex, is_masked, stem_of
from comarc_server.query.refusal import Problem, Refusal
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
from comarc_server.store.embedded.generations import LIVE, NUMBER

_MOST_SINGLE_TERMS = 16


class Translation:
    """Translates queries for one index and one asker."""

    def __init__(self, schema: tantivy.Schema, keys_in: Callable[[Range], list[str]], *, staff: bool) -> None:
        self._schema = schema
        self._keys_in = keys_in
        self._staff = staff

    def translate(self, query: Query) -> tantivy.Query:
        match query:
            case Term() | OneOf() | Phrase() | Range() | Pattern():
                public = self._in_field(query, query.index)
                if not self._staff:
                    return public
                return public.or_should_match(self._in_field(query, staff_side(query.index)))
            case And() | Or():
                occur = Occur.Must if isinstance(query, And) else Occur.Should
                return tantivy.Query.boolean_query([(occur, self.translate(part)) for part in query.operands])
            case Not(keep, drop):
                parts = [(Occur.Must, self.translate(keep)), (Occur.MustNot, self.translate(drop))]
                return tantivy.Query.boolean_query(parts)
            case Everything():
                return _without_score(tantivy.Query.term_query(self._schema, LIVE, True, "basic"))
            case Numbered(numbers):
                return _without_score(tantivy.Query.term_set_query(self._schema, NUMBER, list(numbers)))
        raise TypeError(f"a store cannot answer {type(query).__name__}")

    def _in_field(self, query: Term | OneOf | Phrase | Range | Pattern, field: str) -> tantivy.Query:
        schema = self._schema
        if isinstance(query, Term):
            return self._match_term(field, query.pattern)
        if isinstance(query, Phrase):
            return tantivy.Query.phrase_query(schema, field, list(query.words))
        if isinstance(query, Range | OneOf):
            keys = self._keys_in(query) if isinstance(query, Range) else list(query.keys)
            return _without_score(self._match_any(field, keys))
        if query.errors:
            return tantivy.Query.fuzzy_term_query(schema, field, query.text, distance=query.errors)
        return self._match_regex(field, query.text)

    def _match_any(self, field: str, keys: list[str]) -> tantivy.Query:
        """A set of terms reads every record that has one. Single terms skip those that cannot be hits."""
        if len(keys) > _MOST_SINGLE_TERMS:
            return tantivy.Query.term_set_query(self._schema, field, keys)
        terms = (tantivy.Query.term_query(self._schema, field, key, "basic") for key in keys)
        return tantivy.Query.boolean_query([(Occur.Should, term) for term in terms])

    def _match_term(self, field: str, pattern: str) -> tantivy.Query:
        if not is_masked(pattern):
            return tantivy.Query.term_query(self._schema, field, pattern, "freq")
        if stem := stem_of(pattern):
            # This gives the same hits as a regular expression, without the 0.4 ms to compile one.
            return tantivy.Query.fuzzy_term_query(self._schema, field, stem, distance=0, prefix=True)
        return self._match_regex(field, as_regex(pattern))

    def _match_regex(self, field: str, regex: str) -> tantivy.Query:
        try:
            return tantivy.Query.regex_query(self._schema, field, regex)
        except ValueError as error:
            message = "a masked term is too intricate; use fewer masks or a shorter term"
            raise Refusal(Problem.TOO_BROAD, message) from error


def _without_score(query: tantivy.Query) -> tantivy.Query:
    return tantivy.Query.const_score_query(query, 0.0)
