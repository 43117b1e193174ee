"""An authority record for people, and for systems without MARC: as text and as Dublin Core."""

from lxml import etree

from comarc_server.conversion.isbd import IsbdText
from comarc_server.conversion.xml import DC_ELEMENTS, DC_WRAPPER, add_text, serialize_element
from comarc_server.description.authority.elements import AuthorityDescription, Reference


def convert_to_text(described: AuthorityDescription) -> IsbdText:
    """Write the heading, and under it one line for each reference and note."""
    lines = [f"= {one.text}" for one in described.parallels]
    lines += [_write_reference("Used for", one) for one in described.variants]
    lines += [_write_reference("See also", one) for one in described.related]
    lines += described.notes
    if ids := described.replacement_ids:
        lines.append(f"Replaced by: {', '.join(ids)}")
    numbers = tuple(f"{system} {number}".strip() for system, number in described.numbers)
    return IsbdText(described.heading, "", "", (), (), tuple(lines), numbers)


def convert_to_dublin_core(described: AuthorityDescription, identifier: str) -> bytes:
    """Write Dublin Core, which has no form for authorities. Our rule: the heading is the title."""
    found = {
        "title": [described.heading],
        "description": [
            *(_write_reference("Also written", one) for one in described.parallels),
            *(_write_reference("Used for", one) for one in described.variants),
            *described.notes,
        ],
        "type": [described.type],
        "identifier": [
            *(f"{system} {number}".strip() for system, number in described.numbers),
            identifier,
        ],
        "language": described.languages,
        "relation": [*(one.text for one in described.related), *described.addresses],
    }
    root = etree.Element(f"{{{DC_WRAPPER}}}dc", nsmap={"srw_dc": DC_WRAPPER, "dc": DC_ELEMENTS})
    for name, texts in found.items():
        for text in dict.fromkeys(texts):
            add_text(root, name, text, DC_ELEMENTS)
    return serialize_element(root)


def _write_reference(label: str, reference: Reference) -> str:
    return f"{label}: {reference.text}" + (f" ({reference.relation})" if reference.relation else "")
