"""What is known of one HTTP request while it is being answered."""

from base64 import b64decode
from codecs import BOM_UTF8
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from comarc_server.catalogue.database import Database
from comarc_server.records.charsets.codecs import decode
from comarc_server.server.access.logins import LoginNeeded as LoginNeeded
from comarc_server.server.access.logins import LoginRefused, is_staff
from comarc_server.server.access.users import User
from comarc_server.server.http.messages import HttpRequest
from comarc_server.server.service import Service
from protocol.sru.parameters import read_form
from protocol.sru.soap import read_soap

T = TypeVar("T")

CHALLENGE = {"WWW-Authenticate": 'Basic realm="comarc-server", charset="UTF-8"'}


class RequestContext:
    """One request's parameters, its user, and what the log will say of it."""

    def __init__(self, service: Service, request: HttpRequest) -> None:
        self.service = service
        self.request = request
        self.parameters: dict[str, str] = {}
        self.soap = ""
        """The namespace of the SOAP envelope, if the request came in one."""
        self.user: User | None = None
        self.door = "http"
        """The protocol, as the log's event and the metric label `door` name it."""
        self.operation = "unknown"
        self.outcome = "ok"
        self.details: dict[str, str | int | None] = {}

    @property
    def staff(self) -> bool:
        return is_staff(self.user)

    async def run(self, work: Callable[[], T], *, try_on_reactor: bool = False) -> T:
        """Run work for this request, as `Service.run` does."""
        return await self.service.run(work, self.request.address, try_on_reactor=try_on_reactor)

    async def read_parameters(self, fallback_charset: str) -> None:
        """Read the parameters from the URL, and from a form or a SOAP envelope. Raises `SoapFault`."""
        await self.run(lambda: self._read(fallback_charset), try_on_reactor=self.request.is_short)

    async def log_in(self) -> None:
        """Log in by `x-username`, or else by HTTP Basic, if a name is given. Raises `LoginRefused`."""
        await self._log_in_as(self.parameters.get("x-username", ""), self.parameters.get("x-password", ""))
        if self.user is None:
            await self._log_in_as(*_read_basic(self.request.headers.get("authorization", "")))

    def open(self, name: str) -> Database:
        """Return the named database if the user may read it. Raises `Refusal` or `LoginNeeded`."""
        return self.service.open_database(name, self.user)

    async def _log_in_as(self, name: str, password: str) -> None:
        if name:
            self.user = await self.service.log_in(name, password, self.request.address)

    def _read(self, fallback_charset: str) -> None:
        request = self.request
        self.parameters = read_form(request.query, lambda raw: _decode(raw, fallback_charset))
        if request.method != "POST" or not request.body:
            return
        declared = request.headers.get("content-type", "").lower()
        charset = declared.partition("charset=")[2].partition(";")[0].strip('" ')
        looks_like_xml = request.body.lstrip(BOM_UTF8 + b" \t\r\n").startswith(b"<")
        if "xml" in declared or looks_like_xml:
            soap = read_soap(request.body, self.service.limits.nesting_levels, charset or None)
            self.soap = soap.envelope
            self.parameters |= soap.parameters
        else:
            self.parameters |= read_form(
                request.body.strip(), lambda raw: _decode(raw, fallback_charset, charset)
            )


def _decode(raw: bytes, fallback_charset: str, declared: str = "") -> str:
    """Decode as UTF-8 wherever that is valid. Clients that declare Latin-1 out of habit still send it."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        with suppress(LookupError, ValueError):
            return raw.decode(declared)
        return decode(raw, fallback_charset, "replace")


def _read_basic(authorization: str) -> tuple[str, str]:
    """Return the name and password of HTTP Basic. Both are empty for any other scheme."""
    scheme, _, encoded = authorization.partition(" ")
    if scheme.lower() != "basic":
        return "", ""
    try:
        name, _, password = _decode(b64decode(encoded), "latin-1").partition(":")
    except ValueError:
        raise LoginRefused("the Authorization header is not Base64") from None
    return name, password
