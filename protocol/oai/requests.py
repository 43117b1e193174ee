"""Requests (3.1.1 and 4). A missing, unknown, repeated or malformed argument is an error."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from enum import StrEnum
from typing import NamedTuple

from protocol.oai.errors import Code, OaiError
from protocol.oai.names import NAME, SET_SPEC

TOKEN = "resumptionToken"


class Verb(StrEnum):
    """What a request asks for."""

    IDENTIFY = "Identify"
    LIST_METADATA_FORMATS = "ListMetadataFormats"
    LIST_SETS = "ListSets"
    GET_RECORD = "GetRecord"
    LIST_IDENTIFIERS = "ListIdentifiers"
    LIST_RECORDS = "ListRecords"


_OF_LISTS = ("metadataPrefix",), ("from", "until", "set", TOKEN)
_ARGUMENTS: dict[Verb, tuple[tuple[str, ...], tuple[str, ...]]] = {
    Verb.IDENTIFY: ((), ()),
    Verb.LIST_METADATA_FORMATS: ((), ("identifier",)),
    Verb.LIST_SETS: ((), (TOKEN,)),
    Verb.GET_RECORD: (("identifier", "metadataPrefix"), ()),
    Verb.LIST_IDENTIFIERS: _OF_LISTS,
    Verb.LIST_RECORDS: _OF_LISTS,
}
"""The required and the optional arguments of each verb."""

# A response repeats the arguments, so each must have the shape that the schema gives it there.
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?")
_IN_URI = r"(?:[\w\-.~/?@!$&'()*+,;=:]|%[0-9A-Fa-f]{2})"
_URI = re.compile(
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?://[\w.-]+(?::[0-9]{{1,5}})?(?:/{_IN_URI}*)?|(?!//){_IN_URI}+)"
    rf"|(?!//)(?!.*:){_IN_URI}+",
    re.ASCII,
)
_SHAPES = {
    "identifier": (_URI, "a URI"),
    "metadataPrefix": (re.compile(NAME), "a prefix such as oai_dc"),
    "set": (SET_SPEC, "a setSpec from ListSets"),
    "from": (_DATE, "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ"),
    "until": (_DATE, "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ"),
    TOKEN: (re.compile(".+", re.DOTALL), "the token of the last page"),
}
_LAST_SECOND_OF_DAY = 24 * 3600 - 1


class Request(NamedTuple):
    """A request that has the protocol's shape."""

    verb: Verb
    arguments: dict[str, str]
    first: int | None = None
    last: int | None = None
    """`from` and `until`, in seconds since 1970. Both are included."""


def read_request(pairs: Iterable[tuple[str, str]]) -> Request:
    given = list(pairs)
    verbs = [value for name, value in given if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in list(Verb):
        raise OaiError(Code.BAD_VERB, f"give one verb: {', '.join(Verb)}")
    verb = Verb(verbs[0])
    arguments = _read_arguments(verb, [(name, value) for name, value in given if name != "verb"])
    if len({len(arguments[name]) for name in ("from", "until") if name in arguments}) > 1:
        raise OaiError(Code.BAD_ARGUMENT, "from and until must both have a time of day, or neither")
    first, last = _read_date(arguments, "from", 0), _read_date(arguments, "until", _LAST_SECOND_OF_DAY)
    if first is not None and last is not None and first > last:
        raise OaiError(Code.BAD_ARGUMENT, "from must not be later than until")
    return Request(verb, arguments, first, last)


def _read_arguments(verb: Verb, given: list[tuple[str, str]]) -> dict[str, str]:
    required, optional = _ARGUMENTS[verb]
    arguments: dict[str, str] = {}
    for name, value in given:
        if name not in required + optional:
            known = ", ".join(required + optional) or "no arguments"
            raise OaiError(Code.BAD_ARGUMENT, f"{verb} takes {known}, and not {name[:50]}")
        if name in arguments:
            raise OaiError(Code.BAD_ARGUMENT, f"give {name} only once")
        shape, meaning = _SHAPES[name]
        if not shape.fullmatch(value):
            raise OaiError(Code.BAD_ARGUMENT, f"{name} must be {meaning}")
        arguments[name] = value
    if TOKEN in arguments and len(arguments) > 1:
        raise OaiError(Code.BAD_ARGUMENT, f"give {TOKEN} alone; it holds the other arguments")
    if TOKEN not in arguments and (missing := [name for name in required if name not in arguments]):
        raise OaiError(Code.BAD_ARGUMENT, f"{verb} needs {' and '.join(missing)}")
    return arguments


def _read_date(arguments: dict[str, str], name: str, time_of_day: int) -> int | None:
    if (text := arguments.get(name)) is None:
        return None
    try:
        seconds = int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())
    except ValueError:
        raise OaiError(Code.BAD_ARGUMENT, f"{name}: there is no date {text}") from None
    return seconds if "T" in text else seconds + time_of_day
