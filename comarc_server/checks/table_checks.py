"""The checks that the tables in config/ drive, made quick enough for a load.

They look at little of a field's text. What they do look at is its outline: tag, indicators, subfield codes
and coded values. A catalogue has few outlines, so each is judged once and the verdict is kept.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from comarc_server.checks.conditions import (
    Claim,
    Fact,
    compared_codes,
    counted_facts,
    facts_of,
    rule_findings,
)
from comarc_server.checks.embedding import embedding_findings, own_part
from comarc_server.checks.field_list import ALL_MASKS, SubfieldDefinition, entry_masks, field_list
from comarc_server.checks.findings import Finding
from comarc_server.checks.structure import layout_findings, mandatory, repetition_findings, value_findings
from comarc_server.records.model import Field, Record, Subfield

_SOME_TEXT = "…"


class _Verdict(NamedTuple):
    findings: tuple[Finding, ...]
    facts: frozenset[Fact]
    limits: tuple[tuple[int, Callable[[str], object]], ...]
    """Subfields outside the outline that have a length or a set of characters: position, and what fits."""


def table_findings(record: Record) -> list[Finding]:
    tags = [field.tag for field in record.fields]
    masks = entry_masks(record, tags)
    outlined, links = _outlined_codes(), _embedding_tags()
    findings: list[Finding] = []
    facts = set(counted_facts(tags))
    for field in record.fields:
        tag = field.tag
        if tag in links:
            findings += embedding_findings(field, record)
            field = own_part(field)
        kept = outlined.get(tag, ())
        outline = [pair if pair[0] in kept or not pair[1].strip() else pair[0] for pair in field.subfields]
        found, settled, limits = _field_verdict(masks, tag, field.indicators, *outline)
        findings += found
        facts |= settled
        for position, fits in limits:
            if not fits(field.subfields[position][1]):
                findings += value_findings(tag, *field.subfields[position])
    single = _single_tags()
    if len(once := [tag for tag in tags if tag in single]) > len(set(once)):
        for tag in set(once):
            findings += repetition_findings(record.tagged(tag), masks)
    findings += _record_verdict(masks, frozenset(facts))
    return findings


@lru_cache(maxsize=8192)
def _field_verdict(masks: str, tag: str, indicators: str, *outline: Subfield | str) -> _Verdict:
    field = Field(
        tag, indicators, tuple((part, _SOME_TEXT) if isinstance(part, str) else part for part in outline)
    )
    findings = list(layout_findings(field, masks))
    definitions = field_list()[tag].subfields if tag in field_list() else {}
    limits = []
    for position, (code, value) in enumerate(field.subfields):
        if code in definitions and definitions[code].is_limited:
            if outline[position] == code:
                limits.append((position, _fitting(definitions[code])))
            else:
                findings += value_findings(tag, code, value)
    present = (Claim(tag=tag, codes=code) for code, value in field.subfields if value.strip())
    facts = {*facts_of(field), *(claim for claim in present if (tag, claim.codes) in mandatory(masks))}
    return _Verdict(tuple(findings), frozenset(facts), tuple(limits))


@lru_cache(maxsize=4096)
def _record_verdict(masks: str, facts: frozenset[Fact]) -> tuple[Finding, ...]:
    missing = (
        found for (tag, code), found in mandatory(masks).items() if Claim(tag=tag, codes=code) not in facts
    )
    return (*missing, *rule_findings(facts))


def _fitting(definition: SubfieldDefinition) -> Callable[[str], object]:
    character = f"[{definition.characters}]" if definition.characters else "."
    longest = definition.length or definition.longest or ""
    return re.compile(f"{character}{{{definition.length},{longest}}}").fullmatch


@cache
def _outlined_codes() -> dict[str, set[str]]:
    return {
        tag: compared_codes(tag) | {code for code, subfield in definition.subfields.items() if subfield.codes}
        for tag, definition in field_list().items()
    }


@cache
def _embedding_tags() -> set[str]:
    return {tag for tag, definition in field_list().items() if definition.embeds}


@cache
def _single_tags() -> set[str]:
    """The fields that may not repeat in some mask."""
    return {tag for tag, definition in field_list().items() if definition.repeats != ALL_MASKS}
