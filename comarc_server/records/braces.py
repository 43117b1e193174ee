"""Embedded fields as BISIS prints them: `[1] {{700 #1 a Uzorković b Petar }}[1] {{200 0# a Pogovor }}`

Such a field has no marks but the blanks around its codes. A reader leaves it all in one subfield 1.
"""

import re
from collections.abc import Iterable, Iterator

from comarc_server.records.model import Subfield

_PART = re.compile(
    r"\s*+(?:\[1\]\s*+)?\{\{(?P<tag>[0-9]{3}) (?P<indicators>[0-9# ]{2})(?P<words>[^{}]*+)\}\}"
    r"|\s*+\[(?P<code>\w)\](?P<text>.+?)(?=\[\w\]|$)"
)
_SERBIAN_WORDS = "aikosu"


def read_braces(subfields: Iterable[Subfield]) -> Iterator[Subfield]:
    """Give the subfields of a field, with those in braces taken apart."""
    for code, text in subfields:
        if code != "1" or not text.startswith("{{") or _PART.sub("", text).strip():
            yield code, text
            continue
        for part in _PART.finditer(text):
            if tag := part["tag"]:
                yield "1", tag + part["indicators"].replace("#", " ")
                yield from _read_bare_codes(tag, part["words"])
            else:
                yield part["code"], part["text"].strip()


def _read_bare_codes(tag: str, text: str) -> list[Subfield]:
    """Split `a Uzorković b Petar` into subfields. In `a Pogovor o snegu`, the `o` is a word."""
    subfields: list[tuple[str, list[str]]] = []
    for word in text.split():
        if not subfields or (_is_code(word, tag, [code for code, _ in subfields]) and subfields[-1][1]):
            subfields.append((word, []) if len(word) == 1 and word.isascii() else ("a", [word]))
        else:
            subfields[-1][1].append(word)
    return [(code, " ".join(words)) for code, words in subfields]


def _is_code(word: str, tag: str, codes: list[str]) -> bool:
    if word in ("2", "3", "4", "6"):
        return tag[0] in "67"
    if len(word) > 1 or not "a" <= word <= "z":
        return False
    return word not in _SERBIAN_WORDS or (word == "a" and "a" not in codes) or codes[-1] + word == "hi"
