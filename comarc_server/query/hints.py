"""Why a query in the command language may have found nothing, though it is valid."""

import re

from comarc_server.errors import nearest_names
from comarc_server.query.language import Language
from comarc_server.query.vocabulary import Vocabulary

_LOOKS_LIKE: dict[Language, re.Pattern[str]] = {
    "pqf": re.compile(r"(?<!\S)@(?:attr|attrset|and|or|not|prox)\s", re.IGNORECASE),
    "cql": re.compile(
        r"\b[a-z]+\.[a-z]+(?:\s*[=<>]|\s+(?:all|any|adj|exact|within)\s)|\w\s*==|\ssortby\s", re.IGNORECASE
    ),
}
_AFTER_SLASH = re.compile(r"(?<=\S)/([A-Za-z]{1,12}(?:,[A-Za-z]{1,12})*)(?![^\s()/])")


def guess_language(query: str) -> Language | None:
    """Return the other language that a query seems to be written in."""
    return next((language for language, sign in _LOOKS_LIKE.items() if sign.search(query)), None)


def correct_suffix(query: str, vocabulary: Vocabulary) -> str:
    """Return a hint about the first mistyped suffix or limit, which was searched as a word."""
    known = [*vocabulary.words, *vocabulary.limits]
    typed = (name for found in _AFTER_SLASH.findall(query) for name in found.upper().split(","))
    for name in (name for name in typed if name not in known):
        hint = f"/{name} is no suffix or limit, so it was searched as a word"
        if name in vocabulary.phrases:
            return f"{hint}; it is a prefix: {name}=words"
        labelled = [code for code, index in vocabulary.words.items() if index.label.upper() == name]
        if (
            near := labelled
            or [code for code in known if name.startswith(code)]
            or nearest_names(name, known)
        ):
            return f"{hint}; did you mean {' or '.join(f'/{code}' for code in near)}?"
    return ""
