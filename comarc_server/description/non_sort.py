"""Non-sort marks: the pair of signs around words that are shown but do not file, such as an article.

A pair of control characters counts anywhere in a subfield. Printed signs have other meanings too, so
a pair of those counts only at the start: `ǂThe ǂend`, `≠The ≠end` or `<<The >>end`.
"""

import re

from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END

STANDARD_CONTROLS = str.maketrans("\x88\x89", NON_SORT_BEGIN + NON_SORT_END)
"""Turns the control characters of older UNIMARC systems into the standard pair."""
PRINTED_OPENINGS = "ǂ≠<"
BLANKS = " \xa0\u200b\u200e\u200f"

_ANY_SIGN = re.compile("[\x88\x89\x98\x9cǂ≠<]")
_PRINTED_PAIR = re.compile(f"[{BLANKS}]*(?:ǂ(.*?)ǂ|≠(.*?)≠|<<(.*?)>>)")
_STANDARD_PAIR = re.compile("\x98[^\x98\x9c]*\x9c")


def standardize_marks(value: str) -> str:
    """Write a subfield's marks as the standard pair. Do this before joining it to other subfields."""
    if not _ANY_SIGN.search(value):
        return value
    if found := _PRINTED_PAIR.match(value):
        value = NON_SORT_BEGIN + "".join(found.groups("")) + NON_SORT_END + value[found.end() :]
    return value.translate(STANDARD_CONTROLS)


def without_marks(value: str) -> str:
    """Remove the marks, and keep the words between them."""
    return standardize_marks(value).replace(NON_SORT_BEGIN, "").replace(NON_SORT_END, "")


def filing_part(value: str) -> str:
    """Remove the marks and the words between them, unless nothing would be left."""
    if not _ANY_SIGN.search(value):
        return value
    return _STANDARD_PAIR.sub("", standardize_marks(value)).strip() or value


def skip_leading_part(value: str) -> str:
    """Return what follows the non-sort part that opens a subfield, or the whole if none does."""
    marked = standardize_marks(value).lstrip(BLANKS)
    found = _STANDARD_PAIR.match(marked)
    return marked[found.end() :] if found else value
