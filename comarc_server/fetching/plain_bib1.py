"""The command language and CQL as Bib-1, with as few attributes as will do. Indexes keep their names."""

import re
from functools import reduce

from comarc_server.fetching.index_names import IndexNames
from comarc_server.query.clauses import YEARS
from comarc_server.query.cobiss import parse_cobiss
from comarc_server.query.cobiss_tokens import Token
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.rpn import COMPLETENESS, POSITION, RELATION, STRUCTURE, TRUNCATION, USE
from protocol.sru import cql
from protocol.z3950.rpn import Attribute, Boolean, Operation, Rpn, RpnQuery, Term

KEYWORDS = "cql.serverChoice"
RELATIONS = {"<": 1, "<=": 2, ">=": 4, ">": 5, "<>": 6}
BOOLEANS = {"and": Boolean.AND, "or": Boolean.OR, "not": Boolean.AND_NOT}
PHRASE, FIRST, WHOLE = Attribute(STRUCTURE, 1), Attribute(POSITION, 1), Attribute(COMPLETENESS, 3)

_RIGHT, _LEFT = 1, 2
_CQL_MASK = re.compile(r"\\(.)|([*?^])", re.DOTALL)
_MASK = "\0"


def refuse(what: str) -> Refusal:
    return Refusal(Problem.COMBINATION, f"{what} cannot be sent to this target")


def from_cobiss(tokens: list[Token], end: int, names: IndexNames) -> RpnQuery:
    return RpnQuery(parse_cobiss(tokens, end, _Builder(names)))


def from_cql(query: cql.CqlQuery) -> RpnQuery:
    if query.sort_keys:
        raise refuse("sortBy")
    return RpnQuery(_convert_node(query.root))


class _Builder:
    """Builds Bib-1 from the parts of a query in the command language."""

    def __init__(self, names: IndexNames) -> None:
        self._vocabulary = names.vocabulary

    def make_term(self, token: Token, *, in_proximity: bool) -> Rpn:
        text = token.text.replace("*", _MASK).strip()
        if token.kind != "phrase":
            how = (PHRASE,) if token.kind == "quoted" else ()
            return _join(Boolean.OR, [_make_term(code, text, *how) for code in token.codes or [KEYWORDS]])
        code = token.codes[0]
        form = self._vocabulary.phrases[code].form
        if form in ("year", "date") and ":" in text:
            return _make_range(code, *text.split(":", 1))
        if form != "text":
            return _make_term(code, text)
        if text.endswith(f" {_MASK}"):
            return _make_term(code, text[:-2], FIRST, PHRASE)
        return (
            _make_term(code, text, FIRST, PHRASE) if _MASK in text else _make_term(code, text, PHRASE, WHOLE)
        )

    def apply_limit(self, operand: Rpn, limit: Token, before: Token) -> Rpn:
        if not YEARS.fullmatch(limit.text):
            raise refuse(f"the limit /{limit.text}")
        years = Token("phrase", limit.text, limit.column, (self._vocabulary.roles.year,))
        return Operation(Boolean.AND, operand, self.make_term(years, in_proximity=False))

    def join(self, left: Rpn, operator: Token, right: Rpn) -> Rpn:
        if operator.kind == "proximity":
            raise refuse(f"the proximity operator ({operator.text})")
        return Operation(BOOLEANS.get(operator.text.lower(), Boolean.AND), left, right)


def _convert_node(node: cql.Node) -> Rpn:
    if isinstance(node, cql.Clause):
        return _convert_clause(node)
    converted = _convert_node(node.first)
    for step in node.steps:
        if step.operator not in BOOLEANS or step.modifiers:
            raise refuse("/".join([step.operator, *(str(modifier.name) for modifier in step.modifiers)]))
        converted = Operation(BOOLEANS[step.operator], converted, _convert_node(step.operand))
    return converted


def _convert_clause(clause: cql.Clause) -> Rpn:
    index, relation = str(clause.index or KEYWORDS), clause.relation.base
    if clause.modifiers:
        raise refuse(f"the modifier /{clause.modifiers[0].name}")
    text = _CQL_MASK.sub(_read_mask, clause.term.removeprefix("^")).strip()
    words = text.split() or [""]
    if clause.term.startswith("^"):
        return _make_term(index, text, FIRST, PHRASE)
    match relation:
        case "=" | "scr" | "all" | "any":
            operator = Boolean.OR if relation == "any" else Boolean.AND
            # A sign that stands alone is no word, and many targets would find nothing for it.
            return _join(operator, [_make_term(index, word) for word in [*filter(_is_word, words)] or words])
        case "adj":
            return _make_term(index, text, PHRASE)
        case "==" | "exact":
            return _make_term(index, text, PHRASE, WHOLE)
        case "within" if len(words) == 2:
            return _make_range(index, *words)
        case _ if relation in RELATIONS:
            return _make_term(index, text, Attribute(RELATION, RELATIONS[relation]))
    raise refuse(f"the relation {relation}")


def _is_word(text: str) -> bool:
    return any(map(str.isalnum, text))


def _read_mask(found: re.Match[str]) -> str:
    if found[2] in ("?", "^"):
        raise refuse(f"the mask {found[2]}")
    return found[1] or _MASK


def _make_term(index: str, text: str, *attributes: Attribute) -> Term:
    if _MASK in text.strip(_MASK):
        raise refuse("a * inside a term")
    truncation = _RIGHT * text.endswith(_MASK) + _LEFT * text.startswith(_MASK)
    truncated = (Attribute(TRUNCATION, truncation),) if truncation else ()
    return Term((Attribute(USE, index), *attributes, *truncated), text.strip(_MASK).strip())


def _make_range(index: str, low: str, high: str) -> Rpn:
    ends = [(low.strip(), ">="), (high.strip(), "<=")]
    terms = [_make_term(index, end, Attribute(RELATION, RELATIONS[sign])) for end, sign in ends if end]
    if not terms:
        raise refuse("a range without ends")
    return _join(Boolean.AND, terms)


def _join(operator: Boolean, terms: list[Term]) -> Rpn:
    first: Rpn = terms[0]
    return reduce(lambda left, right: Operation(operator, left, right), terms[1:], first)
