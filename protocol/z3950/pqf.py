"""PQF, the text form of a type-1 query, as the YAZ manual defines it.

    query   = ["@attrset" set] struct
    struct  = "@attr" [set] type=value struct | "@term" kind struct | "@attrset" set struct
            | ("@and" | "@or" | "@not" | "@prox" six-values) struct struct
            | "@set" name | term

An attribute holds for everything beneath it, until one of the same type replaces it.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from protocol.z3950.rpn import (
    BIB1,
    MAX_LEVELS,
    Attribute,
    Boolean,
    Operation,
    Proximity,
    ResultSetId,
    Rpn,
    RpnQuery,
    Term,
)

ATTRIBUTE_SETS = {
    name: f"1.2.840.10003.3.{number}"
    for name, number in {
        "bib1": "1", "exp1": "2", "ext1": "3", "ccl1": "4", "gils": "5", "stas": "6", "collections": "7",
        "cimi": "8", "geo": "9", "zbig": "10", "util": "11", "xd1": "12", "zthes": "13", "fin1": "14",
        "dan1": "15", "holdings": "16", "marc": "17", "bib2": "18", "zeerex": "19", "idxpath": "1000.81.2",
    }.items()
}  # fmt: skip
BOOLEANS = {"@and": Boolean.AND, "@or": Boolean.OR, "@not": Boolean.AND_NOT}
OPERATOR_NAMES = {operator: name for name, operator in BOOLEANS.items()}
TERM_KINDS = ("general", "numeric", "string", "oid", "datetime", "null")
UNIT_IS_PRIVATE = {"known": False, "k": False, "1": False, "private": True, "p": True, "2": True}

TOKEN = re.compile(
    r"""  " (?P<quoted> (?>(?:[^"\\]++|\\.)*) ) "
        | \{ (?P<braced> (?>(?:[^}\\]++|\\.)*) ) \}
        | (?P<unclosed> ["{] )
        | (?P<bare> (?>(?:[^\s\\]++|\\.?)+) )
    """,
    re.VERBOSE | re.DOTALL | re.ASCII,
)
ESCAPE = re.compile(r"(?P<octets>(?:\\x[0-9A-Fa-f]{2}|\\[0-3][0-7]{2})+)|\\(?P<character>.)", re.DOTALL)
CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}
PLAIN = re.compile(r"[\w=.,-]+")
NUMBER = re.compile(r"[0-9]{1,18}")
OID = re.compile(r"[0-9]+(\.[0-9]+)+")


class PqfError(ValueError):
    def __init__(self, message: str, column: int) -> None:
        super().__init__(f"{message} at column {column}")
        self.message = message
        self.column = column  # the first is 1


class PqfTooDeep(PqfError):
    pass


def parse_pqf(text: str, max_levels: int = MAX_LEVELS) -> RpnQuery:
    parser = _Parser(text, max_levels)
    attribute_set = parser.top_set()
    rpn = parser.struct({}, None, 1)
    parser.end()
    return RpnQuery(rpn, attribute_set)


def write_pqf(rpn: Rpn, decode: Callable[[bytes], str]) -> str:
    """`decode` reads the terms that are bytes."""
    if isinstance(rpn, Operation):
        return (
            f"{_written_operator(rpn.operator)} {write_pqf(rpn.left, decode)} {write_pqf(rpn.right, decode)}"
        )
    if isinstance(rpn, ResultSetId):
        return f"@set {_quoted(rpn.name)}"
    term = _quoted(rpn.value if isinstance(rpn.value, str) else decode(rpn.value))
    return " ".join([*map(_written_attribute, rpn.attributes), term])


def _written_attribute(attribute: Attribute) -> str:
    kind, value, attribute_set = attribute.type, attribute.value, attribute.attribute_set
    pair = f"{kind}={value}" if isinstance(value, int) else _quoted(f"{kind}={value}")
    return f"@attr {attribute_set} {pair}" if attribute_set else f"@attr {pair}"


def _written_operator(operator: Boolean | Proximity) -> str:
    if isinstance(operator, Boolean):
        return OPERATOR_NAMES[operator]
    how = f"{operator.exclusion:d} {operator.distance} {operator.ordered:d} {operator.relation}"
    return f"@prox {how} {'p' if operator.private_unit else 'k'} {operator.unit}"


def _quoted(text: str) -> str:
    return text if PLAIN.fullmatch(text) else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


class _Token(NamedTuple):
    text: str
    column: int
    is_operator: bool


class _Parser:
    def __init__(self, text: str, max_levels: int) -> None:
        self._tokens = [_token(match) for match in TOKEN.finditer(text)][::-1]
        self._end_column = len(text) + 1
        self._max_levels = max_levels

    def top_set(self) -> str:
        if self._tokens and self._tokens[-1].is_operator and self._tokens[-1].text == "@attrset":
            self._tokens.pop()
            return _attribute_set(self._value("an attribute set"))
        return BIB1

    def struct(self, inherited: dict[int, Attribute], attribute_set: str | None, level: int) -> Rpn:
        attributes = dict(inherited)
        while (token := self._next("a term")).is_operator:
            match token.text:
                case "@attr":
                    attribute = self._attribute(attribute_set)
                    attributes[attribute.type] = attribute
                case "@attrset":
                    attribute_set = _attribute_set(self._value("an attribute set"))
                case "@term":
                    self._one_of(TERM_KINDS, "a kind of term")
                case "@set":
                    return ResultSetId(self._value("a result set's name").text)
                case _:
                    operator = self._operator(token, level)
                    left = self.struct(attributes, attribute_set, level + 1)
                    return Operation(operator, left, self.struct(attributes, attribute_set, level + 1))
        return Term(tuple(attributes.values()), token.text)

    def end(self) -> None:
        if self._tokens:
            raise PqfError("extra text; put quotes round a term of several words", self._tokens[-1].column)

    def _operator(self, token: _Token, level: int) -> Boolean | Proximity:
        if token.text != "@prox" and token.text not in BOOLEANS:
            raise PqfError(f"unknown operator {token.text[:40]}", token.column)
        if level > self._max_levels:
            raise PqfTooDeep(f"more than {self._max_levels} levels of operators", token.column)
        return BOOLEANS.get(token.text) or self._proximity()

    def _attribute(self, attribute_set: str | None) -> Attribute:
        token = self._value("type=value")
        if "=" not in token.text:
            attribute_set = _attribute_set(token)
            token = self._value("type=value")
        kind, _, value = token.text.partition("=")
        if not (NUMBER.fullmatch(kind) and value):
            raise PqfError("expected type=value, such as 1=4", token.column)
        return Attribute(int(kind), int(value) if NUMBER.fullmatch(value) else value, attribute_set)

    def _proximity(self) -> Proximity:
        exclusion = self._one_of(("0", "1", "void", "n"), "exclusion") == "1"
        distance = self._number("a distance")
        ordered = self._one_of(("0", "1"), "order") == "1"
        relation = self._number("a relation")
        private = UNIT_IS_PRIVATE[self._one_of(tuple(UNIT_IS_PRIVATE), "a kind of unit")]
        return Proximity(exclusion, distance, ordered, relation, self._number("a unit"), private)

    def _number(self, what: str) -> int:
        token = self._value(what)
        if not NUMBER.fullmatch(token.text):
            raise PqfError(f"expected {what}, as a number", token.column)
        return int(token.text)

    def _one_of(self, choices: tuple[str, ...], what: str) -> str:
        token = self._value(what)
        if token.text not in choices:
            raise PqfError(f"expected {what} ({', '.join(choices)})", token.column)
        return token.text

    def _value(self, what: str) -> _Token:
        token = self._next(what)
        if token.is_operator:
            raise PqfError(f"expected {what}", token.column)
        return token

    def _next(self, what: str) -> _Token:
        if not self._tokens:
            raise PqfError(f"expected {what}", self._end_column)
        return self._tokens.pop()


def _token(match: re.Match[str]) -> _Token:
    kind, column = match.lastgroup or "", match.start() + 1
    if kind == "unclosed":
        raise PqfError(f"unclosed {match[0]}", column)
    is_operator = kind == "bare" and match[0].startswith("@") and len(match[0]) > 1
    return _Token(ESCAPE.sub(_unescaped, match[kind]), column, is_operator)


def _unescaped(escape: re.Match[str]) -> str:
    if character := escape["character"]:
        return CONTROLS.get(character, character)
    codes = escape["octets"].split("\\")[1:]
    octets = bytes(int(code[1:], 16) if code[0] == "x" else int(code, 8) for code in codes)
    try:
        return octets.decode()
    except UnicodeDecodeError:
        return octets.decode("latin-1")


def _attribute_set(token: _Token) -> str:
    if OID.fullmatch(token.text):
        return token.text
    name = token.text.lower().removesuffix("-attset").replace("-", "")
    if name not in ATTRIBUTE_SETS:
        raise PqfError("expected type=value, or an attribute set such as bib-1", token.column)
    return ATTRIBUTE_SETS[name]
