"""Text to bytes and back, in MARC-8, ISO 5426 and every character set that Python knows."""

import codecs
import re
from functools import lru_cache

from comarc_server.errors import ComarcError, did_you_mean
from comarc_server.records.charsets.iso5426 import load_iso5426
from comarc_server.records.charsets.marc8 import load_marc8
from comarc_server.records.charsets.repertoire import Repertoire

_BIBLIOGRAPHIC = {"marc8": "marc-8", "ansel": "marc-8", "iso5426": "iso5426"}
_USUAL = ("utf-8", "iso5426", "windows-1250", "windows-1251", "iso-8859-2", "koi8-r", "latin-1", "marc-8")
# Windows gives these bytes to other signs, but a pair of them around a word is a pair of non-sort marks.
NON_SORT_PAIR = re.compile(rb"(\x88[^\x00-\x1f\x88\x89]{1,40}\x89|\x98[^\x00-\x1f\x98\x9c]{1,40}\x9c)")


class UnknownCharset(ComarcError):
    """Raised for a name that is no character set."""


@lru_cache(maxsize=64)
def find_charset(name: str) -> str:
    """Return our name for a character set in any of its spellings: `CP1250` is `windows-1250`."""
    if own := _BIBLIOGRAPHIC.get(re.sub("[-_ ]", "", name.lower())):
        return own
    try:
        "a".encode(name)  # Python also has codecs that are no character sets
    except (LookupError, ValueError):
        hint = did_you_mean(name, _USUAL) or f"; the usual ones are {', '.join(_USUAL)}"
        raise UnknownCharset(f"unknown character set {name!r}{hint}") from None
    python_name = codecs.lookup(name).name.removesuffix("-sig")
    if python_name == "iso8859-1":
        return "latin-1"
    return python_name.replace("cp125", "windows-125").replace("iso8859", "iso-8859")


def encode(text: str, charset: str) -> bytes:
    """Encode text. What the character set lacks is transliterated or escaped, and never dropped."""
    match charset := find_charset(charset):
        case "marc-8":
            return load_marc8().encode(text)
        case "iso5426":
            return load_iso5426().encode(text)
    try:
        return text.encode(charset)
    except UnicodeEncodeError:
        return _build_repertoire(charset).fit(text).encode(charset)


def decode(raw: bytes, charset: str, errors: str = "strict") -> str:
    """Decode bytes. A byte that the set lacks raises UnicodeDecodeError, unless `errors` is `replace`."""
    match charset := find_charset(charset):
        case "marc-8":
            return load_marc8().decode(raw, errors)
        case "iso5426":
            return load_iso5426().decode(raw, errors)
    if charset.startswith("windows-"):
        return _decode_windows(raw, charset, errors)
    return raw.decode(charset, errors)


def _decode_windows(raw: bytes, charset: str, errors: str) -> str:
    parts = NON_SORT_PAIR.split(raw)
    texts = [parts[0].decode(charset, errors)]
    for pair, rest in zip(parts[1::2], parts[2::2], strict=True):
        texts += chr(pair[0]), pair[1:-1].decode(charset, errors), chr(pair[-1]), rest.decode(charset, errors)
    return "".join(texts)


@lru_cache(maxsize=16)
def _build_repertoire(charset: str) -> Repertoire:
    return Repertoire(lambda character: bool(character.encode(charset, "ignore")))
