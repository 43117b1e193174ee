"""One request on its way through a door: what it asks, who asks, and what the log will say of it."""

from base64 import b64decode
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from comarc_server.catalogue.database import Database
from comarc_server.records.charsets.codecs import decode
from comarc_server.server.access.logins import LoginRefused, is_staff, may_read
from comarc_server.server.access.users import User
from comarc_server.server.http.messages import HttpRequest
from comarc_server.server.service import Service
from protocol.sru.parameters import read_form
from protocol.sru.soap import read_soap

T = TypeVar("T")

CHALLENGE = {"WWW-Authenticate": 'Basic realm="comarc-server", charset="UTF-8"'}


class LoginNeeded(LoginRefused):
    pass


class RequestContext:
    def __init__(self, service: Service, request: HttpRequest) -> None:
        self.service = service
        self.request = request
        self.parameters: dict[str, str] = {}
        self.soap = ""
        """The namespace of the SOAP envelope, if the request came in one."""
        self.user: User | None = None
        self.door = "http"
        self.operation = "unknown"
        self.outcome = "ok"
        self.details: dict[str, str | int | None] = {}

    @property
    def staff(self) -> bool:
        return is_staff(self.user)

    async def run(self, work: Callable[[], T], *, cheap: bool = False) -> T:
        return await self.service.run(work, self.request.address, cheap=cheap)

    async def read_parameters(self, fallback_charset: str) -> None:
        """From the URL, and from a form or a SOAP envelope. Raises `SoapFault`."""
        await self.run(lambda: self._read(fallback_charset), cheap=self.request.is_short)

    async def log_in(self) -> None:
        """Whoever gives a name must prove it, even for a public database. Raises `LoginRefused`."""
        name, password = self.parameters.get("x-username", ""), self.parameters.get("x-password", "")
        if not name:
            name, password = _basic_credentials(self.request.headers.get("authorization", ""))
        if name:
            self.user = await self.service.log_in(name, password, self.request.address)

    def open(self, name: str) -> Database:
        """Raises `Refusal` or `LoginNeeded`."""
        database = self.service.catalogue.database(name)
        if not may_read(self.user, database.settings):
            who = "staff" if database.settings.readers == "staff" else "registered users"
            raise LoginNeeded(f"database {database.name} is for {who}")
        return database

    def _read(self, fallback_charset: str) -> None:
        request = self.request
        self.parameters = read_form(request.query, lambda raw: _text(raw, fallback_charset))
        if request.method != "POST" or not request.body:
            return
        declared = request.headers.get("content-type", "").lower()
        charset = declared.partition("charset=")[2].partition(";")[0].strip('" ')
        if "xml" in declared or request.body.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            soap = read_soap(request.body, self.service.limits.nesting_levels, charset or None)
            self.soap = soap.envelope
            self.parameters |= soap.parameters
        else:
            self.parameters |= read_form(
                request.body.strip(), lambda raw: _text(raw, fallback_charset, charset)
            )


def _text(raw: bytes, fallback_charset: str, declared: str = "") -> str:
    """UTF-8 wherever it is valid: clients that declare Latin-1 out of habit still send it."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        with suppress(LookupError, ValueError):
            return raw.decode(declared)
        return decode(raw, fallback_charset, "replace")


def _basic_credentials(authorization: str) -> tuple[str, str]:
    scheme, _, encoded = authorization.partition(" ")
    if scheme.lower() != "basic":
        return "", ""
    try:
        name, _, password = _text(b64decode(encoded), "latin-1").partition(":")
    except ValueError:
        raise LoginRefused("the Authorization header is not Base64") from None
    return name, password
