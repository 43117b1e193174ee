"""Writing ISO 2709: a leader, a directory of tags, lengths and starts, and the fields."""

from collections.abc import Sequence
from functools import partial

from comarc_server.errors import ComarcError
from comarc_server.records.charsets.codecs import encode
from comarc_server.records.leader import LEADER_LENGTH, leader_of
from comarc_server.records.long_fields import MAX_FIELD_BYTES, split_field
from comarc_server.records.model import Dialect, Field, Record

MAX_RECORD_BYTES = 99_999


class RecordTooLong(ComarcError):
    """Raised for a record that needs more than the 99,999 bytes of ISO 2709."""

    def __init__(self, record_id: str, size: int) -> None:
        super().__init__(record_id, size)
        self.record_id = record_id
        self.size = size

    def __str__(self) -> str:
        return (
            f"record {self.record_id} needs {self.size:,} bytes and ISO 2709 holds {MAX_RECORD_BYTES:,}; "
            "XML has no such limit"
        )


def write_iso2709(record: Record, charset: str = "utf-8") -> bytes:
    """Encode a record. The caller must name the character set in leader/09 or 100/26-29."""
    fields: Sequence[Field] = record.fields
    bodies = _encode_fields(fields, charset)
    if MAX_FIELD_BYTES < max(map(len, bodies), default=0) <= MAX_RECORD_BYTES:
        fields = _split_long_fields(record, bodies, charset)
        bodies = _encode_fields(fields, charset)

    entries: list[str] = []
    start = 0
    for field, body in zip(fields, bodies, strict=True):
        length = len(body)
        # Length and start are padded as one number, because padding is the slowest step.
        entries += field.tag, str(length * 100_000 + start).zfill(9)
        start += length
    directory = "".join(entries)
    base = LEADER_LENGTH + len(directory) + 1
    size = base + start + 1
    if size > MAX_RECORD_BYTES:
        raise RecordTooLong(record.id, size)
    leader = leader_of(record)
    head = f"{size:05}{leader[5:10]}22{base:05}{leader[17:20]}450{leader[23]}{directory}\x1e"
    return b"".join([head.encode("ascii", "replace"), *bodies, b"\x1d"])


def _encode_fields(fields: Sequence[Field], charset: str) -> list[bytes]:
    if charset != "utf-8":
        return [_encode_legacy_field(field, charset) for field in fields]
    bodies = []
    for field in fields:
        text = field.data
        if text is None:
            text = field.indicators
            for code, value in field.subfields:
                text += f"\x1f{code}{value}"
        bodies.append(f"{text}\x1e".encode())
    return bodies


def _encode_legacy_field(field: Field, charset: str) -> bytes:
    """Encode each value alone, so that no diacritic or escape sequence reaches past it."""
    if field.data is not None:
        return encode(field.data, charset) + b"\x1e"
    subfields = [b"\x1f" + code.encode() + encode(value, charset) for code, value in field.subfields]
    return b"".join([field.indicators.encode(), *subfields, b"\x1e"])


def _split_long_fields(record: Record, bodies: list[bytes], charset: str) -> list[Field]:
    split = partial(
        split_field, encode=partial(encode, charset=charset), marked=record.dialect is Dialect.COMARC
    )
    fields: list[Field] = []
    for field, body in zip(record.fields, bodies, strict=True):
        fields += split(field) if len(body) > MAX_FIELD_BYTES else [field]
    return fields
