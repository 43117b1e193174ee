"""Punctuation that a cataloguer typed into a subfield, although the program should supply it."""

import re

_TYPED_BEFORE = re.compile(r"(?:[=,;]|[:/+.](?=\s|\Z))\s*")
# The f is that of a $f that lost its delimiter.
_MEDIUM_AND_AUTHOR = re.compile(r"(\[[^]]+\])\s*/\s*(?:f(?=[A-ZÀ-Þ]))?(.*)")
_OPEN_DATE = re.compile(r"-\s*(?:\.{3,4}|…\.?)\Z")
_SPACED_HYPHEN = re.compile(r"(?<=[0-9])\s*-\s*(?=[0-9]|\Z)")


def split_medium(text: str) -> tuple[str, str]:
    """Separate `[Electronic resource] / Bank of Mauritius` into the medium and who is responsible."""
    found = _MEDIUM_AND_AUTHOR.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def add_square_brackets(text: str) -> str:
    """Put a text in square brackets, unless it opens with a pair of its own."""
    inner = strip_brackets(text, "[]")
    return inner if inner.startswith("[") else f"[{inner}]"


def strip_marks(text: str) -> str:
    if text[0] in "=,;:/+." and (found := _TYPED_BEFORE.match(text)):
        text = text[found.end() :]
    # Without a space before it, a sign may belong to the text: C++.
    while text.endswith((",", ";", ":", "=", " /", " +", " .")):
        text = text[:-1].rstrip()
    return text


def tidy_date(text: str) -> str:
    return _SPACED_HYPHEN.sub("-", _OPEN_DATE.sub("-", strip_brackets(strip_brackets(text, "<>"), "()")))


def strip_brackets(text: str, pair: str) -> str:
    """Remove a pair around the whole text, or a bracket whose partner is in another subfield."""
    opening, closing = pair[0], pair[1]
    if text[:1] == opening and text[-1] == closing and _closes_last(text, opening, closing):
        return text[1:-1].strip()
    surplus = text.count(opening) - text.count(closing)
    if surplus > 0:
        return text.removeprefix(opening).strip()
    return text.removesuffix(closing).strip() if surplus else text


def _closes_last(text: str, opening: str, closing: str) -> bool:
    depth = 0
    for sign in text[:-1]:
        depth += (sign == opening) - (sign == closing)
        if depth == 0:
            return False
    return True
