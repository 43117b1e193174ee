"""Another library's server: its address, and the settings for it."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.records.charsets.codecs import find_charset
from comarc_server.settings.file import Settings, decode_text
from comarc_server.settings.targets import TargetSettings
from protocol.z3950.requests import Credentials

_PORTS = {"tcp": 210, "ssl": 210, "http": 80, "https": 443}
_FORMS = "use host:port/database, ssl:host:port/database, an SRU address, or a name from [targets]"


class TargetError(ComarcError):
    """A target that cannot be reached, refuses, or answers wrongly. The text names it."""


@dataclass(frozen=True)
class Target:
    """One database of a Z39.50 or SRU server."""

    name: str
    scheme: str
    host: str
    port: int
    path: str
    """The database or, for SRU, the path with any parameters that every request needs."""
    settings: TargetSettings

    @property
    def is_sru(self) -> bool:
        return self.scheme in ("http", "https")

    @property
    def is_encrypted(self) -> bool:
        return self.scheme in ("ssl", "https")

    @property
    def place(self) -> str:
        """The address without its protocol, which is the same over Z39.50 and SRU."""
        return f"{self.host}:{self.port}/{unquote(self.path.partition('?')[0]).strip('/')}".lower()

    def read_credentials(self) -> Credentials | None:
        if not self.settings.user:
            return None
        file = self.settings.password_file
        password = decode_text(Path(file).read_bytes()).partition("\n")[0] if file else ""
        return Credentials(self.settings.user, password)

    def fail(self, cause: str) -> TargetError:
        return TargetError(f"{self.name}: {cause[:500]}")


def find_target(name: str, settings: Settings) -> Target:
    """Find a target by its name in the settings, or read its address."""
    own = settings.of_target(name)
    if own is None and not any(sign in name for sign in ":/"):
        raise ComarcError(f"there is no target {name}{did_you_mean(name, settings.targets) or '; ' + _FORMS}")
    if own and not own.address:
        raise ComarcError(f"targets.{name}: needs an address")
    target = _read_address(name, own or TargetSettings(address=name))
    versions = ("1.1", "1.2", "2.0") if target.is_sru else ("2", "3")
    if target.settings.version not in ("auto", *versions):
        raise ComarcError(f"targets.{name}.version: for this address, is one of {', '.join(versions)}")
    for charset in filter(None, (target.settings.query_charset, target.settings.record_charset)):
        find_charset(charset)
    return target


def _read_address(name: str, settings: TargetSettings) -> Target:
    address = settings.address.strip()
    scheme, _, rest = address.partition(":")
    if scheme.lower() not in _PORTS:
        scheme, rest = "tcp", address
    try:
        parts = urlsplit("//" + rest.removeprefix("//"))
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port or _PORTS[scheme.lower()]
    except ValueError:
        host = ""
    if not host or "://" in rest.partition("?")[0] or not address.isprintable():
        raise ComarcError(f"{name} is not an address; {_FORMS}")
    if parts.username:
        raise ComarcError("an address takes no log-in; set user and password_file in a [targets.NAME] table")
    path = parts.path + (f"?{parts.query}" if parts.query else "")
    return Target(name, scheme.lower(), host, port, path, settings)
