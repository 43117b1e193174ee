"""This server beside Zebra, on one made-up catalogue: `make benchmark`. docs/performance.md has the method."""

import argparse
import shutil
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean, median, quantiles
from tempfile import TemporaryDirectory

from comarc_server.cores import count_cores
from tests.support.requirements import COMARC_SERVER
from tools.benchmarks.catalogue import write_catalogue
from tools.benchmarks.rounds import QUERIES_A_ROUND, ROUNDS, compare, row
from tools.benchmarks.servers import Ours, Zebra, disk_megabytes, family, private_megabytes
from tools.benchmarks.work import ISBN, TITLE_AND_AUTHOR, WORK, Queries

CLIENTS, QUERIES_A_CLIENT = 50, 100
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


def main(size, folder):
    file, zebra, ours = folder / "catalogue.mrc", Zebra(folder / "zebra"), Ours(folder / "ours")
    books = write_catalogue(file, size)
    print(f"{size:,} records of {file.stat().st_size // size} bytes, on {count_cores()} cores\n")
    print("| Work | Zebra | comarc-server | Times better |\n|---|---|---|---|", flush=True)
    loads = zebra.load(file), ours.load(file)
    row("Load, until searchable", *(load.seconds for load in loads), "s")
    row("Load, peak memory", *(load.peak_megabytes for load in loads), "MB")
    queries = Queries(books)
    notes = searches(zebra, ours, queries) + many_clients(zebra, ours, queries)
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
    records = parser.parse_args().records
    if not shutil.which("zebraidx"):
        parser.error("needs Zebra: apt-get install idzebra-2.0 yaz")
    with TemporaryDirectory(prefix="comarc-benchmark-") as scratch:
        main(records, Path(scratch))
