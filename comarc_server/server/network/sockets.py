"""Binding the port, before anything slow is done, so that a port in use is told at once."""

import errno
import os
import socket
import sys
from contextlib import suppress

from comarc_server.errors import ComarcError

BACKLOG = 1024


class CannotListen(ComarcError):
    pass


def bound_sockets(host: str, port: int, workers: int) -> list[socket.socket]:
    """One for each worker. Linux deals connections out among them; elsewhere the workers share one."""
    try:
        first = _bound(host, port, shared=False)  # so that another server's port is never shared by mistake
        if workers == 1 or sys.platform != "linux":
            return [first] * workers
        port = first.getsockname()[1]
        first.close()
        return [_bound(host, port, shared=True) for _ in range(workers)]
    except (OSError, UnicodeError) as error:
        raise CannotListen(f"cannot listen on {host} port {port}: {_cause(error)}") from error


def allow_many_connections() -> None:
    """The usual 1,024 open files are fewer than the connections that we take."""
    if sys.platform != "win32":
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _bound(host: str, port: int, *, shared: bool) -> socket.socket:
    found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    both_families = address[0] == "::" and socket.has_dualstack_ipv6()
    bound = socket.create_server(
        address, family=family, backlog=BACKLOG, reuse_port=shared, dualstack_ipv6=both_families
    )
    bound.setblocking(False)
    return bound


def _cause(error: OSError | UnicodeError) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return "there is no such host"
    if error.errno == errno.EADDRINUSE:
        return "it is in use; stop the other server, or choose another --port"
    return os.strerror(error.errno) if error.errno else str(error)
