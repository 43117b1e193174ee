"""The leader and directory of an ISO 2709 record: which bytes are which field's."""

import re
from itertools import accumulate

from comarc_server.records.leader import LEADER_LENGTH
from comarc_server.records.long_fields import MAX_FIELD_BYTES
from comarc_server.records.readers.stages import UnreadableRecord

_ENTRY_LENGTH = 12
_TAG = re.compile("([0-9A-Za-z]{3}).{9}")
_EXTENT = re.compile("...([0-9]{9})")
_ENTRY = re.compile("([0-9A-Za-z]{3})([0-9 ]{3}[0-9])([0-9 ]{4}[0-9])")
_LEADER_LENGTHS = (LEADER_LENGTH, *range(LEADER_LENGTH - 1, 16, -1), *range(LEADER_LENGTH + 1, 29))
# Overflowed numbers make a leader too long.
_OVERFLOWED_LEADER = re.compile(r"\d*(\d{5}.{7})\d*(\d{5}.{7})")
_WRONG_LENGTHS = "lengths were wrong (overflowed, or counted in characters); the terminators were followed"

Unpacked = tuple[str, list[str], bytes, list[str]]
"""The leader; the tags; the fields in the same order, each with its terminator; warnings."""


def unpack(record: bytes) -> Unpacked:
    """Separate a record into its leader, its tags and its fields."""
    head, _, data = record.partition(b"\x1e")
    *bodies, end = data.split(b"\x1e")
    text = head.decode("latin-1")
    tags = _TAG.findall(text, LEADER_LENGTH)
    is_regular = (
        end == b"\x1d"
        and len(text) == LEADER_LENGTH + _ENTRY_LENGTH * len(tags)
        and text[:5] == f"{len(record):05}"
        and list(map(int, _EXTENT.findall(text, LEADER_LENGTH))) == _compute_extents(bodies)
    )
    return (text[:LEADER_LENGTH], tags, data[:-1], []) if is_regular else _unpack_irregular(record)


def _compute_extents(bodies: list[bytes]) -> list[int]:
    """Return each field's length and start, as the one number that they make in a directory."""
    extents = []
    start = 0
    for body in bodies:
        length = len(body) + 1
        extents.append(length * 100_000 + start)
        start += length
    return extents


def _unpack_irregular(record: bytes) -> Unpacked:
    warnings = []
    unwrapped = record.translate(None, b"\r\n")
    if unwrapped != record and unwrapped[:5] == b"%05d" % len(unwrapped):
        record = unwrapped
        warnings.append("line ends inside a record were removed")
    head, _, data = record.partition(b"\x1e")
    if not data:
        raise UnreadableRecord("it has no fields: it is cut short, or is not ISO 2709")
    is_terminated = data.endswith(b"\x1d")
    data = data.removesuffix(b"\x1d").rstrip(b"\r\n\x1a\x00")
    if not data.rstrip().endswith(b"\x1e"):
        if not is_terminated or record[:5] > b"%05d" % (len(record) + 1):
            raise UnreadableRecord("it is cut short in the middle of a field")
        data += b"\x1e"
        is_terminated = False
    if not is_terminated:
        warnings.append("a missing terminator was supplied")

    text = head.decode("latin-1")
    if fields := _cut_by_directory(text[LEADER_LENGTH:], data):
        leader = text[:LEADER_LENGTH]
        if is_terminated and leader[:5] != f"{len(record):05}":
            warnings.append(_WRONG_LENGTHS)
    else:
        leader, fields = _cut_by_terminators(text, data.split(b"\x1e")[:-1])
        if len(leader) >= LEADER_LENGTH:
            warnings.append(_WRONG_LENGTHS)
    # A terminator inside a field is a control character like any other.
    ordered = b"".join(body.replace(b"\x1e", b"\x00") + b"\x1e" for _, body in fields)
    return leader, [tag for tag, _ in fields], ordered, warnings


