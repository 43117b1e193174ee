"""Control characters in records and file names never reach a terminal, and stay in exported data."""

import json
import os
import pty
import re
import subprocess
from contextlib import suppress

import pytest

from tests.support.requirements import COMARC_SERVER

# ECMA-48 names the first three: control sequence introducer, operating system command, string terminator.
CONTROLS = "\x9b31m\x9d0;x\x9c\u202e"
RECORD = (
    f"ID=7\n001 ## [a]n  [b]a  [c]m  [d]0\n200 0# [a]Reka {CONTROLS}\n700 #1 [a]Kos{CONTROLS}  [4]\x9b9\n"
)
FILE_NAME = "in\x1b]0;x\x07\x9b.txt"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("controls")
    (folder / FILE_NAME).write_text(RECORD, encoding="utf-8")
    (folder / f"bad{FILE_NAME}").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(100))
    in_a_pipe(folder, "load", FILE_NAME)
    return folder


def in_a_pipe(folder, *arguments):
    return subprocess.run([COMARC_SERVER, *arguments], cwd=folder, capture_output=True, check=True).stdout


def on_a_terminal(folder, *arguments):
    ours, theirs = pty.openpty()
    shown, environment = b"", os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [COMARC_SERVER, *arguments], cwd=folder, env=environment, stdout=theirs, stderr=theirs
    ):
        os.close(theirs)
        with suppress(OSError):  # Linux reports the end as an error.
            while data := os.read(ours, 65536):
                shown += data
    os.close(ours)
    return shown.decode()


@pytest.mark.parametrize(
    ("line", "shows"),
    [
        ("search reka", "Reka"),
        ("search reka --to unimarc --as text", "Reka \\u009b31m"),
        ("scan TI=reka", "Reka"),
        ("export --to comarc --as iso2709", "Reka"),
        ("export --to dc -o /dev/stdout", "Reka"),
        ("bibliography reka", "Reka"),
        (f"convert {FILE_NAME} --to marc21 --as json", "relator code is unknown"),
        (f"validate {FILE_NAME}", "record 1"),
        (f"load {FILE_NAME}", "1 unchanged"),
        (f"load bad{FILE_NAME}", "badin\\u001b]0;x"),
    ],
)
def test_a_terminal_gets_no_control_character(folder, line, shows):
    shown = on_a_terminal(folder, *line.split(" "))
    assert shows in shown
    assert "\\u001b[" not in shown  # Our own tables and progress bars still work.
    assert re.findall("[\x07\x1d-\x1f\x80-\x9f\u202e]|\x1b]", shown) == []


@pytest.mark.parametrize("serialization", ["iso2709", "text"])
def test_a_pipe_and_a_file_get_the_record_as_it_is(folder, serialization):
    export = ["export", "--to", "comarc", "--as", serialization]
    in_a_pipe(folder, *export, "-o", "out")
    assert f"Reka {CONTROLS}".encode() in in_a_pipe(folder, *export) == (folder / "out").read_bytes()


def test_json_on_a_terminal_keeps_its_meaning(folder):
    export = ["search", "reka", "--to", "comarc", "--as", "json"]
    assert json.loads(on_a_terminal(folder, *export)) == json.loads(in_a_pipe(folder, *export))
