"""The one query tree. Its terms are folded, and its indexes are named as in the index table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from comarc_server.indexing.masks import is_masked
from comarc_server.indexing.table import is_word_index
from comarc_server.query.refusal import Problem, Refusal

Comparison = Literal["<", "<=", "=", ">=", ">", "<>"]
Unit = Literal["word", "subfield", "field"]


class Term(Struct, frozen=True):
    """One word of a word index, or one whole heading of a phrase index. It may hold masks."""

    index: str
    pattern: str


class OneOf(Struct, frozen=True):
    """Any of these keys of a phrase index. There may be very many, and none holds masks."""

    index: str
    keys: frozenset[str]


class Phrase(Struct, frozen=True):
    """Adjacent words, in one field."""

    index: str
    words: tuple[str, ...]


class Anchored(Struct, frozen=True):
    """A whole subfield or field, in a word index that has no phrase index beside it."""

    index: str
    pattern: str


class Range(Struct, frozen=True):
    """The keys from `start` up to, but not including, `stop`."""

    index: str
    start: str
    stop: str | None


class Pattern(Struct, frozen=True):
    """The words or headings that match a regular expression or, with `errors`, that are nearly a text."""

    index: str
    text: str
    errors: int = 0


class Near(Struct, frozen=True):
    """Both in one field or subfield, or so many words apart."""

    left: Query
    right: Query
    unit: Unit
    ordered: bool = False
    comparison: Comparison = "<="
    distance: int = 0


class And(Struct, frozen=True):
    """The records that match every operand."""

    operands: tuple[Query, ...]


class Or(Struct, frozen=True):
    """The records that match any operand."""

    operands: tuple[Query, ...]


class Not(Struct, frozen=True):
    """The records that match `keep` and do not match `drop`."""

    keep: Query
    drop: Query


class Everything(Struct, frozen=True):
    """Every record that is not deleted."""


class NamedSet(Struct, frozen=True):
    """An earlier result set."""

    name: str


class Numbered(Struct, frozen=True):
    """The records with these running numbers."""

    numbers: frozenset[int]


Query = (
    Term
    | OneOf
    | Phrase
    | Anchored
    | Range
    | Pattern
    | Near
    | And
    | Or
    | Not
    | Everything
    | NamedSet
    | Numbered
)

NOTHING = Or(())
EVERYTHING = Everything()

SortName = str
RELEVANCE = "relevance"
"""The one sort key that no record holds: a store works it out for each search."""


class SortKey(Struct, frozen=True):
    """One key to sort hits by, with its direction."""

    name: str
    descending: bool = False


BEST_FIRST = SortKey(RELEVANCE, descending=True)


class Search(Struct, frozen=True):
    """A query with its order, and who asks it."""

    query: Query
    sort: tuple[SortKey, ...] = ()
    staff: bool = False
    logged_in: bool = False


class Scan(Struct, frozen=True):
    """Where to start in one index, or in several that are listed as one."""

    indexes: tuple[str, ...]
    key: str
    staff: bool = False
    logged_in: bool = False


def all_of(queries: Iterable[Query]) -> Query:
    """Join queries by AND.

    No queries give NOTHING, so a term that folds to nothing never finds everything.
    """
    operands: list[Query] = []
    for query in queries:
        operands += query.operands if isinstance(query, And) else (query,)
    return operands[0] if len(operands) == 1 else And(tuple(operands)) if operands else NOTHING


def any_of(queries: Iterable[Query]) -> Query:
    operands: list[Query] = []
    for query in queries:
        operands += query.operands if isinstance(query, Or) else (query,)
    return operands[0] if len(operands) == 1 else Or(tuple(operands))


def without(keep: Query, drop: Query) -> Query:
    return Not(keep.keep, any_of((keep.drop, drop))) if isinstance(keep, Not) else Not(keep, drop)


def adjacent(index: str, words: Iterable[str]) -> Query:
    run = tuple(words)
    return Phrase(index, run) if len(run) > 1 else Term(index, run[0]) if run else NOTHING


def near(
    left: Query,
    right: Query,
    unit: Unit | None,
    *,
    ordered: bool,
    comparison: Comparison = "<=",
    distance: int = 0,
) -> Query:
    """Join two queries by proximity. With no unit, they may be anywhere in one record."""
    if distance < 0 or (unit != "word" and (comparison, distance) not in (("<=", 0), ("=", 0), ("<", 1))):
        message = "a distance is 0 or more words; for a subfield, field or record it is 0, the same one"
        raise Refusal(Problem.PROXIMITY_DISTANCE, message, distance)
    if unit is None:
        return all_of((left, right))
    if NOTHING in (left, right):
        return NOTHING
    sides = _indexes_of(left), _indexes_of(right)
    if not all(map(is_word_index, sides[0] | sides[1])):
        return Near(left, right, "field")  # between prefixes, COBISS's (W) and (2W) mean "in the same field"
    if unit != "field" and not sides[0] & sides[1]:
        raise Refusal(Problem.PROXIMITY_OPERAND, "words can be near each other only within one index")
    is_next = unit == "word" and ordered and (comparison, distance) in (("<=", 1), ("=", 1), ("<", 2))
    if is_next and isinstance(left, Term | Phrase) and isinstance(right, Term | Phrase):
        return Phrase(left.index, words_of(left) + words_of(right))
    return Near(left, right, unit, ordered, comparison, distance)


def words_of(query: Term | Phrase) -> tuple[str, ...]:
    return query.words if isinstance(query, Phrase) else (query.pattern,)


def needs_records(query: Query) -> bool:
    """Tell whether an index can only name candidates for this node, which their records must confirm."""
    return isinstance(query, Near | Anchored) or (
        isinstance(query, Phrase) and any(map(is_masked, query.words))
    )


def parts_of(query: Query) -> tuple[Query, ...]:
    match query:
        case And() | Or():
            return query.operands
        case Not(first, second) | Near(first, second):
            return first, second
    return ()


def _indexes_of(operand: Query) -> set[str]:
    indexes, waiting = set(), [operand]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Term | Phrase):
            indexes.add(node.index)
        elif not isinstance(node, Or | Near):
            raise Refusal(
                Problem.PROXIMITY_OPERAND, "proximity joins words, phrases and their alternatives (or)"
            )
        waiting += parts_of(node)
    return indexes
