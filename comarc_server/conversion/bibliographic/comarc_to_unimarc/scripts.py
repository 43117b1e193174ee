"""Names in two scripts. COMARC ties them by $3 and names the script in $s; UNIMARC uses $6 and $7."""

from collections.abc import Sequence

from comarc_server.conversion.bibliographic.comarc_to_unimarc.tables import unimarc_tables
from comarc_server.conversion.log import ConversionLog
from comarc_server.description.bibliographic.scripts import find_parallel_fields, find_script
from comarc_server.records.model import Field, Subfield

_PARALLEL_HEADING = "904"
_PERSONS = ("700", "701", "702")
_CODES = {"LATIN": "ba", "CYRILLIC": "ca", "CJK": "ea", "ARABIC": "fa", "GREEK": "ga", "HEBREW": "ha"}
_OTHER_SCRIPT = "zz"


def add_parallel_headings(fields: Sequence[Field], log: ConversionLog) -> list[Field]:
    """Put each 904 after the name that it repeats, with that name's tag and relators."""
    fields = list(fields)
    for heading in [field for field in fields if field.tag == _PARALLEL_HEADING]:
        persons = [field for field in fields if field.tag in _PERSONS]
        number = heading.value("3")
        same = [person for person in persons if person.value("3") == number] if number else persons
        if (number or len(same) == 1) and same and find_script(heading) not in map(find_script, same):
            log.carried(heading, "abcdf3")
            own = [(code, text) for code, text in heading.subfields if code in "abcdfs3"]
            relators = [("4", code) for code in same[0].values("4")]
            fields.insert(fields.index(same[0]) + 1, same[0].with_subfields(own + relators))
    return fields


def list_ties(fields: Sequence[Field], log: ConversionLog) -> dict[int, tuple[Subfield, Subfield]]:
    """Return, by position, the $6 and $7 of each field that has a form in another script."""
    # COMARC's own $6 and $7 mean something else.
    bare = [field.without("67") if field.tag[0] in "67" else field for field in fields]
    ties = {}
    for number, group in enumerate(find_parallel_fields(bare), start=1):
        for at in group:
            log.recoded(fields[at], "s")
            ties[at] = ("6", f"a{number:02}"), ("7", _code_script(fields[at]))
    return ties


def _code_script(field: Field) -> str:
    stated = field.value("s").strip() if field.tag in _PERSONS else ""
    code = unimarc_tables().codes["script"].forward.get(stated, stated)
    return code if len(code) == 2 else _CODES.get(find_script(field), _OTHER_SCRIPT)
