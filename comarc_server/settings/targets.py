"""Each [targets.NAME] table: another library's server, for `fetch`."""

from typing import Annotated, Literal

from msgspec import Meta

from comarc_server.rules import Table

RecordSyntax = Literal["auto", "unimarc", "usmarc", "xml", "opac"]

_ATTRIBUTE = r"[0-9]{1,4}=[\w.-]{1,64}"
_OneAttribute = Annotated[str, Meta(pattern=rf"^{_ATTRIBUTE}\Z")]
_Attributes = Annotated[str, Meta(pattern=rf"^({_ATTRIBUTE}( +{_ATTRIBUTE})*)?\Z")]
_IndexName = Annotated[str, Meta(pattern=r"^[\w.-]{0,64}\Z")]


class TargetSettings(Table, frozen=True):
    """How to reach one target, and how it differs from the standards."""

    address: Annotated[
        str, Meta(description="Required: `host:port/database`, the same after `ssl:`, or an SRU address")
    ] = ""
    library_code: Annotated[
        str,
        Meta(pattern=r"^[\w.:/-]{0,32}\Z", description="Names the source in copied records: `DLC`"),
    ] = ""
    user: Annotated[str, Meta(description="Name to log in with")] = ""
    group: Annotated[str, Meta(description="Z39.50 group to log in with")] = ""
    password_file: Annotated[str, Meta(description="File whose first line is the password")] = ""
    ca_file: Annotated[str, Meta(description="Certificates (PEM) to trust instead of the system's")] = ""
    version: Annotated[
        Literal["auto", "2", "3", "1.1", "1.2", "2.0"], Meta(description="Version of Z39.50, or of SRU")
    ] = "auto"
    syntax: Annotated[RecordSyntax, Meta(description="Z39.50 record syntax to ask for")] = "auto"
    schema: Annotated[str, Meta(description="SRU record schema, or Z39.50 element set, to ask for")] = ""
    query_charset: Annotated[str, Meta(description="Character set in which the target reads queries")] = (
        "utf-8"
    )
    record_charset: Annotated[
        str, Meta(description="Character set of records that are not UTF-8; detected unless set")
    ] = ""
    indexes: Annotated[
        dict[str, _IndexName | int],
        Meta(description='The target\'s own use number or CQL name for an index: `{ BN = "alma.isbn" }`'),
    ] = {}
    attributes: Annotated[
        dict[_OneAttribute, _Attributes],
        Meta(description='Bib-1 attributes to replace or to drop: `{ "1=7" = "1=7 4=1", "6=3" = "" }`'),
    ] = {}
    timeout_seconds: Annotated[
        float, Meta(gt=0, le=86400, description="Time to connect, and for each whole answer")
    ] = 30
    response_bytes: Annotated[int, Meta(ge=1024, le=1 << 30, description="Size of one answer")] = 8 << 20
    page_records: Annotated[int, Meta(gt=0, description="Records to ask for at a time")] = 20
