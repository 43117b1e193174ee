"""Reading a list or a query that someone has typed into a file, however the editor saved it."""

import re
import unicodedata
from contextlib import suppress
from pathlib import Path

import click

from comarc_server.errors import ComarcError
from comarc_server.records.charsets.codecs import decode, find_charset
from comarc_server.records.charsets.detection import CharsetDetector, UnclearCharset
from comarc_server.records.readers.unpacking import find_wide_charset

_MOST_BYTES = 500_000


def read_text_file(path: Path, encoding: str | None) -> str:
    """Return the text, with a line feed after each line. `encoding` is for a file that is not Unicode."""
    with click.open_file(path, "rb") as file:
        raw: bytes = file.read(_MOST_BYTES + 1)
    if len(raw) > _MOST_BYTES:
        raise ComarcError(f"{path}: a list or a query may have {_MOST_BYTES:,} bytes")
    try:
        text = _decode(raw, encoding)
    except (UnclearCharset, UnicodeDecodeError) as error:
        raise ComarcError(
            f"{path}: {error}; save it as UTF-8, or name its character set with --encoding"
        ) from None
    if "\0" in text:
        raise ComarcError(f"{path} is not plain text; save it as a text file in UTF-8")
    return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", re.sub("[\ufeff\x1a]", "", text)))


def _decode(raw: bytes, encoding: str | None) -> str:
    with suppress(UnicodeDecodeError):
        return raw.decode(find_wide_charset(raw) or "utf-8")
    if b"\0" in raw:
        raise UnclearCharset("it is not plain text")
    return decode(raw, find_charset(encoding) if encoding else CharsetDetector(None).detect(raw.splitlines()))
