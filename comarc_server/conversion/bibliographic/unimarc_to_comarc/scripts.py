"""A name in two scripts as one heading and its variant, so that it is not taken for two people."""

from comarc_server.records.model import Field, Record

_NAMES = ("700", "701", "702", "710", "711", "712")


def take_paired_names(unimarc: Record) -> tuple[Record, list[Field]]:
    """Return the record without its names that $6 pairs, and those names as COMARC's 7XX and 9XX."""
    paired = [field for field in unimarc.tagged(*_NAMES) if field.value("6")]
    headings: dict[str, str] = {}
    names = []
    for field in paired:
        link = field.value("6")[1:]
        tag = "9" + headings[link][1:] if link in headings else headings.setdefault(link, field.tag)
        names.append(Field(tag, field.indicators, (*field.without("67").subfields, ("6", link))))
    return unimarc.with_fields([field for field in unimarc.fields if field not in paired]), names
