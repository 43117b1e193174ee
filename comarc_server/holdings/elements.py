r"""The elements of a holdings subfield: `lA\f1\n129340` is l = A, f = 1, n = 129340."""

import re
from collections.abc import Mapping
from functools import lru_cache

# A note may hold any sign, a backslash too.
_ELEMENT = re.compile(r"(?:<<[^<]*?>>|<[^<>]*>|[^\\])+")


def list_elements(value: str) -> list[tuple[str, str]]:
    """List the code and the value of each element, including repeated and empty ones."""
    parts = _ELEMENT.findall(value) if "<" in value else value.split("\\")
    return [(part[0], part[1:].strip()) for part in map(str.lstrip, parts) if part]


@lru_cache(maxsize=256)  # A call number is read for several indexes and checks in turn.
def parse_elements(value: str) -> Mapping[str, str]:
    """Return the elements by their case-sensitive codes. If one is repeated, the first is used."""
    found: dict[str, str] = {}
    for code, text in list_elements(value):
        if text:
            found.setdefault(code, text)
    return found
