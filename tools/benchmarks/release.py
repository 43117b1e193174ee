"""This server beside its last release: the commands that go through whole files, and a search's cost."""

from statistics import median

from tools.benchmarks.catalogue import write_catalogue
from tools.benchmarks.rounds import QUERIES_A_ROUND, ROUNDS, print_heading, row
from tools.benchmarks.servers import RELEASE, Ours, Release, processor_seconds
from tools.benchmarks.work import WORK, Queries

RECORDS = 50_000


def compare_commands(name, programs, *arguments):
    """The mean of two runs of each, in the order A B B A."""
    seconds = dict.fromkeys(programs, 0)
    for program in (*programs, *reversed(programs)):
        seconds[program] += program.run(*arguments).seconds / 2
    row(name, *seconds.values(), "s")


def compare_processor_time(work, servers, queries):
    costs = {server: [] for server in servers}
    for number in range(2 * ROUNDS + 1):
        batch = queries[number :: 2 * ROUNDS + 1]
        for server in servers[:: (-1) ** number]:
            before = processor_seconds(server.pid)
            work.run(server.port, batch)
            costs[server].append((processor_seconds(server.pid) - before) / len(batch) * 1e6)
    row(f"{work.name}, processor time", *(median(found[1:]) for found in costs.values()), "µs")


def compare_with_release(folder):
    queries = Queries(write_catalogue(file := folder / "catalogue.mrc", RECORDS))
    programs = release, ours = Release(folder / "release"), Ours(folder / "ours")
    print_heading(f"Work, {RECORDS:,} records", f"Commit {RELEASE}")
    compare_commands("`convert --to marc21`", programs, "convert", file, "--to", "marc21")
    compare_commands("`validate`", programs, "validate", file)
    row("`load`", *(program.load(file).seconds for program in programs), "s")
    compare_commands("`export --to marc21`", programs, "export", "--to", "marc21")
    with release.serving() as first, ours.serving() as second:
        for program in programs:
            program.await_cache()
        for work in WORK[:3]:
            compare_processor_time(work, (first, second), queries.take(work, 4 * ROUNDS * QUERIES_A_ROUND))
    compare_commands("`export --public --to marc21`", programs, "export", "--public", "--to", "marc21")
