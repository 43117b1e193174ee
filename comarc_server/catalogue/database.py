"""One database, or one view of it: search, scan and fetch."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

from comarc_server.catalogue.conversion_cache import RecordBatch, cache_key
from comarc_server.catalogue.planning import Planner, in_sight
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.catalogue.results import DatabaseHits, Hit, ResultSet
from comarc_server.catalogue.scanning import ScanResult, TermScanner
from comarc_server.catalogue.scheduling import Deadline, require_thread, spend_on
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.translator import Translator
from comarc_server.query.tree import EVERYTHING, And, Numbered, Query, Scan, Search, Term
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.records.model import Record
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import SettingsError
from comarc_server.settings.server import Limits
from comarc_server.store.interface import ConversionCache, Snapshot, Store, StoreError, in_batches

if TYPE_CHECKING:
    from comarc_server.formats.renderer import RecordRenderer


class Database:
    """Safe to use from several threads. A view shares the store and the profile of what it shows."""

    def __init__(
        self, name: str, settings: DatabaseSettings, limits: Limits, profile: DatabaseProfile, store: Store
    ) -> None:
        self.name = name
        self.settings = settings
        self.limits = limits
        self.profile = profile
        self.store = store
        self._translators = {
            staff: Translator(Vocabulary(profile.indexer.table, settings, staff=staff), limits, staff=staff)
            for staff in (False, True)
        }
        self._is_loaded = False
        self._renderers: dict[bool, RecordRenderer] = {}
        try:
            self._view = (
                self._translators[False].search(settings.view_query).query if settings.view_query else None
            )
        except Refusal as refusal:
            raise SettingsError(f"databases.{name}.view_query: {refusal}") from refusal

    def translator(self, *, staff: bool = False) -> Translator:
        """Makes each `Search` and `Scan`, which then carries these rights."""
        return self._translators[staff]

    def renderer(self, *, staff: bool = False) -> RecordRenderer:
        if staff not in self._renderers:
            require_thread()
            from comarc_server.formats.renderer import RecordRenderer

            self._renderers[staff] = RecordRenderer(self.settings, public=not staff, links=self)
        return self._renderers[staff]

    @cached_property
    def conversion_cache(self) -> ConversionCache | None:
        return self.store.renditions(cache_key(self.settings))

    def search(self, search: Search, sets: Mapping[str, ResultSet] | None = None) -> ResultSet:
        """`sets` are those that the query may name as operands."""
        snapshot, staff = self.snapshot(), search.staff
        spend_on(And((search.query, self._view)) if self._view else search.query, snapshot)
        planner = self._planner(snapshot, sets or {}, staff=staff)
        query = planner.reduced(search.query)
        view = self._view and planner.reduced(self._view, within=(query,))
        query = in_sight(query, view, staff=staff, deleted=self.profile.deleted_term)
        return ResultSet([self._part(snapshot, query, staff=staff)], search.sort)

    def scan(self, scan: Scan, before: int, after: int) -> ScanResult:
        """So many terms on each side of the starting point."""
        return self.scanner(self.snapshot(), staff=scan.staff).scan(scan.indexes, scan.key, before, after)

    def everything(self, *, staff: bool, deleted: bool) -> Iterator[Hit]:
        """In the order of loading. Outside a view this needs no index, so the records can always be had."""
        if self._view:
            return iter(self.search(Search(EVERYTHING, staff=staff)))
        snapshot = self.snapshot(stale=True)
        pages = (RecordBatch(snapshot, some, None) for some in in_batches(range(1, snapshot.last_number + 1)))
        hits = (Hit(self, page, number, staff) for page in pages for number in page.records)
        return hits if deleted else (hit for hit in hits if not hit.stored.record.is_deleted)

    def by_id(self, id: str) -> Record | None:
        """For the renderer, which names an article's host as it is now, also from outside a view."""
        return self._linked(self.profile.id_term(id))

    def by_issn(self, issn: str) -> Record | None:
        return next(filter(None, map(self._linked, self.profile.issn_terms(issn))), None)

    def is_loaded(self) -> bool:
        """Once true, it stays so."""
        self._is_loaded = self._is_loaded or self.store.snapshot() is not None
        return self._is_loaded

    def record_count(self) -> int:
        """Of those not deleted."""
        return len(self.search(Search(EVERYTHING)))

    def last_changed(self) -> datetime:
        return self.snapshot().changed

    def snapshot(self, *, stale: bool = False) -> Snapshot:
        """Refuses one whose index is stale, unless the caller needs only the records."""
        try:
            snapshot = self.store.snapshot()
        except StoreError as error:
            raise Refusal(Problem.UNAVAILABLE, f"database {self.name} cannot be read", self.name) from error
        if snapshot is None:
            raise Refusal(
                Problem.NO_SUCH_DATABASE, f"nothing has been loaded into database {self.name}", self.name
            )
        if not stale and (reason := self.profile.staleness(snapshot.fingerprint)):
            message = f"the index of database {self.name} {reason}; `comarc-server reindex` mends that"
            raise Refusal(Problem.UNAVAILABLE, message, self.name)
        return snapshot

    def scanner(self, snapshot: Snapshot, *, staff: bool) -> TermScanner:
        if view := self._view:
            spend_on(view, snapshot)
            view = self._planner(snapshot, {}, staff=staff).reduced(view)
        return TermScanner(self.profile, snapshot, view, Deadline(self.limits.query_seconds), staff=staff)

    def merge(self, parts: Sequence[DatabaseHits]) -> DatabaseHits:
        """The hits of several sets in this database, as the newest of their snapshots has them."""
        newest = max(reversed(parts), key=lambda part: part.snapshot.changed)
        query = And((Numbered(frozenset().union(*(part.numbers() for part in parts))), EVERYTHING))
        return self._part(newest.snapshot, query, staff=all(part.staff for part in parts))

    def _linked(self, term: Term) -> Record | None:
        snapshot = self.snapshot()
        part = self._part(snapshot, self._planner(snapshot, {}, staff=False).reduced(term), staff=False)
        return next((hit.stored.record for hit in part.hits(part.selection.ranks(0, 1)) if hit), None)

    def _part(self, snapshot: Snapshot, query: Query, *, staff: bool) -> DatabaseHits:
        return DatabaseHits(self, snapshot, query, snapshot.select(query, staff=staff), staff)

    def _planner(self, snapshot: Snapshot, sets: Mapping[str, ResultSet], *, staff: bool) -> Planner:
        def numbers_in(name: str) -> frozenset[int]:
            if name not in sets:
                raise Refusal(Problem.NO_SUCH_RESULT_SET, f"there is no result set {name}", name)
            return frozenset().union(
                *(part.numbers() for part in sets[name].parts if part.database.store is self.store)
            )

        return Planner(snapshot, self.profile, numbers_in, Deadline(self.limits.query_seconds), staff=staff)
