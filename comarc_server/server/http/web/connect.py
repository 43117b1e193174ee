"""The Connect page."""

from comarc_server.formats.schemas import schemas
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.oai.handler import write_base_url
from comarc_server.server.http.web.clients import clients_for
from comarc_server.server.http.web.page import WebPage


def connect(page: WebPage) -> HttpResponse:
    origin, database = page.context.request.origin, page.database
    if "x-forwarded-for" in page.context.request.headers:  # an HTTP proxy carries no Z39.50
        origin = origin._replace(port=page.context.request.listening.port)
    clients = clients_for(
        database.kind,
        database.settings.record_charset,
        host=origin.host,
        port=origin.port,
        database=database.name,
        url=page.sru_url,
        title=page.title,
    )
    return page.render(
        "connect",
        origin=origin,
        clients=clients,
        oai_url=write_base_url(page.context, database.name)
        if page.context.service.settings.oai.enabled
        else "",
        schemas=schemas(database.profile.kind.formats),
    )
