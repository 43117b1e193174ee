"""Masks: the wildcards of a search term, whichever language it was written in.

They are Unicode noncharacters, so a `*` or `?` that was meant literally is never taken for one.
"""

import re
from functools import lru_cache

ANY = "\ufdd0"
"""Any number of characters."""
ONE = "\ufdd1"
"""Exactly one character."""
MAYBE = "\ufdd2"
"""One character or none: a `?` that may be plain punctuation."""
MASKS = ANY + ONE + MAYBE

_AS_REGEX = {ANY: ".*", ONE: ".", MAYBE: ".?"}
_SPECIAL = re.compile(rf"[{MASKS}\\.+*?()|\[\]{{}}^$]")


def is_masked(pattern: str) -> bool:
    return ANY in pattern or ONE in pattern or MAYBE in pattern


def stem_of(pattern: str) -> str | None:
    """Return what comes before the mask, if the pattern is plain right truncation."""
    return pattern[:-1] if pattern.endswith(ANY) and not is_masked(pattern[:-1]) else None


def as_regex(pattern: str) -> str:
    """Write a pattern as a regular expression, in the syntax that Python and Rust share."""
    return _SPECIAL.sub(lambda found: _AS_REGEX.get(found[0]) or "\\" + found[0], pattern)


def matches(pattern: str, key: str) -> bool:
    if not is_masked(pattern):
        return pattern == key
    # One bit for each place in the pattern that the key so far can reach: no backtracking to get lost in.
    steps, skippable, repeating = _automaton(pattern)
    wild = steps[ONE]
    reached = _with_skips(1, skippable)
    for character in key:
        reached = _with_skips((reached & steps.get(character, wild)) << 1 | reached & repeating, skippable)
        if not reached:
            return False
    return bool(reached >> len(pattern))


def _with_skips(reached: int, skippable: int) -> int:
    while (further := reached | (reached & skippable) << 1) != reached:
        reached = further
    return reached


@lru_cache(maxsize=1024)
def _automaton(pattern: str) -> tuple[dict[str, int], int, int]:
    def places(characters: str) -> int:
        return sum(1 << place for place, character in enumerate(pattern) if character in characters)

    steps = {character: places(character + ONE + MAYBE) for character in {*pattern, ONE}}
    return steps, places(ANY + MAYBE), places(ANY)
