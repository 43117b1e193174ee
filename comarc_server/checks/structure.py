"""B.1.1: fields and subfields against the field list."""

import re
from collections.abc import Iterator
from functools import cache

from comarc_server.checks.field_list import (
    FieldDefinition,
    code_lists,
    current_codes,
    field_list,
    mask_name,
    named,
    overlap,
)
from comarc_server.checks.findings import Finding, finding, quoted
from comarc_server.holdings.copies import HOLDINGS_TAGS
from comarc_server.holdings.notes import without_notes
from comarc_server.records.model import Field

_ANY_INDICATOR = "#0123456789"


@cache
def mandatory(masks: str) -> dict[tuple[str, str], Finding]:
    """Return, by tag and code, the finding for a record that lacks the subfield."""
    return {
        (tag, code): finding("B.1.1/5", tag + code, f"{named(tag, code)} is mandatory in {mask_name(masks)}")
        for tag, definition in field_list().items()
        for code, subfield in definition.subfields.items()
        if subfield.required and set(masks) <= set(subfield.required)
    }


def check_repetitions(fields: list[Field], masks: str) -> Iterator[Finding]:
    """Check that fields with one tag may repeat."""
    tag = fields[0].tag
    definition = field_list()[tag]
    scripts = {field.value(definition.parallel) for field in fields} - {""}
    if len(fields) > max(1, len(scripts)) and not overlap(masks, definition.repeats):
        yield finding("B.1.1/9", tag, f"{named(tag)} is not repeatable")


def check_layout(field: Field, masks: str) -> Iterator[Finding]:
    """Check a field's tag, its indicators and which subfields it has."""
    definition = field_list().get(field.tag)
    if not definition:
        yield finding("B.1.1/8", field.tag, f"COMARC has no field {field.tag}")
    elif definition.subfields:
        yield from _check_indicators(field, definition)
        if any(overlap(masks, subfield.masks) for subfield in definition.subfields.values()):
            yield from _check_subfields(field, definition, masks)
        else:
            yield finding("B.1.1/8", field.tag, f"{named(field.tag)} is not in {mask_name(masks)}")


def _check_indicators(field: Field, definition: FieldDefinition) -> Iterator[Finding]:
    likely = definition.likely_indicators or definition.indicators or ("#", "#")
    possible = definition.indicators or ((_ANY_INDICATOR,) * 2 if definition.likely_indicators else likely)
    for position, value in enumerate(field.indicators.ljust(2)[:2].replace(" ", "#")):
        if value not in likely[position]:
            expected = " or ".join(likely[position])
            message = f"Indicator {position + 1} of {field.tag} must be {expected}, not {quoted(value)}"
            yield finding("B.1.1/3", field.tag, message, lenient=value in possible[position])


def _check_subfields(field: Field, definition: FieldDefinition, masks: str) -> Iterator[Finding]:
    tag, codes = field.tag, [code for code, _ in field.subfields]
    for code in dict.fromkeys(codes):
        subfield = definition.subfields.get(code)
        if not subfield:
            yield finding("B.1.1/4", tag + code, f"{named(tag)} has no subfield {quoted(code)}")
        elif not overlap(masks, subfield.masks):
            yield finding("B.1.1/4", tag + code, f"{named(tag, code)} is not in {mask_name(masks)}")
        elif not subfield.repeats and codes.count(code) > 1:
            yield finding("B.1.1/7", tag + code, f"{named(tag, code)} is not repeatable")


def check_value(tag: str, code: str, value: str) -> Iterator[Finding]:
    """Check a subfield's length, characters and code."""
    definition = field_list()[tag].subfields.get(code)
    if tag in HOLDINGS_TAGS:
        value = without_notes(value)
    if not definition or not value.strip():
        return
    longest = definition.length or definition.longest
    if longest and not definition.length <= len(value) <= longest:
        fault, limit = ("long", longest) if len(value) > longest else ("short", definition.length)
        bound = "" if definition.length else "at most "
        message = f"{named(tag, code)} is too {fault}: its length is {len(value)}, and must be {bound}{limit}"
        yield finding("B.1.1/6", tag + code, message)
    if definition.characters and (wrong := re.search(f"[^{definition.characters}]", value)):
        yield finding("B.1.1/10", tag + code, f"{named(tag, code)} must not hold {quoted(wrong[0])}")
    if definition.codes and value not in current_codes(definition.codes):
        yield report_code(tag + code, named(tag, code), value, definition.codes)


def report_code(field: str, name: str, value: str, code_list: str) -> Finding:
    """Report a value that is not among the current codes of its list."""
    listed = code_lists()[code_list]
    if value in listed.withdrawn.split():
        return finding("B.1.1/1", field, f"The code {quoted(value)} of {name} is withdrawn")
    message = f"{quoted(value)} is not a{'' if listed.complete else ' known'} code of {name}"
    return finding("B.1.1/2", field, message, lenient=not listed.complete)