def _read_entries(directory: str) -> list[tuple[str, int, int]]:
    """Read the tags, lengths and starts. Return none if the directory holds anything else."""
    entries = _ENTRY.findall(directory)
    if len(entries) * _ENTRY_LENGTH != len(directory):
        return []
    return [
        (tag, int(length.replace(" ", "0")), int(start.replace(" ", "0"))) for tag, length, start in entries
    ]


def _cut_by_directory(directory: str, data: bytes) -> list[tuple[str, bytes]]:
    """Return the fields if the directory is right. ISO 2709 lets them lie in any order."""
    entries = _read_entries(directory)
    if sum(length or MAX_FIELD_BYTES for _, length, _ in entries) != len(data):
        return []
    fields = []
    body = bytearray()
    for tag, length, start in entries:
        if not body and start and data[start - 1 : start] != b"\x1e":
            return []
        # A length of zero stands for the longest length, and says that the next entry continues the field.
        body += data[start : start + (length or MAX_FIELD_BYTES)]
        if length:
            if not body.endswith(b"\x1e"):
                return []
            fields.append((tag, bytes(body[:-1])))
            body.clear()
    return fields if len({start for _, _, start in entries}) == len(entries) else []


def _cut_by_terminators(head: str, bodies: list[bytes]) -> tuple[str, list[tuple[str, bytes]]]:
    for length in _LEADER_LENGTHS:
        leader, directory = head[:length], head[length:]
        if tags := _read_tags(directory, bodies):
            if length > LEADER_LENGTH and (overflow := _OVERFLOWED_LEADER.fullmatch(leader)):
                leader = "".join(overflow.groups())
            return leader, _order_fields(directory, tags, bodies)
    if (listed := len(_read_entries(head[LEADER_LENGTH:]))) not in (0, len(bodies)):
        raise UnreadableRecord(f"its directory lists {listed} fields, but it has {len(bodies)}")
    raise UnreadableRecord("its leader or directory cannot be read")


def _read_tags(directory: str, bodies: list[bytes]) -> list[str]:
    """Return one tag for each field, or none at all.

    The numbers may be wrong, but only in a way that makes sense: in a directory that is shifted by one
    byte, digits would pass for tags.
    """
    stated_ends = {f"{start + length:05}" for _, length, start in _read_entries(directory)} | {"00000"}
    tags = []
    at = start = 0
    for body in bodies:
        entry = directory[at : at + _ENTRY_LENGTH]
        tag, stated_length, stated_start = entry[:3], entry[3:7], entry[7:]
        length_digits, start_digits = f"{len(body) + 1:04}", f"{start:05}"
        if directory.startswith(length_digits + start_digits, at + 3):
            at += 3 + len(length_digits + start_digits)  # an overflowed number pushes the rest along
        elif (
            stated_start in stated_ends
            or _may_stand_for(stated_length, length_digits)
            or _may_stand_for(stated_start, start_digits)
        ):
            at += _ENTRY_LENGTH
        else:
            return []
        tags.append(tag)
        start += len(body) + 1
    return tags if at == len(directory) and all(tag.isascii() and tag.isalnum() for tag in tags) else []


def _may_stand_for(stated: str, digits: str) -> bool:
    """Tell whether a stated number may be this one. Programs cut or cap numbers that are too long."""
    return stated == digits or 0 < len(stated) < len(digits)


def _order_fields(directory: str, tags: list[str], bodies: list[bytes]) -> list[tuple[str, bytes]]:
    """Pair the tags with the fields. Lengths counted in characters still show the order of the fields."""
    entries = sorted(
        (start, length, number) for number, (_, length, start) in enumerate(_read_entries(directory))
    )
    starts = list(accumulate((length for _, length, _ in entries), initial=0))[:-1]
    if len(entries) == len(bodies) and starts == [start for start, _, _ in entries]:
        placed = sorted(zip((number for _, _, number in entries), bodies, strict=True))
        bodies = [body for _, body in placed]
    return list(zip(tags, bodies, strict=True))
