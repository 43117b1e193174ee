"""The [server] and [limits] tables."""

from typing import Annotated, Literal

from msgspec import Meta

from comarc_server.rules import Table


class ServerSettings(Table, frozen=True):
    """How the server listens and logs."""

    host: Annotated[str, Meta(description="Address to listen on")] = "127.0.0.1"
    port: Annotated[int, Meta(ge=0, le=65535, description="Port for every protocol; 0 takes a free one")] = (
        2100
    )
    workers: Annotated[int, Meta(ge=1, le=256, description="Processes that answer requests")] = 1
    certificate_file: Annotated[str, Meta(description="Certificate chain (PEM); turns TLS on")] = ""
    key_file: Annotated[str, Meta(description="Its private key, unless the same file holds it")] = ""
    log: Annotated[Literal["text", "json", "off"], Meta(description="Form of the request log")] = "text"
    dump: Annotated[bool, Meta(description="Also log each message in full, without passwords")] = False
    store_renditions: Annotated[bool, Meta(description="Keep converted records on disk, for speed")] = True


class Limits(Table, frozen=True):
    """What one client, and all clients together, may use."""

    request_bytes: Annotated[int, Meta(gt=0, description="Size of one request")] = 1 << 20
    nesting_levels: Annotated[int, Meta(gt=0, le=256, description="Nesting of BER, XML and queries")] = 256
    query_bytes: Annotated[int, Meta(gt=0, description="Size of one query")] = 16 << 10
    query_terms: Annotated[int, Meta(gt=0, description="Words and phrases in one query")] = 500
    query_seconds: Annotated[float, Meta(gt=0, description="Time for one search, sort or scan")] = 10
    page_records: Annotated[int, Meta(gt=0, description="Records in one response")] = 1000
    scan_terms: Annotated[int, Meta(gt=0, description="Terms in one scan or facet")] = 1000
    record_bytes: Annotated[int, Meta(gt=0, description="Size of one record on input")] = 10_000_000
    result_sets: Annotated[int, Meta(ge=2, description="Result sets a session; then the oldest goes")] = 50
    session_bytes: Annotated[int, Meta(gt=0, description="Memory for one session's result sets")] = 32 << 20
    worker_bytes: Annotated[int, Meta(gt=0, description="Memory for all result sets of one worker")] = (
        256 << 20
    )
    connections: Annotated[int, Meta(gt=0, description="Open connections")] = 2000
    connections_per_address: Annotated[int, Meta(gt=0, description="Open connections from one address")] = 200
    idle_seconds: Annotated[float, Meta(gt=0, description="Time without a request")] = 900
    request_seconds: Annotated[float, Meta(gt=0, description="Time for a request to arrive whole")] = 30
    failed_logins_per_minute: Annotated[int, Meta(gt=0, description="Failed log-ins from one address")] = 10
    response_bytes: Annotated[int, Meta(gt=0, description="Size of one page of records")] = 16 << 20
    threads: Annotated[int, Meta(gt=0, description="Slow requests that a worker runs at once")] = 64
    threads_per_address: Annotated[int, Meta(gt=0, description="Of those, from one address")] = 16
    shutdown_seconds: Annotated[float, Meta(ge=0, description="Time to finish requests when stopping")] = 15
