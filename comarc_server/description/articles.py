"""The characters at the start of a title that do not file: a non-sort part, or else an article."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from comarc_server.description.text import non_sort_length, plain
from comarc_server.records.model import Field, Record
from comarc_server.rules import read_rules

_MOST = 9
# Opening signs, a word, what ends it, and more opening signs: all that an article can take with it.
_FIRST_WORD = re.compile(r"""["'\[(*«“„]*([^\W\d_]{1,5})(?:(['’-]) ?| )["'\[(*«“„ ]*(?=\w)""")


def count_nonfiling(field: Field, record: Record) -> int:
    """Count the characters for a non-filing indicator, by the languages of the field and the record."""
    title = field.value("a") or field.value("t")
    length = non_sort_length(title) or _measure_article(
        plain(title), field.values("z") or record.values("101", "ag"), field.indicators[1]
    )
    return length if length <= _MOST else 0


def drop_article(title: str, languages: Iterable[str]) -> str:
    """Drop what does not file, for a place that has no non-filing indicator."""
    text = plain(title)
    length = non_sort_length(title) or _measure_article(text, languages)
    if not 0 < length <= _MOST:
        return title
    # An opening bracket or quotation mark stays with the word that follows it.
    signs = "".join(sign for sign in text[:length] if sign in '"[(«“„')
    return signs + text[length].upper() + text[length + 1 :]


def _measure_article(title: str, languages: Iterable[str], counted: str = "") -> int:
    """Measure the article. Some libraries have `counted` it in an indicator that UNIMARC leaves blank."""
    found, (articles, not_articles) = _FIRST_WORD.match(title), _read_articles()
    if not found or title.lower().startswith(not_articles):
        return 0
    # UN and EL in a title that is not all capitals are initials.
    if len(found[1]) > 1 and found[1].isupper() and not title.isupper():
        return 0
    word = found[1].lower() + (found[2] or "").replace("’", "'")
    codes = articles if counted == str(found.end()) else ["any", *languages]
    return found.end() if any(word in articles.get(code, "").split() for code in codes) else 0


@cache
def _read_articles() -> tuple[dict[str, str], tuple[str, ...]]:
    tables = read_rules("marc21-codes", dict[str, dict[str, Any]])
    return tables["articles"], tuple(tables["not_articles"]["starts"])
