"""The index table, ready to be applied to the COMARC view of a record, one field at a time."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from comarc_server.description.non_sort import without_marks
from comarc_server.indexing.alphabet import Alphabet
from comarc_server.indexing.folding import fold, with_own_readings
from comarc_server.indexing.history import HistoryIndexes
from comarc_server.indexing.profile import IndexProfile
from comarc_server.indexing.sources import WHOLE_RECORD, Context, Reader, subfields_named
from comarc_server.indexing.table import Index, Source, is_word_index
from comarc_server.indexing.value_types import VALUE_TYPES, ValueType
from comarc_server.records.embedded import embedded_fields
from comarc_server.records.model import Field, Record
from comarc_server.settings.file import SettingsError

_WORD = re.compile(r"[^\W_](?:[^\W_]|[\u0300-\u036f\xad\u200b-\u200f])*")


@dataclass(frozen=True, slots=True)
class Feed:
    """One source of one index."""

    index: str
    source: Source
    reader: Reader
    form: ValueType | None
    """None for running text in a word index."""


class Spelled(NamedTuple):
    """An index key, with the text that it was made from."""

    key: str
    text: str
    """As the cataloguer wrote it."""
    listed: bool
    tag: str = ""


class Indexer:
    """Applies the index table to the fields of a record."""

    def __init__(self, profile: IndexProfile, alphabet: Alphabet) -> None:
        self.profile = profile
        self.table = profile.table
        self.alphabet = alphabet
        self.history = HistoryIndexes(self.table)
        self.feeds: dict[str, list[Feed]] = defaultdict(list)
        """By tag."""
        self._feeds_of: dict[str, dict[str, list[Feed]]] = {}
        places: set[str] = set()
        for name, index in self.table.indexes.items():
            self._feeds_of[name] = {}
            for feed in self._feeds_for(name, index):
                places |= feed.reader.places
                for tag in feed.reader.codes:
                    self.feeds[tag].append(feed)
                    self._feeds_of[name].setdefault(tag, []).append(feed)
        self._places = [(place, place[:3], place[3]) for place in sorted(places - {*profile.facts})]
        self._facts = [(name, fact.read) for name, fact in profile.facts.items() if name in places]
        self._language_tag, self._language_code = profile.language_subfield[:3], profile.language_subfield[3]

    def context(self, record: Record) -> Context:
        first = {field.tag: field for field in reversed(record.fields)}
        places = [
            (place, first[tag].value(code) if tag in first else "") for place, tag, code in self._places
        ]
        places += [(name, read(record)) for name, read in self._facts]
        languages = first.get(self._language_tag, WHOLE_RECORD).values(self._language_code)
        return Context(with_own_readings(languages), tuple(places))

    def fields_read(self, indexes: tuple[str, ...]) -> Callable[[Field], bool]:
        """Return a test for the fields that the terms of these indexes can depend on.

        Those include the language, and any field that may embed others.
        """
        readers = [
            feed.reader for index in indexes for feeds in self._feeds_of[index].values() for feed in feeds
        ]
        places = {place for reader in readers for place in reader.places}
        whole = {self._language_tag, *map(str, range(400, 500))}
        for place in places:
            whole.update(self.profile.facts[place].tags if place in self.profile.facts else [place[:3]])
        codes: dict[str, str] = defaultdict(str)
        for tag, read in (pair for reader in readers for pair in reader.codes.items()):
            codes[tag] += read
        return lambda field: (
            field.tag in whole or (field.tag in codes and bool(field.values(codes[field.tag])))
        )

    def shown(self, index: Index, record: Record) -> list[str]:
        """List the texts of a prefix or display code, as the cataloguer spelled them."""
        readers = [Reader(source, self.profile) for source in index.sources if source.listed]
        context = self.context(record)
        texts = (
            without_marks(text)
            for field in (WHOLE_RECORD, *record.fields)
            for reader in readers
            if field.tag in reader.codes
            for text in reader.texts(field, context)
        )
        # A text that gives no key, such as the year 9999, is no value of the index.
        return [text for text in texts if VALUE_TYPES[index.form].keys(text, context.languages)]

    def passages(self, index: str, field: Field, context: Context) -> Iterator[list[str]]:
        """Yield the runs of subfields in one field within which the words of an index are neighbours."""
        for feed in self._feeds_of[index].get(field.tag, ()):
            texts = feed.reader.texts(field, context)
            if feed.form:
                yield from ([key] for text in texts for key in feed.form.keys(text, context.languages))
            elif texts:
                yield texts

    def headings(self, index: str, field: Field, context: Context) -> Iterator[Spelled]:
        """Yield each key that one field gives a phrase index."""
        for feed in self._feeds_of[index].get(field.tag, ()):
            for text in feed.reader.texts(field, context):
                for place, key in enumerate(feed.form.keys(text, context.languages) if feed.form else ()):
                    yield Spelled(key, text, feed.source.listed and place == 0, field.tag)

    def list_headings(self, index: str, record: Record) -> Iterator[Spelled]:
        """Yield each key that a record gives a phrase index."""
        context = self.context(record)
        return (found for field in fields_of(record) for found in self.headings(index, field, context))

    def spellings(self, index: str, key: str, record: Record) -> Iterator[Spelled]:
        """Yield each place where this record has a key of an index."""
        context, tags = self.context(record), self._feeds_of[index]
        for field in [field for field in fields_of(record) if field.tag in tags]:
            if is_word_index(index):
                texts = (without_marks(text) for run in self.passages(index, field, context) for text in run)
                yield from (
                    Spelled(key, word, True)
                    for text in texts
                    for word in _WORD.findall(text)
                    if fold(word) == key
                )
            else:
                yield from (found for found in self.headings(index, field, context) if found.key == key)

    def _feeds_for(self, name: str, index: Index) -> list[Feed]:
        try:
            sources = _merge_plain_sources(index.sources) if is_word_index(name) else index.sources
            return [
                Feed(name, one, Reader(one, self.profile), _find_value_type(name, index, one))
                for one in sources
            ]
        except SettingsError as error:
            raise SettingsError(f"index {name}: {error}") from error


def fields_of(record: Record) -> list[Field]:
    """List the record as a whole, its fields, and the fields embedded in them as if they stood alone."""
    fields = [WHOLE_RECORD, *record.fields]
    for field in record.fields:
        if field.tag[0] == "4":
            fields += embedded_fields(field, record)
    return fields


def _find_value_type(name: str, index: Index, source: Source) -> ValueType | None:
    if source.form:
        return VALUE_TYPES[source.form]
    return None if is_word_index(name) else VALUE_TYPES[index.form]


def _merge_plain_sources(sources: list[Source]) -> list[Source]:
    """Merge plain lists of subfields into one source, so that words are adjacent across a whole field."""
    plain = [source for source in sources if source == Source(of=source.of)]
    codes = subfields_named(" ".join(source.of for source in plain))
    joined = [Source(of=" ".join(f"{tag}${letters}" for tag, letters in codes.items()))] if codes else []
    return joined + [source for source in sources if source not in plain]
