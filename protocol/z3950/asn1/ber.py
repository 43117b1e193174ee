"""The Basic Encoding Rules (X.690, 8.1): tags, lengths and contents, with no knowledge of types.

Clients send indefinite lengths and tags above 30. Nothing here reads by recursion, so a message's
depth costs no stack.
"""

from typing import TypeAlias

# A tag is its identifier octets read as one number, without the bit that says "constructed".
Element: TypeAlias = tuple[int, "Contents"]
Contents: TypeAlias = "bytes | list[Element]"

CONTEXT, CONSTRUCTED = 0x80, 0x20
INDEFINITE = -1
END_OF_CONTENTS = 0


class BerError(ValueError):
    pass


class TooLarge(BerError):
    pass


class TooDeep(BerError):
    def __init__(self, start: Element) -> None:
        super().__init__("elements are nested too deeply")
        self.start = start  # the message as far as it was read


class Unparsed(bytes):
    """The contents of a constructed element that `parse` was told to leave whole."""


class Splitter:
    """Cuts a stream into APDUs, however it arrives. No octet is looked at twice."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._buffer = bytearray()
        self._position = 0  # of the next header to read
        self._open = 0  # elements of indefinite length that have not ended there

    def __len__(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next_message(self) -> bytes | None:
        buffer = self._buffer
        if buffer and buffer[0] & 0xE0 != CONTEXT | CONSTRUCTED:  # no need to wait for the rest
            raise BerError("not an APDU")
        while self._open or not self._position:
            try:
                tag, length, start = _read_header(buffer, self._position)
            except IndexError:
                return None
            if length == INDEFINITE:
                self._open += 1
            elif tag == END_OF_CONTENTS and self._open:
                self._open -= 1
            self._position = start + max(length, 0)
            if self._position > self._max_bytes:
                raise TooLarge(f"the message is longer than {self._max_bytes} bytes")
        if len(buffer) < self._position:
            return None
        message = bytes(buffer[: self._position])
        del buffer[: self._position]
        self._position = 0
        return message


def parse(data: bytes, max_depth: int, left_whole: int | None = None) -> Element:
    """The data's one element. Short inner ones with the tag `left_whole` stay `Unparsed`."""
    top: list[Element] = []
    siblings, end, position = top, len(data), 0
    parents: list[tuple[list[Element], int]] = []
    try:
        while parents or not top:
            first, length = data[position], data[position + 1]
            if first & 0x1F != 0x1F and length < 0x80:  # most headers are of two octets
                tag, start = first & ~CONSTRUCTED, position + 2
            elif length < 0x80 and data[position + 2] < 0x80:  # and most others have a tag of two
                tag, length, start = (first & ~CONSTRUCTED) << 8 | length, data[position + 2], position + 3
            else:
                tag, length, start = _read_header(data, position)
            if tag == left_whole and parents and first & CONSTRUCTED and 0 <= length < 0x80:
                position = start + length
                siblings.append((tag, Unparsed(data[start:position])))
            elif first & CONSTRUCTED:
                children: list[Element] = []
                siblings.append((tag, children))
                parents.append((siblings, end))
                if len(parents) > max_depth:
                    raise TooDeep(top[0])
                siblings, end, position = children, INDEFINITE if length < 0 else start + length, start
            elif length == INDEFINITE:
                raise BerError("a primitive element has no length")
            elif tag == END_OF_CONTENTS and end == INDEFINITE:
                end = position = start
            else:
                position = start + length
                siblings.append((tag, data[start:position]))
            while position == end and parents:
                siblings, end = parents.pop()
    except IndexError:
        raise BerError("an element runs past its end") from None
    if position != len(data):
        raise BerError("the length of the message is wrong")
    return top[0]


def serialise(element: Element) -> bytes:
    tag, contents = element
    identifier = bytearray(tag.to_bytes((tag.bit_length() + 7) // 8 or 1))
    if isinstance(contents, list | Unparsed):
        identifier[0] |= CONSTRUCTED
    if isinstance(contents, list):
        contents = b"".join(map(serialise, contents))
    return header(bytes(identifier), len(contents)) + contents


def header(identifier: bytes, length: int) -> bytes:
    if length < 128:
        return identifier + bytes([length])
    size = (length.bit_length() + 7) // 8
    return identifier + bytes([0x80 | size]) + length.to_bytes(size)


def base128(number: int) -> bytes:
    """How tag numbers above 30, and the arcs of an object identifier, are written."""
    octets = [number & 0x7F]
    while number := number >> 7:
        octets.append(number & 0x7F | 0x80)
    return bytes(reversed(octets))


def _read_header(data: bytes | bytearray, position: int) -> tuple[int, int, int]:
    """Tag, length, and where the contents start. IndexError if the data ends first."""
    tag = data[position] & ~CONSTRUCTED
    if tag & 0x1F == 0x1F:
        while True:
            position += 1
            tag = tag << 8 | data[position]
            if not tag & 0x80:
                break
            if tag >> 32:
                raise BerError("a tag is too long")
    length = data[position + 1]
    position += 2
    if length < 0x80:
        return tag, length, position
    if length == 0x80:
        return tag, INDEFINITE, position
    start = position + length - 0x80
    if start > len(data):
        raise IndexError
    return tag, int.from_bytes(data[position:start]), start
