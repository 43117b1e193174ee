"""Writing MARCXML and MarcXchange. The text is put together directly, as it is for every response.

MarcXchange holds any UNIMARC record. MARCXML's schema was made for MARC 21, so by our rule the leader
ends in `4500` there, and a leader code or an indicator that the schema forbids (`|`, `#`) is a blank.
"""

import re
from functools import lru_cache

from comarc_server.records.model import Dialect, Record

MARCXML = "http://www.loc.gov/MARC21/slim"
MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"

_FORMATS = {Dialect.COMARC: "COMARC", Dialect.UNIMARC: "UNIMARC", Dialect.MARC21: "MARC21"}
_ENTITIES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}
_NEEDS_ESCAPE = re.compile(r'[&<>"\x00-\x1f\ud800-\udfff\ufffe\uffff]')
_NOT_A_LEADER_CODE = re.compile("[^0-9A-Za-z]")
_NOT_AN_INDICATOR = re.compile("[^0-9a-z]")
_NOT_A_SUBFIELD_CODE = re.compile(r"[^!-~]|[@|]")


def write_xml(record: Record, namespace: str = MARCXML) -> bytes:
    """Write one `record` element in UTF-8, without a declaration."""
    # No schema allows COMARC's 000 and 001, so such a record is not changed to fit a schema.
    is_comarc = record.dialect is Dialect.COMARC
    is_strict = namespace == MARCXML and not is_comarc
    head = [_write_record_start(record, namespace)]
    # The schemas want the control fields first.
    body = head if is_comarc else []
    for field in record.fields:
        if field.data is not None:
            head.append(f'<controlfield tag="{_escape(field.tag)}">{_escape(field.data)}</controlfield>')
        elif field.subfields:
            body.append(_write_field_start(field.tag, field.indicators, is_strict))
            for code, value in field.subfields:
                if "&" in value or "<" in value or ">" in value or not value.isprintable():
                    value = _escape(value)
                body.append(f"{_write_subfield_start(code, is_strict)}{value}</subfield>")
            body.append("</datafield>")
    body.append("</record>")
    return "".join(body if is_comarc else head + body).encode()


def _write_record_start(record: Record, namespace: str) -> str:
    kind = (
        "" if namespace == MARCXML else f' format="{_FORMATS[record.dialect]}" type="{record.kind.title()}"'
    )
    leader = record.leader and f"<leader>{_write_leader(record.leader, namespace)}</leader>"
    return f'<record xmlns="{namespace}"{kind}>{leader}'


def _write_leader(leader: str, namespace: str) -> str:
    length, base = (digits if digits.isdigit() else "00000" for digits in (leader[:5], leader[12:17]))
    if namespace != MARCXML:
        return _escape(f"{length}{leader[5:10]}22{base}{leader[17:20]}450{leader[23:]}")
    codes = _NOT_A_LEADER_CODE.sub(" ", leader)
    return f"{length}{codes[5]}{codes[6].strip() or 'a'}{codes[7:10]}22{base}{codes[17:20]}4500"


@lru_cache(maxsize=4096)
def _write_field_start(tag: str, indicators: str, is_strict: bool) -> str:
    first, second = map(_escape, _NOT_AN_INDICATOR.sub(" ", indicators) if is_strict else indicators)
    return f'<datafield tag="{_escape(tag)}" ind1="{first}" ind2="{second}">'


@lru_cache(maxsize=256)
def _write_subfield_start(code: str, is_strict: bool) -> str:
    allowed = _NOT_A_SUBFIELD_CODE.sub("?", code) if is_strict else code
    return f'<subfield code="{_escape(allowed)}">'


def _escape(text: str) -> str:
    """Escape text for XML. Control characters that XML cannot hold become U+FFFD."""
    return _NEEDS_ESCAPE.sub(lambda found: _ENTITIES.get(found[0], "\ufffd"), text)
