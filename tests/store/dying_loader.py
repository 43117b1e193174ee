"""Loads FILE with --replace once for each number read, and is killed at that line of the store's code.

Usage: dying_loader.py DATA FILE. For each number it prints where the load died, or `survived`.
"""

import os
import signal
import sys
from pathlib import Path

from comarc_server.store.embedded import generations, writer
from tests.support.shelves import Shelf

WATCHED = {writer.__file__, generations.__file__}


def load_until(last):
    seen = set()

    def trace(frame, event, _):
        if frame.f_code.co_filename not in WATCHED:
            return None
        if event == "line":
            seen.add((frame.f_code.co_filename, frame.f_lineno))
            if len(seen) == last:
                line = Path(frame.f_code.co_filename).read_text().splitlines()[frame.f_lineno - 1]
                print(line.strip(), flush=True)
                os.kill(os.getpid(), signal.SIGKILL)
        return trace

    shelf = Shelf(Path(sys.argv[1]))
    shelf.search("warm")
    sys.settrace(trace)
    shelf.load(Path(sys.argv[2]).read_bytes(), replace=True)
    print("survived", flush=True)


if __name__ == "__main__":
    for number in sys.stdin:
        if child := os.fork():
            os.waitpid(child, 0)
            print("ended", flush=True)
        else:
            try:
                load_until(int(number))
            finally:
                os._exit(0)
