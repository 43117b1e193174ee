"""The id that a record gets when it comes without one."""

from collections.abc import Iterable
from hashlib import blake2b

from comarc_server.records.model import Field


def content_id(fields: Iterable[Field]) -> str:
    """Make an id from the fields, the same from any kind of file.

    Catalogues hold these ids: never change it.
    """
    digest = blake2b(digest_size=8)
    for field in fields:
        subfields = "".join(f"\x1f{code}{value}" for code, value in field.subfields)
        digest.update(f"{field.tag}{field.indicators}{field.data or subfields}\x1e".encode())
    return f"auto{digest.hexdigest()}"
