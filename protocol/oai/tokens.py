"""Resumption tokens (3.5). A token holds all that the next page needs, so a server keeps nothing."""

import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Annotated, NamedTuple

import msgspec

from protocol.oai.errors import Code, OaiError

Count = Annotated[int, msgspec.Meta(ge=0, le=1 << 62)]
_CHECKSUM_BYTES = 4


class Listing(NamedTuple):
    """What a list was asked for with, and how far it has come."""

    prefix: str
    set_spec: str
    first: int | None
    last: int | None
    began_after: Count
    """The number of the repository's last change when the list began."""
    position: tuple[Count, Count, str] = (0, 0, "")
    """The repository's own key of the last item that was sent."""
    cursor: Count = 0


_decode = msgspec.msgpack.Decoder(Listing).decode


def write_token(listing: Listing, repository: str) -> str:
    """Write a token that needs no escaping in a URL. `repository` must be the same when it is read."""
    packed = msgspec.msgpack.encode(listing)
    return urlsafe_b64encode(_sum_up(packed, repository) + packed).decode().rstrip("=")


def read_token(token: str, repository: str) -> Listing:
    try:
        raw = urlsafe_b64decode(token.strip() + "==")
        if raw[:_CHECKSUM_BYTES] == _sum_up(packed := raw[_CHECKSUM_BYTES:], repository):
            return _decode(packed)
    except ValueError:
        pass
    advice = "this token is damaged, or from another database, or from before a restore; start the list again"
    raise OaiError(Code.BAD_RESUMPTION_TOKEN, advice)


def _sum_up(packed: bytes, repository: str) -> bytes:
    return zlib.crc32(repository.encode() + packed).to_bytes(_CHECKSUM_BYTES)
