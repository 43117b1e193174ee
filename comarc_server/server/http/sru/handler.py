"""The SRU handler. Operations raise, and this turns what they raise into diagnostics."""

from http import HTTPStatus

from twisted.internet.defer import CancelledError

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.scheduling import require_thread
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.server.access.logins import LoginRefused, TooManyFailedLogins, may_read
from comarc_server.server.faults import drop_tracebacks
from comarc_server.server.http.context import CHALLENGE, RequestContext
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.sru.explain import explain
from comarc_server.server.http.sru.refusals import diagnostic_for
from comarc_server.server.http.sru.scan import scan
from comarc_server.server.http.sru.search import search_retrieve
from protocol.sru.diagnostics import AUTHENTICATION_ERROR, SYSTEM_ERROR, Diagnostic
from protocol.sru.requests import ScanRequest, SearchRetrieveRequest, Style, read_request, read_style
from protocol.sru.responses import write_refusal
from protocol.sru.soap import SOAP_1_2, SoapFault, write_fault

METHODS = "GET, HEAD, POST, OPTIONS"

_SRU_XML = "application/sru+xml"
_ANY_ORIGIN = {"Access-Control-Allow-Origin": "*"}


async def answer(context: RequestContext, database: str) -> HttpResponse:
    style = read_style(context.parameters, context.soap)
    context.door, context.operation = "sru", style.operation
    context.details["database"] = database
    response = HttpResponse(
        b"", _choose_content_type(context, style.soap), headers=_cors_headers(context, database)
    )
    try:
        response.body = await _log_in_and_run(context, database, style)
    except CancelledError:
        raise
    except Exception as error:
        diagnostic = _diagnose(context, error, response)
        drop_tracebacks(error)
        context.outcome = "fault" if diagnostic.number == SYSTEM_ERROR else "diagnostic"
        context.details |= {"diagnostic": diagnostic.number, "why": diagnostic.advice}
        response.body = write_refusal(style, diagnostic)
    return response


def answer_preflight(context: RequestContext, database: str) -> HttpResponse:
    """Answer OPTIONS, which a browser sends before a request from another site."""
    context.door, context.operation = "sru", "options"
    headers = _cors_headers(context, database)
    if headers:
        headers["Access-Control-Allow-Methods"] = METHODS
        headers["Access-Control-Allow-Headers"] = "Authorization, Content-Type, SOAPAction"
        headers["Access-Control-Max-Age"] = "86400"
    return HttpResponse(b"", headers={"Allow": METHODS, **headers})


def answer_soap_fault(context: RequestContext, fault: SoapFault) -> HttpResponse:
    context.door, context.operation, context.outcome = "sru", "unreadable", "refused"
    context.details["why"] = str(fault)
    # SOAP 1.1 (section 6.2) wants 500 for every fault; SOAP 1.2 wants 400 for the sender's.
    status = HTTPStatus.BAD_REQUEST if fault.envelope == SOAP_1_2 else HTTPStatus.INTERNAL_SERVER_ERROR
    return HttpResponse(write_fault(fault), _choose_content_type(context, fault.envelope), status)


async def _log_in_and_run(context: RequestContext, name: str, style: Style) -> bytes:
    await context.log_in()
    database = context.open(name)
    return await context.run(
        lambda: _run_operation(context, database, style), try_on_reactor=context.request.is_short
    )


def _run_operation(context: RequestContext, database: Database, style: Style) -> bytes:
    request = read_request(context.parameters)
    if isinstance(request, SearchRetrieveRequest):
        return search_retrieve(context, database, request, style)
    if isinstance(request, ScanRequest):
        return scan(context, database, request, style)
    require_thread()
    return explain(context, database, style)


def _diagnose(context: RequestContext, error: Exception, response: HttpResponse) -> Diagnostic:
    """Return the diagnostic for an error, and set the response's status where it is not 200."""
    match error:
        case Diagnostic():
            return error
        case Refusal():
            if error.problem is Problem.NO_SUCH_DATABASE and not context.parameters:
                response.status = HTTPStatus.NOT_FOUND  # Otherwise any stray address would seem to exist.
            return diagnostic_for(error)
        case LoginRefused():
            return _ask_for_login(context, error, response)
    context.service.log.fault(error)
    return Diagnostic(SYSTEM_ERROR, "internal error")


def _ask_for_login(context: RequestContext, refusal: LoginRefused, response: HttpResponse) -> Diagnostic:
    """Ask for a log-in. Many HTTP libraries send a password only after a 401."""
    if isinstance(refusal, TooManyFailedLogins):
        return Diagnostic(AUTHENTICATION_ERROR, str(refusal))
    if not context.parameters.get("x-username") and not context.user:
        response.status = HTTPStatus.UNAUTHORIZED
        response.headers |= CHALLENGE
    advice = f"{refusal}; log in by HTTP Basic, or with x-username and x-password"
    return Diagnostic(AUTHENTICATION_ERROR, str(refusal), advice)


def _choose_content_type(context: RequestContext, soap: str) -> str:
    """Choose `text/xml`, which all clients read and browsers show, unless another type is asked for."""
    if soap:
        return "application/soap+xml; charset=utf-8" if soap == SOAP_1_2 else "text/xml; charset=utf-8"
    accepted = context.parameters.get("httpAccept") or context.request.headers.get("accept", "")
    is_asked_for = _SRU_XML in accepted.replace(" ", "+")  # In a URL, a plus sign is read as a space.
    return f"{_SRU_XML}; charset=utf-8" if is_asked_for else "text/xml; charset=utf-8"


def _cors_headers(context: RequestContext, database: str) -> dict[str, str]:
    is_public = may_read(None, context.service.settings.of_database(database))
    return dict(_ANY_ORIGIN) if is_public else {}
