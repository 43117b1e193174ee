"""Another library's record as one of ours: with our id, the source's number, and none of its local data.

Links by id get the ids that their records would get, so that none leads to an unrelated record of ours.
"""

from comarc_server.checks.field_list import load_field_list
from comarc_server.profiles.dialect import CopySource
from comarc_server.records.embedded import LINKED_BY_ID
from comarc_server.records.model import Field, Record, Subfield
from comarc_server.rules import expand_tags

# COMARC's other 9XX are variant headings.
_LOCAL_IN_COMARC = frozenset(expand_tags("000 992-998"))
_LOCAL_IN_UNIMARC = frozenset(expand_tags("001 852 899-999"))
_LOCAL_IN_MARC21 = frozenset(expand_tags("001 003 590-599 852-855 863-868 876-878 900-999"))


def copy_comarc(record: Record, source: CopySource) -> Record:
    number = source.write_number(record.id)
    fits = len(number) <= load_field_list()["001"].subfields["e"].longest
    fields = [Field("000", subfields=(("x", source.make_id(record.id)),))]
    for field in record.fields:
        if field.tag == "001":
            kept = [part for part in field.subfields if part[0] not in "ex"]
            fields.append(field.with_subfields([*kept, ("e", number if fits else record.id)]))
        elif field.tag in LINKED_BY_ID:
            fields.append(
                field.with_subfields([("1", source.make_id(id.strip())) for id in field.values("1")])
            )
        elif field.tag not in _LOCAL_IN_COMARC:
            fields.append(field)
    return record.with_fields(fields)


def copy_unimarc(record: Record, source: CopySource) -> Record:
    def relink(code: str, text: str) -> Subfield:
        if code == "1" and text.startswith("001"):
            return code, "001" + source.make_id(text[3:].strip())
        return code, source.make_id(text.strip()) if code == "0" else text

    fields = [
        field.with_subfields([relink(*part) for part in field.subfields]) if field.tag[0] == "4" else field
        for field in record.fields
        if field.tag not in _LOCAL_IN_UNIMARC
    ]
    return _with_numbers(record, fields, source, "")


def copy_marc21(record: Record, source: CopySource) -> Record:
    fields = [field for field in record.fields if field.tag not in _LOCAL_IN_MARC21]
    return _with_numbers(record, fields, source, record.control("003").strip())


def _with_numbers(record: Record, fields: list[Field], source: CopySource, agency: str) -> Record:
    number = Field("035", "  ", (("a", source.write_number(record.id, agency)),))
    rest = [field for field in fields if field != number]
    at = next((at for at, field in enumerate(rest) if field.tag >= number.tag), len(rest))
    return record.with_fields([Field("001", data=source.make_id(record.id)), *rest[:at], number, *rest[at:]])
