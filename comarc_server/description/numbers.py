"""Standard numbers, however they were typed: with a label, any kind of hyphen, or a qualifier."""

import re
from operator import mul

_SEPARATORS = re.compile(r"[ \u2010-\u2013-]")
# A Cyrillic Х is often typed for the check digit X.
_ISSN = re.compile(r"(?:ISSN:?\s*)?([0-9]{4})[ \u2010-\u2013-]?([0-9]{3}[0-9XХ])(?![0-9])", re.IGNORECASE)
_ISBN = re.compile(r"(?:ISBN:?\s*)?([0-9][0-9 \u2010-\u2013-]*[0-9XХ])(?![0-9A-Z])\s*(.*)", re.IGNORECASE)
_ISBN_STEM = re.compile("(?:97[89])?[0-9]{9}")
_RESOLVER = re.compile(
    r"(?i)^\s*(?:(?:https?://)?(?:(?:dx\.)?doi\.org|hdl\.handle\.net)/|(?:urn:)?doi:? ?)(?=[0-9])"
)


def remove_resolver(text: str) -> str:
    """Return a DOI or a handle without the address or the label before it."""
    return _RESOLVER.sub("", text)


def remove_separators(text: str) -> str:
    return _SEPARATORS.sub("", text)


def split_isbn(text: str) -> tuple[str, str]:
    """Return the number without hyphens, and any qualifier that was typed after it."""
    found = _ISBN.fullmatch(text)
    return (_with_latin_x(remove_separators(found[1])), found[2]) if found else (text, "")


def is_isbn(number: str) -> bool:
    """Tell whether a number without hyphens has the length and the check digit of an ISBN."""
    return number.upper() in list_isbn_forms(number[:-1])


def list_isbn_forms(stem: str) -> list[str]:
    """Add the check digit to the first 9 or 12 digits of an ISBN. List it in each length that it has.

    python-stdnum cleans a number each time that it looks at it, which took a tenth of a load.
    """
    if not _ISBN_STEM.fullmatch(stem):
        return []
    long = stem if len(stem) == 12 else f"978{stem}"
    digits = list(map(int, long))
    thirteen = f"{long}{-(sum(digits[::2]) + 3 * sum(digits[1::2])) % 10}"
    if not long.startswith("978"):
        return [thirteen]
    return [thirteen, long[3:] + "0123456789X"[sum(map(mul, digits[3:], range(1, 10))) % 11]]


def hyphenate_isbn(number: str) -> str:
    """Put the hyphens into a valid ISBN. Any other number stays as it is."""
    from stdnum import isbn  # It takes long to import, and serving never needs it.

    return isbn.format(number) if is_isbn(number) else number


def is_issn(number: str) -> bool:
    from stdnum import issn

    return issn.is_valid(number)


def compact_issn(text: str) -> str:
    """Return the form in which ISSNs are compared. A number that stands in for one only loses its hyphens."""
    text = text.strip()
    found = _ISSN.match(text)
    return _with_latin_x(found[1] + found[2]) if found else text.replace("-", "").upper()


def hyphenate_issn(text: str) -> str:
    """Return an ISSN as it is printed, `1234-567X`. A text that says anything more stays as it is."""
    found = _ISSN.match(text)
    if not found or any(map(str.isalnum, text[found.end() :])):
        return text
    return f"{found[1]}-{_with_latin_x(found[2])}"


def _with_latin_x(number: str) -> str:
    return number.upper().replace("Х", "X")
