"""A database's [withheld] and [holdings] tables."""

from typing import Annotated, Literal

from msgspec import Meta

from comarc_server.rules import Table

# A tag alone is the whole field; codes after it are those subfields: "830", "856hklx".
Selector = Annotated[str, Meta(pattern="^[0-9]{3}[0-9a-z]*$")]


class WithheldSettings(Table, frozen=True):
    """How what the public may not see differs from config/withheld.toml."""

    also: Annotated[
        tuple[Selector, ...], Meta(description='More fields and subfields to withhold: `["300", "856qz"]`')
    ] = ()
    release: Annotated[
        tuple[Selector, ...], Meta(description='Withheld fields and subfields to show: `["993", "996v"]`')
    ] = ()
    marc21_also: Annotated[
        tuple[Selector, ...], Meta(description="The same as `also`, for MARC 21 records and in their tags")
    ] = ()
    marc21_release: Annotated[
        tuple[Selector, ...],
        Meta(description='The same as `release`, for MARC 21 records: `["590", "952g"]`'),
    ] = ()
    staff_notes: Annotated[bool, Meta(description="Withhold the `<<notes>>` of holdings")] = True
    uncounted_copies: Annotated[bool, Meta(description="Withhold copies that do not count as holdings")] = (
        True
    )


class HoldingsSettings(Table, frozen=True):
    """What only the library knows about its copies."""

    layout: Annotated[
        Literal["standard", "koha", "evergreen", "folio", "sirsi"],
        Meta(description="The system that exported the copies in MARC 21 and UNIMARC records"),
    ] = "standard"
    textbook_stocks: Annotated[
        tuple[str, ...], Meta(description="Sublocations whose copies do not count as holdings")
    ] = ()
    summarised_sublocations: Annotated[
        tuple[str, ...], Meta(description="With branches: the only sublocations that a derived 998 counts")
    ] = ()
    cyrillic: Annotated[
        dict[str, str], Meta(description='Call number letters that differ from Serbian: `{ gj = "ѓ" }`')
    ] = {}
