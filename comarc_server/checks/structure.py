"""B.1.1: fields and subfields against the field list."""

import re
from collections.abc import Iterator
from functools import cache

from comarc_server.checks.field_list import (
    FieldDefinition,
    list_current_codes,
    load_code_lists,
    load_field_list,
    name_field,
    name_masks,
    share_a_mask,
)
from comarc_server.checks.findings import Finding, make_finding, quote
from comarc_server.holdings.copies import HOLDINGS_TAGS
from comarc_server.holdings.notes import strip_notes
from comarc_server.records.model import Field

_ANY_INDICATOR = "#0123456789"


@cache
def list_mandatory(masks: str) -> dict[tuple[str, str], Finding]:
    """Return, by tag and code, the finding for a record that lacks the subfield."""
    return {
        (tag, code): make_finding(
            "B.1.1/5", tag + code, f"{name_field(tag, code)} is mandatory in {name_masks(masks)}"
        )
        for tag, definition in load_field_list().items()
        for code, subfield in definition.subfields.items()
        if subfield.required and set(masks) <= set(subfield.required)
    }


def check_repetitions(fields: list[Field], masks: str) -> Iterator[Finding]:
    """Check that fields with one tag may repeat."""
    tag = fields[0].tag
    definition = load_field_list()[tag]
    scripts = {field.value(definition.parallel) for field in fields} - {""}
    if len(fields) > max(1, len(scripts)) and not share_a_mask(masks, definition.repeats):
        yield make_finding("B.1.1/9", tag, f"{name_field(tag)} is not repeatable")


def check_layout(field: Field, masks: str) -> Iterator[Finding]:
    """Check a field's tag, its indicators and which subfields it has."""
    definition = load_field_list().get(field.tag)
    if not definition:
        yield make_finding("B.1.1/8", field.tag, f"COMARC has no field {field.tag}")
    elif definition.subfields:
        yield from _check_indicators(field, definition)
        if any(share_a_mask(masks, subfield.masks) for subfield in definition.subfields.values()):
            yield from _check_subfields(field, definition, masks)
        else:
            yield make_finding("B.1.1/8", field.tag, f"{name_field(field.tag)} is not in {name_masks(masks)}")


def _check_indicators(field: Field, definition: FieldDefinition) -> Iterator[Finding]:
    likely = definition.likely_indicators or definition.indicators or ("#", "#")
    possible = definition.indicators or likely
    if definition.likely_indicators and not definition.indicators:
        possible = (_ANY_INDICATOR, _ANY_INDICATOR)
    for position, value in enumerate(field.indicators.ljust(2)[:2].replace(" ", "#")):
        if value not in likely[position]:
            expected = " or ".join(likely[position])
            message = f"Indicator {position + 1} of {field.tag} must be {expected}, not {quote(value)}"
            yield make_finding("B.1.1/3", field.tag, message, lenient=value in possible[position])


def _check_subfields(field: Field, definition: FieldDefinition, masks: str) -> Iterator[Finding]:
    tag, codes = field.tag, [code for code, _ in field.subfields]
    for code in dict.fromkeys(codes):
        subfield = definition.subfields.get(code)
        if not subfield:
            yield make_finding("B.1.1/4", tag + code, f"{name_field(tag)} has no subfield {quote(code)}")
        elif not share_a_mask(masks, subfield.masks):
            yield make_finding(
                "B.1.1/4", tag + code, f"{name_field(tag, code)} is not in {name_masks(masks)}"
            )
        elif not subfield.repeats and codes.count(code) > 1:
            yield make_finding("B.1.1/7", tag + code, f"{name_field(tag, code)} is not repeatable")


def check_value(tag: str, code: str, value: str) -> Iterator[Finding]:
    """Check a subfield's length, characters and code."""
    definition = load_field_list()[tag].subfields.get(code)
    if tag in HOLDINGS_TAGS:
        value = strip_notes(value)
    if not definition or not value.strip():
        return
    longest = definition.length or definition.longest
    if longest and not definition.length <= len(value) <= longest:
        fault, limit = ("long", longest) if len(value) > longest else ("short", definition.length)
        bound = "" if definition.length else "at most "
        message = (
            f"{name_field(tag, code)} is too {fault}: its length is {len(value)}, and must be {bound}{limit}"
        )
        yield make_finding("B.1.1/6", tag + code, message)
    if definition.characters and (wrong := re.search(f"[^{definition.characters}]", value)):
        yield make_finding("B.1.1/10", tag + code, f"{name_field(tag, code)} must not hold {quote(wrong[0])}")
    if definition.codes and value not in list_current_codes(definition.codes):
        yield report_code(tag + code, name_field(tag, code), value, definition.codes)


def report_code(field: str, name: str, value: str, code_list: str) -> Finding:
    """Report a value that is not among the current codes of its list."""
    listed = load_code_lists()[code_list]
    if value in listed.withdrawn.split():
        return make_finding("B.1.1/1", field, f"The code {quote(value)} of {name} is withdrawn")
    message = f"{quote(value)} is not a{'' if listed.complete else ' known'} code of {name}"
    return make_finding("B.1.1/2", field, message, lenient=not listed.complete)
