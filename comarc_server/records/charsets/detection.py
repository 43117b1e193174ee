"""Detecting a record's character set. Valid UTF-8 wins; any other set is detected over many records."""

import re
from collections.abc import Iterable

from comarc_server.records.charsets.codecs import NON_SORT_PAIR, decode
from comarc_server.records.charsets.plausibility import is_broken, load_legacy_text, measure_surprise

# These four are in bits of surprise. The best reading must be this much better than the next.
_MARGIN = 4
# The best reading may cost this much for each byte outside ASCII.
_WORST_BYTE = 8
# In Cyrillic, Greek and the like, every letter is outside ASCII, and the common ones cost little.
_WORST_BYTE_OF_OTHER_SCRIPTS = 6
# A word in which a letter is wrong costs much, but the other words would hide that.
_WORST_SHARE_OF_BROKEN_WORDS = 0.1
# A declared set costs this much less, and a rare set this much more.
_BIAS = 12
# A set that costs this much more than the best is no longer tried.
_MAX_LAG = 1000

_ESCAPE = 0x1B
# A stray escape byte before a `b` or a `p` is not enough.
_MARC8_ESCAPE = re.compile(rb"\x1b(?:[$(),-]{1,2}!?[1-4BENQS]|[gbp][!-~]+\x1bs)")
_WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*+")
_SUBFIELD_CODE = re.compile(rb"[\x1f$][0-9a-z]")
_LANGUAGE_CODE = re.compile(rb"(?<![A-Za-z])[a-z]{3}(?![A-Za-z])")
_OTHER_SCRIPT = re.compile(r"[\u0370-\u0e7f]")
_MAX_WORDS_OF_RECORD = 300
_MAX_WORD_BYTES = 60


class UnclearCharset(Exception):
    """Raised when no character set reads the text well, or two read it equally well."""


def find_evident_charset(raw: bytes, given: str | None) -> str | None:
    """Return the character set if the record shows it, or the user has given it."""
    has_escapes = _ESCAPE in raw and _MARC8_ESCAPE.search(raw)
    if raw.isascii():
        # These two write what they lack as `&#x…;`, so even ASCII needs decoding.
        if given in ("marc-8", "iso5426"):
            return given
        return "marc-8" if has_escapes else "utf-8"
    try:
        raw.decode()
    except UnicodeDecodeError:
        if given:
            return given
        if _is_damaged_utf8(raw):
            return "utf-8"
        return "marc-8" if has_escapes else None
    return "utf-8"


def _is_damaged_utf8(raw: bytes) -> bool:
    text = raw.decode(errors="replace")
    faults = text.count("\ufffd")
    valid_outside_ascii = len(text) - len(text.encode("ascii", "ignore")) - faults
    return valid_outside_ascii >= 2 * faults


def _reads_like_a_language(words: list[str], cost: float, size: int) -> bool:
    """Tell whether a reading is good enough to take. `size` is its number of bytes outside ASCII."""
    in_other_script = [word for word in words if _OTHER_SCRIPT.search(word)]
    if 2 * len(in_other_script) <= len(words):
        return cost <= _WORST_BYTE * (size + 1)
    broken = sum(map(is_broken, in_other_script))
    is_cheap = cost <= _WORST_BYTE_OF_OTHER_SCRIPTS * size + 2 * _BIAS
    return is_cheap and broken <= _WORST_SHARE_OF_BROKEN_WORDS * len(words) + 0.5


class CharsetDetector:
    """Narrows down the legacy character sets that one file may be in."""

    def __init__(self, declared: str | None) -> None:
        usual, rare = load_legacy_text().candidates, load_legacy_text().rare_candidates
        # Files often declare a usual set wrongly, but nobody names a rare one by mistake.
        self._candidates = [declared] if declared and declared not in usual else usual + rare
        self._declared = declared

    def note_evident(self, evident: str) -> None:
        """Take a record with MARC-8's escape sequences as a declaration for the whole file."""
        if evident == "marc-8":
            self._declared = evident

    def find_agreed_charset(self, raw: bytes) -> str | None:
        """Return a candidate if all of them read this record alike, or else None."""
        first, *others = self._candidates
        reading = decode(raw, first, "replace") if others else ""
        return first if all(decode(raw, other, "replace") == reading for other in others) else None

    def detect(self, records: Iterable[bytes]) -> str:
        """Return the set that reads the records best. Sets that read them alike remain candidates."""
        costs, readings, size = self._weigh(records)
        for charset in costs:
            if charset == self._declared:
                costs[charset] -= _BIAS
            elif charset in load_legacy_text().rare_candidates:
                costs[charset] += _BIAS + size / 2
        ranked = sorted(costs, key=costs.__getitem__)
        best = ranked[0]
        if not _reads_like_a_language(readings[best], costs[best], size):
            raise UnclearCharset("its text is not UTF-8, and reads badly in each of the usual character sets")
        rival = next((charset for charset in ranked if readings[charset] != readings[best]), None)
        if rival and costs[rival] - costs[best] < _MARGIN:
            words = zip(readings[best], readings[rival], strict=True)
            one, other = next((one, other) for one, other in words if one != other)
            raise UnclearCharset(f"its character set is unclear: {one!r} in {best} is {other!r} in {rival}")
        self._candidates = [charset for charset in ranked if readings[charset] == readings[best]]
        return best

    def _weigh(self, records: Iterable[bytes]) -> tuple[dict[str, float], dict[str, list[str]], int]:
        """Return each candidate's surprise, its words, and the number of bytes outside ASCII."""
        costs = dict.fromkeys(self._candidates, 0.0)
        readings: dict[str, list[str]] = {charset: [] for charset in costs}
        size = 0
        for raw in records:
            text = NON_SORT_PAIR.sub(lambda pair: b" %s " % pair[0][1:-1], _SUBFIELD_CODE.sub(b" ", raw))
            words = b"\n".join(word[:_MAX_WORD_BYTES] for word in _WORD.findall(text)[:_MAX_WORDS_OF_RECORD])
            codes = {code.decode() for code in _LANGUAGE_CODE.findall(text)}
            size += len(words) - len(words.decode("ascii", "ignore"))
            for charset in costs:
                reading = decode(words, charset, "replace").split("\n")
                costs[charset] += measure_surprise(reading, codes)
                readings[charset] += reading
            worst = min(costs.values()) + _MAX_LAG
            costs = {charset: cost for charset, cost in costs.items() if cost < worst}
        return costs, readings, size
