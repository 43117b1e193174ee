"""Ready settings for library systems: config/clients.toml."""

from functools import cache

from msgspec.structs import replace

from comarc_server.records.model import Kind
from comarc_server.rules import Table, read_rules


class Client(Table, frozen=True):
    """The settings that one library system needs."""

    name: str
    protocol: str
    where: str
    basis: str
    settings: dict[str, str | dict[str, str]]
    notes: tuple[str, ...] = ()
    kinds: tuple[Kind, ...] = (Kind.BIBLIOGRAPHIC,)


def clients_for(kind: Kind, record_charset: str, **server: object) -> list[Client]:
    """List the settings with the server's host, port, database, url and title filled in."""

    def filled(value: str | dict[str, str]) -> str:
        return (value if isinstance(value, str) else value[record_charset]).format_map(server)

    return [
        replace(client, settings={name: filled(value) for name, value in client.settings.items()})
        for client in _clients()
        if kind in client.kinds
    ]


@cache
def _clients() -> list[Client]:
    return read_rules("clients", dict[str, list[Client]])["clients"]
