"""The rules of one database, applied to one record at a time. It knows no store."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import starmap

from comarc_server.indexing.alphabet import Alphabet
from comarc_server.indexing.entry import Provenance
from comarc_server.indexing.fingerprint import Fingerprint, make_fingerprint
from comarc_server.indexing.history import facts
from comarc_server.indexing.indexer import Indexer
from comarc_server.indexing.table import Index, phrase_index
from comarc_server.indexing.value_types import VALUE_TYPES
from comarc_server.profiles.registry import DEFAULT_KIND, make_profile
from comarc_server.query.tree import OneOf, Query, Term, any_of
from comarc_server.records.model import Record
from comarc_server.settings.database import DatabaseSettings


class DatabaseProfile:
    """The kind of record that a database holds, with the indexes that its settings give it."""

    def __init__(self, settings: DatabaseSettings, kind: str = DEFAULT_KIND) -> None:
        self.settings = settings
        self.kind = make_profile(settings, kind)
        self.indexer = Indexer(self.kind.make_index_profile(), Alphabet(settings.alphabet))
        self.fingerprint = make_fingerprint(settings, self.kind.rules.names)
        table = self.indexer.table
        self.id_index = phrase_index(table.roles.id)
        self.deleted_term = Term(phrase_index(table.roles.deleted[0]), table.roles.deleted[1])
        """The term by which staff ask for deleted records."""
        self.columns: dict[str, Index] = table.words | table.phrases | table.display
        """What `search --show` can print, by code."""
        self._fields_read = lru_cache(self.indexer.fields_read)

    def visible(self, record: Record, *, staff: bool) -> Record:
        """Return the record without what is withheld from the asker."""
        return record if staff else self.kind.withhold(record)

    def searched(self, record: Record, *, staff: bool, by: tuple[str, ...] = ()) -> Record:
        """Return the record as the indexes read it. With `by`, fields that those ignore may be left out."""
        dialect = self.kind.dialect_of(record)
        if by and dialect.is_own_view:
            record = record.with_fields(list(filter(self._fields_read(by), record.fields)))
        return dialect.view(record if staff else dialect.withhold(record))

    def stated_history(self, record: Record, public: Record) -> dict[str, str]:
        """Return what a record says of when it was made and changed, and by whom."""
        dialect = self.kind.dialect_of(record)
        entered, changed = dialect.stated_dates(record, public)
        stated = {"created": entered, "changed": changed[:8], **dialect.stated_people(record)}
        return {fact: value for fact, value in stated.items() if value}

    def read_column(self, code: str, record: Record, provenance: Provenance, *, staff: bool) -> list[str]:
        """Return the texts that `search --show` prints under one of the `columns`."""
        index, shown = self.columns[code], self.visible(record, staff=staff)
        if index.history:
            return [facts(self.stated_history(record, shown), provenance).get(index.history, "")]
        texts = self.kind.describe_column(code, shown)
        if texts is None:
            texts = self.indexer.shown(index, self.kind.view(shown))
        return list(dict.fromkeys(filter(None, texts)))

    def phrase_term(self, code: str, phrase: str) -> Term:
        """Return the term that finds the records that have exactly this phrase under a prefix."""
        keys = VALUE_TYPES[self.indexer.table.phrases[code].form].keys(phrase, frozenset())
        return Term(phrase_index(code), keys[0] if keys else "")

    def match_phrases(self, phrases: Iterable[tuple[str, str]]) -> Query:
        """Return the query that finds the records that have any of these phrases, each under its prefix."""
        keys: dict[str, set[str]] = defaultdict(set)
        for term in starmap(self.phrase_term, phrases):
            keys[term.index].add(term.pattern)
        return any_of(OneOf(index, frozenset(wanted)) for index, wanted in keys.items())

    def id_term(self, record_id: str) -> Term:
        """Return the term that finds the record with this id."""
        return self.phrase_term(self.indexer.table.roles.id, record_id)

    def issn_terms(self, issn: str) -> list[Term]:
        """Return the terms that find the serial with this ISSN, the most trustworthy first."""
        return [self.phrase_term(code, issn) for code in self.indexer.table.roles.issn]

    def staleness(self, made_by: Fingerprint | None) -> str:
        """Say what is wrong with an index that was made by those rules, or nothing if they are these."""
        if made_by == self.fingerprint:
            return ""
        if made_by is None:
            return "is missing or damaged"
        ours, its = self.fingerprint.site, made_by.site
        if differing := sorted(key for key in ours | its if ours.get(key) != its.get(key)):
            return f"was made with other settings ({', '.join(differing)}) than those in use"
        return "was made by another version of comarc-server"
