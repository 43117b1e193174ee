"""MARC 21's subfields as UNIMARC's, without ISBD punctuation.

The mark that ends a subfield says what the next one is, so it is read before it is taken off.
"""

import re
import unicodedata
from collections.abc import Iterator

from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import Rule, tables
from comarc_server.conversion.tables import names_its_source
from comarc_server.description.non_sort import standardize_marks
from comarc_server.description.typed_marks import strip_brackets, strip_marks
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Field, Subfield

_JOIN, _PARALLEL = "+", "="
# Without a space before it, a semicolon is the punctuation of rules that are older than ISBD.
_CLOSING_MARK = re.compile(r"(?:(?<= )[;/+]|[:=])\Z")
_MARK_OR_BRACKET = re.compile(r"(?<= )[:;=/+](?= )|[()]")
_LAST_WORD = re.compile(r"(?:[^\W_]|[.\u0300-\u036f\ufe20-\ufe2f]){0,30}\Z")
_LONGEST_WORD = 30
# These hold a number of another system, which means nothing without that system's name.
_FOREIGN_NUMBERS = "0w"


def convert_subfields(field: Field, rule: Rule, *, keeps_stops: bool) -> tuple[list[Subfield], str]:
    """Return the UNIMARC subfields, and the codes of the MARC 21 subfields that they are made from.

    `keeps_stops` says that the field has no ISBD punctuation, so a final full stop is an abbreviation's.
    """
    parts: list[Subfield] = []
    read = ""
    for code, text in _mark_non_filing(field, rule):
        target = rule.targets.get(code)
        if (
            not target
            or not text
            or (code in _FOREIGN_NUMBERS and target in "03" and not names_its_source(text))
        ):
            continue
        if code in read:
            target = rule.again.get(code, target)
        if code in rule.by_mark and parts:
            target = _choose_by_mark(parts, rule) or target
        read += code
        if target == _JOIN and parts:
            parts[-1] = (parts[-1][0], f"{parts[-1][1]} {text}")
        else:
            parts += _split_at_marks("a" if target == _JOIN else target, text, rule)
    if rule.as_typed:
        return parts, read
    stripped = [
        (code, text if keeps_stops and text.endswith(".") else _strip(code, text, rule))
        for code, text in parts
    ]
    filled = [part for part in stripped if part[1]]
    return _close_square_brackets(filled) if rule.marks else filled, read


def strip_end(text: str) -> str:
    """Take off the mark that ends a subfield. The full stop of an abbreviation or an initial stays."""
    if text.endswith("..") and not text.endswith("..."):
        text = text[:-1]
    if text.endswith(".") and not ends_abbreviation(text):
        text = text[:-1].rstrip()
    # A full stop before another mark is never ISBD's.
    return text and strip_marks(text).removesuffix(" --").rstrip()


def ends_abbreviation(text: str) -> bool:
    """Tell whether the full stop that ends a text belongs to its last word."""
    found = _LAST_WORD.search(text[-_LONGEST_WORD:-1])
    word = found[0] if found else ""
    if "." in word:
        return word.endswith(".") or (len(word.rpartition(".")[2]) < 3 and not word[-1].isdigit())
    letters = "".join(filter(str.isalnum, word))
    is_initial = len(letters) == 1 and letters.isalpha() and not text[:-2].endswith(("'", "’"))
    return is_initial or letters.casefold() in tables().abbreviated_words


def _mark_non_filing(field: Field, rule: Rule) -> Iterator[Subfield]:
    indicator = field.indicators[rule.nonfiling - 1] if rule.nonfiling else ""
    count = int(indicator) if indicator.isdigit() else 0
    for code, text in field.subfields:
        text = standardize_marks(text.replace(tables().noise, ""))
        if code == "a" and count:
            text, count = _wrap_start(text, count), 0
        yield code, text.strip()


def _wrap_start(text: str, count: int) -> str:
    """Put non-sort marks around some characters. MARC-8 counts a diacritic as one, and Unicode may not."""
    for form in () if NON_SORT_BEGIN in text else (unicodedata.normalize("NFD", text), text):
        start, rest = (unicodedata.normalize("NFC", part) for part in (form[:count], form[count:]))
        ends_word = unicodedata.category(start[-1:] or "a")[0] in "PZ" or start.endswith(("ʼ", "ʻ"))
        if rest and ends_word and any(map(str.isalpha, start)):
            return f"{NON_SORT_BEGIN}{start}{NON_SORT_END}{rest}"
    return text


def _choose_by_mark(parts: list[Subfield], rule: Rule) -> str | None:
    code, text = parts[-1]
    mark = _CLOSING_MARK.search(text)
    opened = rule.opened_by.get(code) or rule.opened_by["a"]
    return mark and opened.get(mark[0])


def _split_at_marks(code: str, text: str, rule: Rule) -> Iterator[Subfield]:
    """Split at each mark that opens another element. One inside round brackets opens none."""
    start, depth, prefix = 0, 0, ""
    for mark in _MARK_OR_BRACKET.finditer(text) if code in rule.marks else ():
        if mark[0] in "()":
            depth = depth + 1 if mark[0] == "(" else max(depth - 1, 0)
        elif not depth and (opened := rule.opened_by.get(code, {}).get(mark[0])):
            yield code, prefix + text[start : mark.end()].strip()
            # Only a parallel title has a subfield of its own. Any other parallel text keeps its sign.
            prefix = f"{_PARALLEL} " if mark[0] == _PARALLEL and opened != "d" else ""
            code, start = opened, mark.end()
    yield code, prefix + text[start:].strip()


def _strip(code: str, text: str, rule: Rule) -> str:
    if code.isdigit() and code != "4":
        return text
    prefix = f"{_PARALLEL} " if text.startswith(f"{_PARALLEL} ") and code in "fg" else ""
    text = strip_end(text)
    for pair in ("()", "[]") if code in rule.bare else ():
        # A printer in square brackets was supplied by the cataloguer, and stays so.
        if text and (pair == "()" or code == "b"):
            text = strip_brackets(text, pair)
            text = text and strip_marks(text)
    return text and prefix + text


def _close_square_brackets(subfields: list[Subfield]) -> list[Subfield]:
    """Close and open again a square bracket that spans subfields or fields: `[S.l. : s.n.]`."""
    first = re.search(r"[][]", "".join(text for _, text in subfields))
    if not first:
        return subfields
    closed, is_open = [], first[0] == "]"
    for code, text in subfields:
        text = "[" * is_open + text
        is_open = text.count("[") > text.count("]")
        closed.append((code, text + "]" * is_open))
    return closed
