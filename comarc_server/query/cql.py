"""CQL 1.1 and 1.2. No modifier is ever ignored: one that changes nothing here is listed as such."""

import re
from typing import cast, get_args

from comarc_server.indexing.masks import ANY, MAYBE, ONE
from comarc_server.query.clauses import Clauses
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.terms import Match, is_punctuation
from comarc_server.query.tree import (
    BEST_FIRST,
    EVERYTHING,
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
from protocol.sru import cql

MATCHES = {
    "=": None,
    "scr": None,
    "all": Match.ALL,
    "any": Match.ANY,
    "adj": Match.ADJACENT,
    "==": Match.WHOLE,
    "exact": Match.WHOLE,
}
RELATIONS = (*MATCHES, "<", "<=", ">", ">=", "<>", "within", "encloses")
# All but the first four ask for what is done anyway.
RELATION_MODIFIERS = (
    "relevant", "unmasked", "word", "string", "masked", "ignorecase", "ignoreaccents", "number", "isodate",
    "uri",
)  # fmt: skip
_SORT_MODIFIERS = ("ascending", "descending", "ignorecase", "ignoreaccents", "missinglast")
_UNITS: dict[str, Unit] = {
    "word": "word",
    "sentence": "subfield",
    "subfield": "subfield",
    "paragraph": "field",
    "element": "field",
    "field": "field",
}
_SPECIAL = re.compile(r"\\(.?)|\*|\?+(?![\w*?])|\?|\^", re.DOTALL)


class CqlTranslation:
    """The translation of one CQL query into the query tree."""

    def __init__(self, clauses: Clauses) -> None:
        self.sort: tuple[SortKey, ...] = ()
        self._clauses = clauses
        self._vocabulary = clauses.vocabulary

    def query(self, node: cql.Node, *, in_proximity: bool = False) -> Query:
        if isinstance(node, cql.Clause):
            return self._translate_clause(node, in_proximity)
        # Everything to the left of the last prox is part of its operand.
        last = max((place for place, step in enumerate(node.steps) if step.operator == "prox"), default=-1)
        query = self.query(node.first, in_proximity=in_proximity or last >= 0)
        for place, step in enumerate(node.steps):
            query = _join(query, step, self.query(step.operand, in_proximity=in_proximity or place <= last))
        return query

    def sort_key(self, key: cql.SortKey) -> SortKey:
        names = {modifier.name.base for modifier in key.modifiers}
        descending = True if "descending" in names else False if "ascending" in names else None
        coming_last = "missinglow" if descending else "missinghigh"
        _check_modifiers(key.modifiers, (*_SORT_MODIFIERS, coming_last), Problem.SORT_MODIFIER)
        name = RELEVANCE if key.index.base in ("relevance", "relevant") else self._name(key.index)
        return self._vocabulary.sort_key(name, descending=descending)

    def scan(self, node: cql.Node) -> tuple[Target, str, bool]:
        """Return the indexes, the term, and whether words are asked for instead of headings."""
        if not isinstance(node, cql.Clause):
            raise Refusal(Problem.SYNTAX, "a scan takes one clause, such as dc.title=a")
        if node.relation.base not in MATCHES:
            raise Refusal(Problem.RELATION, f"a scan takes one of {', '.join(MATCHES)}", node.relation)
        modifiers = _check_modifiers(node.modifiers, RELATION_MODIFIERS, Problem.RELATION_MODIFIER)
        words = node.relation.base in ("all", "any") or "word" in modifiers
        return self._target(node.index), cql.unescape(node.term), words

    def _translate_clause(self, clause: cql.Clause, in_proximity: bool) -> Query:
        special = self._name(clause.index).removeprefix("cql.") if clause.index else ""
        if special == "allrecords":
            return EVERYTHING
        if special == "resultsetid":
            return NamedSet(cql.unescape(clause.term))
        target, relation = self._target(clause.index), clause.relation.base
        if relation not in RELATIONS or not self._is_cqls_own(clause.relation):
            message = f"relation {clause.relation} is not supported; use {', '.join(RELATIONS)}"
            raise Refusal(Problem.RELATION, message, clause.relation)
        modifiers = _check_modifiers(clause.modifiers, RELATION_MODIFIERS, Problem.RELATION_MODIFIER)
        if "relevant" in modifiers:
            self.sort = (BEST_FIRST,)
        term, anchored = (
            (cql.unescape(clause.term), None) if "unmasked" in modifiers else _read_masks(clause.term)
        )
        if relation not in MATCHES:
            return self._compare(target, relation, term)
        match = MATCHES[relation]
        if match is Match.WHOLE or "string" in modifiers:
            match = Match.WHOLE
        elif match in (Match.ALL, Match.ANY) and "unmasked" not in modifiers and "^" in clause.term:
            return self._search_anchored_words(target, clause.term, match)
        elif anchored:
            match = anchored
        elif in_proximity and match is not Match.ANY and (match or not target.is_prefix):
            match = Match.ADJACENT
        elif not match and "word" in modifiers:
            match = Match.WORDS
        return self._clauses.matching(target, term, match)

    def _search_anchored_words(self, target: Target, term: str, match: Match) -> Query:
        """Search for a list of words. An anchor applies only to the word that it touches."""
        return (any_of if match is Match.ANY else all_of)(
            self._clauses.matching(target, word, anchored or match)
            for word, anchored in map(_read_masks, term.split())
            if not is_punctuation(word)
        )

    def _is_cqls_own(self, name: cql.Name) -> bool:
        if name.context_set:
            return name.context_set in self._vocabulary.context_sets["cql"]
        return name.prefix in (None, "cql", "srw")

    def _compare(self, target: Target, relation: str, term: str) -> Query:
        if relation in get_args(Comparison):
            return self._clauses.compared(target, cast(Comparison, relation), term)
        ends = term.split()
        if relation == "encloses":  # a span of years is indexed year by year
            return all_of(self._clauses.matching(target, end, Match.WHOLE) for end in ends)
        if len(ends) != 2:
            raise Refusal(Problem.TERM, 'within takes two values, such as "1990 2000"', term)
        return self._clauses.between(target, *ends)

    def _target(self, index: cql.Name | None) -> Target:
        return self._vocabulary.target(self._name(index)) if index else KEYWORDS

    def _name(self, index: cql.Name) -> str:
        """Return an index's name, with the prefix that we know its context set by."""
        sets = self._vocabulary.context_sets
        if index.context_set:
            prefix = next((known for known, uris in sets.items() if index.context_set in uris), None)
            if not prefix:
                advice = f"use {', '.join(uris[0] for uris in sets.values())}"
                raise Refusal(
                    Problem.CONTEXT_SET, f"this context set is not supported; {advice}", index.context_set
                )
        else:
            prefix = "cql" if index.prefix == "srw" else index.prefix
        name = f"{prefix}.{index.base}" if prefix else index.base
        if prefix and prefix not in sets and not self._vocabulary.knows(name):
            raise Refusal(
                Problem.CONTEXT_SET, f"there is no context set {prefix}; use {', '.join(sets)}", prefix
            )
        return name


def _read_masks(term: str) -> tuple[str, Match | None]:
    """Return the term with its masks, and the match that its anchors (^) ask for."""
    term = term.strip()
    anchors = set()

    def special(found: re.Match[str]) -> str:
        sign = found[0][0]
        if sign == "^":
            anchors.add(
                Match.START if found.start() == 0 else Match.END if found.end() == len(term) else None
            )
            return " "
        if sign == "?":
            ends_word = not re.match(r"[\w*?]", term[found.end() : found.end() + 1])
            return (MAYBE if ends_word else ONE) * len(found[0])
        return ANY if sign == "*" else found[1]

    text = _SPECIAL.sub(special, term).strip()
    anchors.discard(None)  # within a term it is only punctuation, as in a title with x^2
    return text, Match.WHOLE if len(anchors) == 2 else next(iter(anchors), None)


def _check_modifiers(
    modifiers: tuple[cql.Modifier, ...], known: tuple[str, ...], problem: Problem
) -> set[str]:
    for modifier in modifiers:
        if modifier.name.base not in known:
            advice = f"use {', '.join(known)}" if known else "use none"
            raise Refusal(problem, f"modifier {modifier.name} is not supported; {advice}", modifier.name)
    return {modifier.name.base for modifier in modifiers}


def _join(left: Query, step: cql.Step, right: Query) -> Query:
    if step.operator == "prox":
        return _join_by_proximity(left, step.modifiers, right)
    _check_modifiers(step.modifiers, (), Problem.BOOLEAN_MODIFIER)
    if step.operator == "not":
        return without(left, right)
    return (all_of if step.operator == "and" else any_of)((left, right))


def _join_by_proximity(left: Query, modifiers: tuple[cql.Modifier, ...], right: Query) -> Query:
    names = _check_modifiers(
        modifiers, ("distance", "unit", "ordered", "unordered"), Problem.BOOLEAN_MODIFIER
    )
    given = {modifier.name.base: modifier for modifier in modifiers}
    unit = (given["unit"].value or "").lower() if "unit" in given else "word"
    if unit not in _UNITS:
        raise Refusal(Problem.PROXIMITY_UNIT, f"a proximity unit is one of {', '.join(_UNITS)}", unit)
    comparison, distance = "<=", "1" if unit == "word" else "0"
    if "distance" in given:
        comparison, distance = (
            (given["distance"].comparison or "").replace("==", "="),
            given["distance"].value or "",
        )
    if not re.fullmatch(r"[0-9]{1,9}", distance):
        raise Refusal(Problem.PROXIMITY_DISTANCE, "a distance is a whole number, as in distance<=3", distance)
    return near(
        left,
        right,
        _UNITS[unit],
        ordered="ordered" in names,
        comparison=cast(Comparison, comparison),
        distance=int(distance),
    )
