"""The `sortKeys` parameter, read as the CQL `sortBy` that says the same.

Keys are separated by spaces. Each is `path,schema,ascending,caseSensitive,missingValue`;
only the path is needed, and any part may be in double quotes.
"""

import re

from protocol.sru.cql import Modifier, SortKey, parse_name, unescape
from protocol.sru.diagnostics import UNSUPPORTED_CASE, UNSUPPORTED_DIRECTION, UNSUPPORTED_VALUE, Diagnostic

_PART = re.compile(
    r'(?:"(?P<quoted>(?>(?:[^"\\]++|\\.)*))"|(?P<plain>[^\s,"]*+))(?P<end>,|\s+|\Z)', re.DOTALL
)
_DIRECTIONS = {"1": "ascending", "true": "ascending", "0": "descending", "false": "descending"}
_CASES = {"1": "respectCase", "true": "respectCase", "0": "ignoreCase", "false": "ignoreCase"}
# highValue is the default, which YAZ always spells out: it leaves the matter to the server.
_MISSING = {"highvalue": None, "lowvalue": "missingLow", "omit": "missingOmit", "abort": "missingFail"}
_FORM = "each key is index,schema,ascending,caseSensitive,missingValue, as in dc.date,,0 dc.title"


def parse_sort_keys(text: str) -> tuple[SortKey, ...]:
    text = text.strip()
    keys = []
    parts: list[str] = []
    at = 0
    while at < len(text) or parts:
        match = _PART.match(text, at)
        if not match:
            raise Diagnostic(UNSUPPORTED_VALUE, "sortKeys", _FORM)
        parts.append(unescape(match["quoted"]) if match["quoted"] else match["plain"] or "")
        at = match.end()
        if not match["end"].startswith(","):
            keys.append(_key(parts))
            parts = []
    return tuple(keys)


def _key(parts: list[str]) -> SortKey:
    if len(parts) > 5 or not parts[0]:
        raise Diagnostic(UNSUPPORTED_VALUE, "sortKeys", _FORM)
    path, _, ascending, case_sensitive, missing = parts + [""] * (5 - len(parts))
    if ascending and ascending.lower() not in _DIRECTIONS:
        raise Diagnostic(
            UNSUPPORTED_DIRECTION, ascending, "the third part of a sort key is 1 (ascending) or 0"
        )
    if case_sensitive and case_sensitive.lower() not in _CASES:
        raise Diagnostic(UNSUPPORTED_CASE, case_sensitive, "the fourth part of a sort key is 0 or empty")
    names = [
        _DIRECTIONS.get(ascending.lower()),
        _CASES.get(case_sensitive.lower()),
        _MISSING.get(missing.lower()),
    ]
    modifiers = [Modifier(parse_name(f"sort.{name}")) for name in names if name]
    if missing and missing.lower() not in _MISSING:
        modifiers.append(Modifier(parse_name("sort.missingValue"), "=", missing))
    return SortKey(parse_name(path), tuple(modifiers))
