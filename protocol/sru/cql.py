"""CQL 1.1 and 1.2: text in, a tree out.

Boolean operators have equal precedence and bind from left to right. Everything but a term is
case-insensitive, so names come out in lower case. A term keeps its backslashes, which tell a
literal `*`, `?` or `^` from a mask or an anchor.

Our rule, beyond the grammar: several words where one term belongs are taken as one term.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from protocol.sru.diagnostics import QUERY_SYNTAX_ERROR, UNSUPPORTED_PARENTHESES

MAX_NESTING = 256

_BOOLEANS = frozenset({"and", "or", "not", "prox"})
_KEYWORDS = _BOOLEANS | {"sortby"}
_NAMED_RELATIONS = frozenset({"adj", "all", "any", "encloses", "exact", "scr", "within"})
_QUALIFIED = re.compile(r"[a-z][a-z0-9-]+\.[a-z][\w-]+", re.IGNORECASE | re.ASCII)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_TOKEN = re.compile(
    r"""(?P<word>(?>(?:[^\s()=<>"/\\]++|\\.?)+))
      | "(?P<quoted>(?>(?:[^"\\]++|\\.)*))"
      | (?P<comparison>==|<>|<=|>=|[=<>])
      | (?P<mark>[()/"])""",
    re.VERBOSE | re.DOTALL,
)


class CqlError(ValueError):
    """A query that is not CQL. Columns count from 1; `diagnostic` is SRU's number."""

    def __init__(self, reason: str, column: int, diagnostic: int = QUERY_SYNTAX_ERROR) -> None:
        super().__init__(f"{reason} at column {column}")
        self.reason = reason
        self.column = column
        self.diagnostic = diagnostic


@dataclass(frozen=True, slots=True)
class Name:
    """An index, relation or modifier, such as `dc.title`.

    `context_set` is the identifier that the query assigned to the prefix (for an index
    without a prefix, to the default set), or None where it assigned none.
    """

    prefix: str | None
    base: str
    context_set: str | None = None
    spelling: str = field(default="", compare=False)

    def __str__(self) -> str:
        return self.spelling or (f"{self.prefix}.{self.base}" if self.prefix else self.base)


@dataclass(frozen=True, slots=True)
class Modifier:
    """`/name`, or `/name<=value`."""

    name: Name
    comparison: str | None = None
    value: str | None = None


@dataclass(frozen=True, slots=True)
class Clause:
    """`index relation/modifiers term`. A bare term has no index and the relation `=`; several have `all`."""

    index: Name | None
    relation: Name
    term: str
    modifiers: tuple[Modifier, ...] = ()


@dataclass(frozen=True, slots=True)
class Step:
    """`and`, `or`, `not` or `prox`, joining everything on its left with one more operand."""

    operator: str
    operand: "Node"
    modifiers: tuple[Modifier, ...] = ()


@dataclass(frozen=True, slots=True)
class Chain:
    """Operands in a row. It is flat, so that only parentheses deepen the tree."""

    first: "Node"
    steps: tuple[Step, ...]


Node = Clause | Chain


@dataclass(frozen=True, slots=True)
class SortKey:
    index: Name
    modifiers: tuple[Modifier, ...] = ()


@dataclass(frozen=True, slots=True)
class CqlQuery:
    root: Node
    sort_keys: tuple[SortKey, ...] = ()


def parse_cql(text: str, max_nesting: int = MAX_NESTING) -> CqlQuery:
    return _Parser(text, max_nesting).query()


def parse_name(text: str, context_sets: dict[str | None, str] | None = None) -> Name:
    prefix, dot, base = text.lower().partition(".")
    if not (prefix and dot):
        return Name(None, text.lower(), (context_sets or {}).get(None), text)
    return Name(prefix, base, (context_sets or {}).get(prefix), text)


def unescape(term: str) -> str:
    """A term as plain text, for where masks mean nothing."""
    return _ESCAPE.sub(r"\1", term)


def quote(text: str) -> str:
    """Plain text as a term in which nothing is special."""
    return '"' + re.sub(r'([\\"*?^])', r"\\\1", text) + '"'


class _Token(NamedTuple):
    kind: str  # word, quoted, keyword, comparison, end, or the mark itself
    text: str
    column: int


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        token = match[kind]
        if kind == "mark":
            if token == '"':
                raise CqlError("this quotation mark is never closed", match.start() + 1)
            kind = token
        elif kind == "word" and token.lower() in _KEYWORDS:
            kind = "keyword"
        tokens.append(_Token(kind, token, match.start() + 1))
    # Three, so that the parser may look ahead without minding the end.
    return tokens + [_Token("end", "", len(text) + 1)] * 3


@dataclass(slots=True)
class _Group:
    """A query in parentheses, while it is being read."""

    column: int
    context_sets: dict[str | None, str]
    first: Node | None = None
    steps: list[Step] = field(default_factory=list)
    operator: str = ""
    modifiers: tuple[Modifier, ...] = ()

    def add(self, operand: Node) -> Node:
        """Returns the first operand."""
        if self.first is None:
            self.first = operand
        else:
            self.steps.append(Step(self.operator, operand, self.modifiers))
        return self.first


class _Parser:
    """Keeps its own stack of groups, so that nesting costs no recursion."""

    def __init__(self, text: str, max_nesting: int) -> None:
        self._max_nesting = max_nesting
        self._tokens = _tokens(text)
        self._at = 0
        self._groups = [_Group(1, {})]

    def query(self) -> CqlQuery:
        self._prefix_assignments()
        operand: Node = self._opening_and_clause()
        while True:
            group = self._groups[-1]
            first = group.add(operand)
            if self._peek().kind == "keyword" and self._peek().text.lower() in _BOOLEANS:
                group.operator = self._take().text.lower()
                group.modifiers = self._modifiers()
                operand = self._opening_and_clause()
                continue
            operand = Chain(first, tuple(group.steps)) if group.steps else first
            if len(self._groups) == 1:
                return CqlQuery(operand, self._sort_keys_and_end())
            if self._peek().kind == "end":
                raise CqlError("this parenthesis is never closed", group.column)
            self._expect("and, or, not, prox or )", ")")
            self._groups.pop()

    def _opening_and_clause(self) -> Clause:
        while self._peek().kind == "(":
            column = self._take().column
            if len(self._groups) > self._max_nesting:
                reason = f"parentheses may nest {self._max_nesting} deep (nesting_levels), and go deeper"
                raise CqlError(reason, column, UNSUPPORTED_PARENTHESES)
            self._groups.append(_Group(column, self._groups[-1].context_sets))
            self._prefix_assignments()
        return self._clause()

    def _prefix_assignments(self) -> None:
        assigned: dict[str | None, str] = {}
        while self._peek()[:2] == ("comparison", ">"):
            self._take()
            prefix = None
            if self._peek(1)[:2] == ("comparison", "="):
                prefix = self._term("a prefix").lower()
                self._take()
            assigned[prefix] = unescape(self._term("the identifier of a context set"))
        if assigned:
            self._groups[-1].context_sets = self._groups[-1].context_sets | assigned

    def _clause(self) -> Clause:
        if not self._at_index():
            words = self._words()
            return Clause(None, Name(None, "all" if len(words) > 1 else "="), " ".join(words))
        index = self._index()
        relation = self._name(self._take().text)
        modifiers = self._modifiers()
        return Clause(index, relation, " ".join(self._words()), modifiers)

    def _at_index(self) -> bool:
        """Tells `title any fish` from `red herring soup`, which the grammar reads alike."""
        first, second, third = self._tokens[self._at : self._at + 3]
        if second.kind == "comparison":
            return True
        if second.kind != "word":
            return False
        named = second.text.lower() in _NAMED_RELATIONS or bool(_QUALIFIED.fullmatch(second.text))
        if _QUALIFIED.fullmatch(first.text):
            return named or third.kind in ("word", "quoted", "/")
        return third.kind == "quoted" or (named and third.kind in ("word", "/"))

    def _words(self) -> list[str]:
        # A keyword may be a term, but only on its own: `not guilty` is a mistake, not two words.
        alone = self._peek().kind == "keyword"
        words = [self._term("a search term")]
        while not alone and self._peek().kind in ("word", "quoted"):
            words.append(self._take().text)
        return words

    def _modifiers(self) -> tuple[Modifier, ...]:
        modifiers = []
        while self._peek().kind == "/":
            self._take()
            name = self._name(self._term("the name of a modifier"))
            if self._peek().kind == "comparison":
                modifiers.append(Modifier(name, self._take().text, unescape(self._term("a value"))))
            else:
                modifiers.append(Modifier(name))
        return tuple(modifiers)

    def _sort_keys_and_end(self) -> tuple[SortKey, ...]:
        if self._peek().kind != "keyword":
            self._expect("and, or, not, prox or sortBy", "end")
            return ()
        self._take()
        keys = [SortKey(self._index(), self._modifiers())]
        while self._peek().kind != "end":
            keys.append(SortKey(self._index(), self._modifiers()))
        return tuple(keys)

    def _index(self) -> Name:
        return parse_name(self._term("an index"), self._groups[-1].context_sets)

    def _name(self, text: str) -> Name:
        """The default context set is for indexes; a relation or modifier without a prefix is CQL's own."""
        return parse_name(text, self._groups[-1].context_sets if "." in text else None)

    def _term(self, wanted: str) -> str:
        return self._expect(wanted, "word", "quoted", "keyword").text

    def _expect(self, wanted: str, *kinds: str) -> _Token:
        token = self._take()
        if token.kind not in kinds:
            found = "the end of the query" if token.kind == "end" else f'"{token.text[:40]}"'
            raise CqlError(f"expected {wanted} but found {found}", token.column)
        return token

    def _peek(self, ahead: int = 0) -> _Token:
        return self._tokens[self._at + ahead]

    def _take(self) -> _Token:
        self._at += 1
        return self._tokens[self._at - 1]
