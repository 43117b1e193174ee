"""Writing MARC-in-JSON. As in its XML, a COMARC record has no leader."""

import msgspec

from comarc_server.records.model import Field, Record


def write_json(record: Record) -> bytes:
    """Write a record as one object on one line, in UTF-8."""
    leader = {"leader": record.leader} if record.leader else {}
    return msgspec.json.encode(
        {**leader, "fields": [{field.tag: _build_content(field)} for field in record.fields]}
    )


def _build_content(field: Field) -> object:
    if field.data is not None:
        return field.data
    subfields = [{code: value} for code, value in field.subfields]
    return {"ind1": field.indicators[0], "ind2": field.indicators[1], "subfields": subfields}
