"""Starting a coroutine without the cost of a Deferred, since most requests never have to wait."""

import types
from collections.abc import Coroutine, Generator
from typing import Any

from twisted.internet.defer import Deferred


def start_now(coroutine: Coroutine[Any, Any, None]) -> Deferred[None] | None:
    """Run a coroutine until it waits. Return a Deferred for the rest of it, or None if it has ended."""
    try:
        awaited = coroutine.send(None)
    except StopIteration:
        return None
    rest: Deferred[None] = Deferred.fromCoroutine(_resume(coroutine, awaited))
    return None if rest.called else rest


@types.coroutine
def _resume(coroutine: Coroutine[Any, Any, None], awaited: Any) -> Generator[Any, Any, None]:
    """Hand Twisted what the coroutine is waiting for, and from then on act as `await` does."""
    while True:
        try:
            try:
                result = yield awaited
            except GeneratorExit:
                coroutine.close()
                raise
            except BaseException as error:
                awaited = coroutine.throw(error)
            else:
                awaited = coroutine.send(result)
                del result
        except StopIteration:
            return
