"""Two servers timed in turns on the same queries, as rows of a Markdown table."""

from statistics import fmean, median

ROUNDS, QUERIES_A_ROUND = 5, 200


def print_heading(work, other):
    print(f"\n| {work} | {other} | comarc-server | Times better |\n|---|---|---|---|", flush=True)


def row(name, first, second, unit, *, more_is_better=False):
    ratio = second / first if more_is_better else first / second
    print(
        f"| {name}, {unit} | {first:,.{2 * (first < 20)}f} | {second:,.{2 * (second < 20)}f} | {ratio:.2f} |",
        flush=True,
    )
    return ratio


def compare(work, ports, queries, rounds=ROUNDS, note=""):
    """Rounds alternate in who goes first; the figure is the median round's mean."""
    warming, *rest = (queries[n :: rounds + 1] for n in range(rounds + 1))
    means = {port: [] for port in ports}
    for number, batch in enumerate([warming, *rest]):
        answers = {}
        for port in ports[:: (-1) ** number]:
            seconds, answers[port] = work.run(port, batch)
            means[port].append(fmean(seconds) * 1000)
        differing = [
            found
            for found in zip(batch, *(answers[port] for port in ports), strict=True)
            if found[1] != found[2]
        ]
        assert not differing, f"the hit counts differ: {differing[:3]}"
    return row(work.name + note, *(median(means[port][1:]) for port in ports), "ms")
