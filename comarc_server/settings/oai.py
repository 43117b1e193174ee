"""The [oai] table, and a database's own sets."""

from typing import Annotated

from msgspec import Meta

from comarc_server.rules import Table

SetName = Annotated[str, Meta(pattern=r"^[A-Za-z0-9\-_.!~*'()]+(:[A-Za-z0-9\-_.!~*'()]+)*\Z")]


class OaiSettings(Table, frozen=True):
    """How the catalogue presents itself to harvesters."""

    enabled: Annotated[bool, Meta(description="Answer OAI-PMH at `/-/oai`")] = True
    repository_id: Annotated[
        str,
        Meta(
            pattern=r"^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+\Z",
            description="Your domain name, for identifiers. Set it before the first harvest",
        ),
    ] = "catalogue.invalid"
    base_url: Annotated[
        str,
        Meta(
            pattern=r"^(https?://[\w.:\[\]-]+(/[\w.~%/-]*)?)?\Z",
            description="The public address of `/-/oai`; else it is made from each request",
        ),
    ] = ""
    admin_email: Annotated[
        str, Meta(pattern=r"^(\S+@\S+\.\S+)?\Z", description="Else the address in the database's `contact`")
    ] = ""
    page_records: Annotated[int, Meta(gt=0, description="Records in one page of a list")] = 500


class SetSettings(Table, frozen=True):
    """A set of records for harvesters."""

    query: Annotated[str, Meta(min_length=1)]
    title: str = ""
