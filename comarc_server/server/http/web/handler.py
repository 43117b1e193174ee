"""The web page's addresses. Pages raise; this turns what they raise into a page that says why."""

from collections.abc import Callable
from functools import cache
from http import HTTPStatus
from pathlib import Path

from comarc_server.errors import ComarcError
from comarc_server.locales import match_locale
from comarc_server.query.refusal import Problem, Refusal
from comarc_server.records.iso2709 import RecordTooLong
from comarc_server.server.access.logins import LoginRefused, TooManyFailedLogins
from comarc_server.server.http.context import CHALLENGE, LoginNeeded, RequestContext
from comarc_server.server.http.messages import HttpResponse, plain_text
from comarc_server.server.http.web.bibliography import bibliography
from comarc_server.server.http.web.browse import browse
from comarc_server.server.http.web.connect import connect
from comarc_server.server.http.web.download import download
from comarc_server.server.http.web.hits import hits
from comarc_server.server.http.web.home import home
from comarc_server.server.http.web.indexes import indexes
from comarc_server.server.http.web.page import Mistake, WebPage
from comarc_server.server.http.web.record import record

View = Callable[[WebPage], HttpResponse]

_VIEWS: dict[str, View] = {
    "/": home,
    "/-/record": record,
    "/-/download": download,
    "/-/bibliography": bibliography,
    "/-/browse": browse,
    "/-/indexes": indexes,
    "/-/connect": connect,
}
_FILES = {"/-/style.css": "text/css; charset=utf-8", "/robots.txt": "text/plain; charset=utf-8"}
_STATUSES = {
    Problem.NO_SUCH_DATABASE: HTTPStatus.NOT_FOUND,
    Problem.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
    Problem.TOO_SLOW: HTTPStatus.SERVICE_UNAVAILABLE,
}


def owns(path: str) -> bool:
    return path == "/" or path in _FILES or path.startswith("/-/")


async def answer(context: RequestContext) -> HttpResponse:
    path = context.request.path
    context.door = "web"
    if path in _FILES:
        context.operation = "file"
        return HttpResponse(_read_file(path), _FILES[path], headers={"Cache-Control": "max-age=3600"})
    view = hits if path == "/" and context.parameters.get("q", "").strip() else _VIEWS.get(path, _nowhere)
    context.operation = view.__name__.lstrip("_")
    page = None
    try:
        await context.log_in()
        if "login" in context.parameters:
            return _log_in(context)
        page = WebPage(context)
        page.open()
        return await context.run(lambda: view(page))
    except (Mistake, Refusal, LoginRefused, RecordTooLong) as error:
        return _show_refusal(page or WebPage(context), error)


def _log_in(context: RequestContext) -> HttpResponse:
    """Ask for a log-in at the root, because a browser then sends the password for every page beneath it."""
    if not context.user:
        raise LoginNeeded("give your user name and password")
    locale = match_locale(context.parameters.get("lang", ""))
    return plain_text(HTTPStatus.SEE_OTHER, "logged in", {"Location": f"/?lang={locale}" if locale else "/"})


def _nowhere(page: WebPage) -> HttpResponse:
    raise Mistake("there is no such page", HTTPStatus.NOT_FOUND)


def _show_refusal(page: WebPage, error: ComarcError) -> HttpResponse:
    page.context.outcome, page.context.details["why"] = "refused", str(error)
    column = error.column if isinstance(error, Refusal) else None
    message = page.say(error.message, **error.values) if isinstance(error, Mistake) else str(error)
    response = page.render("refusal", _choose_status(page, error), message=message, column=column)
    if response.status is HTTPStatus.UNAUTHORIZED:
        response.headers |= CHALLENGE
    return response


def _choose_status(page: WebPage, error: ComarcError) -> HTTPStatus:
    match error:
        case Mistake():
            return error.status
        case Refusal():
            return _STATUSES.get(error.problem, HTTPStatus.BAD_REQUEST)
        case TooManyFailedLogins():
            return HTTPStatus.TOO_MANY_REQUESTS
        case LoginRefused():
            return HTTPStatus.FORBIDDEN if page.context.user else HTTPStatus.UNAUTHORIZED
    return HTTPStatus.BAD_REQUEST


@cache
def _read_file(path: str) -> bytes:
    return Path(__file__).with_name(path.rpartition("/")[2]).read_bytes()
