"""This server beside Zebra and its last release: `make benchmark`. docs/performance.md has the method."""

import argparse
import re
import shutil
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median, quantiles
from tempfile import TemporaryDirectory
from urllib.parse import quote
from urllib.request import urlopen

from comarc_server.cores import count_cores
from tests.support.requirements import COMARC_SERVER, SHARED
from tools.benchmarks.catalogue import write_catalogue, write_next_night, write_real_catalogue
from tools.benchmarks.release import compare_with_release
from tools.benchmarks.rounds import QUERIES_A_ROUND, ROUNDS, compare, print_heading, row
from tools.benchmarks.servers import Ours, Zebra, disk_megabytes, family, private_megabytes
from tools.benchmarks.work import ISBN, TITLE_AND_AUTHOR, WORK, Queries

CLIENTS, QUERIES_A_CLIENT = 50, 100
REAL_RECORDS = 50_000
BROADEST = "@attr 1=1016 @attr 5=3 a"


def requests_a_second(port, queries):
    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(lambda n: TITLE_AND_AUTHOR.run(port, queries[n::CLIENTS]), range(CLIENTS)))
    return len(queries) / (time.perf_counter() - started)


def beside_the_broadest(port, queries):
    """The 99th percentile of an ISBN search in ms: alone, and while another client truncates."""
    usual, _ = ISBN.run(port, queries[::2])
    done = threading.Event()

    def truncate():
        while not done.is_set():
            ISBN.run(port, [BROADEST])

    (heavy := threading.Thread(target=truncate)).start()
    try:
        beside, _ = ISBN.run(port, queries[1::2])
    finally:
        done.set()
        heavy.join()
    return [quantiles(seconds, n=100)[98] * 1000 for seconds in (usual, beside)]


def seconds_of(folder, *arguments):
    def once():
        started = time.perf_counter()
        subprocess.run([COMARC_SERVER, *arguments], cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - started

    return median(once() for _ in range(5))


def searches(zebra, ours, queries):
    with zebra.serving() as theirs, ours.serving() as our:
        ports, started = (theirs.port, our.port), time.perf_counter()
        for work in (WORK[1], WORK[7]):
            compare(work, ports, queries.take(work, 2 * 100), rounds=1, note=", before the cache is filled")
        ours.await_cache()
        notes = [f"The cache was filled {time.perf_counter() - started:.0f} s after the server started."]
        row("Disk, with the cache", disk_megabytes(zebra.data), disk_megabytes(ours.data), "MB")
        ratios = {
            work.name: compare(work, ports, queries.take(work, (ROUNDS + 1) * QUERIES_A_ROUND))
            for work in WORK
        }
        notes.append(
            f"Geometric mean of the first eight kinds: {geometric_mean(ratios[work.name] for work in WORK if work.in_mean):.2f}."
        )
        usual, beside = beside_the_broadest(our.port, queries.take(ISBN, 6000))
        notes.append(
            f"99th percentile of an ISBN search: {usual:.2f} ms, and {beside:.2f} ms beside `{BROADEST}`."
        )
        notes.append(
            f"A full harvest as MARC 21 gives {records_harvested_a_second(our.port):,.0f} records a second."
        )
        notes.append(f"Private memory of the worker after all that: {private_megabytes(our.pid):.0f} MB.")
    return notes


def many_clients(zebra, ours, queries):
    with zebra.serving() as theirs, ours.serving(workers=count_cores()) as our:
        ISBN.run(our.port, queries.take(ISBN, 10))
        rates = [], []
        for _ in range(3):
            batch = queries.take(TITLE_AND_AUTHOR, CLIENTS * QUERIES_A_CLIENT)
            for found, port in zip(rates, (theirs.port, our.port), strict=True):
                found.append(requests_a_second(port, batch))
        row(f"{CLIENTS} clients, title and author", *map(median, rates), "requests/s", more_is_better=True)
        return [
            f"Private memory of the largest of {count_cores()} workers: {max(map(private_megabytes, family(our.pid))):.0f} MB."
        ]


def records_harvested_a_second(port):
    """A full harvest as MARC 21. The client only looks for the token, so that the server is the limit."""
    address, arguments = f"http://127.0.0.1:{port}/-/oai?verb=ListRecords&", "metadataPrefix=marc21"
    started, count = time.perf_counter(), 0
    while True:
        with urlopen(address + arguments) as response:
            page = response.read()
        count += page.count(b"<metadata>")
        if not (token := re.search(rb">([^<>]+)</resumptionToken>", page[-2000:])):
            return count / (time.perf_counter() - started)
        arguments = f"resumptionToken={quote(token[1])}"


def compare_on_real_records(folder):
    file, zebra, ours = folder / "real.mrc", Zebra(folder / "zebra"), Ours(folder / "ours")
    write_real_catalogue(file, REAL_RECORDS)
    print_heading(
        f"Work, {REAL_RECORDS:,} real records of {file.stat().st_size // REAL_RECORDS} bytes", "Zebra"
    )
    rebuild = zebra.load(file).seconds
    row("Load, until searchable", rebuild, ours.load(file).seconds, "s")
    write_next_night(file, changed := folder / "changed.mrc")
    row("`load --replace`, 1% changed", rebuild, ours.run("load", "--replace", changed).seconds, "s")
    seconds = ours.run("convert", file, "--to", "marc21").seconds
    print(f"\n- `convert --to marc21` does {REAL_RECORDS / seconds:,.0f} of them a second.")
    print(f"- `reindex` takes {ours.run('reindex').seconds:.0f} s.")


def compare_with_zebra(size, folder):
    file, zebra, ours = folder / "catalogue.mrc", Zebra(folder / "zebra"), Ours(folder / "ours")
    books = write_catalogue(file, size)
    print_heading(
        f"Work, {size:,} records of {file.stat().st_size // size} bytes, {count_cores()} cores", "Zebra"
    )
    loads = zebra.load(file), ours.load(file)
    row("Load, until searchable", *(load.seconds for load in loads), "s")
    row("Load, peak memory", *(load.peak_megabytes for load in loads), "MB")
    queries = Queries(books)
    notes = searches(zebra, ours, queries) + many_clients(zebra, ours, queries)
    write_next_night(file, changed := folder / "changed.mrc")
    row("`load --replace`, 1% changed", loads[0].seconds, ours.run("load", "--replace", changed).seconds, "s")
    helping, searching = (
        seconds_of(ours.folder, "--help"),
        seconds_of(ours.folder, "search", f"BN={books[0].isbn}"),
    )
    print(
        "",
        *notes,
        f"`--help` takes {helping:.2f} s, and a one-record `search` {searching:.2f} s.",
        sep="\n- ",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000, help="at least 30,000")
    parser.add_argument("--only", choices=("zebra", "real", "release"), help="run one of the three parts")
    options = parser.parse_args()
    if not shutil.which("zebraidx"):
        parser.error("needs Zebra: apt-get install idzebra-2.0 yaz")
    parts = {
        "zebra": partial(compare_with_zebra, options.records),
        "real": compare_on_real_records
        if SHARED.is_dir()
        else lambda _: print("No real records are at hand."),
        "release": compare_with_release,
    }
    for part in [options.only] if options.only else parts:
        with TemporaryDirectory(prefix="comarc-benchmark-") as scratch:
            parts[part](Path(scratch))
