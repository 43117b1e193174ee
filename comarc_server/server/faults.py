"""Two rules for the code that handles a request's exceptions.

1. Call the catalogue inside `with panics_as_errors`. `Service.run` does this for the work that it is given.
2. Call `drop_tracebacks` on an exception that goes no further.
"""

from asyncio import CancelledError

from comarc_server.catalogue.scheduling import NeedsThread

_CONTROL_FLOW = (NeedsThread, CancelledError, GeneratorExit, KeyboardInterrupt, SystemExit)


class Panic(Exception):
    """A fault in an extension, as an ordinary exception. Its `__cause__` is what the extension raised."""


class _PanicsAsErrors:
    """A context manager that raises `Panic` in place of an extension's BaseException.

    When Rust code panics, pyo3 raises a BaseException. It would pass every `except Exception`, and the
    client would wait for ever.
    """

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None and not isinstance(error, (Exception, *_CONTROL_FLOW)):
            raise Panic(repr(error)) from error


panics_as_errors = _PanicsAsErrors()


def drop_tracebacks(error: BaseException | None) -> None:
    """Let go of the frames that an exception holds, and those of the exceptions before it.

    The frames often hold a result set, and the exception too. Such a cycle would keep an old index open
    until Python's cycle collector runs, which on a quiet server may take days.
    """
    while error is not None:
        error.__traceback__ = None
        error = error.__context__
