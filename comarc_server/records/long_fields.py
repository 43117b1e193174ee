"""Fields too long for ISO 2709, which are written as several fields with one tag.

Our rule: in COMARC each part after the first opens with `$+`, so that reading can join them again. Its
value is the code of the subfield that was cut, or empty when the cut fell between subfields.
"""

from collections.abc import Callable, Iterable, Iterator

from comarc_server.records.model import Field, Subfield

MAX_FIELD_BYTES = 9_999
CONTINUATION = "+"
# The indicators, the terminator and a continuation subfield take six bytes.
_ROOM = MAX_FIELD_BYTES - 6
_DELIMITER_AND_CODE = 2

Encoder = Callable[[str], bytes]


def split_field(field: Field, encode: Encoder, *, marked: bool) -> list[Field]:
    """Split a field into fields that fit. With `marked`, each later one opens with `$+`."""
    if field.data is not None:
        return [Field(field.tag, data=part) for part in _cut(field.data, encode)]
    parts: list[list[Subfield]] = [[]]
    room = _ROOM
    for code, value in field.subfields:
        for number, part in enumerate(_cut(value, encode)):
            size = _DELIMITER_AND_CODE + len(encode(part))
            if size > room or number:
                parts.append([(CONTINUATION, code if number else "")] if marked else [])
                room = _ROOM
            parts[-1].append((code, part))
            room -= size
    return [field.with_subfields(subfields) for subfields in parts]


def join_fields(fields: Iterable[Field]) -> list[Field]:
    """Join the parts of each field that `split_field` has marked."""
    groups: list[list[Field]] = []
    for field in fields:
        if groups and _continues(groups[-1][0], field):
            groups[-1].append(field)
        else:
            groups.append([field])
    return [parts[0] if len(parts) == 1 else _join(parts) for parts in groups]


def _continues(first: Field, field: Field) -> bool:
    is_marked = len(field.subfields) > 1 and field.subfields[0][0] == CONTINUATION
    return is_marked and first.tag == field.tag and bool(first.subfields)


def _join(parts: list[Field]) -> Field:
    subfields = [(code, [value]) for code, value in parts[0].subfields]
    for part in parts[1:]:
        (_, cut_code), *rest = part.subfields
        last_code, last_texts = subfields[-1]
        if cut_code == last_code == rest[0][0]:
            last_texts.append(rest.pop(0)[1])
        subfields += [(code, [value]) for code, value in rest]
    return parts[-1].with_subfields([(code, "".join(texts)) for code, texts in subfields])


def _cut(text: str, encode: Encoder) -> Iterator[str]:
    """Cut a text into parts that each fit a field. A part ends after a blank if one is near."""
    room = _ROOM - _DELIMITER_AND_CODE
    while True:
        end = min(len(text), room)
        while (size := len(encode(text[:end]))) > room:
            end = end * room // size
        if end == len(text):
            yield text
            return
        end = text.rfind(" ", end // 2, end) + 1 or end
        yield text[:end]
        text = text[end:]
