"""A catalogue: the databases of one data folder or cluster, under one set of settings."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.errors import ComarcError, in_full
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.settings.file import DATABASE_NAME, Settings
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
        self._opening = threading.RLock()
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
        for database in self._databases.values():
            database.store.close()
        self.stores.close()

    def _open(self, name: str) -> Database:
        settings, limits = self.settings.of_database(name), self.settings.limits
        configured = next((known for known in self.settings.databases if known.lower() == name.lower()), None)
        if settings.view_of:
            shown = self.database_to_load(settings.view_of)
            return Database(configured or name, settings, limits, shown.profile, shown.store)
        profile = DatabaseProfile(settings)
        store = self.stores.store(
            configured or name, IndexRules(profile.kind.name, profile.indexer, profile.fingerprint)
        )
        with suppress(Refusal):
            name = snapshot.name if (snapshot := store.snapshot()) else name
        return Database(configured or name, settings, limits, profile, store)


def without_cluster(settings: Settings) -> Settings:
    """Return the settings for the data folder's own store."""
    return replace(settings, opensearch=OpenSearchSettings())


def _open_cluster(settings: Settings, *, polled: bool) -> Stores:
    try:
        from comarc_server.store.opensearch.stores import OpenSearchStores
    except ModuleNotFoundError as error:
        message = "opensearch.addresses needs the client library: pip install 'comarc-server[opensearch]'"
        raise ComarcError(message) from error
    return OpenSearchStores(settings, polled=polled)
