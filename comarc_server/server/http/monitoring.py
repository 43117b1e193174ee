"""`/-/health` and `/-/metrics`."""

from http import HTTPStatus
from ipaddress import ip_address

from comarc_server.query.refusal import Refusal
from comarc_server.server.access.logins import LoginRefused
from comarc_server.server.http.context import CHALLENGE, RequestContext
from comarc_server.server.http.messages import HttpRequest, HttpResponse, plain_text
from comarc_server.server.monitoring.metrics import CONTENT_TYPE
from comarc_server.server.service import Service

_PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-real-ip"}


def health(service: Service) -> HttpResponse:
    """Anyone may ask, so the answer names no database."""
    try:
        snapshots = [database.snapshot() for database in service.catalogue.databases()]
    except Refusal:
        return plain_text(
            HTTPStatus.SERVICE_UNAVAILABLE, "a database cannot be searched; see comarc-server info"
        )
    if not snapshots:
        return plain_text(HTTPStatus.SERVICE_UNAVAILABLE, "no records have been loaded")
    return plain_text(HTTPStatus.OK, "ok", {"Cache-Control": "no-store"})


async def metrics(context: RequestContext) -> HttpResponse:
    context.operation = "metrics"
    reason = "metrics are for staff, and for clients on the server's own machine"
    try:
        await context.log_in()
    except LoginRefused as refusal:
        reason = str(refusal)
    if context.staff or _is_local(context.request):
        return HttpResponse(await context.run(context.service.metrics.text), CONTENT_TYPE)
    context.outcome = "refused"
    return plain_text(HTTPStatus.UNAUTHORIZED, reason, dict(CHALLENGE))


def _is_local(request: HttpRequest) -> bool:
    """Through a proxy on this machine, the whole world comes from loopback."""
    address = ip_address(request.address.removeprefix("::ffff:"))
    return address.is_loopback and _PROXY_HEADERS.isdisjoint(request.headers)
