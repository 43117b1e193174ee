"""A process beside the server that stores the renditions of new records, when the cores have time."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.processes import PROCESSES, follow_parent
from comarc_server.catalogue.upkeep import fill_conversion_cache
from comarc_server.catalogue.workers import cores
from comarc_server.errors import ComarcError
from comarc_server.server.monitoring.log import Log
from comarc_server.settings.file import Settings

POLL_SECONDS = 1
RETRY_SECONDS = 60
WORTH_A_LINE = 1000
"""Fewer records are done in a moment, and are not logged."""


@contextmanager
def run_cache_filler(settings: Settings) -> Iterator[None]:
    if not settings.server.store_renditions or settings.opensearch.addresses:
        yield
        return
    keeper = PROCESSES.Process(target=_keep, args=(settings,))
    keeper.start()
    try:
        yield
    finally:
        keeper.terminate()
        keeper.join(1)
        keeper.kill()  # on busy cores its turn to end may be long in coming
        keeper.join()


def _keep(settings: Settings) -> None:
    follow_parent()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    if hasattr(os, "nice"):
        os.nice(19)
    with closing(Log(settings.server)) as log:
        catalogue = Catalogue(Path(settings.data), settings)
        while True:
            started = time.monotonic()
            try:
                count = fill_conversion_cache(catalogue, workers=cores())
            except (ComarcError, OSError) as error:
                log.write("renditions", outcome="failed", why=str(error))
                time.sleep(RETRY_SECONDS)
                continue
            if count >= WORTH_A_LINE:
                log.write(
                    "renditions", outcome="stored", records=count, seconds=round(time.monotonic() - started)
                )
            time.sleep(POLL_SECONDS)
