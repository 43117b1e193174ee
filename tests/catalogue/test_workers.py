"""Worker processes: where they can start, and what the user is told when one fails."""

import multiprocessing
import os
import subprocess
import sys

import pytest

from comarc_server.catalogue.workers import in_workers
from comarc_server.errors import ComarcError
from tests.support.jobs import make_work, refuse_to_start
from tests.support.requirements import ROOT, program
from tests.support.server import PATIENCE_SECONDS

LARGE = "x" * 500_000  # It does not fit a pipe's buffer.


def test_other_processes_do_the_work_and_the_order_is_kept():
    done = list(in_workers(make_work, range(50), 2))
    assert [(job, echo) for job, (_, echo) in done] == [(number, number) for number in range(50)]
    assert os.getpid() not in {pid for _, (pid, _) in done}


@pytest.mark.parametrize(
    ("job", "says"),
    [("kill", "SIGKILL.*memory ran out"), ("terminate", "signal 15"), ("exit", "ended with status 3")],
)
def test_a_worker_s_death_is_explained_and_no_worker_is_left(job, says):
    before = multiprocessing.active_children()
    with pytest.raises(ComarcError, match=says):
        list(in_workers(make_work, [LARGE, job, *[LARGE] * 30], 2))
    assert multiprocessing.active_children() == before


def test_an_error_as_a_worker_starts_keeps_its_message():
    with pytest.raises(ComarcError, match="the rules cannot be read"):
        list(in_workers(refuse_to_start, range(20), 2))


def test_a_fault_in_a_worker_keeps_its_traceback():
    with pytest.raises(ZeroDivisionError) as raised:
        list(in_workers(make_work, ["divide"] * 20, 2))
    assert "1 / 0" in str(raised.value.__cause__)


@pytest.mark.parametrize(
    ("change", "job", "result"),
    [
        ("os.chmod('.', 0)", "echo", "echo"),
        ("os.chmod('..', 0)", "read", "a relative path still works"),
        ("os.remove('near.txt'); os.rmdir('../current')", "echo", "echo"),
    ],
    ids=["closed", "inside a closed folder", "removed"],
)
def test_workers_start_whatever_the_current_folder(tmp_path, change, job, result):
    current = tmp_path / "home" / "current"
    current.mkdir(parents=True)
    (current / "near.txt").write_text("a relative path still works")
    script = (
        "import os; from comarc_server.catalogue.workers import in_workers; from tests.support.jobs import make_work;"
        f"{change}; print(list(in_workers(make_work, ['{job}'] * 20, 2))[-1][1])"
    )
    command = [sys.executable, "-c", script]
    if os.geteuid() == 0:  # Root enters any folder, unless it gives up that right.
        rights = "-dac_override,-dac_read_search"
        command[:0] = [program("setpriv", "util-linux"), f"--bounding-set={rights}", f"--inh-caps={rights}"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        command, cwd=current, env=environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    current.parent.chmod(0o700)
    assert (done.returncode, done.stderr) == (0, "")
    assert result in done.stdout
