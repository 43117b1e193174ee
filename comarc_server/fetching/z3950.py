"""A Z39.50 session with a target."""

import socket
from contextlib import suppress
from typing import TypeVar
from urllib.parse import unquote

from comarc_server import __version__
from comarc_server.fetching.client import Delivered
from comarc_server.fetching.connection import (
    ConnectionLost,
    awaiting_answer,
    connect,
    report_loss,
    report_size,
)
from comarc_server.fetching.queries import RemoteQuery
from comarc_server.fetching.target import Target
from protocol.z3950.asn1.ber import BerError, Splitter, TooLarge
from protocol.z3950.client import requests
from protocol.z3950.client.diagnostics import TargetDiagnostic
from protocol.z3950.client.replies import CloseReply, InitReply, PresentReply, SearchReply, decode_reply
from protocol.z3950.names import Syntax

R = TypeVar("R", InitReply, SearchReply, PresentReply)

_USUAL_SYNTAXES = (Syntax.UNIMARC, Syntax.USMARC, Syntax.XML)
# Bib-1's conditions.
_WRONG_SYNTAX, _SET_IS_GONE, _TOO_LARGE, _NO_SUCH_POSITION = (227, 238, 239), (27, 30), (16, 17), 13


class Z3950Client:
    """Searches a Z39.50 target, and retrieves its records."""

    declared_charset: str | None = None

    def __init__(self, target: Target) -> None:
        self._target = target
        asked = target.settings.syntax
        self._syntaxes = list(_USUAL_SYNTAXES) if asked == "auto" else [Syntax[asked.upper()]]
        self._connection: socket.socket | None = None
        self._splitter = Splitter(target.settings.response_bytes)
        self._version = 2 if target.settings.version == "2" else 3
        self._search = b""

    def search(self, query: RemoteQuery) -> int:
        databases = unquote(self._target.path).strip("/") or "Default"
        self._search = requests.encode_search(databases.split("+"), query.as_rpn())
        was_open = self._connection is not None
        try:
            return self._run_search()
        except ConnectionLost:
            if not was_open:
                raise
            return self._run_search()

    def retrieve(self, start: int, count: int) -> list[Delivered]:
        reply = self._present_in_some_syntax(start, count)
        if _find_condition(reply) in _TOO_LARGE and count > 1:
            return self.retrieve(start, 1)
        if reply.records:
            # A record that was too large for a page may come alone, so the page ends before it.
            conditions = (isinstance(one, TargetDiagnostic) and one.condition for one in reply.records)
            end = next((at for at, found in enumerate(conditions) if at and found in _TOO_LARGE), count)
            return [one if isinstance(one, bytes) else str(one) for one in reply.records[:end]]
        if not reply.diagnostic:
            return []
        if count > 1:
            return self.retrieve(start, 1)  # Some targets refuse a whole page for one record.
        if reply.diagnostic.condition in _WRONG_SYNTAX:
            raise self._target.fail(f"refused to send records: {reply.diagnostic}")
        return [] if reply.diagnostic.condition == _NO_SUCH_POSITION else [str(reply.diagnostic)]

    def close(self) -> None:
        if connection := self._connection:
            self._connection = None
            with connection, suppress(OSError):
                connection.sendall(requests.encode_close() if self._version >= 3 else b"")

    def _open(self) -> None:
        target = self._target
        self._connection, self._splitter = connect(target), Splitter(target.settings.response_bytes)
        # The size that a target is told of covers only the records, so the rest needs room too.
        init = requests.encode_init(
            ("comarc-server", __version__),
            target.settings.response_bytes // 2,
            version=self._version,
            credentials=target.read_credentials(),
            group=target.settings.group,
        )
        reply = self._exchange(init, InitReply)
        if reply.refusal is not None:
            raise target.fail(f"refused the session: {reply.refusal or 'it gave no reason'}")
        self._version = min(self._version, reply.version)

    def _run_search(self) -> int:
        if not self._connection:
            self._open()
        reply = self._exchange(self._search, SearchReply)
        if not reply.succeeded or (reply.diagnostic and not reply.hits):
            raise self._target.fail(f"refused the search: {reply.diagnostic or 'it gave no reason'}")
        return reply.hits

    def _present_in_some_syntax(self, start: int, count: int) -> PresentReply:
        """Try each syntax until one gives a record, and then keep to that one."""
        for syntax in self._syntaxes:
            reply = self._present(start, count, syntax)
            if _find_condition(reply) not in _WRONG_SYNTAX:
                self._syntaxes = [syntax]
                break
        return reply

    def _present(self, start: int, count: int, syntax: Syntax) -> PresentReply:
        """Ask for records. If the target has dropped the connection or the hits, search again, once."""
        request = requests.encode_present(start, count, syntax, self._target.settings.schema or "F")
        with suppress(ConnectionLost):
            reply = self._exchange(request, PresentReply)
            if _find_condition(reply) not in _SET_IS_GONE:
                return reply
        self._run_search()
        return self._exchange(request, PresentReply)

    def _exchange(self, request: bytes, expected: type[R]) -> R:
        target, connection = self._target, self._connection
        try:
            if not connection:
                raise report_loss(target)
            with awaiting_answer(target, connection):
                connection.sendall(request)
                reply = decode_reply(self._receive(connection))
            if isinstance(reply, CloseReply):
                raise report_loss(target, reply.reason)
        except TooLarge as error:
            raise report_size(target) from error
        except BerError as error:
            raise target.fail(
                f"its answer is not Z39.50 ({error}); an SRU address starts with http"
            ) from error
        except ConnectionLost:
            self.close()
            raise
        if not isinstance(reply, expected):
            raise target.fail("it answered something that was not asked")
        return reply

    def _receive(self, connection: socket.socket) -> bytes:
        while (message := self._splitter.next_message()) is None:
            if not (received := connection.recv(1 << 16)):
                raise report_loss(self._target)
            self._splitter.feed(received)
        return message


def _find_condition(reply: PresentReply) -> int | None:
    """Return the condition that stands for the whole reply, or for its first record."""
    first = reply.records[0] if reply.records else reply.diagnostic
    return first.condition if isinstance(first, TargetDiagnostic) else None
