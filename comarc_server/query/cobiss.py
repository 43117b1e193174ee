"""The COBISS command language.

Our rule: proximity binds first, then words in a row, a limit, NOT, AND and OR. Operators and
operands wait on stacks, so that brackets cost no recursion.
"""

from itertools import zip_longest
from typing import Generic, Protocol, TypeVar

from comarc_server.indexing.masks import ANY
from comarc_server.query.clauses import Clauses
from comarc_server.query.cobiss_tokens import TERMS, WORDS, Token
from comarc_server.query.refusal import syntax_error
from comarc_server.query.terms import Match, is_punctuation
from comarc_server.query.tree import Query, all_of, any_of, near, without
from comarc_server.query.vocabulary import KEYWORDS, Target

Node = TypeVar("Node")

_IN_A_ROW = " "
_PRECEDENCE = {"(": 0, "OR": 1, "AND": 2, "NOT": 3, _IN_A_ROW: 4}
_PROXIMITY_PRECEDENCE = 5


class Builder(Protocol[Node]):
    """Makes the nodes of some tree from the parts of a query."""

    def make_term(self, token: Token, *, in_proximity: bool) -> Node: ...

    def apply_limit(self, operand: Node, limit: Token, before: Token) -> Node: ...

    def join(self, left: Node, operator: Token, right: Node) -> Node: ...


def translate_cobiss(tokens: list[Token], end: int, clauses: Clauses) -> Query:
    return parse_cobiss(tokens, end, _QueryBuilder(clauses))


def parse_cobiss(tokens: list[Token], end: int, builder: Builder[Node]) -> Node:
    """Make a tree of the tokens. `end` is the column after the last one."""
    for place, token in enumerate(tokens):
        if token.kind == "suffix":
            _apply_suffix(tokens, place)
    kept = _drop_punctuation([token for token in tokens if token.kind != "suffix"])
    return _Parser(builder).query(kept, end)


def _drop_punctuation(tokens: list[Token]) -> list[Token]:
    """Drop the signs that stand among words, as in `Na klancu : roman`.

    A sign alone stays, and finds nothing.
    """
    kept: list[Token] = []
    for token, following in zip_longest(tokens, tokens[1:]):
        follows_operand = bool(kept) and kept[-1].kind in (*TERMS, ")", "limit")
        in_a_row = follows_operand or (following and following.kind in (*TERMS, "("))
        if not (token.kind == "word" and in_a_row and is_punctuation(token.text)):
            kept.append(token)
    return kept


def _apply_suffix(tokens: list[Token], place: int) -> None:
    """Apply a suffix to the words or the bracket before it, and to whatever proximity joins to them."""
    suffix, depth = tokens[place], 0
    while place and tokens[place - 1].kind == "limit":
        place -= 1
    if not place or tokens[place - 1].kind not in (*WORDS, ")"):
        message = f"/{suffix.text} must follow a word or a bracket; put a phrase that holds it in quotes"
        raise syntax_error(message, suffix.column)
    for back in range(place - 1, -1, -1):
        token, after = tokens[back], tokens[back + 1]
        in_run = token.kind in WORDS and after.kind in WORDS
        joined = "proximity" in (token.kind, after.kind) and token.kind in (*WORDS, ")", "proximity")
        if not (depth or in_run or joined or back == place - 1):
            return
        depth += (token.kind == ")") - (token.kind == "(")
        if token.kind in WORDS and not token.codes:
            token.codes = suffix.codes


class _Parser(Generic[Node]):
    """Builds a tree from tokens, by the precedence of their operators."""

    def __init__(self, builder: Builder[Node]) -> None:
        self._builder = builder
        self._operands: list[Node] = []
        self._operators: list[Token] = []

    def query(self, tokens: list[Token], end: int) -> Node:
        wants_operand = True
        for place, token in enumerate(tokens):
            is_operand = token.kind in (*TERMS, "(")
            if is_operand and not wants_operand:
                self._push(Token("boolean", _IN_A_ROW, token.column))
            elif wants_operand and not is_operand:
                advice = "; put a phrase that holds it in quotes" if token.kind == "boolean" else ""
                raise syntax_error(
                    f"a word, phrase or bracket must come before {token.text}{advice}", token.column
                )
            self._take(token, tokens[max(place - 1, 0) : place + 2])
            wants_operand = token.kind in ("boolean", "proximity", "(")
        if wants_operand:
            raise syntax_error("the query ends where a word, phrase or bracket must come", end)
        self._reduce(1)
        if self._operators:
            raise syntax_error("this bracket is never closed", self._operators[-1].column)
        return self._operands[0]

    def _take(self, token: Token, neighbours: list[Token]) -> None:
        if token.kind in TERMS:
            in_proximity = any(other.kind == "proximity" for other in neighbours)
            self._operands.append(self._builder.make_term(token, in_proximity=in_proximity))
        elif token.kind == "(":
            self._operators.append(token)
        elif token.kind == ")":
            self._reduce(1)
            if not self._operators:
                raise syntax_error("this bracket closes nothing", token.column)
            self._operators.pop()
        elif token.kind == "limit":
            self._reduce(_PRECEDENCE[_IN_A_ROW])
            self._operands[-1] = self._builder.apply_limit(self._operands[-1], token, neighbours[0])
        else:
            self._push(token)

    def _push(self, operator: Token) -> None:
        self._reduce(_precedence_of(operator))
        self._operators.append(operator)

    def _reduce(self, precedence: int) -> None:
        while self._operators and _precedence_of(self._operators[-1]) >= precedence:
            right = self._operands.pop()
            self._operands[-1] = self._builder.join(self._operands[-1], self._operators.pop(), right)


def _precedence_of(operator: Token) -> int:
    return _PROXIMITY_PRECEDENCE if operator.kind == "proximity" else _PRECEDENCE[operator.text]


class _QueryBuilder:
    """Builds our own query tree."""

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses

    def make_term(self, token: Token, *, in_proximity: bool) -> Query:
        term = token.text.replace("*", ANY)
        if token.kind == "phrase":
            return self._clauses.matching(
                Target(token.codes, is_prefix=True), term, Match.WHOLE if in_proximity else None
            )
        match = Match.ADJACENT if in_proximity or token.kind == "quoted" else Match.WORDS
        return self._clauses.words(token.codes or KEYWORDS.codes, term, match)

    def apply_limit(self, operand: Query, limit: Token, before: Token) -> Query:
        roles = self._clauses.vocabulary.roles
        if before.kind == "phrase" and before.codes == (roles.id,):
            raise syntax_error(
                f"{roles.id}= takes no limit; put an id that holds a / in quotes", limit.column
            )
        return all_of((operand, self._clauses.matching(Target((roles.limit,)), limit.text, Match.WHOLE)))

    def join(self, left: Query, operator: Token, right: Query) -> Query:
        name = operator.text
        if operator.kind == "boolean":
            return (
                without(left, right) if name == "NOT" else (any_of if name == "OR" else all_of)((left, right))
            )
        if name in ("S", "F"):
            return near(left, right, "subfield" if name == "S" else "field", ordered=False)
        return near(left, right, "word", ordered=name[-1] == "W", distance=int(name[:-1] or 1))
