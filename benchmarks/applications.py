"""The figures of docs/reference/applications.md: python -m benchmarks.applications [PART...]

The parts are distributed, naive and weighted. Every run whose counts are shown is audited, and
one that does not pass stops the benchmark.
"""

import argparse
import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.replay.verdict import Report
from matchaudit.report.terminal import table
from matchaudit.trace.records import Detail
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching, WeightedMatching

Rows = Iterator[Sequence[object]]

UPDATES_PER_VERTEX = {"churn": 6, "hub": 4, "fill-empty": 20}


def audited(
    sequence: UpdateSequence, algorithm: str, seed: int = 1, detail: Detail | None = None
) -> Report:
    report = check_trace(Recording(sequence, algorithm, detail=detail, seed=seed).trace)
    if report.verdict != "pass":
        raise SystemExit(f"{algorithm} on {sequence.source}: {report.violations}")
    return report


def sizes(largest: int) -> list[int]:
    return [n for n in (100, 1000, 10_000, 100_000) if n <= largest]


def distributed(largest: int) -> Rows:
    """Messages and rounds. Small networks are run for several seeds, 10,000 vertices in all."""
    yield "workload", "n", "updates", "messages", "rounds", "most messages", "most rounds", "bits"
    for name, per_vertex in UPDATES_PER_VERTEX.items():
        for n in sizes(largest):
            seeds = range(1, max(1, min(largest, 10_000) // n) + 1)
            runs = [
                audited(workload(name, n, per_vertex * n, seed), "distributed", seed, "matching")
                for seed in seeds
            ]
            updates = sum(run.updates for run in runs)
            means = [sum(r.figures[key] for r in runs) / updates for key in ("messages", "rounds")]
            keys = "most_messages_in_an_update", "most_rounds_in_an_update"
            most = [max(r.figures[key] for r in runs) for key in (*keys, "most_bits_in_a_message")]
            yield name, n, updates, *(f"{mean:.2f}" for mean in means), *most


def naive(largest: int) -> Rows:
    """Reported work per update on `hub`. The baseline's total is quadratic, so n stops early."""
    yield "n", "naive", "solomon"
    for n in sizes(min(largest, 10_000)):
        runs = [audited(workload("hub", n, 4 * n), name) for name in ("naive", "solomon")]
        yield n, *(f"{run.per_update(run.reported_work or 0):,.1f}" for run in runs)


def weighted(largest: int) -> Rows:
    """CPU time against `MaximalMatching` on the same edges, and the share of the optimum."""
    import networkx

    yield "classes", "time", "changes per update", "of the optimum"
    n = min(largest, 1000)
    plain = workload("churn", n, 30 * n)
    for classes in 1, 4, 16, 64, 256:
        draw = random.Random("weights").random
        changes = [(op, u, v, 2 ** (draw() * classes)) for op, u, v, _ in plain.changes]
        sequence = replace(plain, changes=changes)
        times = [(cpu_time(sequence, True), cpu_time(sequence, False)) for _ in range(5)]
        ours, unweighted = map(min, zip(*times, strict=True))
        report = audited(sequence, "weighted")
        graph = networkx.Graph()
        for op, u, v, weight in changes:
            if op == "insert":
                graph.add_edge(u, v, weight=int(weight * 2**52))  # exact, unlike floats
            else:
                graph.remove_edge(u, v)
        best = sum(graph.edges[edge]["weight"] for edge in networkx.max_weight_matching(graph))
        yield (
            classes,
            f"{ours / unweighted:.1f}x",
            f"{report.per_update(report.matching_changes):.2f}",
            f"{report.figures['weight'] * 2**52 / best:.1%}",
        )


def cpu_time(sequence: UpdateSequence, with_weights: bool) -> float:
    matcher = (WeightedMatching if with_weights else MaximalMatching)(sequence.n)
    width = 3 if with_weights else 2
    calls = [
        (matcher.insert, edge[:width]) if op == "insert" else (matcher.delete, edge[:2])
        for op, *edge in sequence.changes
    ]
    start = time.process_time()
    for call, arguments in calls:
        call(*arguments)
    return time.process_time() - start


PARTS = {"distributed": distributed, "naive": naive, "weighted": weighted}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS))
    parser.add_argument("--largest", type=int, default=100_000, help="the largest n to run")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(PARTS) or arguments.largest < 100:
        parser.error(f"the parts are {', '.join(PARTS)}, and --largest is at least 100")
    for name in arguments.parts:
        print(name, *table(PARTS[name](arguments.largest)), sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
