"""Holdings in MARC 21: an 852 for each, and 866-868 for what is held of a serial (our rule)."""

from comarc_server.description.text import plain
from comarc_server.holdings.holding import Holding
from comarc_server.records.model import Field, Subfield

HOLDINGS_TAGS = ("852", "866", "867", "868")


def holdings_fields(holdings: list[Holding]) -> list[Field]:
    """Make the holdings fields. $8 ties each statement to its location."""
    fields = []
    for number, holding in enumerate(holdings, start=1):
        link = str(number) if holding.statements else ""
        if location := _keep_filled(("8", link), *_list_location(holding)):
            fields.append(Field("852", "  ", location))
        for place, statement in enumerate(holding.statements, start=1):
            fields.append(
                Field(
                    statement.tag,
                    " 0",
                    _keep_filled(("8", f"{link}.{place}"), ("a", statement.standard_text)),
                )
            )
    return fields


def _list_location(holding: Holding) -> list[Subfield]:
    return [
        ("3", holding.materials),
        ("a", holding.nuc_code),
        ("b", holding.local_location),
        ("c", holding.shelving_location),
        ("h", holding.shelf_mark),
        ("p", holding.item_id),
        ("t", holding.copy_number),
        *(("x", note) for note in holding.staff_notes),
        *(("z", note) for note in holding.public_notes),
        ("z", holding.inventory_number and f"inv. {holding.inventory_number}"),
        ("z", holding.order_status),
    ]


def _keep_filled(*subfields: Subfield) -> tuple[Subfield, ...]:
    return tuple([(code, text) for code, value in subfields if value and (text := plain(value))])
