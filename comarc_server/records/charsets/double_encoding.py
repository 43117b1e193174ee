"""UTF-8 encoded twice: read as a one-byte set and saved as UTF-8 again, so that `é` became `Ã©`.

Real words can be valid UTF-8 by chance (`Књ.` in Windows-1251, `plášť` in Windows-1250), so a text is
repaired only if all of it decodes, and the outcome is what people write.
"""

import re
from functools import cache

_MISTAKEN_FOR = ("cp1252", "cp1250", "cp1251")
# First bytes in UTF-8: of Latin letters and signs, diacritics, Greek, Cyrillic and punctuation.
_LEADS = b"\xc2\xc3\xc4\xc5\xc8\xca\xcc\xce\xcf\xd0\xd1\xe2"
_LATIN = "[\x80-\u017f\u0218-\u021b\u02b9-\u02bc\u0300-\u034f\u2000-\u2122]"
_WRITTEN = re.compile(f"[A-Za-z]{_LATIN}|{_LATIN}[A-Za-z]|[\u0386-\u045f]{{2}}")
_NEVER_WRITTEN = re.compile("[ÂÃ]|â[€\x80]")


def _read_as(raw: bytes, charset: str) -> str:
    """Decode as Windows does: a byte that the set lacks becomes the control character of that number."""
    return "".join(bytes([byte]).decode(charset, "ignore") or chr(byte) for byte in raw)


def _compile_suspect_pairs() -> re.Pattern[str]:
    leads = [_read_as(_LEADS, charset) for charset in _MISTAKEN_FOR]
    tails = [_read_as(bytes(range(0x80, 0xC0)), charset) for charset in _MISTAKEN_FOR]
    pairs = "|".join(f"(?<=[{lead}])[\x80-\x9f{tail}]" for lead, tail in zip(leads, tails, strict=True))
    return re.compile(f"[{''.join(leads)}](?:{pairs})")


SUSPECT = _compile_suspect_pairs()


def repair_double_encoding(text: str) -> str:
    """Return the text as it was meant, or unchanged if it was not encoded twice."""
    if all(_is_in_capitals(pair) for pair in SUSPECT.finditer(text)):
        return text
    for table in _build_byte_tables():
        try:
            meant = bytes(table[character] for character in text).decode()
        except (KeyError, UnicodeDecodeError):
            continue
        if _WRITTEN.search(meant) or _NEVER_WRITTEN.search(text):
            return repair_double_encoding(meant)
    return text


def _is_in_capitals(pair: re.Match[str]) -> bool:
    """Tell whether a suspect pair belongs to a word in capitals. The Slovak `PAMÄŤ` is not `PAMč`."""
    before = pair.string[max(pair.start() - 1, 0) : pair.start()]
    after = pair.string[pair.end() : pair.end() + 1]
    could_be_meant = pair[0][1].isupper() or (pair[0][1] in "”“»…" and not after.isalpha())
    return "A" <= before <= "Z" and could_be_meant and not after.islower()


@cache
def _build_byte_tables() -> list[dict[str, int]]:
    lower = {chr(byte): byte for byte in range(0xA0)}
    upper = bytes(range(0x80, 0x100))
    return [lower | dict(zip(_read_as(upper, charset), upper, strict=True)) for charset in _MISTAKEN_FOR]
