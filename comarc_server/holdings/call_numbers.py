r"""Call numbers as they are shown: `lA\f1\n129340` is `A I 129340`."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from comarc_server.holdings.copies import SUMMARY, read_subfield
from comarc_server.holdings.elements import parse_elements
from comarc_server.holdings.identifiers import parse_inventory_number
from comarc_server.holdings.tables import load_holdings_tables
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
        self._letters = load_holdings_tables().cyrillic | own
        longest_first = sorted(self._letters, key=len, reverse=True)
        self._latin = re.compile("|".join(map(re.escape, longest_first)), re.IGNORECASE)
        # Each copy is asked about several times in a row.
        self.read_elements, self.write = lru_cache(8)(self._read_elements), lru_cache(8)(self._write)

    def _read_elements(self, field: Field) -> Mapping[str, str]:
        """Return the elements of $d, each in its script. After a transfer, l is the new sublocation."""
        parts = dict(parse_elements(read_subfield(field, "d")))
        if moved_to := parse_elements(read_subfield(field, "e")).get("E"):
            parts["l"] = moved_to
        script = field.indicators[1]
        for code, text in parts.items():
            if code == "f":
                parts[code] = _ROMAN.get(text, text)
            elif script in (_CYRILLIC_LOCATION if code in "li" else _CYRILLIC_REST):
                parts[code] = self._write_in_cyrillic(text)
        return parts

    def _write(self, field: Field) -> str:
        """Write the call number of a 996, 997 or 998 as a reader sees it."""
        if field.tag == SUMMARY:
            text = read_subfield(field, "d")
            return self._write_in_cyrillic(text) if field.indicators[1] in _CYRILLIC_LOCATION else text
        parts = self.read_elements(field)
        if any(code not in "lifnsua5xd" for code in parts):
            return read_subfield(field, "d").replace(
                "\\", " "
            )  # It has no elements, so it is shown as it is.
        return _join(" ", _join("/", _write_heading(parts), parts.get("x")), parts.get("d"))

    def write_card_headings(self, copies: Iterable[Field]) -> list[str]:
        """List the call numbers without volumes. Copies that differ only in a duplicate mark share a line."""
        marks: dict[str, list[str]] = {}
        for parts in map(self.read_elements, copies):
            marks.setdefault(_write_heading(parts), []).extend(filter(None, [parts.get("d")]))
        return [_join(" ", heading, _write_range(found)) for heading, found in marks.items() if heading]

    def write_inventory_line(self, copies: Iterable[Field]) -> str:
        """Write each copy's sublocation, inventory number and volume, in the order of the inventory."""
        entries = []
        for copy in copies:
            if number := read_subfield(copy, "f"):
                parts = self.read_elements(copy)
                text = _join(" ", parts.get("l"), _join("/", number, parts.get("x")))
                entries.append((parse_inventory_number(number) or (), text))
        return ", ".join(text for _, text in sorted(entries))

    def _write_in_cyrillic(self, text: str) -> str:
        def convert_letter(found: re.Match[str]) -> str:
            cyrillic = self._letters.get(found[0].lower(), found[0])
            return cyrillic.upper() if found[0][0].isupper() else cyrillic

        return self._latin.sub(convert_letter, text)


def _write_heading(parts: Mapping[str, str]) -> str:
    running_number = _join("/", parts.get("n"), parts.get("s"))
    return _join(" ", *map(parts.get, "lif"), running_number, *map(parts.get, "ua5"))


def _write_range(marks: list[str]) -> str:
    return "-".join(dict.fromkeys(marks[:1] + marks[-1:]))


def _join(between: str, *parts: str | None) -> str:
    return between.join(filter(None, parts))
