"""A range finds the headings that scan lists within it, in whichever store."""

from itertools import islice, takewhile

from comarc_server.query.refusal import Problem, Refusal
from comarc_server.query.tree import Range
from comarc_server.store.interface import Snapshot

MAX_RANGE_KEYS = 250_000


def keys_in(snapshot: Snapshot, span: Range) -> list[str]:
    """List the keys within a range, or refuse one that has too many."""
    onwards = snapshot.keys(span.index, span.start)
    within = takewhile(lambda key: span.stop is None or key < span.stop, onwards)
    keys = list(islice(within, MAX_RANGE_KEYS + 1))
    if len(keys) > MAX_RANGE_KEYS:
        raise Refusal(Problem.TOO_BROAD, f"a range may span {MAX_RANGE_KEYS} headings; narrow it")
    return keys
