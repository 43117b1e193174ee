"""A file of ISBNs to look up."""

import re
from contextlib import suppress

from stdnum import isbn
from stdnum.exceptions import ValidationError

from comarc_server.description.numbers import is_isbn, split_isbn
from comarc_server.settings.file import decode_text


def read_isbns(raw: bytes) -> tuple[list[str], list[str]]:
    """Return the ISBN that opens each line, once and as typed, and a problem for each line that has none."""
    numbers, problems = dict[str, str](), []
    for at, line in enumerate(decode_text(raw, errors="replace").split("\n"), start=1):
        # A spreadsheet writes more columns, and quotes.
        first = re.split("[\t,;]", line)[0].strip().strip("\"'=")
        if is_isbn(number := split_isbn(first)[0]):
            typed = first if isbn.is_valid(first) else number
            numbers.setdefault(isbn.to_isbn13(number), typed)
        elif line.strip(" \t,;") and not first.startswith("#") and first.upper() != "ISBN":
            problems.append(f"line {at} has no valid ISBN: {line.strip()[:40]}")
    return list(numbers.values()), problems


def write_query(typed: str) -> str:
    """Write a query for both lengths of an ISBN, as most targets know only the one that is in the record."""
    number = isbn.compact(typed)
    forms = [number, isbn.to_isbn13(number), *re.findall("^[0-9Xx-]+$", typed)]
    with suppress(ValidationError):
        forms.append(isbn.to_isbn10(number))
    return " OR ".join(f"BN={form}" for form in dict.fromkeys(forms))
