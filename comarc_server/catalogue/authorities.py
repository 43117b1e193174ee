"""The authority databases of a bibliographic database, as one asker may read them.

Links are followed when a request is answered, and nothing is copied from one database into another. So the
order of loading does not matter, a change shows at once, and each asker's rights hold.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from comarc_server.catalogue.base_database import BaseDatabase
from comarc_server.catalogue.hits import DatabaseHits, Hit
from comarc_server.catalogue.planning import in_sight, stored_records
from comarc_server.catalogue.scheduling import spend, spend_on
from comarc_server.description.authority.numbers import list_link_keys, list_record_keys, make_id_key
from comarc_server.indexing.folding import fold_code
from comarc_server.indexing.table import phrase_index
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import EVERYTHING, Not, OneOf, Query
from comarc_server.records.model import Record
from comarc_server.store.interface import Snapshot

KEY, PARENT, REPLACED_BY, TYPE = "KEY=", "PARENT=", "NEW=", "TYPE="
"""The indexes of config/authority/indexes.toml by which links are followed."""
_KEY_MICROSECONDS, _RECORD_MICROSECONDS = 3, 200
_KEYS_A_RECORD = 4
_LONGEST_CHAIN = 20


class Authorities:
    """Some authority databases, each as it is now."""

    def __init__(self, databases: Iterable[BaseDatabase], *, staff: bool) -> None:
        """A database that cannot be searched is left out. It must not stop the bibliographic one."""
        self._staff = staff
        self.sources: list[tuple[BaseDatabase, Snapshot]] = []
        for database in databases:
            with suppress(Refusal):
                self.sources.append((database, database.snapshot()))

    def __bool__(self) -> bool:
        return bool(self.sources)

    def select(self, query: Query) -> Iterator[DatabaseHits]:
        """Yield the hits in each database. Deleted records are not among them."""
        for database, snapshot in self.sources:
            spend_on(query, snapshot)
            planner = database.make_planner(snapshot, staff=self._staff)
            reduced = planner.reduced(query)
            view = database.view and planner.reduced(database.view, within=(reduced,))
            seen = in_sight(reduced, view, staff=self._staff, deleted=database.profile.deleted_term)
            yield DatabaseHits.select(database, snapshot, seen, staff=self._staff)

    def find_keys(self, query: Query) -> frozenset[str]:
        """Find the keys of all links that lead to the hits, also through the records that they replace."""
        keys: set[str] = set()
        for hits in self.select(query):
            keys |= read_keys(hits, KEY)
        return self.add_replaced(frozenset(keys))

    def add_replaced(self, keys: frozenset[str]) -> frozenset[str]:
        """Add the keys of the deleted records that these replace, along a chain that may loop."""
        newest = keys
        while newest:
            older = {
                fold_code(key)
                for database, snapshot in self.sources
                for record in self._read_deleted(snapshot, OneOf(REPLACED_BY, newest))
                for key in list_record_keys(database.profile.kind.view(record))
            }
            keys, newest = keys | older, frozenset(older - keys)
        return keys

    def find_works(self, keys: frozenset[str]) -> frozenset[str]:
        """Find the keys of the works that these records made, and of the expressions of all those works."""
        works = newest = self.find_keys(OneOf(PARENT, keys))
        while newest:
            newest = self.find_keys(OneOf(PARENT, newest)) - works
            works |= newest
        return works

    def follow(self, link: str) -> list[Hit]:
        """Find the record that a link leads to. A deleted or split one gives its replacements."""
        keys = frozenset(map(fold_code, list_link_keys(link)))
        for _ in range(_LONGEST_CHAIN if keys else 0):
            found = [hit for hits in self.select(OneOf(KEY, keys)) for hit in read_hits(hits)]
            if found:
                return found
            keys = frozenset(
                fold_code(make_id_key(new_id))
                for database, snapshot in self.sources
                for record in self._read_deleted(snapshot, OneOf(KEY, keys))
                for new_id in database.profile.kind.dialect_of(record).replacement_ids(record)
            )
            if not keys:
                break
        return []

    def find_views(self, prefix: str, key: str) -> Iterator[Record]:
        """Find the views of the records that have a key, even deleted ones. This is for the checks."""
        query = OneOf(phrase_index(prefix), frozenset([fold_code(key)]))
        for hits in self.select(query):
            records = (*(hit.record for hit in read_hits(hits)), *self._read_deleted(hits.snapshot, query))
            yield from map(hits.database.profile.kind.view, records)

    def list_types(self) -> set[str]:
        """List the types of heading that the databases have."""
        return {name for hits in self.select(EVERYTHING) for name, _ in hits.selection.facet(TYPE, 100)}

    def _read_deleted(self, snapshot: Snapshot, query: Query) -> Iterator[Record]:
        spend_on(query, snapshot)
        selection = snapshot.select(Not(query, EVERYTHING), staff=True)
        spend(selection.count * _RECORD_MICROSECONDS)
        return (stored.record for stored in stored_records(snapshot, selection))


def read_keys(hits: DatabaseHits, index: str) -> set[str]:
    """Read the keys that the hits have in a counted index. That is far quicker than reading the records."""
    spend(hits.selection.count * _KEYS_A_RECORD * _KEY_MICROSECONDS)
    return hits.selection.keys(index) if hits.selection.count else set()


def read_hits(hits: DatabaseHits) -> list[Hit]:
    return list(filter(None, hits.hits(list(hits.selection.all_ranks()))))
