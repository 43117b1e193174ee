"""Values as they are shown: without non-sort marks, stray spaces and control characters."""

import re

from comarc_server.description.non_sort import BLANKS, PRINTED_OPENINGS, skip_leading_part, without_marks

_CONTROLS = re.compile(r"\s*[\x00-\x1f\x7f][\s\x00-\x1f]*")


def plain(value: str) -> str:
    """Return a subfield as a reader should see it."""
    if value.isprintable():
        text = value.strip()
        if text[:1] not in PRINTED_OPENINGS:
            return text
    return _CONTROLS.sub(" ", without_marks(value).replace("\ufeff", "")).strip(BLANKS)


def non_sort_length(value: str) -> int:
    """Count the characters at the start of `plain(value)` that do not file, with the space after them."""
    rest = skip_leading_part(value)
    if rest == value or not plain(rest):
        return 0
    return len(plain(value)) - len(plain(rest))


def compare_form(value: str) -> str:
    """Return only the letters and digits, in small letters, for telling whether two texts agree."""
    return "".join(filter(str.isalnum, plain(value).casefold()))
