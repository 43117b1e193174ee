"""The root of every error that is the user's to correct."""

from collections.abc import Iterable
from difflib import SequenceMatcher


class ComarcError(Exception):
    """An error whose text names the cause. It is shown as it is, without a traceback."""


def in_full(error: Exception) -> str:
    """Return an error's text with its notes, which the librarian is shown and a client is not."""
    return "\n".join([str(error), *getattr(error, "__notes__", ())])


def nearest_names(name: str, names: Iterable[str]) -> list[str]:
    """List up to three right names that a mistyped one may have meant, best first."""
    typed, spellings = name[:100].casefold(), {known.casefold(): known for known in names}
    likeness = {
        known: (SequenceMatcher(None, known, typed).ratio(), known[:1] == typed[:1]) for known in spellings
    }
    near = [known for known, (ratio, _) in likeness.items() if ratio >= 0.5]
    return [spellings[known] for known in sorted(near, key=likeness.__getitem__, reverse=True)[:3]]


def did_you_mean(name: str, names: Iterable[str]) -> str:
    """Return a hint to end a message with, or nothing when no name is near."""
    nearest = nearest_names(name, names)
    return f"; did you mean {' or '.join(nearest)}?" if nearest else ""
