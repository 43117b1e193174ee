"""The README's first commands, and the same from a wheel outside the checkout."""

import os
import re
import shlex
import subprocess
import sys
import zipfile

import pytest

from tests.support.requirements import COMARC_SERVER, ROOT, program
from tests.support.server import serving

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_readme_s_searches_return_a_record(tmp_path):
    lines = re.findall(r"^(?:printf .* \| yaz-client|curl) .*", README, re.MULTILINE)
    assert len(lines) == 2
    program("yaz-client", "yaz")
    program("curl", "curl")
    with serving(tmp_path, "--demo") as server:
        for line in lines:
            command = line.replace(":2100", f":{server.port}")
            assert "Na klancu" in subprocess.check_output(command, shell=True, cwd=tmp_path, text=True)


def test_the_readme_s_commands_run(tmp_path):
    (tmp_path / "export.mrc").symlink_to(ROOT / "config" / "demo.txt")
    lines = re.findall(r"^comarc-server (?!serve)(.*)", README, re.MULTILINE)
    printed = [
        subprocess.check_output([COMARC_SERVER, *shlex.split(line, comments=True)], cwd=tmp_path, text=True)
        for line in lines
    ]
    assert "Na klancu" in "".join(printed)


def test_make_run_serves_the_demo():
    planned = subprocess.check_output(
        [program("make", "make"), "--dry-run", "--silent", "run"], cwd=ROOT, text=True
    )
    assert planned.splitlines()[-1].endswith("comarc-server serve --demo")


@pytest.fixture
def unpacked_wheel(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    return tmp_path / "site"


def test_the_wheel_carries_every_table_and_template(unpacked_wheel):
    def files(folder):
        return {
            path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"
        }

    # A table with two paths goes in once, at the path of its link.
    linked = {path.readlink() for path in (ROOT / "config").iterdir() if path.is_symlink()}
    assert files(unpacked_wheel / "comarc_server" / "config") == files(ROOT / "config") - linked
    assert files(unpacked_wheel / "comarc_server") >= files(ROOT / "comarc_server")
    where = [sys.executable, "-c", "from comarc_server.rules import CONFIG; print(CONFIG)"]
    found = subprocess.check_output(
        where, cwd=unpacked_wheel.parent, env=os.environ | {"PYTHONPATH": str(unpacked_wheel)}, text=True
    )
    assert found.startswith(str(unpacked_wheel))
