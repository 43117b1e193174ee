"""Fields that say the same in two scripts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from comarc_server.records.model import Field

LATIN = "LATIN"
_OTHER_SCRIPT = re.compile(r"(?![\u1d00-\u2bff])[^\W\d\x00-\u036f]")
_SAME_SCRIPT = {"HIRAGANA": "CJK", "KATAKANA": "CJK", "HANGUL": "CJK", "IDEOGRAPHIC": "CJK"}
_LINK_NUMBER = re.compile("[a-z]?([0-9]{1,3}?)(?:[0-9]{3})?")
_SCRIPT_CODE = re.compile("[b-oz][a-dz]")
_TEXT_TAGS = ("200", "800")
# A second one of these in another script is the same again, even if nothing ties the two.
_ONE_TO_A_RECORD = ("200", "700", "710", "720")


def find_script(field: Field) -> str:
    """Return Unicode's name of a field's script. Any letter that is not Latin decides."""
    for code, value in field.subfields:
        if code.isalpha() and not value.isascii() and (found := _OTHER_SCRIPT.search(value)):
            return _name_script(found[0])
    return LATIN


def read_script_code(field: Field) -> str:
    """Return the code of the script in UNIMARC's $7, or nothing if it has none."""
    found = _SCRIPT_CODE.match(field.value("7"))
    return found[0] if found else ""


def find_parallel_fields(fields: Sequence[Field]) -> list[list[int]]:
    """Group the positions of fields that repeat each other in another script.

    They have one tag, and one number in $6 or one authority record in $3.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for at, field in enumerate(fields):
        if _TEXT_TAGS[0] <= field.tag < _TEXT_TAGS[1] and (tie := _find_tie(field)):
            groups.setdefault((field.tag, tie), []).append(at)
    return [
        group for group in groups.values() if len(group) > 1 and _differ_in_script(fields[at] for at in group)
    ]


def _find_tie(field: Field) -> str:
    if found := _LINK_NUMBER.fullmatch(field.value("6").strip()):
        return f"$6 {int(found[1])}"
    if field.tag[0] == "7" and (authority := field.value("3").strip()):
        return authority
    return field.tag if field.tag in _ONE_TO_A_RECORD else ""


def _differ_in_script(fields: Iterable[Field]) -> bool:
    return len({(find_script(field), read_script_code(field)) for field in fields}) > 1


@lru_cache(maxsize=1024)
def _name_script(letter: str) -> str:
    name = re.split("[ -]", unicodedata.name(letter, LATIN))[0]
    return _SAME_SCRIPT.get(name, name)
