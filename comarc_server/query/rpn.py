"""Type-1 queries with Bib-1 attributes. An attribute that cannot be honoured has its own refusal."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple, TypeVar

from comarc_server.indexing.masks import ANY, MAYBE, ONE
from comarc_server.query.clauses import Clauses
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.terms import Match, Truncation
from comarc_server.query.tree import (
    BEST_FIRST,
    EVERYTHING,
    NOTHING,
    RELEVANCE,
    Comparison,
    NamedSet,
    Query,
    SortKey,
    Unit,
    all_of,
    any_of,
    near,
    without,
)
from comarc_server.query.vocabulary import KEYWORDS, Target
from protocol.z3950 import rpn

T = TypeVar("T")

USE, RELATION, POSITION, STRUCTURE, TRUNCATION, COMPLETENESS, SORT = range(1, 8)
RANK_WEIGHT = 9
"""Zebra's attribute. It is accepted, but all terms weigh the same."""
_REGULAR_EXPRESSION, _FUZZY = 102, 103
_DESCENDING = {1: False, 2: True}
_RELEVANCE, _ALWAYS_MATCHES = 102, 103
_ALL_RECORDS = "_allrecords"

_COMPARISONS: dict[int, Comparison] = {1: "<", 2: "<=", 3: "=", 4: ">=", 5: ">", 6: "<>"}
_RELATIONS: dict[int, Comparison] = _COMPARISONS | {_RELEVANCE: "=", _ALWAYS_MATCHES: "="}
_POSITIONS = {1: Match.START, 2: Match.START, 3: None, 4: Match.END}  # 4 is YAZ's, for CQL's closing ^
_STRUCTURES = {
    1: Match.ADJACENT,
    **dict.fromkeys((2, 4, 5, 6, 100, 101, 102, 104, 107, 109), Match.WORDS),
    **dict.fromkeys((3, 108), Match.WHOLE),  # key; string
    **dict.fromkeys((105, 106), Match.ANY),  # free-form text; document text
}
_TRUNCATIONS = {
    **dict.fromkeys((0, 100, 101, 102, 103, 104, 105), Truncation()),  # Evergreen sends 0 for none
    1: Truncation(right=True),
    2: Truncation(left=True),
    3: Truncation(left=True, right=True),
}
_COMPLETENESS = {1: None, 2: Match.WHOLE, 3: Match.WHOLE}
_UNITS: dict[int, Unit] = {2: "word", 3: "subfield", 4: "field", 8: "field", 9: "subfield"}
_DOCUMENT = 7

Attributes = dict[int, int | str]


class RpnTranslation:
    """The translation of one Type-1 query into the query tree."""

    def __init__(self, clauses: Clauses, attribute_set: str, text_of: Callable[[bytes | str], str]) -> None:
        self._is_ranked = False
        self._sort_keys: list[tuple[int, SortKey]] = []
        self._clauses = clauses
        self._attribute_set = attribute_set
        self._text_of = text_of

    @property
    def sort(self) -> tuple[SortKey, ...]:
        """The order that the translated query asks for."""
        keys = tuple(key for _, key in sorted(self._sort_keys, key=itemgetter(0)))
        return (*keys, BEST_FIRST) if self._is_ranked else keys

    def query(self, node: rpn.Rpn) -> Query:
        found = self._translate(node, in_proximity=False)
        return NOTHING if found is None else found

    def _translate(self, node: rpn.Rpn, *, in_proximity: bool) -> Query | None:
        """Translate a part of the query. A part that only names sort keys gives None."""
        if isinstance(node, rpn.Term):
            return self._term(node, in_proximity)
        if isinstance(node, rpn.ResultSetId):
            if node.attributes:
                raise Refusal(Problem.RESULT_SET_RESTRICTION, "a result set takes no attributes", node.name)
            return NamedSet(node.name)
        operator = node.operator
        in_proximity |= isinstance(operator, rpn.Proximity) and operator.unit != _DOCUMENT
        left = self._translate(node.left, in_proximity=in_proximity)
        right = self._translate(node.right, in_proximity=in_proximity)
        if left is None or right is None:
            return right if left is None else left
        if isinstance(operator, rpn.Proximity):
            return _join_by_proximity(operator, left, right)
        if operator is rpn.Boolean.AND_NOT:
            return without(left, right)
        return (all_of if operator is rpn.Boolean.AND else any_of)((left, right))

    def scan(self, term: rpn.Term) -> tuple[Target, str, bool]:
        """Return the indexes, the term, and whether words are asked for instead of headings."""
        attributes = _check_attributes(term.attributes, self._attribute_set)
        _look_up(attributes, RELATION, {3: None}, Problem.RELATION)
        _look_up(attributes, TRUNCATION, _TRUNCATIONS, Problem.TRUNCATION)
        match = _choose_match(attributes)
        words = attributes.get(STRUCTURE) in (2, 6) or attributes.get(POSITION) == 3
        return self._target(attributes), self._text_of(term.value), words and match is not Match.WHOLE

    def _term(self, term: rpn.Term, in_proximity: bool) -> Query | None:
        attributes, comparison, truncation, match = _read_options(term.attributes, self._attribute_set)
        text = _read_masks(self._text_of(term.value), attributes.get(TRUNCATION))
        if SORT in attributes:
            self._add_sort_key(attributes, text)
            return None
        if str(attributes.get(USE)).lower() == _ALL_RECORDS:
            return EVERYTHING
        target = self._target(attributes)
        if attributes.get(RELATION) == _ALWAYS_MATCHES:
            return self._clauses.any_value(target)
        if attributes.get(RELATION) == _RELEVANCE:
            self._is_ranked = True
        if comparison != "=":
            return self._clauses.compared(target, comparison, truncation.of(text))
        if attributes.get(TRUNCATION) in (_REGULAR_EXPRESSION, _FUZZY):
            if in_proximity:
                raise Refusal(Problem.COMBINATION, "proximity cannot take truncation 102 or 103", TRUNCATION)
            return self._clauses.by_pattern(target, text, match, is_fuzzy=attributes[TRUNCATION] == _FUZZY)
        if in_proximity and (match is Match.WORDS or (match is None and not target.is_prefix)):
            match = Match.ADJACENT
        return self._clauses.matching(target, text, match, truncation)

    def _add_sort_key(self, attributes: Attributes, priority: str) -> None:
        """Note Zebra's sort attribute. Its term is the key's place among the keys."""
        descending = _look_up(attributes, SORT, _DESCENDING, Problem.SORT_KEY)
        key = self._clauses.vocabulary.sort_key(attributes.get(USE, RELEVANCE), descending=descending)
        self._sort_keys.append((int(priority) if priority.isdecimal() and len(priority) < 10 else 0, key))

    def _target(self, attributes: Attributes) -> Target:
        return self._clauses.vocabulary.target(attributes[USE]) if USE in attributes else KEYWORDS


