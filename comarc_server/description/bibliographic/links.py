"""What a linking field (4XX) says of the record that it names, in either linking technique."""

from itertools import takewhile

from comarc_server.description.bibliographic.punctuation import join_subfields
from comarc_server.records.embedded import embedded_fields
from comarc_server.records.model import Field, Record, Subfield

# An embedded field's subfields = UNIMARC's standard subfields of a link.
_STANDARD_CODES = {
    "010": {"a": "y"},
    "011": {"a": "x"},
    "013": {"a": "m"},
    "200": {"a": "t", "c": "t", "d": "l", "e": "o", "0": "7"} | {code: code for code in "bfghiv5"},
    "205": {"a": "e"},
    "210": {"a": "c", "c": "n", "d": "d"},
    "215": {"a": "p"},
    "225": {"a": "s", "v": "v"},
    "510": {"a": "l"},
    "856": {"u": "u"},
}
_OTHER_TITLES = ("500", "530")


def is_link(field: Field) -> bool:
    return field.tag[0] == "4"


def own_subfields(link: Field) -> list[Subfield]:
    """Return the subfields before the first embedded field."""
    return list(takewhile(lambda subfield: subfield[0] != "1", link.subfields))


def standard_link(field: Field, record: Record) -> tuple[Field, str]:
    """Rewrite a UNIMARC link in standard subfields. If it embeds fields, also return the codes read.

    The call number of a bound copy, COMARC's 200 $0, is put in $7.
    """
    embedded = embedded_fields(field, record)
    if not embedded:
        # Without a $t, real records have the title in $a, where the author belongs.
        title = "a" if field.value("t").strip() else "t"
        subfields = [(title if code == "a" else code, value) for code, value in field.subfields]
        return field.with_subfields(subfields), ""
    subfields = own_subfields(field)
    held = "".join(code for code, _ in subfields) + "1"
    has_title = any(part.tag == "200" for part in embedded)
    for part in embedded:
        found, codes = _standard_subfields(part, has_title)
        subfields += found
        held += codes
    return field.with_subfields(subfields), held


def _standard_subfields(part: Field, has_title: bool) -> tuple[list[Subfield], str]:
    if part.tag == "001":
        return [("0", part.data or "")], ""
    if part.tag[0] == "7":
        return [("a", join_subfields(part))], "abcdfg"
    if part.tag in _OTHER_TITLES and not has_title:
        return [("t", join_subfields(part))], "abhi"
    codes = _STANDARD_CODES.get(part.tag, {})
    return [(codes[code], value) for code, value in part.subfields if code in codes], "".join(codes)
