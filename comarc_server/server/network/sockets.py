"""Binding the port, before anything slow is done, so that a port in use is reported at once."""

import errno
import os
import socket
import sys
from contextlib import suppress

from comarc_server.errors import ComarcError

BACKLOG = 1024


class CannotListen(ComarcError):
    """The host or the port cannot be used. The text says why."""


def bound_sockets(host: str, port: int, workers: int) -> list[socket.socket]:
    """Bind a socket for each worker. Linux spreads connections over them; elsewhere workers share one."""
    try:
        # The first is not shared, so that another server's port is never joined by mistake.
        first = _bind(host, port, shared=False)
        if workers == 1 or sys.platform != "linux":
            return [first] * workers
        port = first.getsockname()[1]
        first.close()
        return [_bind(host, port, shared=True) for _ in range(workers)]
    except (OSError, UnicodeError) as error:
        raise CannotListen(f"cannot listen on {host} port {port}: {_describe(error)}") from error


def allow_many_connections() -> None:
    """Raise the limit on open files. The usual 1,024 are fewer than the connections that we take."""
    if sys.platform != "win32":
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _bind(host: str, port: int, *, shared: bool) -> socket.socket:
    found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    ipv4 = [each for each in found if each[0] == socket.AF_INET]
    family, _, _, _, address = (ipv4 or found)[0]
    both_families = address[0] == "::" and socket.has_dualstack_ipv6()
    bound = socket.create_server(
        address, family=family, backlog=BACKLOG, reuse_port=shared, dualstack_ipv6=both_families
    )
    bound.setblocking(False)
    return bound


def _describe(error: OSError | UnicodeError) -> str:
    if isinstance(error, socket.gaierror | UnicodeError):
        return "there is no such host"
    if error.errno == errno.EADDRINUSE:
        return "it is in use; stop the other server, or choose another --port"
    return os.strerror(error.errno) if error.errno else str(error)
