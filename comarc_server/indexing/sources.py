"""Reading the texts that a source of the index table names out of a field."""

import re
import string
from collections.abc import Callable
from typing import NamedTuple

from comarc_server.description.non_sort import standardize_marks
from comarc_server.indexing.profile import IndexProfile
from comarc_server.indexing.special_rules import SpecialRule
from comarc_server.indexing.table import Source
from comarc_server.records.model import Field
from comarc_server.settings.file import SettingsError

WHOLE_RECORD = Field("")
"""What a source that names no field is read from, once for each record."""

_SUBFIELDS = re.compile(r"(\d{3})(?:-(\d{3}))?\$?([A-Za-z\d*]+)")
_PLACE = re.compile(r"\d{3}[A-Za-z\d]")
_PLACEHOLDER = re.compile(r"\{(\d{3}\w|[a-z]+_[a-z]+|)\}")


class Context(NamedTuple):
    """All that the terms of a field depend on, besides the field. Most records have one of a few."""

    languages: frozenset[str]
    places: tuple[tuple[str, str], ...]
    """The facts, and the subfields elsewhere in the record, that sources ask about."""


Lookup = Callable[[Field, Context], str]


def subfields_named(text: str) -> dict[str, str]:
    """Return the subfield codes of each tag in a text such as `700-702abc 200f`."""
    codes: dict[str, str] = {}
    for part in text.split():
        if not (named := _SUBFIELDS.fullmatch(part)):
            raise SettingsError(f'"{part}" is not a tag with subfield codes, such as 200ae or 700-702$4')
        for number in range(int(named[1]), int(named[2] or named[1]) + 1):
            tag = f"{number:03}"
            codes[tag] = codes.get(tag, "") + named[3].replace("*", string.ascii_lowercase)
    return codes


class Reader:
    """One source, ready to be read."""

    def __init__(self, source: Source, profile: IndexProfile) -> None:
        self.codes = subfields_named(source.of) or {WHOLE_RECORD.tag: ""}
        self.places: set[str] = set()
        """Those that it needs in its context."""
        self.is_plain = source == Source(of=source.of, form=source.form, listed=source.listed)
        self._facts = profile.facts
        self.join = re.findall(r"(\W*)(\w)", source.join)
        self._only = _compile_regex(source.only) if source.only else None
        self._rule = _find_rule(source.rule, profile) if source.rule else None
        self._when = [
            (self._make_lookup(place), _compile_regex(wanted).fullmatch)
            for place, wanted in source.when.items()
        ]
        self._unless = [
            (self._make_lookup(place), _compile_regex(wanted).fullmatch)
            for place, wanted in source.unless.items()
        ]
        self._text = source.text
        self._placeholders = {
            place: self._make_lookup(place) for place in _PLACEHOLDER.findall(source.text) if place
        }

    def texts(self, field: Field, context: Context) -> list[str]:
        values = field.values(self.codes[field.tag])
        return self.refine(values, field, context) if values or not field.tag else []

    def refine(self, values: list[str], field: Field, context: Context) -> list[str]:
        """Make the texts to index from the values of the subfields that the source names."""
        if (self._when or self._unless) and not self._applies(field, context):
            return []
        texts = [self._join(field)] if self.join else values or [""]
        if self._only:
            texts = [found[found.lastindex or 0] for text in texts if (found := self._only.fullmatch(text))]
        if self._rule:
            texts = self._rule(texts, field)
        if self._text:
            texts = [self._fill_placeholders(text, field, context) for text in texts]
        return texts

    def _applies(self, field: Field, context: Context) -> bool:
        for lookup, wanted in self._when:
            if not wanted(lookup(field, context)):
                return False
        return not (
            self._unless and all(unwanted(lookup(field, context)) for lookup, unwanted in self._unless)
        )

    def _join(self, field: Field) -> str:
        joined = ""
        for mark, wanted in self.join:
            for code, value in field.subfields:
                if code == wanted:
                    # Some libraries key the punctuation in: `$a Asimov $b , Isaac`.
                    part = standardize_marks(value.strip(" ,"))
                    joined = f"{joined}{mark or ' '}{part}" if joined and part else joined or part
        return joined

    def _fill_placeholders(self, value: str, field: Field, context: Context) -> str:
        return _PLACEHOLDER.sub(
            lambda place: self._placeholders[place[1]](field, context) if place[1] else value, self._text
        )

    def _make_lookup(self, place: str) -> Lookup:
        """Return a function that reads a subfield.

        It reads the field itself if that has the tag, or else the record.
        """
        if place in ("ind1", "ind2"):
            return lambda field, _: field.indicators[int(place[3]) - 1]
        if place in self._facts:
            self.places.add(place)
            return lambda _, context: dict(context.places)[place]
        if not _PLACE.fullmatch(place):
            others = " or ".join(("ind2", *self._facts))
            raise SettingsError(f'"{place}" is neither a subfield, such as 001c, nor ind1, {others}')
        tag, code = place[:3], place[3]
        if set(self.codes) != {tag}:
            self.places.add(place)
        return lambda field, context: field.value(code) if field.tag == tag else dict(context.places)[place]


def _find_rule(name: str, profile: IndexProfile) -> SpecialRule:
    if name not in profile.rules:
        raise SettingsError(f'there is no rule "{name}"; use one of {", ".join(profile.rules)}')
    return profile.rules[name]


def _compile_regex(pattern: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern, re.DOTALL)
    except re.error as error:
        raise SettingsError(f'"{pattern}" is not a regular expression: {error}') from error
