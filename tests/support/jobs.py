"""Work for worker processes, which must be able to import it."""

import os
import signal
from pathlib import Path

from comarc_server.errors import ComarcError


def make_work():
    return do


def refuse_to_start():
    raise ComarcError("the rules cannot be read")


def do(job):
    match job:
        case "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        case "terminate":
            os.kill(os.getpid(), signal.SIGTERM)
        case "exit":
            os._exit(3)
        case "divide":
            return 1 / 0
        case "read":
            return Path("near.txt").read_text()
    return os.getpid(), job
