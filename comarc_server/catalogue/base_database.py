"""The part of a database that its result sets need: its rules, its store, and the way out for its records."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from comarc_server.catalogue.conversion_cache import cache_key
from comarc_server.catalogue.links import DatabaseLinks
from comarc_server.catalogue.planning import Planner, in_sight
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.catalogue.scanning import Spellings, TermScanner
from comarc_server.catalogue.scheduling import Deadline, require_thread, spend_on
from comarc_server.profiles.registry import KINDS
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.translator import Translator
from comarc_server.query.tree import Query, Term
from comarc_server.query.vocabulary import Vocabulary
from comarc_server.records.model import Kind, Record
from comarc_server.settings.database import DatabaseSettings, name_rights
from comarc_server.settings.file import SettingsError
from comarc_server.settings.server import Limits
from comarc_server.store.interface import ConversionCache, Snapshot, Store
from comarc_server.store.values import IndexFault, number_of

if TYPE_CHECKING:
    from comarc_server.formats.renderer import RecordRenderer


class Parts(NamedTuple):
    """What a database is made of, for one kind of record. A view shares the profile and the store."""

    settings: DatabaseSettings
    profile: DatabaseProfile
    store: Store


class BaseDatabase:
    """A database without its searches. Any thread may use it.

    Its kind of record is that of its first load. Until then it may change, and with it all of its `Parts`.
    """

    def __init__(self, name: str, limits: Limits, open_parts: Callable[[Kind], Parts], kind: Kind) -> None:
        self.name = name
        self.limits = limits
        self._open_parts = open_parts
        self._is_loaded = False
        self._spellings: Spellings = {}
        self._taking_kind = threading.RLock()
        self.take_kind(kind)

    @property
    def kind(self) -> Kind:
        return self.profile.kind.name

    def take_kind(self, kind: Kind) -> None:
        """Use the rules for this kind of record. Raises `SettingsError` if the settings do not fit."""
        with self._taking_kind:
            settings, profile, store = self._open_parts(kind)
            translators = {
                rights: Translator(
                    vocabulary, self.limits, staff=rights == "staff", logged_in=rights != "public"
                )
                for groups in (("public", "user"), ("staff",))
                for vocabulary in [Vocabulary(profile.indexer.table, settings, staff="staff" in groups)]
                for rights in groups
            }
            translate = partial(self._translate_setting, translators["public"])
            self.view = translate("view_query", settings.view_query) if settings.view_query else None
            self.set_queries = {
                name: translate(f"oai_sets.{name}", one.query) for name, one in settings.oai_sets.items()
            }
            self.settings, self.profile, self.store = settings, profile, store
            self._translators = translators
            self._renderers: dict[bool, RecordRenderer] = {}
            vars(self).pop("conversion_cache", None)

    def is_loaded(self) -> bool:
        """Tell whether anything has been loaded. Once true, it stays so."""
        if not self._is_loaded and (snapshot := self.store.snapshot()):
            self._follow_kind(snapshot)
            self._is_loaded = True
        return self._is_loaded

    def translator(self, *, staff: bool = False, logged_in: bool = False) -> Translator:
        """Return what makes each `Search` and `Scan`, which then carries these rights."""
        return self._translators[name_rights(staff=staff, logged_in=logged_in)]

    def renderer(self, *, staff: bool = False) -> RecordRenderer:
        if staff not in self._renderers:
            require_thread()  # The first one reads many tables.
            from comarc_server.formats.renderer import RecordRenderer

            self._renderers[staff] = RecordRenderer(
                self.settings, public=not staff, links=self.links(staff=staff)
            )
        return self._renderers[staff]

    def links(self, *, staff: bool) -> DatabaseLinks:
        """Return what finds linked records. It leaves a view only if the asker may read what lies outside."""
        outside_is_open = self.profile.settings.admits(self.settings.readers)
        return DatabaseLinks(self.profile, partial(self._find_first, in_view=not (staff or outside_is_open)))

    @cached_property
    def conversion_cache(self) -> ConversionCache | None:
        return self.store.conversion_cache(cache_key(self.settings))

    def snapshot(self, *, stale: bool = False) -> Snapshot:
        """Return the latest snapshot. With `stale`, its index need not be usable."""
        snapshot = self.store.snapshot()
        if snapshot is None:
            message = f"nothing has been loaded into database {self.name}"
            raise Refusal(Problem.NO_SUCH_DATABASE, message, self.name)
        if snapshot.kind != self.profile.kind.name:
            self._follow_kind(snapshot)
        if not stale and (fault := self.find_index_fault(snapshot)):
            raise self._refuse_index(fault)
        return snapshot

    def find_index_fault(self, snapshot: Snapshot) -> IndexFault | None:
        """Say why a snapshot's index cannot be searched with this database's rules, if it cannot."""
        if snapshot.kind != self.profile.kind.name:
            return IndexFault(f"is one of {snapshot.kind} records", "upgrade comarc-server")
        if snapshot.index_fault is None and snapshot.fingerprint == self.profile.fingerprint:
            return None
        if snapshot.fingerprint and snapshot.fingerprint.site != self.profile.fingerprint.site:
            return IndexFault(self.profile.staleness(snapshot.fingerprint))
        return snapshot.index_fault or IndexFault(self.profile.staleness(snapshot.fingerprint))

    def scanner(self, snapshot: Snapshot, *, staff: bool) -> TermScanner:
        view = self._reduce_view(snapshot, staff=staff)
        return TermScanner(
            self.profile, snapshot, view, Deadline(self.limits.query_seconds), self._spellings, staff=staff
        )

    def make_planner(
        self, snapshot: Snapshot, *, staff: bool, numbers_in: Callable[[str], frozenset[int]] | None = None
    ) -> Planner:
        deadline = Deadline(self.limits.query_seconds)
        return Planner(snapshot, self.profile, numbers_in or refuse_missing_set, deadline, staff=staff)

    def _follow_kind(self, snapshot: Snapshot) -> None:
        with self._taking_kind:
            if snapshot.kind != self.kind and snapshot.kind in KINDS:
                self.take_kind(Kind(snapshot.kind))

    def _translate_setting(self, translator: Translator, key: str, text: str) -> Query:
        try:
            return translator.search(text).query
        except Refusal as refusal:
            raise SettingsError(f"databases.{self.name}.{key}: {refusal}") from refusal

    def _reduce_view(
        self, snapshot: Snapshot, *, staff: bool, within: tuple[Query, ...] = ()
    ) -> Query | None:
        if self.view is None:
            return None
        spend_on(self.view, snapshot)
        return self.make_planner(snapshot, staff=staff).reduced(self.view, within)

    def _find_first(self, term: Term, *, in_view: bool) -> Record | None:
        snapshot = self.snapshot()
        query = self.make_planner(snapshot, staff=False).reduced(term)
        view = self._reduce_view(snapshot, staff=False, within=(query,)) if in_view else None
        query = in_sight(query, view, staff=False, deleted=self.profile.deleted_term)
        ranks = snapshot.select(query, staff=False).ranks(0, 1)
        found = snapshot.records([number_of(rank) for rank in ranks])
        return next((stored.record for stored in found if stored), None)

    def _refuse_index(self, fault: IndexFault) -> Refusal:
        """Make the refusal. What names files goes into a note, which clients are not shown."""
        message = f"the index of database {self.name} {fault.reason}"
        cure = "" if fault.obstacle else "; `comarc-server reindex` repairs that"
        refusal = Refusal(Problem.UNAVAILABLE, message + cure, self.name)
        if fault.obstacle:
            refusal.add_note(fault.obstacle)
        elif why := self.store.why_read_only():
            refusal.add_note(f"It cannot be made again here: {why}. `export` without a query needs no index.")
        return refusal


def refuse_missing_set(name: str) -> frozenset[int]:
    raise Refusal(Problem.NO_SUCH_RESULT_SET, f"there is no result set {name}", name)
