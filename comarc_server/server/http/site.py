"""Which handler an HTTP request goes to, and what is done for all of them: compression and the log."""

import re
import zlib
from http import HTTPStatus
from time import perf_counter
from typing import Any

from twisted.internet.defer import CancelledError
from twisted.internet.protocol import Factory

from comarc_server.query.refusal import Refusal
from comarc_server.server.faults import drop_tracebacks, panics_as_errors
from comarc_server.server.http import monitoring
from comarc_server.server.http.channel import HttpConnection
from comarc_server.server.http.context import RequestContext
from comarc_server.server.http.messages import HttpRequest, HttpResponse, plain_text
from comarc_server.server.http.oai import handler as oai
from comarc_server.server.http.sru import handler as sru
from comarc_server.server.http.web import handler as web
from comarc_server.server.service import Service
from comarc_server.settings.file import DEFAULT_DATABASE
from protocol.sru.requests import names_an_operation
from protocol.sru.soap import SoapFault

_WORTH_COMPRESSING_BYTES = 1400  # Less goes in one packet anyway.
_QUICK_TO_COMPRESS_BYTES = 128 << 10
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE).search
_SECRETS = ("authorization", "proxy-authorization", "cookie", "referer", "x-password")


class Site(Factory):
    """Makes the HTTP connections, and answers their requests."""

    def __init__(self, service: Service) -> None:
        self._service = service

    def buildProtocol(self, addr: Any) -> HttpConnection:
        return HttpConnection(self._service, addr.host, self._respond)

    async def _respond(self, request: HttpRequest) -> HttpResponse:
        """Answer and log one request. Raises nothing but `CancelledError`, when the client has left."""
        if request.path == "/-/health":  # It is asked every few seconds, so it is left out of the log.
            return monitoring.answer_health(self._service)
        started, context = perf_counter(), RequestContext(self._service, request)
        try:
            with panics_as_errors:
                return await _answer(context)
        except CancelledError:
            context.outcome = "abandoned"
            raise
        except Exception as error:
            response = _answer_error(context, error)
            drop_tracebacks(error)
            return response
        finally:
            details: dict[str, Any] = {"user": context.user, "outcome": context.outcome, **context.details}
            self._service.report_request(context.door, context.operation, request.address, started, **details)


async def _answer(context: RequestContext) -> HttpResponse:
    response = await _route(context)
    if context.user:
        response.headers["Cache-Control"] = "no-store"
    if context.service.log.dumps:
        _dump(context, response)
    await _compress(context, response)
    return response


def _answer_error(context: RequestContext, error: Exception) -> HttpResponse:
    if isinstance(error, Refusal):  # Every thread was busy for too long.
        context.outcome = "refused"
        return plain_text(HTTPStatus.SERVICE_UNAVAILABLE, str(error))
    context.outcome = "fault"
    context.service.log.fault(error)
    return plain_text(HTTPStatus.INTERNAL_SERVER_ERROR, "internal error")


async def _route(context: RequestContext) -> HttpResponse:
    method, path = context.request.method, context.request.path
    database = path.strip("/") or DEFAULT_DATABASE
    if method == "OPTIONS":
        return sru.answer_preflight(context, database)
    if method not in ("GET", "HEAD", "POST"):
        context.outcome = "refused"
        return plain_text(HTTPStatus.METHOD_NOT_ALLOWED, f"use {sru.METHODS}", {"Allow": sru.METHODS})
    if oai.owns(path):
        return await oai.answer(context)
    try:
        await context.read_parameters(context.service.settings.of_database(database).term_charset)
    except SoapFault as fault:
        return sru.answer_soap_fault(context, fault)
    if path == "/-/metrics":
        return await monitoring.answer_metrics(context)
    # A client that was given no database asks at the root.
    is_sru_at_root = path == "/" and names_an_operation(context.parameters)
    if web.owns(path) and not is_sru_at_root:
        return await web.answer(context)
    return await sru.answer(context, database)


async def _compress(context: RequestContext, response: HttpResponse) -> None:
    body = response.body
    if len(body) < _WORTH_COMPRESSING_BYTES:
        return
    response.headers["Vary"] = ", ".join(filter(None, (response.headers.get("Vary"), "Accept-Encoding")))
    if _ACCEPTS_GZIP(context.request.headers.get("accept-encoding", "")[:200]):
        is_quick = len(body) <= _QUICK_TO_COMPRESS_BYTES
        response.body = await context.run(
            lambda: zlib.compress(body, level=1, wbits=31), try_on_reactor=is_quick
        )
        response.headers["Content-Encoding"] = "gzip"


def _dump(context: RequestContext, response: HttpResponse) -> None:
    request, log = context.request, context.service.log
    fields = [*request.headers.items(), *context.parameters.items()]
    lines = [f"{name}: {'(withheld)' if name.lower() in _SECRETS else value}" for name, value in fields]
    log.write(
        "dump", address=request.address, request="\n".join([f"{request.method} {request.path}", *lines])
    )
    log.write(
        "dump", address=request.address, response=(response.head() + response.body).decode(errors="replace")
    )
