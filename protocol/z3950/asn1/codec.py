"""Compiles a pyasn1 type into plain functions that decode and encode it.

pyasn1's own codec takes longer over one request than a whole search should, so it serves only as
the oracle in the tests. Values are plain:

    SEQUENCE     a dict; an absent component is missing, or None
    SEQUENCE OF  a list                      CHOICE      (name, value)
    strings      bytes                       BIT STRING  the set of the bits that are on
    OID          a dotted string             ANY         the bytes of one element
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from pyasn1.type import univ

from protocol.z3950.asn1.ber import (
    CONSTRUCTED,
    BerError,
    Contents,
    Element,
    Unparsed,
    base128,
    header,
    parse,
    serialise,
)
from protocol.z3950.asn1.primitives import primitive

Reader = Callable[[Contents], Any]
Writer = Callable[[Any], bytes]
# What may come next in a SEQUENCE: by tag, the component's name, its reader, and what may follow it.
Expected = dict[int, tuple[str, Reader, "Expected"]]

_SEQUENCE = b"\x30"

# By the identity of a SEQUENCE's components, so that a recursive type is compiled once.
_sequence_readers: dict[int, tuple[object, Reader]] = {}
_sequence_writers: dict[int, tuple[object, Writer]] = {}


class Encoded(bytes):
    """The items of a SEQUENCE OF, already encoded."""


class _Readers(dict[int, Reader]):
    def __missing__(self, tag: int) -> Reader:
        raise BerError(f"unexpected tag {tag:#x}")


class Codec:
    def __init__(self, asn1_type: Any, repeated: Any = None) -> None:
        """`repeated` is a SEQUENCE OF that has the same few values in many messages. Each is read once."""
        self._repeated_tag = None if repeated is None else tag_of(repeated)
        self._readers = _Readers(_readers(asn1_type))
        self.encode = _writer(asn1_type)

    def decode(self, data: bytes, max_depth: int = 32) -> Any:
        tag, contents = parse(data, max_depth, self._repeated_tag)
        return self._readers[tag](contents)


def tag_of(asn1_type: Any) -> int:
    return int.from_bytes(_identifier(asn1_type.tagSet.superTags[-1], constructed=False))


def _identifier(tag: Any, *, constructed: bool) -> bytes:
    first = tag.tagClass | (CONSTRUCTED if constructed else 0)
    return bytes([first | tag.tagId]) if tag.tagId < 31 else bytes([first | 0x1F]) + base128(tag.tagId)


def _readers(asn1_type: Any) -> dict[int, Reader]:
    """A reader for each tag that a value of the type can start with."""
    tags = [int.from_bytes(_identifier(tag, constructed=False)) for tag in asn1_type.tagSet.superTags]
    if isinstance(asn1_type, univ.Choice):
        readers = {
            tag: _alternative_reader(component.name, read)
            for component in asn1_type.componentType.namedTypes
            for tag, read in _readers(component.asn1Object).items()
        }
    elif isinstance(asn1_type, univ.Any):
        readers = {tags.pop(0): lambda contents: serialise(_only_child(contents))}
    else:
        readers = {tags.pop(0): _contents_reader(asn1_type)}
    for explicit_tag in tags:
        readers = {explicit_tag: _explicit_reader(_Readers(readers))}
    return readers


def _contents_reader(asn1_type: Any) -> Reader:
    if isinstance(asn1_type, univ.Sequence):
        return _sequence_reader(asn1_type.componentType)
    if isinstance(asn1_type, univ.SequenceOf):
        return _list_reader(_Readers(_readers(asn1_type.componentType)))
    return primitive(asn1_type).read


def _alternative_reader(name: str, read: Reader) -> Reader:
    return lambda contents: (name, read(contents))


def _explicit_reader(readers: _Readers) -> Reader:
    def read_explicit(contents: Contents) -> Any:
        tag, inner = _only_child(contents)
        return readers[tag](inner)

    return read_explicit


def _list_reader(readers: _Readers) -> Reader:
    @lru_cache(maxsize=256)
    def read_unparsed(contents: Unparsed) -> list[Any]:
        return read_list(parse(header(_SEQUENCE, len(contents)) + contents, len(contents) + 1)[1])

    def read_list(contents: Contents) -> list[Any]:
        if isinstance(contents, Unparsed):
            return read_unparsed(contents)
        if isinstance(contents, bytes):
            raise BerError("a SEQUENCE OF must be constructed")
        return [readers[tag](inner) for tag, inner in contents]

    return read_list


def _sequence_reader(components: Any) -> Reader:
    if id(components) in _sequence_readers:
        return _sequence_readers[id(components)][1]
    required = {component.name for component in components.namedTypes if not component.isOptional}
    first: Expected = {}

    def read_sequence(contents: Contents) -> dict[str, Any]:
        value, expected = {}, first
        if isinstance(contents, bytes):
            raise BerError("a SEQUENCE must be constructed")
        for tag, inner in contents:
            if tag in expected:  # Z39.50-1995, 4.3: unknown elements are passed over
                name, read, expected = expected[tag]
                value[name] = read(inner)
        if not required <= value.keys():
            raise BerError(f"missing {', '.join(sorted(required - value.keys()))}")
        return value

    _sequence_readers[id(components)] = components, read_sequence
    following: Expected = {}
    for component in reversed(components.namedTypes):
        own = {tag: (component.name, read, following) for tag, read in _readers(component.asn1Object).items()}
        following = following | own if component.isOptional else own
    first.update(following)
    return read_sequence


def _only_child(contents: Contents) -> Element:
    if isinstance(contents, bytes) or len(contents) != 1:
        raise BerError("an explicit tag must hold one element")
    return contents[0]


def _writer(asn1_type: Any) -> Writer:
    write = _contents_writer(asn1_type)
    for tag in asn1_type.tagSet.superTags:
        write = _tagged_writer(_identifier(tag, constructed=bool(tag.tagFormat)), write)
    # The same few numbers and identifiers are in every message.
    return lru_cache(64)(write) if isinstance(asn1_type, univ.Integer | univ.ObjectIdentifier) else write


def _tagged_writer(identifier: bytes, write: Writer) -> Writer:
    header_for = lru_cache(4096)(partial(header, identifier))
    return lambda value: header_for(len(contents := write(value))) + contents


def _contents_writer(asn1_type: Any) -> Writer:
    if isinstance(asn1_type, univ.Choice):
        writers = {each.name: _writer(each.asn1Object) for each in asn1_type.componentType.namedTypes}
        return lambda choice: writers[choice[0]](choice[1])
    if isinstance(asn1_type, univ.Sequence):
        return _sequence_writer(asn1_type.componentType)
    if isinstance(asn1_type, univ.SequenceOf):
        write = _writer(asn1_type.componentType)
        return lambda items: items if isinstance(items, Encoded) else b"".join(map(write, items))
    return primitive(asn1_type).write


def _sequence_writer(components: Any) -> Writer:
    if id(components) in _sequence_writers:
        return _sequence_writers[id(components)][1]
    writers: list[tuple[str, Writer]] = []

    def write_sequence(value: dict[str, Any]) -> bytes:
        contents = b""
        for name, write in writers:
            if (component := value.get(name)) is not None:
                contents += write(component)
        return contents

    _sequence_writers[id(components)] = components, write_sequence
    writers.extend((component.name, _writer(component.asn1Object)) for component in components.namedTypes)
    return write_sequence
