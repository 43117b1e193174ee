"""ISBD punctuation, which COMARC and UNIMARC leave to the program. The marks are in a table.

Real records often carry marks all the same: `$b , Mariana`, `$t Climats,`, `$f (1802-1897)`. They are
taken off, so that none is doubled; only a typed `=` replaces the usual mark.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from comarc_server.description.text import plain
from comarc_server.description.typed_marks import (
    add_square_brackets,
    split_medium,
    strip_brackets,
    strip_marks,
    tidy_date,
)
from comarc_server.records.model import Field, Subfield
from comarc_server.rules import Table, key_by_tag, read_rules

_PARALLEL = " = "


class Scheme(Table, frozen=True):
    """The punctuation of one field."""

    marks: dict[str, str]
    after: dict[str, str] = {}
    order: str = ""
    swap: str = ""
    square: str = ""
    round: tuple[str, ...] = ()
    sort_round: bool = False
    dates: str = ""


class Part(NamedTuple):
    """One subfield with its mark."""

    code: str
    mark: str
    """What comes before the text, unless it is the first."""
    text: str


class Punctuation:
    """The punctuation of one kind of record, from its table. The table is read when it is first needed."""

    def __init__(self, table: str) -> None:
        self._table = table

    @cached_property
    def schemes(self) -> dict[str, Scheme]:
        return key_by_tag(read_rules(self._table, dict[str, Scheme]))

    def punctuate(self, field: Field, codes: str | None = None) -> list[Part]:
        """Give each subfield with one of these codes its mark. Without codes, take all that have a mark.

        A subfield that has no mark, such as a note or an address, is left as it is.
        """
        scheme = self.schemes.get(field.tag)
        marks = scheme.marks if scheme else {}
        wanted = marks if codes is None else codes
        typed = _separate_medium(field.subfields, scheme) if scheme and scheme.square else field.subfields
        subfields = [(code, text) for code, value in typed if code in wanted and (text := plain(value))]
        if not scheme:
            return [Part(code, " ", text) for code, text in subfields]
        if len(subfields) > 1:
            _reorder(subfields, scheme)
        if not scheme.round:
            return _add_marks(subfields, scheme)
        parts = []
        for group, members in groupby(subfields, lambda subfield: _find_group(subfield[0], scheme.round)):
            run = list(members)
            parts += _put_in_brackets(run, group, scheme) if group else _add_marks(run, scheme)
        return parts

    def join(self, field: Field, codes: str | None = None) -> str:
        """Return those subfields as one punctuated text."""
        return joined(self.punctuate(field, codes))

    def isolate(self, tag: str, code: str, value: str) -> str:
        """Return one subfield without the marks and brackets that would set it off from others."""
        scheme, text = self.schemes.get(tag), plain(value)
        if not text or not scheme or code not in scheme.marks:
            return text
        if code in scheme.square:
            return strip_brackets(strip_marks(split_medium(text)[0]), "[]")
        return tidy_date(strip_marks(text)) if code in scheme.dates else strip_marks(text)


def joined(parts: list[Part]) -> str:
    text = ""
    for part in parts:
        text = with_mark(text, part.mark) + part.text if text else part.text
    return text


def with_mark(text: str, mark: str) -> str:
    """Append a mark. A full stop is not doubled, and does not follow a question or an exclamation."""
    return text + mark[1:] if mark[:1] == "." and text[-1] in ".?!" else text + mark


def _separate_medium(subfields: Sequence[Subfield], scheme: Scheme) -> list[Subfield]:
    """Give the statement of responsibility its own subfield where it was typed into the medium."""
    separated = []
    for code, value in subfields:
        if code in scheme.square:
            medium, responsibility = split_medium(plain(value))
            separated += [(code, medium), ("f", responsibility)]
        else:
            separated.append((code, value))
    return separated


def _reorder(subfields: list[Subfield], scheme: Scheme) -> None:
    if scheme.swap:
        for at in range(1, len(subfields)):
            if subfields[at - 1][0] + subfields[at][0] == scheme.swap:
                subfields[at - 1], subfields[at] = subfields[at], subfields[at - 1]
    # Where the first subfield comes again, it opens a second group, which must stay together.
    if scheme.order and sum(code == scheme.order[0] for code, _ in subfields) < 2:
        subfields.sort(key=lambda subfield: _rank(subfield[0], scheme.order))


def _rank(code: str, order: str) -> int:
    return order.index(code) if code in order else len(order)


def _find_group(code: str, groups: tuple[str, ...]) -> str:
    for group in groups:
        if code in group:
            return group
    return ""


def _add_marks(subfields: list[Subfield], scheme: Scheme) -> list[Part]:
    parts, previous, parallel = [], "", False
    for code, typed in subfields:
        if code not in scheme.marks:
            parts.append(Part(code, " ", typed))
            continue
        text = strip_marks(typed)
        if code in scheme.dates:
            text = tidy_date(text)
        if not text:
            continue
        mark = scheme.after.get(previous + code, scheme.marks[code])
        if parallel or typed[0] == "=":
            mark = _PARALLEL
        if code in scheme.square and text[0] != "(":
            text = add_square_brackets(text)
        parts.append(Part(code, " " if mark == ", " and text[0] == "(" else mark, text))
        previous, parallel = code, typed[-1] == "="
    return parts


def _put_in_brackets(subfields: list[Subfield], group: str, scheme: Scheme) -> list[Part]:
    if scheme.sort_round:
        subfields.sort(key=lambda subfield: _rank(subfield[0], group))
    parts = _add_marks(
        [(code, bare) for code, text in subfields if (bare := strip_brackets(strip_marks(text), "()"))],
        scheme,
    )
    if parts:
        parts[0] = Part(parts[0].code, " ", f"({parts[0].text}")
        parts[-1] = parts[-1]._replace(text=f"{parts[-1].text})")
    return parts
