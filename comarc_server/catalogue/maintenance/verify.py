"""Checking that a database's records are whole, and that its index and caches agree with them."""

from comarc_server.catalogue.database import Database
from comarc_server.query.tree import EVERYTHING
from comarc_server.store.errors import Damage
from comarc_server.store.interface import Snapshot, all_records
from comarc_server.store.values import Flaw, number_of


def verify(database: Database) -> list[Flaw]:
    """Read everything that the store has of a database, and list what is wrong. Nothing is repaired."""
    flaws = database.store.check()
    if any(flaw.part == "records" for flaw in flaws):
        return flaws
    try:
        snapshot = database.snapshot(stale=True)
        if not any(flaw.part == "index" for flaw in flaws):
            flaws += _check_index(database, snapshot)
    except Damage as damage:
        flaws.append(Flaw("records", damage.why))
    return flaws


def _check_index(database: Database, snapshot: Snapshot) -> list[Flaw]:
    if fault := database.find_index_fault(snapshot):
        if fault.obstacle:
            return [Flaw("permissions", f"the index {fault.reason}: {fault.obstacle}")]
        return [Flaw("index", f"the index {fault.reason}")]
    is_indexed = bytearray(snapshot.last_number + 1)
    hits = snapshot.select(EVERYTHING, staff=True)
    for number in map(number_of, hits.all_ranks()):
        if number <= snapshot.last_number:
            is_indexed[number] = True
    stored_count = live_count = unindexed = 0
    for stored in all_records(snapshot):
        stored_count += 1
        if not stored.record.is_deleted:
            live_count += 1
            unindexed += not is_indexed[stored.provenance.number]
    if stored_count < snapshot.size:
        return [Flaw("records", f"the index has {snapshot.size} records, and only {stored_count} are stored")]
    if unindexed or (live_count, stored_count) != (hits.count, snapshot.size):
        return [Flaw("index", f"the index does not have the same records as the {stored_count} stored")]
    return []
