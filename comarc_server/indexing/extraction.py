"""From the COMARC view of each record of a load to its entry in every index.

This is most of the work of a load, so nothing is worked out twice: not the terms of a field that has
been met before, as coded fields, names and subjects mostly have, nor which sources read its subfields.
"""

from collections import defaultdict
from operator import itemgetter
from typing import NamedTuple

import msgspec

from comarc_server.indexing.entry import Headings, IndexEntry, Terms, sort_field, staff_side
from comarc_server.indexing.folding import readings
from comarc_server.indexing.indexer import Feed, Indexer, fields_of
from comarc_server.indexing.sources import Context, Reader
from comarc_server.indexing.table import is_word_index
from comarc_server.indexing.value_types import ValueType
from comarc_server.records.model import Field, Record

_REMEMBERED_FIELDS = 10_000
_REMEMBERED_HEADINGS = 200_000
_encode = msgspec.json.Encoder().encode
_code_of = itemgetter(0)

Found = list[tuple[str, str]]
"""Indexes, each with a term."""


class _Step(NamedTuple):
    """Sources that read the same subfields of a field in the same way, and so share their terms."""

    places: tuple[int, ...]
    reader: Reader | None
    form: ValueType | None
    indexes: tuple[str, ...]
    listed: list[str]
    """Where the terms that scan lists are gathered."""


class Extractor:
    """Makes the index entries of one load, in one process."""

    def __init__(self, indexer: Indexer) -> None:
        self._indexer = indexer
        self._known_terms: dict[Context, dict[Field, Found]] = defaultdict(dict)
        self._steps: dict[tuple[str, ...], list[_Step]] = {}
        self._listed: dict[tuple[str, ...], list[str]] = defaultdict(list)
        """By the indexes that list them."""
        self._returned: dict[str, set[str]] = defaultdict(set)
        self._sort_fields = {name: sort_field(name) for name in indexer.table.sort_keys}

    def entry(self, record: Record, public: Record, stated: dict[str, str]) -> IndexEntry:
        """Make a record's entry. `public` is the same record without what is withheld."""
        is_deleted = record.is_deleted
        shown = record if is_deleted else public
        context, fields = self._indexer.context(shown), fields_of(shown)
        terms: Terms = defaultdict(list)
        known_terms = self._known_terms[context]
        for field in fields:
            if (found := known_terms.get(field)) is None:
                found = known_terms[field] = self._find_terms(field, self._steps_for(field), context)
            for index, term in found:
                terms[index].append(term)
        if is_deleted:
            terms = {staff_side(index): found for index, found in terms.items()}
        elif public is not record:
            for index, term in self._find_withheld_terms(record, fields, context):
                terms[staff_side(index)].append(term)
        sort_values = self._indexer.profile.sort_values(public, self._indexer.alphabet)
        for name, value in sort_values.items():
            if value:
                terms[self._sort_fields[name]] = [value]
        year = int(sort_values.get(self._indexer.table.roles.default_order) or 0)
        return IndexEntry(_encode(terms).decode(), is_deleted, year, stated)

    def new_headings(self) -> Headings:
        """Return the headings of the entries since the last call.

        Some that were returned before may be left out.
        """
        found: dict[str, set[str]] = defaultdict(set)
        for indexes, terms in self._listed.items():
            if indexes and terms:
                keys = set(" ".join(terms).split() if is_word_index(indexes[0]) else terms)
                for index in indexes:
                    found[index] |= keys
            terms.clear()
        # Sifting and sorting here spares the parent process, which all the workers share.
        headings = {index: sorted(keys - self._returned[index]) for index, keys in found.items()}
        for index, new in headings.items():
            self._returned[index].update(new)
        while sum(map(len, self._returned.values())) > _REMEMBERED_HEADINGS:
            max(self._returned.values(), key=len).clear()
        if sum(map(len, self._known_terms.values())) > _REMEMBERED_FIELDS:
            self._known_terms.clear()
            self._steps.clear()
        return headings

    def _find_withheld_terms(self, record: Record, public: list[Field], context: Context) -> Found:
        """Find the terms that come from any subfield that the public does not see."""
        found: Found = []
        untouched = set(map(id, public))
        touched = [field for field in fields_of(record) if id(field) not in untouched]
        tags = {field.tag for field in touched}
        shown = {
            (field.tag, subfield) for field in public if field.tag in tags for subfield in field.subfields
        }
        for field in touched:
            hidden = {
                place for place, subfield in enumerate(field.subfields) if (field.tag, subfield) not in shown
            }
            steps = [step for step in self._steps_for(field) if not hidden.isdisjoint(step.places)]
            found += self._find_terms(field, steps, context)
        return found

    def _find_terms(self, field: Field, steps: list[_Step], context: Context) -> Found:
        found: Found = []
        subfields, languages = field.subfields, context.languages
        for places, reader, form, indexes, listed in steps:
            texts = (
                [subfields[places[0]][1]] if len(places) == 1 else [subfields[place][1] for place in places]
            )
            if reader and not (texts := reader.refine(texts, field, context)):
                continue
            for text in texts if form else (" ".join(texts),):
                terms = form.keys(text, languages) if form else readings(text, languages)
                if terms and terms[0]:
                    listed.append(terms[0])
                    for term in terms:
                        for index in indexes:
                            found.append((index, term))
        return found

    def _steps_for(self, field: Field) -> list[_Step]:
        shape = (field.tag, *map(_code_of, field.subfields))
        if shape not in self._steps:
            self._steps[shape] = self._plan(*shape)
        return self._steps[shape]

    def _plan(self, tag: str, *codes: str) -> list[_Step]:
        alike: dict[tuple[tuple[int, ...], object], list[Feed]] = defaultdict(list)
        for feed in self._indexer.feeds.get(tag, ()):
            places = tuple(place for place, code in enumerate(codes) if code in feed.reader.codes[tag])
            if places or not tag:
                alike[places, _describe_reading(feed, codes)].append(feed)
        return [
            _Step(
                places,
                None if feeds[0].reader.is_plain else feeds[0].reader,
                feeds[0].form,
                tuple(dict.fromkeys(feed.index for feed in feeds)),
                self._listed[tuple(feed.index for feed in feeds if feed.source.listed)],
            )
            for (places, _), feeds in alike.items()
        ]


def _describe_reading(feed: Feed, codes: tuple[str, ...]) -> object:
    """Return a value that is equal for feeds that make the same terms of the same subfields."""
    source = feed.source
    joined = [(mark, code) for mark, code in feed.reader.join if code in codes]
    return (
        is_word_index(feed.index),
        feed.form,
        tuple(joined),
        source.only,
        source.rule,
        source.text,
        str((source.when, source.unless)),
    )
