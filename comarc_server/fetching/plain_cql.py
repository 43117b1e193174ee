"""Bib-1 as CQL. Indexes keep their names or numbers."""

from comarc_server.fetching.plain_bib1 import BOOLEANS, RELATIONS, refuse
from comarc_server.query.rpn import COMPLETENESS, POSITION, RELATION, STRUCTURE, TRUNCATION, USE
from protocol.sru import cql
from protocol.z3950.rpn import BIB1, Boolean, Operation, Rpn, RpnQuery, Term

_OPERATORS = {operator: name for name, operator in BOOLEANS.items()}
_SIGNS = {number: sign for sign, number in RELATIONS.items()}
_TRUNCATED = {1: "{}*", 2: "*{}", 3: "*{}*", 100: "{}"}
_STARTS, _WHOLE, _PHRASE = (1, 2), (2, 3), 1
# For each type of attribute, the values that CQL can say.
_KNOWN = {
    RELATION: {3, *_SIGNS},
    POSITION: {3, *_STARTS},
    STRUCTURE: {_PHRASE, 2, 4, 5, 6, 101, 102, 109},
    TRUNCATION: set(_TRUNCATED),
    COMPLETENESS: {1, *_WHOLE},
}


def from_bib1(query: RpnQuery) -> cql.CqlQuery:
    if query.attribute_set != BIB1:
        raise refuse(f"the attribute set {query.attribute_set}")
    return cql.CqlQuery(_convert(query.rpn))


def _convert(node: Rpn) -> cql.Node:
    if isinstance(node, Term):
        return _convert_term(node)
    if not isinstance(node, Operation):
        raise refuse("a result set")
    if not isinstance(node.operator, Boolean):
        raise refuse("@prox")
    left, step = _convert(node.left), cql.Step(_OPERATORS[node.operator], _convert(node.right))
    return (
        cql.Chain(left.first, (*left.steps, step))
        if isinstance(left, cql.Chain)
        else cql.Chain(left, (step,))
    )


def _convert_term(term: Term) -> cql.Clause:
    numbers, index = dict[int, int](), None
    for attribute in term.attributes:
        if attribute.type == USE:
            index = cql.parse_name(str(attribute.value))
        elif isinstance(attribute.value, int) and attribute.value in _KNOWN.get(attribute.type, ()):
            numbers[attribute.type] = attribute.value
        else:
            raise refuse(f"the attribute {attribute.type}={attribute.value}")
    text = term.value if isinstance(term.value, str) else term.value.decode(errors="replace")
    written = _TRUNCATED[numbers.get(TRUNCATION, 100)].format(cql.quote(text)[1:-1])
    relation = "=" if " " not in text else "adj" if numbers.get(STRUCTURE) == _PHRASE else "all"
    if numbers.get(RELATION) in _SIGNS:
        relation = _SIGNS[numbers[RELATION]]
    elif numbers.get(COMPLETENESS) in _WHOLE:
        relation = "=="
    elif numbers.get(POSITION) in _STARTS:
        relation, written = "=", f"^{written}"
    return cql.Clause(index, cql.parse_name(relation), written)
