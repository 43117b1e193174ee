"""One database, or one view of it: search and scan."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Protocol

from msgspec.structs import replace

from comarc_server.catalogue.authorities import Authorities
from comarc_server.catalogue.base_database import BaseDatabase, Parts, refuse_missing_set
from comarc_server.catalogue.hits import DatabaseHits
from comarc_server.catalogue.planning import in_sight
from comarc_server.catalogue.results import ResultSet
from comarc_server.catalogue.scanning import IndexTerm, ScanResult
from comarc_server.catalogue.scheduling import Deadline, spend_on
from comarc_server.catalogue.widening import ReferenceScanner, Widener
from comarc_server.query.refusal import Refusal
from comarc_server.query.tree import EVERYTHING, And, Scan, Search, Term, any_of
from comarc_server.records.model import Kind
from comarc_server.settings.database import name_rights
from comarc_server.settings.server import Limits


class Siblings(Protocol):
    """The other databases of a catalogue."""

    def database(self, name: str) -> "Database": ...

    def databases(self) -> list["Database"]: ...


class Database(BaseDatabase):
    """A database that can be searched and scanned, from any thread."""

    def __init__(
        self, name: str, limits: Limits, open_parts: Callable[[Kind], Parts], kind: Kind, siblings: Siblings
    ) -> None:
        super().__init__(name, limits, open_parts, kind)
        self.siblings = siblings

    def search(self, search: Search, sets: Mapping[str, ResultSet] | None = None) -> ResultSet:
        """Search. `sets` are those that the query may name as operands."""
        snapshot, staff, query = self.snapshot(), search.staff, search.query
        if self.settings.authorities and (
            authorities := self.authorities(staff=staff, logged_in=search.logged_in)
        ):
            query = Widener(authorities).widen(query)
        spend_on(And((query, self.view)) if self.view else query, snapshot)
        planner = self.make_planner(snapshot, staff=staff, numbers_in=partial(self._numbers_in, sets or {}))
        query = planner.reduced(query)
        view = self.view and planner.reduced(self.view, within=(query,))
        query = in_sight(query, view, staff=staff, deleted=self.profile.deleted_term)
        return ResultSet([DatabaseHits.select(self, snapshot, query, staff=staff)], search.sort)

    def scan(self, scan: Scan, before: int, after: int) -> ScanResult:
        """List so many terms on each side of the starting point."""
        found = self.scanner(self.snapshot(), staff=scan.staff).scan(scan.indexes, scan.key, before, after)
        if not (authorities := self.authorities(staff=scan.staff, logged_in=scan.logged_in)):
            return found
        records = self.search(Search(EVERYTHING, staff=scan.staff)).parts[0]
        scanner = ReferenceScanner(authorities, records, Deadline(self.limits.query_seconds))
        earlier = scanner.add_references(scan, found.before[::-1], before, backwards=True)[::-1]
        later = scanner.add_references(scan, found.after, after, backwards=False)
        return ScanResult(*([self._count(scan, term) for term in terms] for terms in (earlier, later)))

    def list_authority_databases(self) -> list["Database"]:
        """List the authority databases that the settings name for this one, as far as they are loaded."""
        found = []
        for name in self.settings.authority_names if self.kind is Kind.BIBLIOGRAPHIC else ():
            with suppress(Refusal):
                found.append(self.siblings.database(name))
        return [database for database in found if database.kind is Kind.AUTHORITY]

    def list_missing_authorities(self) -> list[str]:
        """List the names in the setting `authorities` under which no authority records are loaded."""
        found = {database.name.lower() for database in self.list_authority_databases()}
        names = self.settings.authority_names if self.kind is Kind.BIBLIOGRAPHIC else ()
        return [name for name in names if name.lower() not in found]

    def authorities(self, *, staff: bool, logged_in: bool = False) -> Authorities:
        """Return those of its authority databases that the asker may read."""
        rights = name_rights(staff=staff, logged_in=logged_in)
        readable = (one for one in self.list_authority_databases() if one.settings.admits(rights))
        return Authorities(readable, staff=staff)

    def record_count(self) -> int:
        """Count the records that are not deleted."""
        return len(self.search(Search(EVERYTHING)))

    def last_changed(self) -> datetime:
        return self.snapshot().changed

    def _count(self, scan: Scan, term: IndexTerm) -> IndexTerm:
        """Give a term the number of hits that a search for it has, now that it is widened."""
        query = any_of([Term(index, term.key) for index in scan.indexes])
        return replace(term, count=len(self.search(Search(query, (), scan.staff, scan.logged_in))))

    def _numbers_in(self, sets: Mapping[str, ResultSet], name: str) -> frozenset[int]:
        if name not in sets:
            return refuse_missing_set(name)
        own_parts = (part for part in sets[name].parts if part.database.store is self.store)
        return frozenset().union(*(part.numbers() for part in own_parts))
