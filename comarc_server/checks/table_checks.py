"""The checks that the tables in config/ drive, made quick enough for a load.

They read little of a field's text. They read its shape: the tag, the indicators, the subfield codes and
the coded values. A catalogue has few shapes, so each is checked once and the result is cached.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from comarc_server.checks.conditions import (
    Fact,
    Predicate,
    check_rules,
    collect_facts,
    count_fields,
    list_compared_codes,
)
from comarc_server.checks.embedding import check_embeddings, strip_embedded
from comarc_server.checks.field_list import ALL_MASKS, SubfieldDefinition, derive_masks, load_field_list
from comarc_server.checks.findings import Finding
from comarc_server.checks.structure import check_layout, check_repetitions, check_value, list_mandatory
from comarc_server.records.model import Field, Record, Subfield

_SOME_TEXT = "…"


class _FieldResult(NamedTuple):
    """What is known of every field with one shape."""

    findings: tuple[Finding, ...]
    facts: frozenset[Fact]
    limits: tuple[tuple[int, Callable[[str], object]], ...]
    """Subfields outside the shape that have a length or a set of characters: position, and what fits."""


def check_tables(record: Record) -> list[Finding]:
    """Check a record against the field list and the rules in config/."""
    tags = [field.tag for field in record.fields]
    masks = derive_masks(record, tags)
    significant, links = _list_significant_codes(), _list_embedding_tags()
    findings: list[Finding] = []
    facts = set(count_fields(tags))
    for field in record.fields:
        tag = field.tag
        if tag in links:
            findings += check_embeddings(field, record)
            field = strip_embedded(field)
        kept = significant.get(tag, ())
        shape = [pair if pair[0] in kept or not pair[1].strip() else pair[0] for pair in field.subfields]
        found, settled, limits = _check_shape(masks, tag, field.indicators, *shape)
        findings += found
        facts |= settled
        for position, fits in limits:
            if not fits(field.subfields[position][1]):
                findings += check_value(tag, *field.subfields[position])
    single = _list_single_tags()
    once = [tag for tag in tags if tag in single]
    if len(once) > len(set(once)):
        for tag in set(once):
            findings += check_repetitions(record.tagged(tag), masks)
    findings += _check_facts(masks, frozenset(facts))
    return findings


@lru_cache(maxsize=8192)
def _check_shape(masks: str, tag: str, indicators: str, *shape: Subfield | str) -> _FieldResult:
    field = Field(
        tag, indicators, tuple((part, _SOME_TEXT) if isinstance(part, str) else part for part in shape)
    )
    findings = list(check_layout(field, masks))
    definitions = load_field_list()[tag].subfields if tag in load_field_list() else {}
    limits = []
    for position, (code, value) in enumerate(field.subfields):
        if code in definitions and definitions[code].is_limited:
            if shape[position] == code:
                limits.append((position, _compile_limits(definitions[code])))
            else:
                findings += check_value(tag, code, value)
    present = (Predicate(tag=tag, codes=code) for code, value in field.subfields if value.strip())
    facts = {
        *collect_facts(field),
        *(predicate for predicate in present if (tag, predicate.codes) in list_mandatory(masks)),
    }
    return _FieldResult(tuple(findings), frozenset(facts), tuple(limits))


@lru_cache(maxsize=4096)
def _check_facts(masks: str, facts: frozenset[Fact]) -> tuple[Finding, ...]:
    missing = (
        found
        for (tag, code), found in list_mandatory(masks).items()
        if Predicate(tag=tag, codes=code) not in facts
    )
    return (*missing, *check_rules(facts))


def _compile_limits(definition: SubfieldDefinition) -> Callable[[str], object]:
    character = f"[{definition.characters}]" if definition.characters else "."
    longest = definition.length or definition.longest or ""
    return re.compile(f"{character}{{{definition.length},{longest}}}").fullmatch


@cache
def _list_significant_codes() -> dict[str, set[str]]:
    return {
        tag: list_compared_codes(tag)
        | {code for code, subfield in definition.subfields.items() if subfield.codes}
        for tag, definition in load_field_list().items()
    }


@cache
def _list_embedding_tags() -> set[str]:
    return {tag for tag, definition in load_field_list().items() if definition.embeds}


@cache
def _list_single_tags() -> set[str]:
    """Return the tags of the fields that may not repeat in some mask."""
    return {tag for tag, definition in load_field_list().items() if definition.repeats != ALL_MASKS}
