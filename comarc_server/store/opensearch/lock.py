"""One writer at a time, on whichever machine. The lock is a document that its holder keeps rewriting.

Another writer takes it once it has seen it unchanged for long enough, so no two clocks need to agree.
"""

import os
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from comarc_server.store.errors import StoreError
from comarc_server.store.interface import Waiting
from comarc_server.store.opensearch.cluster import Cluster, Fault, Json
from comarc_server.store.opensearch.layout import locks_of
from comarc_server.store.opensearch.replicas import create_index

LEASE_SECONDS = 60.0
_LOCKS = {"settings": {"number_of_shards": 1, "auto_expand_replicas": "0-2"}, "mappings": {"enabled": False}}


class Lock:
    """The right to write to one database."""

    def __init__(self, cluster: Cluster, database: str, user: str) -> None:
        self._cluster = cluster
        self._index = locks_of(cluster.settings)
        self._path = f"{self._index}/_doc/of-{database.lower()}"
        since = time.strftime("%Y-%m-%d %H:%M:%S")
        holder = f"process {os.getpid()} of {user} on {socket.gethostname()}, since {since}"
        self._ours = {"holder": holder, "token": secrets.token_hex(8)}
        self._renewed = 0.0
        self._renewing = threading.Lock()

    @contextmanager
    def held(self, waiting: Waiting) -> Iterator[None]:
        create_index(self._cluster, self._index, _LOCKS)
        self._acquire(waiting)
        done = threading.Event()
        threading.Thread(target=self._keep, args=(done,), daemon=True).start()
        try:
            yield
        finally:
            done.set()
            with self._renewing, suppress(Fault):  # Otherwise it runs out.
                if (seen := self._read()).get("_source") == self._ours:
                    self._cluster.ask("DELETE", self._path, **_version(seen))

    def check(self) -> None:
        """Make sure of the lock before a write. A writer that was cut off may have been taken for dead."""
        if time.monotonic() - self._renewed > LEASE_SECONDS / 3:
            self._cluster.persistently(self._renew)

    def _acquire(self, waiting: Waiting) -> None:
        version, since = None, 0.0
        while (seen := self._cluster.persistently(self._read)).get("_source") != self._ours:
            if seen["found"] and _version(seen) != version:
                if version is None:
                    waiting(seen["_source"]["holder"])
                version, since = _version(seen), time.monotonic()
            if not seen["found"] or time.monotonic() - since > LEASE_SECONDS:
                condition = _version(seen) if seen["found"] else {"op_type": "create"}
                self._renewed = time.monotonic()
                self._cluster.insist("PUT", self._path, self._ours, tolerate=(409,), **condition)
            else:
                time.sleep(0.2)

    def _keep(self, done: threading.Event) -> None:
        while not done.wait(LEASE_SECONDS / 12):
            with suppress(Fault, StoreError):  # `check` tells the writer.
                self._renew()

    def _renew(self) -> None:
        with self._renewing:
            began, seen = time.monotonic(), self._read()
            if seen.get("_source") != self._ours:
                raise StoreError("this writer was out of touch for so long that another has taken its place")
            if "error" in self._cluster.ask("PUT", self._path, self._ours, tolerate=(409,), **_version(seen)):
                raise Fault("the lock changed as it was being renewed")
            self._renewed = began

    def _read(self) -> Json:
        return {"found": False} | self._cluster.ask("GET", self._path, tolerate=(404,))


def _version(document: Json) -> Json:
    return {"if_seq_no": document["_seq_no"], "if_primary_term": document["_primary_term"]}
