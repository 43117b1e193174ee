"""Conversion logs that keep what they are told: the warnings, and what had no target."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from comarc_server.conversion.log import ConversionLog
from comarc_server.description.text import plain
from comarc_server.records.embedded import embedded_fields, split_link
from comarc_server.records.model import Field, Record

_WORD = re.compile(r"[^\W_]+")
# The label of a number is no text, and neither is the code of a $f that lost its delimiter.
_NOT_TEXT = re.compile(r"(?i:IS[BS]N|ISNI)|/f(?=[A-ZÀ-Þ])")
_LONGEST_ARTICLE = 3
_SHORTEST_NUMBER = 6


class Warnings(ConversionLog):
    """Keeps only the warnings."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def warn(self, text: str) -> None:
        self.counts[text] += 1

    def take_warnings(self) -> Counter[str]:
        """Return the warnings since the last call."""
        warnings, self.counts = self.counts, Counter()
        return warnings


class Origin(NamedTuple):
    """A subfield that a step of the conversion has read."""

    step: str
    tag: str
    code: str
    """Empty for a control field."""
    embedded: str = ""
    """The tag of the embedded field that it is in."""


class Report(Warnings):
    """Counts the subfields that were read and those that had no target, for `--report`."""

    def __init__(self) -> None:
        super().__init__()
        self.read: Counter[Origin] = Counter()
        self.left: Counter[Origin] = Counter()
        self._carried: set[tuple[str, str]] = set()
        self._translations: dict[str, set[str]] = {}
        self._recoded: set[tuple[str, str, str]] = set()

    def carried(self, field: Field, codes: str | None = None) -> None:
        self._carried.update((field.tag, code) for code, _ in _select(field, codes))

    def translated(self, old: str, new: str) -> None:
        self._translations.setdefault(_drop_end_marks(old), set()).add(new)

    def recoded(self, field: Field, codes: str | None = None) -> None:
        self._recoded.update((field.tag, code, text) for code, text in _select(field, codes))

    def converted(self, record: Record, step: str, read_output: Callable[[], str]) -> None:
        output = _Output(read_output())
        for field, embedded, code, text in _list_subfields(record):
            origin = Origin(step, field.tag, code, embedded)
            self.read[origin] += 1
            is_recoded = (embedded or field.tag, code, text) in self._recoded
            forms = (text, *self._translations.get(_drop_end_marks(text), ()))
            if not is_recoded and not ((field.tag, code) in self._carried and any(map(output.has, forms))):
                self.left[origin] += 1
        self._carried.clear()
        self._recoded.clear()
        self._translations.clear()

    def take_counts(self) -> tuple[Counter[Origin], Counter[Origin]]:
        """Return `read` and `left`, and start them again."""
        counts, self.read, self.left = (self.read, self.left), Counter(), Counter()
        return counts

    def totals(self, step: str) -> tuple[int, int]:
        """Count the subfields that were carried over and those that were read.

        Local 9XX fields do not count.
        """
        origins = [one for one in self.read if one.step == step and one.code and one.tag[0] != "9"]
        read = sum(self.read[origin] for origin in origins)
        left = sum(self.left[origin] for origin in origins)
        return read - left, read


class _Output:
    """The text of a converted record, in which a subfield can be looked for."""

    def __init__(self, text: str) -> None:
        words = _WORD.findall(plain(text).casefold())
        self._words, self._squeezed = set(words), "".join(words)

    def has(self, text: str) -> bool:
        """Tell whether all the words are there. An article may be dropped, and a number lose its hyphens."""
        words = _WORD.findall(_NOT_TEXT.sub(" ", plain(text)).casefold())
        if len(squeezed := "".join(words)) >= _SHORTEST_NUMBER and squeezed in self._squeezed:
            return True
        has_article = len(words) > 1 and len(words[0]) <= _LONGEST_ARTICLE
        return self._words.issuperset(words[1:] if has_article else words)


def _drop_end_marks(text: str) -> str:
    return plain(text).rstrip(" .,;:")


def _select(field: Field, codes: str | None) -> list[tuple[str, str]]:
    if field.data is not None:
        return [("", field.data)]
    filled = [(code, text) for code, text in field.subfields if text.strip()]
    return filled if codes is None else [(code, text) for code, text in filled if code in codes]


def _list_subfields(record: Record) -> Iterator[tuple[Field, str, str, str]]:
    """Yield each subfield's field, embedded tag, code and text. A $1 that only names a field is skipped."""
    for field in record.fields:
        if field.tag != "604" and not embedded_fields(field, record):
            yield from ((field, "", *subfield) for subfield in _select(field, None))
            continue
        own, embedded, damaged = split_link(field)
        yield from ((field, "", code, text) for code, text in (*own, *(("1", text) for text in damaged)))
        for part in embedded:
            yield from ((field, part.tag, code or "1", text) for code, text in _select(part, None))
