"""Zebra's regular expressions and fuzzy terms, in a form that both engines read alike."""

import re
from itertools import accumulate

from comarc_server.indexing.folding import fold, fold_code
from comarc_server.query.refusal import Problem, Refusal

MOST_ERRORS = 2
_LONGEST = 200
_TOKEN = re.compile(
    r"\[\^?(?:[^]\\]|\\.)+\]|[().|*+?]|(?:[^][().|*+?\\](?![*+?])|\\.(?![*+?]))+|\\?.", re.DOTALL
)
_ERRORS = re.compile(r"\+([0-9])")
_MEMBER = re.compile(r"\\?(.)(?:-\\?(.))?", re.DOTALL)
# An empty alternative, a repetition of nothing, or a stray bracket or backslash.
_MALFORMED = re.compile(r"[(|][|)]|[(|*+?][*+?]|[][\\]")
_OPERATORS = tuple("().|*+?")


def read_pattern(term: str, *, is_fuzzy: bool, is_code: bool) -> tuple[str, int]:
    """Return the folded pattern, and the errors that it allows. With errors, the pattern is plain text.

    A fuzzy term allows one error, or as many as a leading `+2` says. One with operators allows none.
    """
    errors, term = int(is_fuzzy), term.strip()
    if is_fuzzy and (stated := _ERRORS.match(term)):
        errors, term = int(stated[1]), term[stated.end() :]
    if len(term) > _LONGEST or errors > MOST_ERRORS:
        message = f"such a term may have {_LONGEST} characters, and allow {MOST_ERRORS} errors"
        raise Refusal(Problem.TOO_BROAD, message)
    tokens = _TOKEN.findall(term.removeprefix("^").removesuffix("$"))
    if errors and not any(token in _OPERATORS or token[0] == "[" for token in tokens):
        return (fold_code if is_code else fold)(term), errors
    _check(tokens, term)
    return "".join(_write(token, is_code=is_code) for token in tokens), 0


def _check(tokens: list[str], term: str) -> None:
    """Refuse what either engine would refuse, or read in its own way."""
    shape = "".join(token if token in (*_OPERATORS, "[", "]", "\\") else "a" for token in tokens)
    depths = list(accumulate((sign == "(") - (sign == ")") for sign in shape))
    if _MALFORMED.search(f"({shape})") or min(depths) < 0 or depths[-1]:
        message = f"{term[:50]} is not a regular expression; use . [] () | * + and ?"
        raise Refusal(Problem.SYNTAX, message, term[:50])


def _write(token: str, *, is_code: bool) -> str:
    if token in _OPERATORS:
        return token
    if token[0] == "[":
        inner = token[1:-1].removeprefix("^")
        spans = (
            sorted(fold_code(letter)[:1] or " " for letter in (low, high or low))
            for low, high in _MEMBER.findall(inner)
        )
        letters = "".join(f"{_escape(low)}-{_escape(high)}" for low, high in spans)
        return f"[{'^' * (token[1] == '^')}{letters}]"
    text = re.sub(r"\\(.)", r"\1", token)
    # The letters around it keep a space at either end from being lost.
    folded = (fold_code if is_code else fold)(f"0{text}0")[1:-1]
    return f"({''.join(map(_escape, folded))})"


def _escape(character: str) -> str:
    """Escape a sign. Rust and Lucene read `<` and `>` alike only without a backslash."""
    is_plain = character.isalnum() or character in "<>" or not character.isascii()
    return character if is_plain else f"\\{character}"
