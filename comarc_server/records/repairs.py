"""Repairing what can be repaired without guessing, in fields from any file format."""

import re
from collections.abc import Iterable
from html import unescape
from unicodedata import is_normalized

from comarc_server.records.braces import read_braces
from comarc_server.records.charsets.composing import compose
from comarc_server.records.charsets.double_encoding import SUSPECT, repair_double_encoding
from comarc_server.records.leader import LEADER_LENGTH
from comarc_server.records.model import Field, Subfield
from comarc_server.records.readers.stages import UnreadableRecord

CONTROLS_REMOVED = "control characters were removed"

_BREAK = re.compile(r"(?<! ) *+[\t-\r][\t-\r ]*+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufeff\ufffe\uffff]")
# What is repaired here or in a COMARC record, apart from the controls below the blank.
_UNUSUAL = re.compile(r"[\x7f\x88\x89ǂ≠\ud800-\udfff\ufeff\ufffe\uffff]")
_REFERENCE = re.compile(r"&(?:#[0-9]{2,7}|#[xX][0-9A-Fa-f]{2,6}|[A-Za-z]{2,8});")
_TAG = re.compile("[0-9A-Za-z]{3}")
_INDICATORS = re.compile(r"[0-9 #|]{2}")
# On a Cyrillic keyboard, these are typed by mistake for the Latin letters that look the same.
_LOOK_ALIKES = dict(zip("аеосрхујѕі", "aeocpxyjsi", strict=True))


def is_sound_text(text: str) -> bool:
    """Tell whether text that has no control characters needs no repair."""
    if "&" in text and _REFERENCE.search(text):
        return False
    if text.isascii():
        return "\x7f" not in text
    return not _UNUSUAL.search(text) and not SUSPECT.search(text) and is_normalized("NFC", text)


def repair_leader(leader: str, warnings: list[str]) -> str:
    """Return a leader of 24 printable characters, or an empty one. Each repair adds a warning."""
    if len(leader) > LEADER_LENGTH:
        leader = leader.strip("\r\n\t") if len(leader.strip()) < 20 else leader.strip()
    if not leader.strip():
        return ""
    if len(leader) != LEADER_LENGTH:
        warnings.append("a leader of the wrong length was repaired")
        # Where blanks were squeezed out, the counts 22 and the closing 450 show what belongs where.
        if parts := re.fullmatch(r" ?(\d{5})? *([a-z].{1,4}?) *22 ?(\d{5})?(.{0,3}?) *(450.?)", leader):
            length, codes, base, levels, end = parts.groups("")
            leader = f"{length:5}{codes:5}22{base:5}{levels:3}{end}"
        if len(leader) > LEADER_LENGTH and not leader[6].isalpha():
            raise UnreadableRecord(f"{leader[:40]!r} is not a leader")
        leader = leader[:LEADER_LENGTH].ljust(LEADER_LENGTH)
    if not (leader.isascii() and leader.isprintable()):
        warnings.append("stray characters in the leader were made blanks")
        leader = re.sub("[^ -~]", " ", leader)
    return leader


def repair_fields(fields: list[Field], warnings: list[str]) -> list[Field]:
    """Return the repaired fields, without the empty ones. Each repair adds a warning."""
    repaired = []
    for field in fields:
        if not _TAG.fullmatch(field.tag):
            raise UnreadableRecord(f"{field.tag[:20]!r} is not a tag")
        if field.tag < "010" and field.data is not None and not field.subfields:
            field = Field(field.tag, data=_repair_text(field.data, warnings))
        else:
            field = _repair_data_field(field, warnings)
        if field.subfields or field.data:
            repaired.append(field)
        else:
            warnings.append("an empty field was left out")
    return repaired


def tidy_fields(fields: Iterable[Field], warnings: list[str]) -> list[Field]:
    """Read fields in braces and character references, and leave out empty subfields. A repair adds a warning.

    This comes after a record has got its id, because catalogues hold ids that were made from untidy fields.
    """
    tidied = []
    for field in fields:
        # In coded data, a blank is a code.
        is_coded = field.tag[0] == "1"
        subfields = list(read_braces(field.subfields)) if field.tag[0] == "4" else field.subfields
        kept = [(code, text) for code, text in subfields if (text if is_coded else text.strip())]
        if len(kept) < len(subfields):
            warnings.append("an empty subfield was left out")
        if field.data is not None:
            tidied.append(field)
        elif kept:
            tidied.append(field.with_subfields([(code, _unescape(text, warnings)) for code, text in kept]))
    return tidied


def _unescape(text: str, warnings: list[str]) -> str:
    """Read what a web form has left, such as `&#233;` and `&eacute;`. The names of markup stay text."""

    def read(found: re.Match[str]) -> str:
        character = unescape(found[0])
        is_meant = len(character) == 1 and character.isprintable() and character not in "&<>\ufffd"
        return character if is_meant and (found[0][1] == "#" or not character.isascii()) else found[0]

    if "&" not in text or (meant := _REFERENCE.sub(read, text)) == text:
        return text
    warnings.append("a character reference such as &#233; was read as its character")
    return compose(meant)


def _repair_data_field(field: Field, warnings: list[str]) -> Field:
    indicators, subfields, loose = field.indicators, field.subfields, field.data or ""
    if len(indicators) > 2:
        kept = 2 if _INDICATORS.match(indicators) or len(indicators.rstrip()) <= 2 else 0
        indicators, loose = indicators[:kept], indicators[kept:]
    if loose.strip():
        warnings.append("text outside any subfield was put in subfield a")
        subfields = (("a", loose.strip()), *subfields)
    if len(indicators) < 2 or not (indicators.isascii() and indicators.isprintable()):
        # COMARC's 000 and 001 have no use for indicators, so an export may well leave them out.
        if field.tag > "001" and not loose:
            warnings.append("missing or unreadable indicators were made blanks")
        indicators = re.sub("[^ -~]", " ", indicators).ljust(2)
    return Field(field.tag, indicators, tuple(_repair_subfield(field, *pair, warnings) for pair in subfields))


def _repair_subfield(field: Field, code: str, value: str, warnings: list[str]) -> Subfield:
    if len(code) != 1 or not "!" <= code <= "~":
        if code not in _LOOK_ALIKES:
            raise UnreadableRecord(
                f"field {field.tag} has a subfield whose code is {repr(code[:20]) if code else 'missing'}"
            )
        warnings.append("a Cyrillic subfield code was read as the Latin letter that looks the same")
        code = _LOOK_ALIKES[code]
    return code, _repair_text(value, warnings)


def _repair_text(text: str, warnings: list[str]) -> str:
    if not text.isascii() and (meant := repair_double_encoding(text)) != text:
        warnings.append("UTF-8 encoded twice was repaired")
        text = meant
    if not text.isprintable() and _CONTROL.search(text):
        warnings.append(CONTROLS_REMOVED)
        text = _CONTROL.sub("", " ".join(filter(None, _BREAK.split(text))))
    return compose(text)