class _TermOptions(NamedTuple):
    """What the attributes of one term ask for."""

    attributes: Attributes
    comparison: Comparison
    truncation: Truncation
    match: Match | None


@lru_cache(maxsize=32)  # a client has few
def _read_options(given: tuple[rpn.Attribute, ...], default_set: str) -> _TermOptions:
    attributes = _check_attributes(given, default_set)
    comparison = _look_up(attributes, RELATION, _RELATIONS, Problem.RELATION) or "="
    truncation = _look_up(attributes, TRUNCATION, _TRUNCATIONS, Problem.TRUNCATION) or Truncation()
    return _TermOptions(attributes, comparison, truncation, _choose_match(attributes))


def _check_attributes(given: tuple[rpn.Attribute, ...], default_set: str) -> Attributes:
    found: Attributes = {}
    for attribute_set in [one.attribute_set for one in given] or [None]:
        if (oid := attribute_set or default_set) != rpn.BIB1:
            raise Refusal(Problem.ATTRIBUTE_SET, f"attribute set {oid} is not supported; use Bib-1", oid)
    for attribute in given:
        kind, value = attribute.type, attribute.value
        if not USE <= kind <= SORT and kind != RANK_WEIGHT:
            message = f"attribute type {kind} is not supported; use 1 to 7, or 9"
            raise Refusal(Problem.ATTRIBUTE_TYPE, message, kind)
        if found.setdefault(kind, value) != value:
            message = f"attribute type {kind} is given as both {found[kind]} and {value}; give it once"
            raise Refusal(Problem.COMBINATION, message, kind)
    return found


def _look_up(attributes: Attributes, kind: int, meanings: Mapping[int, T], problem: Problem) -> T | None:
    value = attributes.get(kind)
    if value is None:
        return None
    if isinstance(value, str) or value not in meanings:
        advice = f"use one of {', '.join(map(str, sorted(meanings)))}"
        raise Refusal(problem, f"{problem.name.lower()} attribute {value} is not supported; {advice}", value)
    return meanings[value]


def _choose_match(attributes: Attributes) -> Match | None:
    position = _look_up(attributes, POSITION, _POSITIONS, Problem.POSITION)
    structure = _look_up(attributes, STRUCTURE, _STRUCTURES, Problem.STRUCTURE)
    completeness = _look_up(attributes, COMPLETENESS, _COMPLETENESS, Problem.COMPLETENESS)
    if Match.WHOLE in (completeness, structure):
        return Match.WHOLE
    # "Any position" and "incomplete subfield" ask for words even of a prefix.
    return (
        position
        or structure
        or (Match.WORDS if POSITION in attributes or COMPLETENESS in attributes else None)
    )


def _read_masks(term: str, truncation: int | str | None) -> str:
    if truncation == 101:
        return term.replace("#", ANY)
    if truncation == 105:
        return term.replace("*", ANY).replace("!", ONE)
    if truncation == 104:  # Z39.58: # is one character, ? any number, ?3 up to three; a backslash escapes
        return re.sub(r"\\.|#|\?[1-9]?", _z3958_mask, term)
    return term


def _z3958_mask(found: re.Match[str]) -> str:
    sign, rest = found[0][0], found[0][1:]
    return rest if sign == "\\" else ONE if sign == "#" else MAYBE * int(rest) if rest else ANY


def _join_by_proximity(operator: rpn.Proximity, left: Query, right: Query) -> Query:
    if operator.private_unit or operator.unit not in (*_UNITS, _DOCUMENT):
        advice = "use 2 (word), 9 or 3 (subfield), 8 or 4 (field), or 7 (record)"
        raise Refusal(
            Problem.PROXIMITY_UNIT, f"this proximity unit is not supported; {advice}", operator.unit
        )
    if operator.relation not in _COMPARISONS:
        raise Refusal(Problem.PROXIMITY_RELATION, "a proximity relation is 1 to 6", operator.relation)
    unit, comparison = _UNITS.get(operator.unit), _COMPARISONS[operator.relation]
    found = near(
        left, right, unit, ordered=operator.ordered, comparison=comparison, distance=operator.distance
    )
    return without(all_of((left, right)), found) if operator.exclusion else found
