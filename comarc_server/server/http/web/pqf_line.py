"""A search of the command language, said again in PQF."""

from comarc_server.indexing.masks import ANY
from comarc_server.indexing.table import KEYWORD, is_word_index
from comarc_server.query.refusal import Refusal
from comarc_server.query.translator import Translator
from comarc_server.query.tree import And, Near, Not, Or, Phrase, Query, Range, Term, parts_of
from protocol.z3950 import pqf, rpn

_OPERATORS: dict[type, str] = {And: "@and", Or: "@or", Not: "@not"}
_UNITS = {"word": 2, "field": 8, "subfield": 9}
_PHRASE, _WORD = "4=1", "4=2"
_TRUNCATIONS = {(False, True): "5=1", (True, False): "5=2", (True, True): "5=3"}  # by left, right
_MASK_IN_TERM = "5=101"


def pqf_line(query: Query, translator: Translator) -> str:
    """Write a query as PQF. Return nothing unless the line reads back as exactly the same search."""
    line = _write_query(query)
    try:
        return line if _normalize(translator.search(line, "pqf").query) == _normalize(query) else ""
    except Refusal:
        return ""


def _write_query(query: Query) -> str:
    match query:
        case Term(index, pattern):
            return _write_term(index, pattern, _WORD if is_word_index(index) and index != KEYWORD else "")
        case Phrase(index, words):
            return _write_term(index, " ".join(words), _PHRASE)
        case Range(index, start, stop):
            return _write_term(index, f"{start}:{(stop or '')[:-1]}")
        case Near(left, right, unit, ordered, _, distance):
            operator = f"@prox 0 {distance} {ordered:d} 2 k {_UNITS[unit]}"
            return f"{operator} {_write_query(left)} {_write_query(right)}"
    parts = list(map(_write_query, parts_of(query)))
    return " ".join([_OPERATORS[type(query)] for _ in parts[1:]] + parts)


def _write_term(index: str, pattern: str, structure: str = "") -> str:
    text, truncation = (
        pattern.strip(ANY),
        _TRUNCATIONS.get((pattern.startswith(ANY), pattern.endswith(ANY)), ""),
    )
    if ANY in text:
        text, truncation = pattern.replace(ANY, "#"), _MASK_IN_TERM
    use = "1=1016" if index == KEYWORD else f"1={index.strip('/=')}"
    attributes = "".join(f"@attr {attribute} " for attribute in (use, structure, truncation) if attribute)
    return attributes + pqf.write_pqf(rpn.Term((), text), bytes.decode)


def _normalize(query: Query) -> object:
    """Return a form of the query that ignores the order and the repeats of operands."""
    if isinstance(query, Not):
        return _normalize(query.keep), _normalize(query.drop)
    return (type(query), frozenset(map(_normalize, query.operands))) if isinstance(query, And | Or) else query
