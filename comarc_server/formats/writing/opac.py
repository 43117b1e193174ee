"""A record with its holdings in YAZ's OPAC XML, which mirrors Z39.50's OPAC record."""

from collections.abc import Iterable

from lxml import etree

from comarc_server.conversion.xml import Element, add, add_text, serialize_element
from comarc_server.holdings.holding import Circulation, Holding


def opac_xml(bibliographic: bytes, holdings: Iterable[Holding]) -> bytes:
    """Write an OPAC record around the `record` element of a bibliographic record."""
    root = etree.Element("holdings")
    for holding in holdings:
        _add_holding(add(root, "holding"), holding)
    return b"<opacRecord><bibliographicRecord>%b</bibliographicRecord>%b</opacRecord>" % (
        bibliographic,
        serialize_element(root),
    )


def _add_holding(element: Element, holding: Holding) -> None:
    texts = {
        "receiptAcqStatus": holding.receipt_acq_status,
        "generalRetention": holding.general_retention,
        "completeness": holding.completeness,
        "dateOfReport": holding.date_of_report,
        "nucCode": holding.nuc_code,
        "localLocation": holding.local_location,
        "shelvingLocation": holding.shelving_location,
        "callNumber": holding.call_number,
        "copyNumber": holding.copy_number,
        "publicNote": holding.public_note,
        "reproductionNote": holding.reproduction_note,
        "enumAndChron": holding.enum_and_chron,
    }
    for name, text in texts.items():
        add_text(element, name, text)
    if holding.circulations:
        circulations = add(element, "circulations")
        for circulation in holding.circulations:
            _add_circulation(add(circulations, "circulation"), circulation)


def _add_circulation(element: Element, circulation: Circulation) -> None:
    add(element, f"availableNow value={circulation.available_now:d}")
    add_text(element, "restrictions", circulation.restrictions)
    add_text(element, "itemId", circulation.item_id)
    add(element, f"renewable value={circulation.renewable:d}")
    add(element, "onHold value=0")
    add_text(element, "enumAndChron", circulation.enum_and_chron)
