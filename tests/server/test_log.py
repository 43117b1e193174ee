import os

import pytest

from comarc_server.server.monitoring.log import BACKLOG_LINES, Log
from comarc_server.settings.server import ServerSettings
from tests.support.server import until


@pytest.mark.parametrize(
    ("value", "written"),
    [
        ("Default", "Default"),
        ("", '""'),
        ('Čas "x" outcome=ok', r'"Čas \"x\" outcome=ok"'),
        ("a\n", r'"a\n"'),
        ("\x1b[2J\u2028\x9b", r'"\u001b[2J\u2028\u009b"'),
    ],
)
def test_a_clients_text_stays_one_value(tmp_path, value, written):
    with (tmp_path / "log").open("wb") as file:
        log = Log(ServerSettings(), file.fileno())
        log.write("z3950", query=value, user=None, hits=0)
        log.close()
    assert (tmp_path / "log").read_text(encoding="utf-8").partition(" ")[
        2
    ] == f"z3950 query={written} hits=0\n"


def test_when_nobody_reads_the_log_lines_are_dropped_and_counted():
    reading, writing = os.pipe()
    log, total, seen = Log(ServerSettings(), writing), 2 * BACKLOG_LINES, bytearray()
    for _ in range(total):
        log.write("request", padding="x" * 50)

    def has_reported():
        log.write("probe")
        seen.extend(os.read(reading, 1 << 16))
        return b"lines_dropped=" in seen

    until(has_reported)
    assert BACKLOG_LINES <= seen.count(b" request ") < total
    os.close(reading)
    log.close()
    os.close(writing)
