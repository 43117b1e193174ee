"""Names: their parts, their relators, and whether they are authors."""

import re

from comarc_server.conversion.bibliographic.marc21_to_unimarc.subfields import strip_end
from comarc_server.conversion.bibliographic.marc21_to_unimarc.tables import tables
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.text import compare_form
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Field, Record, Subfield

_PERSONS, _FAMILIES, _BODIES = ("600", "700"), ("602", "720"), ("601", "710")
_QUALIFIED = re.compile(r"(.+?) \(([^()]+)\)")
# German records mark a particle that does not file: `Hofmannsthal, Hugo <<von>>`.
_PARTICLE = re.compile("<<([^<>]+)>>")
_TERM, _CODE = "E", "4"
_BY_SURNAME = "1"
_AND_OTHERS = "[et al"
_EDITING = re.compile(
    r"(?i)\b(?:ed(?:s?\.|it)|compil|transl|tradu|[üu]bers|prev|hrsg|heraus|arr|illus|introd|ured)"
)


def split_name(name: Field) -> Field:
    """Give a forename, and the qualifier of a body, subfields of their own."""
    subfields: list[Subfield] = []
    for code, typed in name.subfields:
        text = _PARTICLE.sub(rf"{NON_SORT_BEGIN}\1{NON_SORT_END}", typed)
        surname, comma, forename = text.partition(", ")
        qualified = _QUALIFIED.fullmatch(text)
        if name.tag in _PERSONS and code == "a" and comma and name.indicators[1] == _BY_SURNAME:
            subfields += [("a", surname), ("b", forename)]
        elif name.tag in _BODIES and code in "ab" and qualified:
            subfields += [(code, qualified[1]), ("c", qualified[2])]
        else:
            subfields.append((code, text))
    return Field(name.tag, "  " if name.tag in _FAMILIES else name.indicators, tuple(subfields))


def code_relators(name: Field, log: ConversionLog) -> Field:
    """Write relators as UNIMARC's codes. A term that has none stays as text in $j."""
    codes, terms = list[str](), list[str]()
    for code, text in name.subfields:
        if code in (_TERM, _CODE):
            listed = [text.rpartition("/")[2]] if code == _CODE else re.split(r", | and | & ", text)
            found = [tables().relator_codes.get(one.casefold().strip(" .")) for one in listed]
            codes += filter(None, found)
            if all(found):
                log.translated(text, found[0] or "")
            elif code == _TERM:
                terms.append(text)
    rest = [subfield for subfield in name.subfields if subfield[0] not in (_TERM, _CODE)]
    relators = [("j", term) for term in terms] + [("4", code) for code in dict.fromkeys(codes)]
    return name.with_subfields(rest + relators)


def choose_added_tag(name: Field, record: Record) -> str:
    """Return 7X1 for a co-author, and 7X2 for anyone else.

    Old records have no relators. There, a co-author is named with the author in the first statement of
    responsibility. A work that is entered under its title has editors there, unless it has many authors.
    """
    main = next(iter(record.tagged("100", "110", "111")), None)
    if relators := name.values("4"):
        main_relators = (
            (tables().relator_codes.get(strip_end(text)) for text in main.values("4e")) if main else ()
        )
        is_author = not {*tables().authors.split(), *main_relators}.isdisjoint(relators)
    else:
        statement = _EDITING.split(record.value("245", "c").partition(";")[0])[0]
        # A relative of the author is not named merely because their surname is.
        is_relative = main and main.value("a").startswith(f"{name.value('a')},")
        is_named = compare_form(name.value("b" if is_relative else "a")) in compare_form(statement)
        has_authors = main.tag[1] == name.tag[1] if main else _AND_OTHERS in statement
        is_author = is_named and has_authors and not name.value("j")
    return name.tag[:2] + ("1" if is_author else "2")
