"""The databases of a catalogue in a cluster."""

import atexit
from functools import partial

from comarc_server.query.refusal import Refusal
from comarc_server.settings.file import DATABASE_NAME, Settings
from comarc_server.store.errors import Outage
from comarc_server.store.interface import Snapshot
from comarc_server.store.opensearch.cluster import READING_SECONDS, Cluster, persistently
from comarc_server.store.opensearch.layout import alias_of
from comarc_server.store.opensearch.store import OpenSearchStore
from comarc_server.store.opensearch.watch import Watch
from comarc_server.store.values import IndexRules


class OpenSearchStores:
    """`Stores` in a cluster."""

    def __init__(self, settings: Settings, *, polled: bool) -> None:
        """With `polled`, only `refresh` asks the cluster what is new. The rest tell what it last found."""
        self._cluster = Cluster(settings.opensearch, settings.limits)
        self._prefix = alias_of(settings.opensearch, "")
        self._polled = polled
        self._watches: dict[str, Watch] = {}
        self._names: list[str] = []
        self._outage = ""
        self._outage_of: dict[str, str] = {}
        self.place = f"{self._prefix}* in OpenSearch at {self._cluster.place}"
        atexit.register(self.close)  # The cluster would keep the points in time for half an hour.
        self.refresh()

    def names(self) -> list[str]:
        return self._names if self._polled else self._list_names()

    def has(self, name: str) -> bool:
        if self._outage:
            raise Outage(self._outage)
        return name.lower() in self.names()

    def store(self, name: str, rules: IndexRules) -> OpenSearchStore:
        latest = partial(self._latest, name.lower())
        return OpenSearchStore(self._cluster, name, rules, latest, lambda: self._watch(name.lower()).look())

    def size(self) -> int:
        """Measure the indexes that answer, without their replicas."""
        aliases = ",".join(self._prefix + name for name in self.names())
        stats = self._cluster.ask("GET", f"{aliases}/_stats/store") if aliases else {}
        return int(stats.get("_all", {}).get("primaries", {}).get("store", {}).get("size_in_bytes", 0))

    def refresh(self) -> str:
        if not self._polled:
            return ""
        try:
            names = self._list_names()
        except Outage as outage:
            self._outage = outage.why
        else:
            self._outage_of = {name: self._find_outage(name) for name in {*names, *self._watches}}
            self._names, self._outage = names, ""
        return self._outage

    def close(self) -> None:
        atexit.unregister(self.close)
        for watch in self._watches.values():
            watch.close()

    def _list_names(self) -> list[str]:
        ask = partial(self._cluster.ask, "GET", f"{self._prefix}*/_alias", local="true")
        aliases = {
            alias for index in persistently(ask, READING_SECONDS).values() for alias in index["aliases"]
        }
        names = (alias.removeprefix(self._prefix) for alias in aliases if alias.startswith(self._prefix))
        return sorted(filter(DATABASE_NAME.fullmatch, names))

    def _latest(self, name: str) -> Snapshot | None:
        if not self._polled:
            return self._watch(name).look()
        if why := self._outage or self._outage_of.get(name):
            raise Outage(why)
        return self._watches[name].latest if name in self._watches else None

    def _watch(self, name: str) -> Watch:
        return self._watches.setdefault(name, Watch(self._cluster, name))

    def _find_outage(self, name: str) -> str:
        try:
            self._watch(name).look(probe=True)
        except Refusal as refusal:
            return refusal.why if isinstance(refusal, Outage) else str(refusal)
        return ""
