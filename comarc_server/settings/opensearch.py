"""The [opensearch] table."""

from typing import Annotated

from msgspec import Meta

from comarc_server.rules import Table

Address = Annotated[str, Meta(pattern=r"^https?://[^\s@?#/][^\s@?#]*$")]


class OpenSearchSettings(Table, frozen=True):
    """Where the cluster is, and how its indexes are made."""

    addresses: Annotated[
        tuple[Address, ...], Meta(description="Nodes, as `https://host:9200`; any puts the catalogue there")
    ] = ()
    prefix: Annotated[
        str, Meta(pattern=r"^[a-z][a-z0-9_]{0,63}\Z", description="Begins each index's name: a-z, 0-9 and _")
    ] = "comarc"
    user: Annotated[str, Meta(description="Name to log in to the cluster with")] = ""
    password_file: Annotated[str, Meta(description="File whose first line is that user's password")] = ""
    ca_file: Annotated[str, Meta(description="Certificates (PEM) to trust instead of the system's")] = ""
    certificate_file: Annotated[str, Meta(description="Client certificate (PEM), if one is needed")] = ""
    key_file: Annotated[str, Meta(description="Its private key, unless the same file holds it")] = ""
    shards: Annotated[int, Meta(ge=1, le=1024, description="Shards of each new index")] = 1
    replicas: Annotated[int, Meta(ge=0, description="Further copies of each shard of a new index")] = 1
    points_in_time: Annotated[
        int, Meta(ge=1, description="States of one database that a worker keeps open for result sets")
    ] = 8
    retry_seconds: Annotated[float, Meta(ge=0, description="How long a load tries a failing cluster")] = 120
