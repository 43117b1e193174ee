"""Filling the conversion caches."""

from collections.abc import Iterator
from functools import partial

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.conversion_cache import Converting, cache_key
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.workers import batches, in_workers
from comarc_server.store.interface import CachedRecord
from comarc_server.store.values import Stored


def fill_conversion_cache(catalogue: Catalogue, *, workers: int = 1) -> int:
    """Convert every record that is not in its cache yet. Return how many there were."""
    return sum(
        fill_caches_of(database, catalogue, workers)
        for database in catalogue.underlying(catalogue.databases())
    )


def fill_caches_of(underlying: Database, catalogue: Catalogue, workers: int) -> int:
    """Fill the caches of one database and of its views, and remove those that none of them uses."""
    users = [database for database in catalogue.databases() if database.store is underlying.store]
    count = 0
    for database in users:
        cache = database.conversion_cache
        if cache and not cache.is_complete():
            database.store.prune_conversion_caches([cache_key(user.settings) for user in users])
            count += cache.fill(partial(_convert, database, workers))
    return count


def _convert(
    database: Database, workers: int, records: Iterator[Stored]
) -> Iterator[list[tuple[Stored, CachedRecord]]]:
    make_converting = partial(Converting, database.settings)
    jobs = batches(records, lambda stored: len(stored.source))
    for batch, done in in_workers(make_converting, jobs, workers):
        yield list(zip(batch, done, strict=True))
