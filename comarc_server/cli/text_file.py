"""Reading a list or a query that someone has typed into a file, however the editor saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

import click

from comarc_server.errors import ComarcError
from comarc_server.records.charsets.codecs import decode, find_charset
from comarc_server.records.charsets.detection import CharsetDetector, UnclearCharset
from comarc_server.settings.file import decode_text

_MOST_BYTES = 2_000_000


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
        raise ComarcError(f"{path} is not plain text; save it as a text file")
    return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", re.sub("[\ufeff\x1a]", "", text)))


def _decode(raw: bytes, encoding: str | None) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32")
    if b"\0" in raw and not raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return (
            raw.decode("utf-16-le" if raw[1::2].count(0) >= raw[::2].count(0) else "utf-16-be")
            if _is_utf16(raw)
            else "\0"
        )
    try:
        return decode_text(raw)
    except UnicodeDecodeError:
        return decode(
            raw, find_charset(encoding) if encoding else CharsetDetector(None).detect(raw.splitlines())
        )


def _is_utf16(raw: bytes) -> bool:
    """Tell UTF-16 without a byte-order mark. In Latin, Greek and Cyrillic, every other byte is below 5."""
    return any(sum(byte < 5 for byte in half) > 0.9 * len(half) for half in (raw[::2], raw[1::2]))
