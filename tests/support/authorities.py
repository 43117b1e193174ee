"""Made-up authority records, and the real ones in ../shared."""

from functools import cache

from tests.support.conversion import comarc, marc21, records_in, unimarc
from tests.support.requirements import shared

FILES = ("bnf-agents-subjects.xml", "bnf-works.xml", "loc-names-marc21.xml")
BOOKS = "bnf-linked-bibliographic.xml"


def path_of(name):
    return shared("more-records/authorities") / name


@cache
def real_authorities():
    return [record for name in FILES for record in records_in(path_of(name))]


def entry(fields, entity="a", status="n", more=""):
    """A COMARC/A record for a shelf. Its fields are parted by ` | `."""
    return f"001 ## [a]{status} [b]x [c]{entity} {more} | 100 ## [b]a [c]slv [d]y [g]ba | {fields}"


def as_lines(records):
    """Line text of the records by id. Unlike a shelf's books, they get no 200."""
    return "\n\n".join(f"ID={id}\n" + fields.replace(" | ", "\n") for id, fields in records.items()).encode()


def comarc_a(*lines, identifier="$an$bx$ca"):
    return comarc(*lines, identifier=identifier)


def unimarc_a(*lines, status="n", entity="a", general="19890601afrey50      ba0"):
    return unimarc(f"100 ## $a{general}", *lines, leader=f"00000{status}x  {entity}2200000   45  ")


def marc21_a(*lines, status="n", fixed="000906n|#acannaabn##########|n#aaa######"):
    return marc21(f"008 {fixed}", *lines, leader=f"00000{status}z  a2200000n  4500")
