"""One heading, from UNIMARC/A to MARC 21 and back. Its tag keeps its role, and its relation comes along."""

import re

from comarc_server.conversion.authority.tables import marc21_tables, reverse
from comarc_server.conversion.bibliographic.marc21_to_unimarc.names import split_name
from comarc_server.conversion.bibliographic.marc21_to_unimarc.subfields import strip_end
from comarc_server.conversion.marc21_subfields import JOINS, distribute
from comarc_server.description.authority import headings
from comarc_server.description.authority.tables import heading_tables
from comarc_server.description.punctuation import with_mark
from comarc_server.description.text import non_sort_length, plain
from comarc_server.description.typed_marks import strip_brackets
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Field, Subfield

MARC21_SUBDIVISIONS = "vxyz"
_REPEATABLE = "bceghkmnpsvxyz"
_NOT_TEXT = "iwej"
"""In a MARC 21 heading these say how it relates to the record. $e of a meeting is its one exception."""
_NAME_TAGS = {"00": "200", "10": "210", "11": "meeting", "30": "230", "50": "250", "51": "215", "55": "280"}
_FAMILY = "3"
# Only old headings have a closing full stop, so one after a short word is taken for an abbreviation's.
_SHORT_LAST_WORD = re.compile(r"(?<!\w)[^\W\d]{1,4}\.\Z")


def convert_heading_out(field: Field, role: str) -> Field | None:
    """Convert the text of a heading, under a MARC 21 tag that begins with `role`."""
    if not headings.has_name_and_title(field):
        return _convert_part(field, role)
    names, title = headings.split_name_and_title(field)
    name = _convert_part(names[0], role) if names else None
    work = _convert_part(title, role) if title else None
    if not (name and work):
        return name or work
    *before, (code, text) = name.subfields
    last = code, text if text.endswith("-") else with_mark(text, ".")
    subfields = (*before, last, ("t", work.subfields[0][1]), *work.subfields[1:])
    return Field(role + "10", "1 ", subfields) if name.tag[1:] == "51" else name.with_subfields(subfields)


def write_relation_out(field: Field) -> list[Subfield]:
    """Make $w and $i. Codes such as f and i mean other things in MARC 21, so they become words."""
    relation, words = headings.find_relation(field), headings.write_relation(field)
    if relation and relation.marc21 != "r":
        return [("w", relation.marc21)]
    return [("w", "r"), ("i", f"{words}:")] if words else []


def convert_heading_in(field: Field, role: str) -> Field | None:
    """Convert the text of a MARC 21 heading, under a UNIMARC tag that begins with `role`."""
    text = list_text(field)
    start = next((at for at, (code, _) in enumerate(text) if code in "tk"), None)
    if start is None or field.tag[1] not in "01":
        return _convert_part_in(field, text, role)
    name = _convert_part_in(field, text[:start], headings.HEADING, is_last=False)
    title = [("a", text[start][1]), *text[start + 1 :]]
    parts = filter(None, (name, _convert_part_in(Field("130"), title, headings.HEADING)))
    embedded = [one for part in parts for one in (("1", part.tag + part.indicators), *part.subfields)]
    return Field(f"{role}40", "  ", tuple(embedded))


def write_relation_in(field: Field) -> list[Subfield]:
    """Make $0 and $5 from $i and $w."""
    code, words = field.value("w")[:1], plain(field.value("i")).rstrip(" :")
    for own, relation in heading_tables().relations.items():
        if relation.words == words.casefold() or relation.marc21 == code != "r":
            return [("5", own)]
    return [("0", words), ("5", "z")] if words else []


def retag_other_script(field: Field) -> Field:
    """Give an 880 the tag of its partner. Elsewhere, a field in a second script is simply repeated."""
    tag = field.value("6").strip()[:3]
    return Field(tag, field.indicators, field.subfields) if field.tag == "880" and tag.isdigit() else field


def list_text(field: Field) -> list[Subfield]:
    """List the subfields of a MARC 21 heading that are its text."""
    left_out = _NOT_TEXT.replace("e", "") if field.tag[1:] == "11" else _NOT_TEXT
    return [(code, text) for code, text in field.subfields if code.islower() and code not in left_out]


