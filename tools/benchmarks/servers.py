"""The two servers, each loaded and started the way its own manual says."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from tests.support.requirements import COMARC_SERVER, ROOT

# Zebra at its fastest: a character map and no ICU, no shadow register, and records sent as they were loaded.
ZEBRA_SUBFIELDS = {
    "000$x": "Local-number:w",
    "010$a": "ISBN:w",
    "100$c": "Date-of-publication:w,Date-of-publication:s",
    "101$a": "Code-language:w",
    "102$a": "Code-geographic:w",
    "200$a": "Title:w,Title:p,Title:s,Any:w",
    "200$e": "Title:w,Title:p,Any:w",
    "210$a": "Place-publication:w,Place-publication:p,Any:w",
    "210$c": "Publisher:w,Publisher:p,Any:w",
    "225$a": "Title-series:w,Title-series:p,Any:w",
    "300$a": "Note:w,Any:w",
    "330$a": "Abstract:w,Any:w",
    **dict.fromkeys(["606$a", "606$x", "610$a"], "Subject-heading:w,Subject-heading:p,Any:w"),
    "675$c": "UDC-classification:p",
    **dict.fromkeys(["700$a", "702$a"], "Author:w,Author:p,Any:w"),
    **dict.fromkeys(["700$b", "702$b"], "Author:w,Any:w"),
    "996$d": "Number-local-call:p",
    "996$f": "Stock-number:w",
    "996$o": "Date-of-acquisition:w",
}
ZEBRA_FILES = {
    "zebra.cfg": "profilePath: .:/usr/share/idzebra-2.0/tab\nattset: bib1.att\nrecordType: grs.marcxml.comarc\n"
    "encoding: utf-8\nstoreData: 1\nstoreKeys: 1\nisam: b\nmemMax: 256\ntruncMax: 1000000\nregister: register:20G\n",
    "comarc.abs": "name comarc\nattset bib1.att\nesetname F @\nesetname B @\nmarc usmarc.mar\nxpath disable\nencoding utf-8\n"
    + "".join(f"melm {subfield} {indexes}\n" for subfield, indexes in ZEBRA_SUBFIELDS.items()),
    "string.chr": "encoding utf-8\nlowercase {0-9}{a-z}\nuppercase {0-9}{A-Z}\nspace {\\001-\\040},-./:;\\\\\n"
    "map čČ c\nmap šŠ s\nmap žŽ z\n",
    "server.xml": """<yazgfs><server><config>zebra.cfg</config><cql2rpn>/usr/share/yaz/etc/pqf.properties</cql2rpn>
        <retrievalinfo>
          <retrieval syntax="unimarc"><backend syntax="usmarc" name="F"/></retrieval>
          <retrieval syntax="usmarc"><backend syntax="usmarc" name="F"/></retrieval>
          <retrieval syntax="xml" name="marcxml"><backend syntax="xml" name="F"/></retrieval>
          <retrieval syntax="xml" name="zebra::facet::Author:p:10"/>
        </retrievalinfo></server></yazgfs>""",
}  # fmt: skip
# An installed program has its bytecode.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
RELEASE = "36a7828"
CONFIG = ("--config", "settings.toml")


class Load(NamedTuple):
    seconds: float
    peak_megabytes: float


class Running(NamedTuple):
    port: int
    pid: int


class Zebra:
    def __init__(self, folder):
        self.folder, self.data = folder, folder / "register"

    def load(self, file):
        self.data.mkdir(parents=True)
        for name, text in ZEBRA_FILES.items():
            (self.folder / name).write_text(text, encoding="utf-8")
        return timed(["zebraidx", "-c", "zebra.cfg", "-v", "none,fatal", "update", file], self.folder)

    def serving(self):
        return listening(
            lambda port: ["zebrasrv", "-f", "server.xml", "-v", "none,fatal", f"tcp:127.0.0.1:{port}"],
            self.folder,
        )


class Ours:
    """With its default settings, so the request log is on."""

    program = (COMARC_SERVER,)

    def __init__(self, folder, settings=""):
        self.folder, self.data = folder, folder / "comarc-data"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "settings.toml").write_text(settings, encoding="utf-8")

    def run(self, *arguments):
        return timed([*self.program, *arguments, *CONFIG], self.folder)

    def load(self, file):
        return self.run("load", file)

    def serving(self, workers=1):
        return listening(
            lambda port: [*self.program, "serve", "--port", str(port), "--workers", str(workers), *CONFIG],
            self.folder,
        )

    def await_cache(self):
        while "renditions outcome=stored" not in (self.folder / "server.log").read_text():
            time.sleep(0.5)
        os.sync()  # or the first requests would be timed beside the writing


class Release(Ours):
    """The last release, taken from git, on the libraries that are installed now."""

    def __init__(self, folder):
        super().__init__(folder)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)
        # Python looks in the current folder first.
        self.program = (sys.executable, "-c", "from comarc_server.cli.main import main; main()")


@contextmanager
def listening(command, folder):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with (
        (folder / "server.log").open("w") as log,
        subprocess.Popen(command(port), cwd=folder, stdout=log, stderr=log) as process,
    ):
        try:
            while not accepts(port):
                assert process.poll() is None, (folder / "server.log").read_text()
                time.sleep(0.05)
            yield Running(port, process.pid)
        finally:
            process.terminate()


def accepts(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


def timed(command, folder):
    started, peak = time.perf_counter(), 0
    with (
        (folder / "command.log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log) as process,
    ):
        while process.poll() is None:
            peak = max(peak, sum(map(private_megabytes, family(process.pid))))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
    assert process.returncode == 0, (command, (folder / "command.log").read_text()[-2000:])
    return Load(time.perf_counter() - started, peak)


def family(pid):
    """A process and all its descendants."""
    found = [pid]
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            found += [one for child in children.read_text().split() for one in family(int(child))]
    return found


def private_megabytes(pid):
    """Resident and backed by no file; the system shares the mapped index, and takes it back at need."""
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0]) / 1000
    return 0


def processor_seconds(pid):
    """The time that all the threads of a process have run, in the kernel too."""
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def disk_megabytes(folder):
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*")) / 1e6
