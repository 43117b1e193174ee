"""An HTTP request and its response, as plain data."""

import re
from dataclasses import dataclass, field
from email.utils import formatdate
from functools import lru_cache
from http import HTTPStatus
from time import time
from typing import NamedTuple

PLAIN_TEXT = "text/plain; charset=utf-8"

_HOST = re.compile(r"(\[[0-9A-Fa-f:.]{2,45}\]|[A-Za-z0-9._-]{1,253})(?::([0-9]{1,5}))?")
_SHORT_BYTES = 1024
_PORTS = {"http": 80, "https": 443}


class Origin(NamedTuple):
    """The server's address. An IPv6 host is in brackets."""

    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}" + ("" if self.port == _PORTS[self.scheme] else f":{self.port}")


@dataclass(slots=True)
class HttpRequest:
    """A whole request, with the client's address and the address that it arrived at."""

    method: str
    path: str
    query: bytes
    headers: dict[str, str]
    """By name, in lower case."""
    body: bytes
    address: str
    listening: Origin

    @property
    def is_short(self) -> bool:
        """Tell whether the request is short enough to be parsed on the reactor."""
        return len(self.query) + len(self.body) <= _SHORT_BYTES

    @property
    def origin(self) -> Origin:
        """The server's address as the client knows it. Behind a proxy, that is not where we listen."""
        named = _HOST.fullmatch(self.headers.get("host", ""))
        if not named:
            return self.listening
        scheme = "https" if self.headers.get("x-forwarded-proto") == "https" else self.listening.scheme
        return Origin(scheme, named[1], int(named[2] or _PORTS[scheme]))


@dataclass(slots=True)
class HttpResponse:
    """A whole response. Header values must be the server's own words, never a client's or a record's."""

    body: bytes
    content_type: str = PLAIN_TEXT
    status: HTTPStatus = HTTPStatus.OK
    headers: dict[str, str] = field(default_factory=dict)

    def head(self) -> bytes:
        others = "".join([f"{name}: {value}\r\n" for name, value in self.headers.items()])
        return (
            f"HTTP/1.1 {self.status:d} {self.status.phrase}\r\nDate: {_format_date(int(time()))}\r\n"
            f"Content-Type: {self.content_type}\r\nContent-Length: {len(self.body)}\r\n"
            f"X-Content-Type-Options: nosniff\r\n{others}\r\n"
        ).encode("ascii")


def plain_text(status: HTTPStatus, text: str, headers: dict[str, str] | None = None) -> HttpResponse:
    return HttpResponse(f"{text}\n".encode(), PLAIN_TEXT, status, headers or {})


@lru_cache(maxsize=1)
def _format_date(second: int) -> str:
    return formatdate(second, usegmt=True)
