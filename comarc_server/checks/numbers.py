"""The forms of standard numbers and record ids: B.1.2/1-3 and 5, B.1.3/105."""

import re
from collections.abc import Iterator

from stdnum import ismn, issn

from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.description.numbers import is_isbn
from comarc_server.records.model import Field

# stdnum forgives spaces, nine-digit numbers and look-alike characters; COBISS does not.
_ISBN = re.compile(r"(?:97[89]-?)?(?:[0-9]-?){9}[0-9Xx]")
_INTERNAL_NUMBER = re.compile(r"[A-Z][0-9]{3}-[0-9]{3}[0-9X]|[0-9]+")
_HOST_ID = re.compile("[0-9]+")
# A duplicate, a parent (f), an added local record (v), or parts (s).
_REPLACEMENT = re.compile(r"[fv]?[0-9]+|s[0-9]+(?:, ?[0-9]+)*|sinovi")


def check_isbn(field: Field) -> Iterator[Finding]:
    for number in field.values("a"):
        if not _is_isbn(number):
            yield make_finding(
                "B.1.2/1", "010a", f"{quote(number)} is not a valid ISBN; a misprint goes in 010z"
            )
        elif "-" not in number:
            yield make_finding("B.1.2/1", "010a", f"The ISBN {number} has no hyphens", lenient=True)


def _is_isbn(number: str) -> bool:
    return bool(_ISBN.fullmatch(number)) and is_isbn(number.replace("-", ""))


def check_ismn(field: Field) -> Iterator[Finding]:
    for number in field.values("a"):
        if not ismn.is_valid(number):
            yield make_finding(
                "B.1.2/2", "013a", f"{quote(number)} is not a valid ISMN; a misprint goes in 013z"
            )


def check_issn(field: Field) -> Iterator[Finding]:
    for code, number in field.subfields:
        if code not in "acefs" or (code in "acs" and _INTERNAL_NUMBER.fullmatch(number)):
            continue
        if not issn.is_valid(number):
            check = "B.1.3/105" if code in "as" else "B.1.2/3"
            yield make_finding(check, "011" + code, f"{quote(number)} is not a valid ISSN")


def check_replacement_id(field: Field) -> Iterator[Finding]:
    if (ids := field.value("x")) and not _REPLACEMENT.fullmatch(ids):
        message = f"{quote(ids)} is not an id, f and a parent's id, or s and the ids of parts"
        yield make_finding("B.1.2/5", "001x", message)


def check_host_id(field: Field) -> Iterator[Finding]:
    if (host := field.value("1")) and not _HOST_ID.fullmatch(host):
        yield make_finding("B.1.2/5", "4641", f"{quote(host)} is not a record id")
