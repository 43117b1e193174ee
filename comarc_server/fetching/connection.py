"""A connection to a target, on which no answer may take longer than its time-out."""

import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Timer

from comarc_server.fetching.target import Target, TargetError


class ConnectionLost(TargetError):
    """The target has closed the connection, as many do with one that is idle."""


def connect(target: Target) -> socket.socket:
    ca_file = target.settings.ca_file or None
    try:
        context = ssl.create_default_context(cafile=ca_file) if target.is_encrypted else None
    except OSError as error:
        raise target.fail(f"ca_file {ca_file} cannot be used: {error.strerror or error}") from error
    try:
        connection = socket.create_connection((target.host, target.port), target.settings.timeout_seconds)
        return context.wrap_socket(connection, server_hostname=target.host) if context else connection
    except TimeoutError as error:
        raise _time_out(target) from error
    except ssl.SSLCertVerificationError as error:
        raise target.fail(f"its certificate is not trusted ({error.verify_message}); see ca_file") from error
    except OSError as error:
        raise target.fail(f"cannot connect: {error.strerror or error}") from error


@contextmanager
def awaiting_answer(target: Target, connection: socket.socket) -> Iterator[None]:
    """Limit the time of one exchange. A socket's own time-out would let a target drip bytes for ever."""
    is_late = Event()

    def interrupt() -> None:
        is_late.set()
        with suppress(OSError):
            socket.socket.shutdown(connection, socket.SHUT_RDWR)

    timer = Timer(target.settings.timeout_seconds, interrupt)
    timer.start()
    try:
        yield
    except (OSError, TargetError) as error:
        if is_late.is_set() or isinstance(error, TimeoutError):
            raise _time_out(target) from error
        if isinstance(error, TargetError):
            raise
        raise report_loss(target) from error
    finally:
        timer.cancel()
    if is_late.is_set():
        raise _time_out(target)


def report_loss(target: Target, reason: str = "") -> ConnectionLost:
    return ConnectionLost(*target.fail("closed the connection" + (f" ({reason})" if reason else "")).args)


def report_size(target: Target) -> TargetError:
    return target.fail(f"an answer is larger than {target.settings.response_bytes:,} bytes (response_bytes)")


def _time_out(target: Target) -> TargetError:
    return target.fail(f"no whole answer in {target.settings.timeout_seconds:g} seconds (timeout_seconds)")
