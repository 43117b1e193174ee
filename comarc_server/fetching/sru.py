"""SRU requests to a target."""

from base64 import b64encode
from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPResponse
from urllib.parse import quote

from comarc_server import __version__
from comarc_server.fetching.client import Delivered
from comarc_server.fetching.connection import awaiting_answer, connect, report_loss, report_size
from comarc_server.fetching.queries import RemoteQuery
from comarc_server.fetching.target import Target
from protocol.sru.client.replies import NotSru, SearchReply, read_reply
from protocol.sru.client.requests import write_parameters

_USUAL_VERSIONS = ("1.2", "1.1", "2.0")
# The last asks for the target's own default.
_USUAL_SCHEMAS = ("marcxml", "MARC21-xml", "marcxchange", "unimarcxchange", "")
# SRU's diagnostics.
_WRONG_VERSION, _NO_SUCH_POSITION, _WRONG_SCHEMA = {5}, {61}, {66, 67}


class SruClient:
    """Searches an SRU target, and retrieves its records."""

    def __init__(self, target: Target) -> None:
        self._target = target
        own = target.settings
        self._versions = list(_USUAL_VERSIONS) if own.version == "auto" else [own.version]
        self._schemas = [own.schema] if own.schema else list(_USUAL_SCHEMAS)
        self._query = b""
        self.declared_charset: str | None = None

    def search(self, query: RemoteQuery) -> int:
        for version in self._versions:
            self._query = query.as_cql(version)
            reply = self._request(version, 1, 0, "")
            if not _list_numbers(reply) & _WRONG_VERSION:
                self._versions = [version]
                break
        # Some targets say that no record is at position 1 when they have found nothing.
        if not reply.hits and _list_numbers(reply) - _NO_SUCH_POSITION:
            raise self._target.fail(f"refused the search: {reply.diagnostics[0]}")
        return reply.hits or 0

    def retrieve(self, start: int, count: int) -> list[Delivered]:
        for schema in self._schemas:
            reply = self._request(self._versions[0], start, count, schema)
            if (
                any(isinstance(one, bytes) for one in reply.records)
                or not _list_numbers(reply) & _WRONG_SCHEMA
            ):
                self._schemas = [schema]
                break
        if not reply.records and _list_numbers(reply) - _NO_SUCH_POSITION:
            raise self._target.fail(f"refused to send records: {reply.diagnostics[0]}")
        self.declared_charset = reply.charset
        return [one if isinstance(one, bytes) else str(one) for one in reply.records[:count]]

    def close(self) -> None:
        """Do nothing, since each request has a connection of its own."""

    def _request(self, version: str, start: int, count: int, schema: str) -> SearchReply:
        path = quote(self._target.path or "/", safe="/?=&%:+,;@")
        response, body = self._get(
            path
            + ("&" if "?" in path else "?")
            + write_parameters(self._query, version, start, count, schema)
        )
        # Only the target that was named is ever reached.
        if moved := response.status != HTTPStatus.OK and response.getheader("Location"):
            raise self._target.fail(
                f"it redirects to {moved.partition('?')[0]}; use that address if you trust it"
            )
        try:
            return read_reply(body)
        except NotSru as error:
            status = "" if response.status == HTTPStatus.OK else f"HTTP {response.status} with "
            raise self._target.fail(f"its answer is not SRU, but {status}{error}") from error

    def _get(self, path: str) -> tuple[HTTPResponse, bytes]:
        target, limit = self._target, self._target.settings.response_bytes
        headers = {"User-Agent": f"comarc-server/{__version__}"}
        if credentials := target.read_credentials():
            pair = f"{credentials.user}:{credentials.password}".encode()
            headers["Authorization"] = f"Basic {b64encode(pair).decode()}"
        with closing(HTTPConnection(target.host, target.port)) as connection:
            connection.default_port = 443 if target.is_encrypted else 80
            connection.sock = connect(target)
            with awaiting_answer(target, connection.sock):
                try:
                    connection.request("GET", path, headers=headers)
                    with connection.getresponse() as response:
                        body = response.read(limit + 1)
                except OSError:
                    raise
                except HTTPException as error:
                    raise target.fail(f"its answer is not whole HTTP ({type(error).__name__})") from error
                if len(body) > limit:
                    raise report_size(target)
                if response.length:
                    raise report_loss(target, "in the middle of an answer")
        return response, body


def _list_numbers(reply: SearchReply) -> set[int | None]:
    """List the numbers of a reply's diagnostics. Those in the place of records count if no record came."""
    surrogates = [one for one in reply.records if not isinstance(one, bytes)]
    return {one.number for one in (*reply.diagnostics, *surrogates)}
