"""How many characters at the start of a title do not file."""

import re

from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.description.text import non_sort_length, plain
from comarc_server.records.model import Field, Record

_MOST = 9
# Opening signs, a word, what ends it, and more opening signs: all that an article can take with it.
_FIRST_WORD = re.compile(r"""["'\[(*«“„]*([^\W\d_]{1,5})(?:(['’-]) ?| )["'\[(*«“„ ]*(?=\w)""")


def nonfiling(field: Field, record: Record) -> str:
    """Return the non-filing indicator.

    It counts the non-sort part, or else an article of the record's languages.
    """
    typed = field.value("a")
    length = non_sort_length(typed) or _measure_article(plain(typed), field, record)
    return str(length if length <= _MOST else 0)


def _measure_article(title: str, field: Field, record: Record) -> int:
    found, tables = _FIRST_WORD.match(title), code_tables()
    if not found or title.lower().startswith(tables.not_articles["starts"]):
        return 0
    # UN and EL in a title that is not all capitals are initials.
    if len(found[1]) > 1 and found[1].isupper() and not title.isupper():
        return 0
    word = found[1].lower() + (found[2] or "").replace("’", "'")
    # Some libraries count the article in the second indicator, which UNIMARC leaves blank.
    counted = field.indicators[1] == str(found.end())
    languages = tables.articles if counted else ["any", *record.values("101", "ag")]
    return found.end() if any(word in tables.articles.get(code, "").split() for code in languages) else 0
