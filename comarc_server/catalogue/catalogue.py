"""A catalogue: the databases of one data folder or cluster, under one set of settings."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from comarc_server.catalogue.base_database import Parts
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.errors import ComarcError, in_full
from comarc_server.formats.schemas import find_schema
from comarc_server.profiles.registry import KINDS
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.records.model import Kind
from comarc_server.settings.database import DatabaseSettings
from comarc_server.settings.file import DATABASE_NAME, Settings, SettingsError
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.store.embedded.folder import DataFolder
from comarc_server.store.embedded.stores import EmbeddedStores
from comarc_server.store.interface import Stores
from comarc_server.store.values import IndexRules


class Catalogue:
    """All the databases in one place. Loads by other processes show at once. Names ignore case."""

    def __init__(self, folder: Path, settings: Settings, *, polled: bool = False) -> None:
        """`polled` is a promise to call `refresh` often. Finding a database then waits for no cluster."""
        self.settings = settings
        self.folder = DataFolder(folder)
        self.is_remote = bool(settings.opensearch.addresses)
        self.stores = (
            _open_cluster(settings, polled=polled) if self.is_remote else EmbeddedStores(self.folder)
        )
        self._databases: dict[str, Database] = {}
        self._parts: dict[tuple[str, Kind], Parts] = {}
        self._opening, self._opening_parts = threading.RLock(), threading.Lock()
        for name in settings.databases:  # A mistake in any of them must stop start-up.
            self.database_to_load(name)

    def database(self, name: str) -> Database:
        """Return a loaded database. The refusal lists no others, since the asker may not be let into them."""
        known = self._databases.get(name.lower())
        if known is None and DATABASE_NAME.fullmatch(name) and self.stores.has(name):
            known = self.database_to_load(name)
        if known is None or not known.is_loaded():
            raise Refusal(Problem.NO_SUCH_DATABASE, f"there is no database {name[:100]}", name)
        return known

    def databases(self) -> list[Database]:
        """List the loaded databases, even those that cannot be read now: `Default` first, then by name."""
        names = {*self.stores.names(), *self._databases}
        found = []
        for name in sorted(names, key=lambda name: (name != "default", name)):
            try:
                found.append(self.database(name))
            except Refusal as refusal:
                if refusal.problem is Problem.UNAVAILABLE:
                    found.append(self.database_to_load(name))
        return found

    def underlying(self, databases: Iterable[Database]) -> list[Database]:
        """Replace each view by the database that it shows, and list each database once."""
        names = (database.settings.view_of or database.name for database in databases)
        return list(dict.fromkeys(map(self.database_to_load, names)))

    def database_to_load(self, name: str) -> Database:
        """Return the named database, even if it is still empty."""
        if not DATABASE_NAME.fullmatch(name):
            message = f"{name[:100]} cannot name a database: use ASCII letters, digits and . _ -"
            raise Refusal(Problem.NO_SUCH_DATABASE, message, name)
        with self._opening:
            if name.lower() not in self._databases:
                self._databases[name.lower()] = self._open(name)
            return self._databases[name.lower()]

    def refresh(self) -> list[str]:
        """Open what has been loaded meanwhile, so that no request has to. Return why any cannot be used."""
        if outage := self.stores.refresh():
            return [outage]
        faults = []
        for database in self.databases():
            try:
                database.snapshot()
            except Refusal as refusal:
                faults.append(in_full(refusal))
        return faults

    def close(self) -> None:
        for parts in self._parts.values():
            parts.store.close()
        self.stores.close()

    def _open(self, name: str) -> Database:
        """Open a database as a bibliographic one, unless its settings or its records say otherwise."""
        name = self._spell(name)
        open_as = partial(
            Database, name, self.settings.limits, partial(self._open_parts, name), siblings=self
        )
        try:
            database = open_as(Kind.BIBLIOGRAPHIC)
        except SettingsError as error:
            if not self.settings.has_own_indexes(name):
                raise
            try:
                database = open_as(Kind.AUTHORITY)
            except SettingsError:
                raise error from None
        with suppress(Refusal):
            if database.is_loaded() and name not in self.settings.databases:
                database.name = database.snapshot(stale=True).name
        return database

    def _spell(self, name: str) -> str:
        return next((known for known in self.settings.databases if known.lower() == name.lower()), name)

    def _open_parts(self, name: str, kind: Kind) -> Parts:
        settings = self._read_settings(name, kind)
        if settings.view_of:
            return self._open_parts(self._spell(settings.view_of), kind)._replace(settings=settings)
        with self._opening_parts:
            if (name.lower(), kind) not in self._parts:
                profile = DatabaseProfile(settings, kind)
                store = self.stores.store(name, IndexRules(kind, profile.indexer, profile.fingerprint))
                self._parts[name.lower(), kind] = Parts(settings, profile, store)
            return self._parts[name.lower(), kind]

    def _read_settings(self, name: str, kind: Kind) -> DatabaseSettings:
        """Return a database's settings, without those of [database] that only fit another kind of record."""
        settings, formats = self.settings.of_database(name), KINDS[kind].formats
        if kind is Kind.BIBLIOGRAPHIC:
            return settings
        settings = self.settings.without_common_indexes(settings)
        if not find_schema(settings.default_schema, formats):
            settings = replace(settings, default_schema=DatabaseSettings().default_schema)
        return replace(settings, default_syntax="usmarc") if settings.default_syntax == "opac" else settings


def without_cluster(settings: Settings) -> Settings:
    """Return the settings for the data folder's own store."""
    return replace(settings, opensearch=OpenSearchSettings())


def _open_cluster(settings: Settings, *, polled: bool) -> Stores:
    try:
        from comarc_server.store.opensearch.stores import OpenSearchStores
    except ModuleNotFoundError as error:
        message = (
            "opensearch.addresses needs the client library: install comarc-server again, as '.[opensearch]'"
        )
        raise ComarcError(message) from error
    return OpenSearchStores(settings, polled=polled)
