from comarc_server.settings.server import Limits
from tools.reference import table
from tools.reference.settings import fields_of

# What a Z39.50 client, and an HTTP one, gets past each limit.
PAST = {
    "request_bytes": ("Close, resources", "413"),
    "nesting_levels": ("Diagnostic 6", "A diagnostic, or a SOAP fault"),
    "query_bytes": ("Diagnostic 11", "A diagnostic"),
    "query_terms": ("Diagnostic 5", "A diagnostic"),
    "query_seconds": ("Diagnostic 31", "A diagnostic"),
    "page_records": ("A shorter page, status partial-4", "A shorter page"),
    "scan_terms": ("Diagnostic 1029", "A diagnostic"),
    "record_bytes": ("", ""),
    "result_sets": ("Diagnostic 27 for the set that went", ""),
    "session_bytes": ("Diagnostic 27 for the oldest sets", ""),
    "worker_bytes": ("The same, in the sessions that hold most", ""),
    "connections": ("Init refused, 1018", "503"),
    "connections_per_address": ("Init refused, 1018", "503"),
    "idle_seconds": ("Close, lack of activity", "The connection ends"),
    "request_seconds": ("Close, lack of activity", "408"),
    "failed_logins_per_minute": ("Init refused, 1016", "The log-in is refused"),
    "response_bytes": ("A shorter page, status partial-2", ""),
    "threads": ("The request waits its turn", "The same"),
    "threads_per_address": ("The request waits its turn", "The same"),
    "shutdown_seconds": ("Close, shutdown", "The connection ends"),
}


def page():
    rows = [(f"`{key}`", default, meaning, *PAST[key]) for key, _, default, meaning in fields_of(Limits)]
    return f"""
# Limits

Each is a key of `[limits]` in the [settings](settings.md). A refusal names the key.

{table(["Key", "Default", "Limits", "Past it, over Z39.50", "Over HTTP"], rows)}

- Connections and failed log-ins are counted across all workers. An IPv6 address counts as its /64 network.
- Any position in a result set can be fetched, however large the set.
- Waiting for a thread counts towards `query_seconds`. Searches that cost little need no thread.
- A client that does not read gets no further answers until it does, and counts as idle.
"""
