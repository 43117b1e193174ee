"""B.1.3/43: the fields that a 4XX embeds through subfield 1."""

from collections.abc import Iterator

from comarc_server.checks.field_list import ALL_MASKS, load_field_list
from comarc_server.checks.findings import Finding, make_finding
from comarc_server.checks.structure import check_layout, check_repetitions, check_value
from comarc_server.records.embedded import embedded_fields
from comarc_server.records.model import Field, Record

_COPY_CODES = {"481": "059", "482": "059"}
"""The linking field's own subfields that stand among the embedded ones."""


def strip_embedded(link: Field) -> Field:
    """Return a linking field without the subfields of the fields that it embeds."""
    codes = [code for code, _ in link.subfields]
    first = codes.index("1") if "1" in codes else len(codes)
    return link.with_subfields(
        [*link.subfields[:first], *(pair for pair in link.subfields if pair[0] == "1")]
    )


def check_embeddings(link: Field, record: Record) -> Iterator[Finding]:
    """Check which fields a linking field embeds, and then each of those fields."""
    allowed = {entry[:3]: entry[3:] for entry in load_field_list()[link.tag].embeds}
    by_tag: dict[str, list[Field]] = {}
    for field in embedded_fields(link, record):
        subfields = [pair for pair in field.subfields if pair[0] not in _COPY_CODES.get(link.tag, "")]
        by_tag.setdefault(field.tag, []).append(field.with_subfields(subfields))
    if sum(map(len, by_tag.values())) < len(link.values("1")):
        yield _report_fault(
            link, "subfield 1 must hold a tag and two indicators, and subfields must follow it"
        )
    for tag, fields in by_tag.items():
        if tag not in allowed:
            yield _report_fault(link, f"field {tag} is not allowed")
            continue
        for field in fields:
            for code, _ in field.subfields:
                if allowed[tag] and code not in allowed[tag]:
                    yield _report_fault(link, f"{tag}{code} is not allowed")
        for found in _check_as_own_fields(fields):
            yield _report_fault(link, found.message, lenient=not found.is_fatal)


def _check_as_own_fields(fields: list[Field]) -> Iterator[Finding]:
    yield from check_repetitions(fields, "MN")
    for field in fields:
        yield from check_layout(field, ALL_MASKS)
        for code, value in field.subfields:
            yield from check_value(field.tag, code, value)


def _report_fault(link: Field, message: str, *, lenient: bool = False) -> Finding:
    return make_finding("B.1.3/43", link.tag, f"Embedded in {link.tag}: {message}", lenient=lenient)