def write_as_shown(field: Field) -> str:
    """Return a MARC 21 heading as it is shown."""
    parts = (
        (" -- " if code in MARC21_SUBDIVISIONS else " ") + plain(text) for code, text in list_text(field)
    )
    shown = "".join(parts).removeprefix(" --").strip()
    return shown if not shown or _SHORT_LAST_WORD.search(shown) else strip_end(shown)


def _convert_part(field: Field, role: str) -> Field | None:
    known, is_meeting = headings.find_type(field), headings.is_meeting(field)
    heading = headings.as_heading(field)
    targets = marc21_tables().heading_subfields["meeting" if is_meeting else heading.tag]
    parts = headings.PUNCTUATION.punctuate(heading, "".join(targets))
    if not known or not parts:
        return None
    if parts[0].code in headings.SUBDIVISIONS and not field.values("a"):
        endings = {rule[3]: ending for ending, rule in marc21_tables().headings_in.items()}
        tag = role + endings[parts[0].code]
    else:
        tag = role + ("11" if is_meeting else known.marc21)
    repeatable = _REPEATABLE.replace("b", "") if known.marc21 == "00" else _REPEATABLE
    return Field(tag, _choose_indicators(field, known.name), tuple(distribute(parts, targets, repeatable)))


def _choose_indicators(field: Field, type_name: str) -> str:
    form = field.indicators[1]
    match type_name:
        case "person":
            return (
                "1 " if field.value("b") or (form != "0" and "," in field.value("a")) or form == "1" else "0 "
            )
        case "family":
            return f"{_FAMILY} "
        case "corporate body" | "trademark":
            return f"{form if form in '01' else '2'} "
        case "title":
            count = non_sort_length(field.value("a"))
            return f" {count if count < 10 else 0}"
    return "  "


def _convert_part_in(field: Field, text: list[Subfield], role: str, *, is_last: bool = True) -> Field | None:
    tables, ending = marc21_tables(), field.tag[1:]
    key = "220" if ending == "00" and field.indicators[0] == _FAMILY else _NAME_TAGS.get(ending)
    if not (key := key or tables.headings_in.get(ending, "")[:3]) or not text:
        return None
    targets = reverse(tables.heading_subfields[key])
    subfields: list[Subfield] = []
    for code, typed in text:
        if (target := targets.get(code, JOINS)) == JOINS and subfields:
            subfields[-1] = subfields[-1][0], f"{subfields[-1][1]} {plain(typed)}"
        else:
            subfields.append(("a" if target == JOINS else target, plain(typed)))
    # Nothing is punctuated before a subdivision, so it ends the text before it as the field's end does.
    are_ends = [code in headings.SUBDIVISIONS for code, _ in subfields[1:]] + [is_last]
    stripped = (_strip(*one, key, keeps_stop=is_end) for one, is_end in zip(subfields, are_ends, strict=True))
    subfields = [one for one in stripped if one[1]]
    if key not in ("200", "210", "meeting"):
        return Field(role + key[1:], "  ", tuple(_mark_non_filing(subfields, field)))
    form = field.indicators[0]
    if key == "200":
        name = split_name(Field("700", " 0" if form == "0" else " 1", tuple(subfields)))
    else:
        name = split_name(
            Field("710", f"{key == 'meeting':d}{form if form in '01' else 2}", tuple(subfields))
        )
    return Field(role + name.tag[1:], name.indicators, name.subfields)


def _strip(code: str, text: str, key: str, *, keeps_stop: bool) -> Subfield:
    bare = text if not text or (keeps_stop and _SHORT_LAST_WORD.search(text)) else strip_end(text)
    is_in_brackets = code in {"200": "g", "210": "dfe", "meeting": "dfe", "220": "fd"}.get(key, "")
    if key == "220" and code == "a":
        bare = re.sub(r" \(([^()]*)\Z", r" (\1)", bare)
    return code, strip_brackets(bare, "()") if is_in_brackets and bare else bare


def _mark_non_filing(subfields: list[Subfield], field: Field) -> list[Subfield]:
    count = field.indicators[1] if field.tag[1:] == "30" and field.tag[0] != "7" else ""
    if not (count.isdigit() and subfields and 0 < int(count) < len(subfields[0][1])):
        return subfields
    (code, text), end = subfields[0], int(count)
    return [(code, NON_SORT_BEGIN + text[:end] + NON_SORT_END + text[end:]), *subfields[1:]]
