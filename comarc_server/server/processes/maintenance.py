"""A process beside the server that maintains the data folder, when the cores have time."""

import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from comarc_server.catalogue.catalogue import Catalogue
from comarc_server.catalogue.maintenance.routine import RETRY_SECONDS, Routine
from comarc_server.catalogue.processes import PROCESSES, follow_parent
from comarc_server.cores import count_cores
from comarc_server.errors import ComarcError, in_full
from comarc_server.server.faults import panics_as_errors
from comarc_server.server.monitoring.log import Log
from comarc_server.settings.file import Settings

POLL_SECONDS = 1


@contextmanager
def run_maintenance(settings: Settings) -> Iterator[None]:
    """Run the process for as long as the block lasts. A cluster maintains its own files."""
    if settings.opensearch.addresses:
        yield
        return
    process = PROCESSES.Process(target=_maintain, args=(settings,))
    process.start()
    try:
        yield
    finally:
        process.terminate()
        process.join(1)
        process.kill()  # On busy cores, its turn to end may be long in coming.
        process.join()


def _maintain(settings: Settings) -> None:
    follow_parent()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    if hasattr(os, "nice"):
        os.nice(19)
    logging.getLogger("comarc_server").disabled = True  # Its lines would not be in the log's format.
    with closing(Log(settings.server)) as log:
        routine = Routine(Catalogue(Path(settings.data), settings), log.write, workers=count_cores())
        while True:
            try:
                with panics_as_errors:
                    routine.run_once()
            except Exception as error:
                if isinstance(error, ComarcError | OSError):
                    log.write("warning", why=in_full(error))
                else:
                    log.fault(error)
                time.sleep(RETRY_SECONDS)
            time.sleep(POLL_SECONDS)
