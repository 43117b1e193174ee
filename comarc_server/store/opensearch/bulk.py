"""Writing many documents. OpenSearch answers for each one apart, and each that failed is sent again."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

import msgspec

from comarc_server.store.opensearch.cluster import WRITING_SECONDS, Cluster, Fault, cause_of

BULK_BYTES = 2_000_000
_BULK_ITEMS = 5000
_AT_ONCE = 3
_encode = msgspec.json.Encoder().encode


class Bulk:
    """Sends documents in batches. Requests overlap, so name a document only once before `finish`."""

    def __init__(self, cluster: Cluster, index: str, before_each: Callable[[], None]) -> None:
        self._cluster = cluster
        self._path = f"{index}/_bulk"
        self._before_each = before_each
        self._items: list[bytes] = []
        self._bytes = 0
        self._threads = ThreadPoolExecutor(_AT_ONCE)
        self._sending: deque[Future[None]] = deque()
        self._is_closed = False

    def put(self, id: str, document: bytes) -> None:
        self._add(b'{"index":{"_id":%b}}\n%b\n' % (_encode(id), document))

    def delete(self, id: str) -> None:
        self._add(b'{"delete":{"_id":%b}}\n' % _encode(id))

    def finish(self) -> None:
        """Wait until the cluster has acknowledged every document."""
        self._flush(unanswered=0)

    def close(self) -> None:
        """Stop sending, and wait for the requests that are on their way."""
        self._is_closed = True
        self._threads.shutdown(cancel_futures=True)

    def _add(self, item: bytes) -> None:
        self._items.append(item)
        self._bytes += len(item)
        if self._bytes >= BULK_BYTES or len(self._items) >= _BULK_ITEMS:
            self._flush(unanswered=_AT_ONCE)

    def _flush(self, unanswered: int) -> None:
        items, self._items, self._bytes = self._items, [], 0
        if items:
            self._sending.append(self._threads.submit(self._cluster.persistently, lambda: self._send(items)))
        while len(self._sending) > unanswered:
            self._sending.popleft().result()

    def _send(self, items: list[bytes]) -> None:
        """Send the items, and leave in the list those that failed."""
        if self._is_closed:
            return
        self._before_each()
        wanted = "items.*.status,items.*.error"
        answer = self._cluster.ask(
            "POST", self._path, b"".join(items), seconds=WRITING_SECONDS, timeout="15s", filter_path=wanted
        )
        outcomes = (outcome for item in answer["items"] for outcome in item.values())
        failed = [(item, told) for item, told in zip(items, outcomes, strict=True) if "error" in told]
        items[:] = [item for item, _ in failed]
        if faults := [Fault(cause_of(told["error"]), told["status"]) for _, told in failed]:
            raise min(faults, key=lambda fault: fault.may_pass)
