"""The OAI-PMH handler. Only what the protocol has no error for gets an HTTP status of its own."""

from http import HTTPStatus

from comarc_server.catalogue.database import Database
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.server.access.logins import LoginRefused, TooManyFailedLogins
from comarc_server.server.faults import drop_tracebacks
from comarc_server.server.http.context import CHALLENGE, RequestContext
from comarc_server.server.http.messages import HttpResponse, plain_text
from comarc_server.server.http.oai.repository import Repository
from comarc_server.settings.file import DEFAULT_DATABASE
from protocol.oai.errors import OaiError
from protocol.oai.requests import read_request
from protocol.oai.responses import write_response
from protocol.sru.parameters import read_pairs

PATH = "/-/oai"
_LOG_IN = ("x-username", "x-password")
_RETRY_SECONDS = "10"


def owns(path: str) -> bool:
    return path == PATH or path.startswith(f"{PATH}/")


async def answer(context: RequestContext) -> HttpResponse:
    context.door, request = "oai", context.request
    named = request.path.removeprefix(PATH).strip("/")
    context.details["database"] = named or DEFAULT_DATABASE
    if not context.service.settings.oai.enabled:
        return _refuse(context, HTTPStatus.NOT_FOUND, "OAI-PMH is turned off on this server")
    try:
        pairs = await context.run(lambda: _read_arguments(context), try_on_reactor=request.is_short)
        await context.log_in()
        database = context.open(named or DEFAULT_DATABASE)
        base_url = write_base_url(context, database.name if named else "")
        body = await context.run(lambda: run_verb(context, database, base_url, pairs))
    except TooManyFailedLogins as refusal:
        return _refuse(context, HTTPStatus.TOO_MANY_REQUESTS, str(refusal))
    except LoginRefused as refusal:
        if context.user:
            return _refuse(context, HTTPStatus.FORBIDDEN, str(refusal))
        return _refuse(context, HTTPStatus.UNAUTHORIZED, str(refusal), CHALLENGE)
    except Refusal as refusal:
        drop_tracebacks(refusal)
        if refusal.problem is Problem.NO_SUCH_DATABASE:
            return _refuse(context, HTTPStatus.NOT_FOUND, str(refusal))
        return _refuse(context, HTTPStatus.SERVICE_UNAVAILABLE, str(refusal), {"Retry-After": _RETRY_SECONDS})
    return HttpResponse(body, "text/xml; charset=utf-8")


def write_base_url(context: RequestContext, database: str) -> str:
    root = context.service.settings.oai.base_url.rstrip("/") or f"{context.request.origin}{PATH}"
    return f"{root}/{database}" if database else root


def _read_arguments(context: RequestContext) -> list[tuple[str, str]]:
    """Read the arguments with their repeats, which the protocol must refuse."""
    request = context.request
    form = request.query + b"&" + (request.body.strip() if request.method == "POST" else b"")
    pairs = list(read_pairs(form, lambda raw: raw.decode(errors="replace")))
    context.parameters = dict(pairs)
    return [pair for pair in pairs if pair[0] not in _LOG_IN]


def run_verb(
    context: RequestContext, database: Database, base_url: str, pairs: list[tuple[str, str]]
) -> bytes:
    repository, request = Repository(context, database, base_url), None
    try:
        request = read_request(pairs)
        context.operation = request.verb.value
        context.details |= {name: request.arguments.get(name) for name in ("metadataPrefix", "set", "from")}
        return write_response(repository.date, base_url, request, repository.answer(request))
    except OaiError as error:
        context.outcome = "diagnostic"
        context.details |= {"diagnostic": error.code.value, "why": str(error)}
        return write_response(repository.date, base_url, request, error)


def _refuse(
    context: RequestContext, status: HTTPStatus, why: str, headers: dict[str, str] | None = None
) -> HttpResponse:
    context.outcome, context.details["why"] = "refused", why
    return plain_text(status, why, dict(headers or {}))
