"""Standard numbers, record numbers and class numbers, in UNIMARC's form."""

import re
from collections.abc import Callable

from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import tables
from comarc_server.description.numbers import hyphenate_isbn, split_isbn
from comarc_server.description.typed_marks import strip_brackets
from comarc_server.records.model import Field, Subfield

_LIBRARY_OF_CONGRESS = "DLC"


def _finish_isbn(field: Field) -> list[Field]:
    """Move a qualifier that was typed after the number to $b, which does not repeat."""
    numbers, qualifiers = list[Subfield](), list[str]()
    for code, text in field.subfields:
        if code in "az":
            number, qualifier = split_isbn(text)
            numbers.append((code, hyphenate_isbn(number)))
            qualifiers.append(qualifier and strip_brackets(qualifier, "()"))
        elif code == "b":
            qualifiers.append(text)
    rest = [("b", " ; ".join(filter(None, qualifiers))), ("d", field.value("d"))]
    return [field.with_subfields(numbers[:1] + [part for part in rest if part[1]] + numbers[1:])]


def _name_agency(field: Field, agency: str) -> list[Field]:
    prefix = f"({agency})" if agency else ""
    return [field.with_subfields([(code, prefix + text) for code, text in field.subfields if code in "az"])]


def _finish_lccn(field: Field) -> list[Field]:
    """Drop the blanks, and the marks of revision after a slash."""
    numbers = [(code, text.partition("/")[0].replace(" ", "")) for code, text in field.subfields]
    return _name_agency(field.with_subfields(numbers), _LIBRARY_OF_CONGRESS)


def _finish_bibliography_number(field: Field) -> list[Field]:
    country = tables().bibliography_countries.get(field.value("a"))
    first = (("a", country),) if country else ()
    return [field.with_subfields((*first, number)) for number in field.subfields if number[0] != "a"]


def _finish_dewey(field: Field) -> list[Field]:
    """Make a field for each number, without the marks that show where it may be cut short."""
    parts = zip("vz", field.value("v").split("/"), strict=False)
    edition = tuple(part for part in parts if part[1])  # `23/ger` is the German translation.
    return [field.with_subfields((("a", re.sub("[/']", "", text)), *edition)) for text in field.values("a")]


KINDS: dict[str, Callable[[Field], list[Field]]] = {
    "isbn": _finish_isbn,
    "lccn": _finish_lccn,
    "agency number": lambda field: _name_agency(field, field.value("2")),
    "bibliography number": _finish_bibliography_number,
    "standard number": lambda field: [
        field if field.tag == "017" else Field(field.tag, "  ", field.subfields)
    ],
    "dewey": _finish_dewey,
    "medical class": lambda field: [field.with_subfields([*field.subfields, ("2", "usnlm")])],
    "coordinates": lambda field: [
        field.with_subfields([(code, text.lower()) for code, text in field.subfields])
    ],
    "one each": lambda field: [field.with_subfields([subfield]) for subfield in field.subfields],
}
