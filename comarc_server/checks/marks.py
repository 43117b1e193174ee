"""Marks that come in pairs: non-sort marks and LaTeX. B.1.2/4 and B.1.3/47."""

import re
from collections.abc import Iterator

from comarc_server.checks.findings import Finding, make_finding
from comarc_server.records.model import NON_SORT_BEGIN, NON_SORT_END, Field, Record

LATEX_SUBFIELDS = {"330": "a", "539": "acdei", "610": "a"}

_MARKS = NON_SORT_BEGIN + NON_SORT_END
_PAIR = re.compile(f"{NON_SORT_BEGIN}[^{_MARKS}]*{NON_SORT_END}")
# Readers leave a printed mark as it is when it has no partner. Inside a text, ≠ may be mathematics.
_MARK = re.compile(f"[{_MARKS}ǂ]|^≠")
_COMMAND = re.compile(r"\\[A-Za-z]")
_LATEX_SIGN = re.compile(r"\\.|[{}$]")


def check_non_sort_marks(record: Record) -> list[Finding]:
    """Report each subfield that has a non-sort mark without its partner."""
    text = "".join([value for field in record.fields for _, value in field.subfields])
    if not (NON_SORT_BEGIN in text or NON_SORT_END in text or "ǂ" in text or "≠" in text):
        return []
    return [
        make_finding("B.1.3/47", field.tag + code, "A non-sort mark has no partner")
        for field in record.fields
        for code, value in field.subfields
        if _MARK.search(_PAIR.sub(" ", value))
    ]


def check_latex(field: Field) -> Iterator[Finding]:
    """Check that the dollar signs and the braces of LaTeX are paired."""
    for code, value in field.subfields:
        if code in LATEX_SUBFIELDS[field.tag] and (field.tag == "539" or _COMMAND.search(value)):
            signs = _LATEX_SIGN.findall(value)
            if signs.count("$") % 2:
                for check in ("B.1.2/4", "B.1.3/47"):
                    yield make_finding(check, field.tag + code, "A LaTeX formula has no closing $")
            if not _are_braces_paired(signs):
                yield make_finding("B.1.2/4", field.tag + code, "The braces of a LaTeX command do not pair")


def _are_braces_paired(signs: list[str]) -> bool:
    depth = 0
    for sign in signs:
        depth += (sign == "{") - (sign == "}")
        if depth < 0:
            return False
    return depth == 0
