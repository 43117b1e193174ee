"""`/-/health` and `/-/metrics`."""

from http import HTTPStatus
from ipaddress import ip_address

from comarc_server.errors import ComarcError
from comarc_server.server.access.logins import LoginRefused
from comarc_server.server.faults import panics_as_errors
from comarc_server.server.http.context import CHALLENGE, RequestContext
from comarc_server.server.http.messages import HttpRequest, HttpResponse, plain_text
from comarc_server.server.monitoring.metrics import CONTENT_TYPE
from comarc_server.server.service import Service

_PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-real-ip"}


def answer_health(service: Service) -> HttpResponse:
    """Say whether every database can be searched. Anyone may ask, so the answer names none."""
    try:
        with panics_as_errors:
            databases = service.catalogue.databases()
            if any(database.store.known_damage() for database in databases):
                return plain_text(
                    HTTPStatus.SERVICE_UNAVAILABLE, "a database is damaged; see comarc-server verify"
                )
            snapshots = [database.snapshot() for database in databases]
    except Exception as error:
        if not isinstance(error, ComarcError):
            service.log.fault(error)
        return plain_text(
            HTTPStatus.SERVICE_UNAVAILABLE, "a database cannot be searched; see comarc-server info"
        )
    if not snapshots:
        return plain_text(HTTPStatus.SERVICE_UNAVAILABLE, "no records have been loaded")
    return plain_text(HTTPStatus.OK, "ok", {"Cache-Control": "no-store"})


async def answer_metrics(context: RequestContext) -> HttpResponse:
    """Give the metrics to staff, and to clients on the server's own machine."""
    context.operation = "metrics"
    reason = "metrics are for staff, and for clients on the server's own machine"
    try:
        await context.log_in()
    except LoginRefused as refusal:
        reason = str(refusal)
    if context.staff or _is_local(context.request):
        return HttpResponse(await context.run(context.service.metrics.render), CONTENT_TYPE)
    context.outcome = "refused"
    return plain_text(HTTPStatus.UNAUTHORIZED, reason, dict(CHALLENGE))


def _is_local(request: HttpRequest) -> bool:
    """Tell whether the client is on this machine. Through a local proxy, everyone comes from loopback."""
    address = ip_address(request.address.removeprefix("::ffff:"))
    return address.is_loopback and _PROXY_HEADERS.isdisjoint(request.headers)
