"""One database, or one view of it: search and scan."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial

from comarc_server.catalogue.base_database import BaseDatabase, refuse_missing_set
from comarc_server.catalogue.hits import DatabaseHits
from comarc_server.catalogue.planning import in_sight
from comarc_server.catalogue.results import ResultSet
from comarc_server.catalogue.scanning import ScanResult
from comarc_server.catalogue.scheduling import spend_on
from comarc_server.query.tree import EVERYTHING, And, Scan, Search


class Database(BaseDatabase):
    """A database that can be searched and scanned, from any thread."""

    _is_loaded = False

    def search(self, search: Search, sets: Mapping[str, ResultSet] | None = None) -> ResultSet:
        """Search. `sets` are those that the query may name as operands."""
        snapshot, staff = self.snapshot(), search.staff
        spend_on(And((search.query, self.view)) if self.view else search.query, snapshot)
        planner = self.make_planner(snapshot, staff=staff, numbers_in=partial(self._numbers_in, sets or {}))
        query = planner.reduced(search.query)
        view = self.view and planner.reduced(self.view, within=(query,))
        query = in_sight(query, view, staff=staff, deleted=self.profile.deleted_term)
        return ResultSet([DatabaseHits.select(self, snapshot, query, staff=staff)], search.sort)

    def scan(self, scan: Scan, before: int, after: int) -> ScanResult:
        """List so many terms on each side of the starting point."""
        return self.scanner(self.snapshot(), staff=scan.staff).scan(scan.indexes, scan.key, before, after)

    def is_loaded(self) -> bool:
        """Tell whether anything has been loaded. Once true, it stays so."""
        self._is_loaded = self._is_loaded or self.store.snapshot() is not None
        return self._is_loaded

    def record_count(self) -> int:
        """Count the records that are not deleted."""
        return len(self.search(Search(EVERYTHING)))

    def last_changed(self) -> datetime:
        return self.snapshot().changed

    def _numbers_in(self, sets: Mapping[str, ResultSet], name: str) -> frozenset[int]:
        if name not in sets:
            return refuse_missing_set(name)
        own_parts = (part for part in sets[name].parts if part.database.store is self.store)
        return frozenset().union(*(part.numbers() for part in own_parts))
