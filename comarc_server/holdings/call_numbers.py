r"""Call numbers as they are shown: `lA\f1\n129340` is `A I 129340`."""

import re
from collections.abc import Iterable

from comarc_server.holdings.copies import SUMMARY, coded
from comarc_server.holdings.elements import elements
from comarc_server.holdings.identifiers import inventory_number
from comarc_server.holdings.tables import holdings_tables
from comarc_server.records.model import Field
from comarc_server.settings.formats import HoldingsSettings

# Second indicators that ask for Cyrillic: in the location, and in the other elements.
_CYRILLIC_LOCATION = frozenset("5678")
_CYRILLIC_REST = frozenset("3478")
_ROMAN = dict(zip("123456789", ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"), strict=True))


class CallNumbers:
    """Writes call numbers for display, in the script that each field asks for."""

    def __init__(self, settings: HoldingsSettings) -> None:
        own = {latin.lower(): cyrillic for latin, cyrillic in settings.cyrillic.items() if latin}
        self._letters = holdings_tables().cyrillic | own
        longest_first = sorted(self._letters, key=len, reverse=True)
        self._latin = re.compile("|".join(map(re.escape, longest_first)), re.IGNORECASE)

    def parts(self, field: Field) -> dict[str, str]:
        """The elements of $d, each in its script. After a transfer, l is the new sublocation."""
        parts = elements(coded(field, "d"))
        if moved_to := elements(coded(field, "e")).get("E"):
            parts["l"] = moved_to
        script = field.indicators[1]
        for code, text in parts.items():
            if code == "f":
                parts[code] = _ROMAN.get(text, text)
            elif script in (_CYRILLIC_LOCATION if code in "li" else _CYRILLIC_REST):
                parts[code] = self._cyrillic(text)
        return parts

    def shown(self, field: Field) -> str:
        if field.tag == SUMMARY:
            text = coded(field, "d")
            return self._cyrillic(text) if field.indicators[1] in _CYRILLIC_LOCATION else text
        parts = self.parts(field)
        if any(code not in "lifnsua5xd" for code in parts):
            return coded(field, "d").replace("\\", " ")  # not keyed in elements, so shown as it is
        return _joined(" ", _joined("/", _heading(parts), parts.get("x")), parts.get("d"))

    def card_headings(self, copies: Iterable[Field]) -> list[str]:
        """List the call numbers without volumes. Copies that differ only in a duplicate mark share a line."""
        marks: dict[str, list[str]] = {}
        for parts in map(self.parts, copies):
            marks.setdefault(_heading(parts), []).extend(filter(None, [parts.get("d")]))
        return [_joined(" ", heading, _first_to_last(found)) for heading, found in marks.items() if heading]

    def card_foot(self, copies: Iterable[Field]) -> str:
        """Sublocation, inventory number and volume of each copy, in the order of the inventory."""
        entries = []
        for copy in copies:
            if number := coded(copy, "f"):
                parts = self.parts(copy)
                text = _joined(" ", parts.get("l"), _joined("/", number, parts.get("x")))
                entries.append((inventory_number(number) or (), text))
        return ", ".join(text for _, text in sorted(entries))

    def _cyrillic(self, text: str) -> str:
        def letter(found: re.Match[str]) -> str:
            cyrillic = self._letters.get(found[0].lower(), found[0])
            return cyrillic.upper() if found[0][0].isupper() else cyrillic

        return self._latin.sub(letter, text)


def _heading(parts: dict[str, str]) -> str:
    running_number = _joined("/", parts.get("n"), parts.get("s"))
    return _joined(" ", *map(parts.get, "lif"), running_number, *map(parts.get, "ua5"))


def _first_to_last(marks: list[str]) -> str:
    return "-".join(dict.fromkeys(marks[:1] + marks[-1:]))


def _joined(between: str, *parts: str | None) -> str:
    return between.join(filter(None, parts))
