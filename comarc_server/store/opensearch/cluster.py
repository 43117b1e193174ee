"""Requests to the cluster, and trying them again while it fails over."""

import logging
import ssl
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import opensearchpy

from comarc_server.settings.file import SettingsError
from comarc_server.settings.opensearch import OpenSearchSettings
from comarc_server.settings.server import Limits
from comarc_server.store.errors import Outage

T = TypeVar("T")
Json = dict[str, Any]

READING_SECONDS = 3.0
"""How long a reader waits for a quick answer, or for another copy of a shard to take over."""
WRITING_SECONDS = 60.0

logging.getLogger("opensearch").propagate = False  # It would log every retry, with a traceback.


class Fault(Outage):
    """A request to the cluster has failed."""

    def __init__(self, cause: str, status: int = 503) -> None:
        super().__init__(f"OpenSearch: {cause}")
        self.cause = cause
        self.status = status

    @property
    def may_pass(self) -> bool:
        return self.status in (404, 408, 429) or self.status >= 500


def persistently(attempt: Callable[[], T], seconds: float) -> T:
    """Repeat an attempt for so many seconds, while it fails in a way that may pass."""
    end, pause = time.monotonic() + seconds, 0.02
    while True:
        try:
            return attempt()
        except Fault as fault:
            if not fault.may_pass or time.monotonic() + pause > end:
                raise
        time.sleep(pause)
        pause = min(pause * 2, seconds / 10, 2)


def whole(answer: Json, shards: int) -> Json:
    """Return the answer if every shard gave its part. OpenSearch also calls a partial answer a success."""
    told = answer["_shards"]
    if answer.get("timed_out"):
        raise Fault("Time exceeded", 400)
    if told["failed"] or told["successful"] < shards:
        raise Fault(f"only {told['successful']} of {shards} shards answered")
    return answer


def cause_of(error: object) -> str:
    """Put into words the `error` of an answer, or of one item of it."""
    if not isinstance(error, dict):
        return str(error)[:300]
    shards = error.get("failed_shards")
    beneath = shards[0]["reason"] if shards else error.get("caused_by")
    own = f"{error.get('type')}: {str(error.get('reason'))[:300]}"
    return f"{own}; {cause_of(beneath)}" if beneath else own


class Cluster:
    """The connections to the nodes."""

    def __init__(self, settings: OpenSearchSettings, limits: Limits) -> None:
        self.settings = settings
        self.query_seconds = limits.query_seconds
        try:
            client = opensearchpy.OpenSearch(
                list(settings.addresses),
                http_auth=_credentials(settings),
                ssl_context=_tls(settings),
                pool_maxsize=limits.threads,
                max_retries=max(len(settings.addresses) - 1, 1),
                retry_on_timeout=True,
                retry_on_status=(502, 504),  # A 503 is about a shard, and not about the node that was asked.
                dead_timeout=2,
            )
        except ValueError as error:
            raise SettingsError(f"opensearch.addresses: {error}") from error
        self._transport = client.transport

    def ask(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        *,
        seconds: float = READING_SECONDS,
        tolerate: tuple[int, ...] = (),
        **parameters: object,
    ) -> Json:
        """Ask each node in turn, until one answers. `tolerate` has the statuses that are no fault."""
        try:
            # The client takes `timeout` as its own, unless it is also given `request_timeout`.
            parameters = {"request_timeout": seconds, "ignore": tolerate, **parameters}
            answer: Json = self._transport.perform_request(method, f"/{path}", parameters, body)
        except opensearchpy.ConnectionError as error:
            status = 400 if isinstance(error, opensearchpy.SSLError) else 503
            raise Fault(f"no answer from {self.place} ({_why_not(error)})", status) from error
        except opensearchpy.TransportError as error:
            raise _refused(error) from error
        except opensearchpy.SerializationError as error:
            raise Fault(f"what answers at {self.place} is not OpenSearch", 400) from error
        if not isinstance(answer, dict):
            raise Fault(f"what answers at {self.place} is not OpenSearch", 400)
        return answer

    def insist(self, method: str, path: str, body: Json | None = None, **how: Any) -> Json:
        """Ask, and wait out a failover as a writer does. The request must be safe to repeat."""
        return self.persistently(lambda: self.ask(method, path, body, seconds=WRITING_SECONDS, **how))

    def persistently(self, attempt: Callable[[], T]) -> T:
        return persistently(attempt, self.settings.retry_seconds)

    @property
    def place(self) -> str:
        return ", ".join(self.settings.addresses)


def _refused(error: opensearchpy.TransportError) -> Fault:
    status = int(error.status_code)
    cause = cause_of(error.info.get("error") if isinstance(error.info, dict) else error.error)
    if status == 401:
        cause = "the log-in was refused; see opensearch.user and opensearch.password_file"
    return Fault(cause, status)


def _why_not(error: BaseException) -> str:
    """Give the cause without the names of objects, which would make each failure look new in the log."""
    while beneath := error.__cause__ or error.__context__:
        error = beneath
    return getattr(error, "strerror", None) or str(error)


def _credentials(settings: OpenSearchSettings) -> tuple[str, str] | None:
    if bool(settings.user) != bool(settings.password_file):
        raise SettingsError("opensearch.user and opensearch.password_file go together")
    if not settings.user:
        return None
    try:
        password = Path(settings.password_file).read_text(encoding="utf-8").partition("\n")[0]
    except (OSError, UnicodeError) as error:
        raise SettingsError(f"opensearch.password_file: {error}") from error
    # The client sends them as Latin-1, and OpenSearch reads UTF-8.
    return settings.user.encode().decode("latin-1"), password.encode().decode("latin-1")


def _tls(settings: OpenSearchSettings) -> ssl.SSLContext | None:
    if not any(address.startswith("https:") for address in settings.addresses):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca_file or None)
    except OSError as error:
        raise SettingsError(f"opensearch.ca_file: {settings.ca_file}: {error.strerror}") from error
    # Python 3.13 turns this on. It refuses a CA without keyUsage, which OpenSearch 2's own recipe makes.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    try:
        if settings.certificate_file:
            context.load_cert_chain(settings.certificate_file, settings.key_file or None)
    except OSError as error:
        raise SettingsError(f"opensearch.certificate_file or key_file: {error.strerror}") from error
    return context
