"""The embedded store beside one OpenSearch node, on the benchmark's catalogue: `make benchmark-stores`."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.opensearch.nodes import running
from tools.benchmarks.catalogue import write_catalogue
from tools.benchmarks.rounds import QUERIES_A_ROUND, ROUNDS, compare, row
from tools.benchmarks.servers import Ours, disk_megabytes
from tools.benchmarks.work import WORK, Queries


def main(size, folder):
    queries = Queries(write_catalogue(file := folder / "catalogue.mrc", size))
    with running(folder, java=("-Xms2g", "-Xmx2g")) as nodes:
        embedded, remote = Ours(folder / "embedded"), Ours(folder / "remote", nodes.settings("benchmark"))
        print("| Work | OpenSearch | Embedded | Times better |\n|---|---|---|---|", flush=True)
        row("Load, until searchable", remote.load(file).seconds, embedded.load(file).seconds, "s")
        nodes.ask("POST", "/_flush")
        with remote.serving() as first, embedded.serving() as second:
            embedded.await_cache()
            row("Disk", disk_megabytes(nodes[0].home / "data"), disk_megabytes(embedded.data), "MB")
            for work in WORK:
                compare(
                    work, (first.port, second.port), queries.take(work, (ROUNDS + 1) * QUERIES_A_ROUND // 2)
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000, help="at least 30,000")
    with TemporaryDirectory(prefix="comarc-benchmark-") as scratch:
        main(parser.parse_args().records, Path(scratch))
