"""Putting a database back as it was before a load."""

import time
from collections.abc import Sequence

from comarc_server.catalogue.database import Database
from comarc_server.catalogue.maintenance.reindex import Progress, adopt_records
from comarc_server.catalogue.writing import begin_change
from comarc_server.errors import ComarcError
from comarc_server.store.values import PastLoad, time_of


def undo(
    database: Database, *, earlier: bool = False, workers: int = 1, advance: Progress = lambda _: None
) -> PastLoad:
    """Undo the last load that changed anything, and return it.

    With `earlier`, go back to the newest load that can still be undone. Without it, running the command
    twice cannot undo a good load as well.
    """
    with begin_change(database) as change:
        load = _choose(database.name, change.past_loads(), earlier=earlier)
        adopt_records(change, database, change.rewind(load), workers, advance)
    return load


def describe_load(load: PastLoad) -> str:
    return f"the load of {time_of(load.committed):%Y-%m-%d %H:%M:%S} UTC by {load.user}"


def _choose(name: str, loads: Sequence[PastLoad], *, earlier: bool) -> PastLoad:
    if not loads:
        raise ComarcError(f"database {name} has no load that can be undone")
    last = loads[0]
    possible = next((load for load in loads if not _find_obstacle(load)), None)
    if possible and (earlier or possible is last):
        return possible
    advice = f"`undo --earlier` goes back to before {describe_load(possible)}" if possible else ""
    raise ComarcError(
        f"{describe_load(last)} {_find_obstacle(last)}; {advice or 'no earlier load can be undone'}"
    )


def _find_obstacle(load: PastLoad) -> str:
    if load.is_undone:
        return "has already been undone"
    if not load.undo_until:
        return "cannot be undone, because OpenSearch keeps the earlier records only for `load --replace`"
    if load.undo_until <= time.time():
        return f"could be undone only until {time_of(load.undo_until):%Y-%m-%d %H:%M:%S} UTC (undo_days)"
    return ""
