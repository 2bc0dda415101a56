"""Speed and memory, as ratios measured side by side in one run. Prints a Markdown table.

Run as `python -m benchmarks.speed [PART...]`, with the `peers` extra, on a quiet machine.
Times are CPU time, and the best of several turns.
"""

import compileall
import gc
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import networkx
from chszlablib.dynamic import DynMatching

import matchaudit
import matchspec
from benchmarks.inputs import NO_DATA, generated, real_files, record, repeated
from benchmarks.processes import best_of, measure
from matchaudit.updates.sequence import Change, UpdateSequence
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching

MILLION = 1_000_000
CHECK = Path(sys.executable).with_name("matchaudit"), "check"
JSON_LOOP = (
    "import json, sys\ndef main():\n for line in open(sys.argv[1]): json.loads(line)\nmain()"
)

Operations = tuple[Callable[[int, int], object], Callable[[int, int], object]]


class Ratio(NamedTuple):
    """`ours` over `theirs`, which should be at most `target`."""

    what: str
    against: str
    ours: float
    theirs: float
    unit: str
    target: float

    def __str__(self) -> str:
        ratio = self.ours / self.theirs
        ours, theirs = (
            f"{x:,.{2 if x < 100 else 0}f} {self.unit}" for x in (self.ours, self.theirs)
        )
        shown, target = (f"{x:.2f}" if x > 0.1 else f"1/{1 / x:,.0f}" for x in (ratio, self.target))
        result = "met" if ratio <= self.target else "**missed**"
        return (
            f"| {self.what} | {self.against} | {ours} | {theirs} | {shown} | {target} | {result} |"
        )


def reference(n: int) -> Operations:
    matcher = MaximalMatching(n)
    return matcher.insert, matcher.delete


def peer(algorithm: str, n: int) -> Operations:
    matcher = DynMatching(n, algorithm=algorithm, seed=1)
    return matcher.insert_edge, matcher.delete_edge


def drive(operations: Operations, changes: Iterable[Change]) -> float:
    insert, delete = operations
    start = time.process_time()
    for op, u, v, _ in changes:
        if op == "insert":
            insert(u, v)
        else:
            delete(u, v)
    return time.process_time() - start


def microseconds(
    rounds: int, sequence: UpdateSequence, *makers: Callable[[int], Operations]
) -> list[float]:
    """Time per update for each maker's matcher, from the same loop. The collector stays on."""
    changes = list(sequence.changes)
    best = [float("inf")] * len(makers)
    for _ in range(rounds):
        for place, make in enumerate(makers):
            gc.collect()
            gc.freeze()  # so that it walks the matcher's objects, and not this script's
            best[place] = min(best[place], drive(make(sequence.n), changes))
            gc.unfreeze()
    return [seconds / len(changes) * 1e6 for seconds in best]


def megabytes_held(n: int, changes: Iterable[Change]) -> float:
    """What the reference has allocated and not freed, after these updates."""
    tracemalloc.start()
    operations = reference(n)
    drive(operations, changes)
    gc.collect()
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return held / 2**20


def steps(scratch: Path) -> Iterator[Ratio]:
    real = {name: repeated(sequence, MILLION) for name, sequence in real_files().items()}
    for name, sequence in (real | generated(MILLION)).items():
        trace = record(sequence, scratch / "trace.jsonl")
        ours, theirs = best_of(3, [*CHECK, trace], [sys.executable, "-c", JSON_LOOP, trace])
        yield Ratio(
            f"`check` at `steps`, {name}", "`json.loads`", ours.seconds, theirs.seconds, "s", 3
        )


def matching(scratch: Path) -> Iterator[Ratio]:
    if digg := real_files().get("Digg"):
        (ours,) = best_of(3, [*CHECK, record(digg, scratch / "trace.jsonl", "matching")])
        theirs = fmean(networkx_sample(digg, 40)) * digg.length
        against = "NetworkX, from 40 evenly spaced checks"
        yield Ratio("`check` at `matching`, Digg", against, ours.seconds, theirs, "s", 1 / 2000)
    hub = record(generated(MILLION)["hub"], scratch / "trace.jsonl", "matching")
    churn = record(workload("churn", 20_000, MILLION), scratch / "other.jsonl", "matching")
    on_hub, on_churn = best_of(3, [*CHECK, hub], [*CHECK, churn])
    yield Ratio("`check` at `matching`, hub", "churn", on_hub.seconds, on_churn.seconds, "s", 2)


def networkx_sample(sequence: UpdateSequence, size: int) -> Iterator[float]:
    graph, matcher, stride = networkx.Graph(), MaximalMatching(sequence.n), sequence.length // size
    for number, (op, u, v, _) in enumerate(sequence.changes):
        getattr(matcher, op)(u, v)
        (graph.add_edge if op == "insert" else graph.remove_edge)(u, v)
        if number % stride == stride // 2:
            pairs = set(matcher.matching())
            start = time.process_time()
            assert networkx.is_maximal_matching(graph, pairs)
            yield time.process_time() - start


def peers(_: Path) -> Iterator[Ratio]:
    for name, sequence in (real_files() | generated(200_000)).items():
        ours, theirs = microseconds(5, sequence, reference, partial(peer, "baswana_gupta_sen"))
        yield Ratio(f"the reference, {name}", "`baswana_gupta_sen`", ours, theirs, "µs", 2)
    names = "naive", "neiman_solomon"
    makers = (partial(peer, name) for name in names)
    ours, *others = microseconds(2, generated(200_000)["hub"], reference, *makers)
    for name, theirs in zip(names, others, strict=True):
        yield Ratio("the reference, hub", f"`{name}`", ours, theirs, "µs", 1)


def size(scratch: Path) -> Iterator[Ratio]:
    """Skewed churn: ten million updates on a million vertices, against a tenth of each."""
    small, large = (workload("skewed-churn", n, 10 * n) for n in (MILLION // 10, MILLION))
    against = "a tenth of the vertices, edges and updates"
    (few,) = best_of(2, [*CHECK, record(small, scratch / "trace.jsonl")])
    many = measure([*CHECK, record(large, scratch / "trace.jsonl")])
    what = f"`check`, 10^7 updates on 10^6 vertices ({many.seconds:.0f} s in all)"
    yield Ratio(what, against, many.seconds / 10, few.seconds, "µs", 2)
    yield Ratio("its peak memory", against, many.megabytes, few.megabytes, "MB", 12)
    (many_us,), (few_us,) = microseconds(1, large, reference), microseconds(2, small, reference)
    yield Ratio("the reference, on the same updates", against, many_us, few_us, "µs", 2)
    held = (megabytes_held(s.n, list(islice(s.changes, 2 * s.n))) for s in (large, small))
    yield Ratio("its memory, with the graph full", against, *held, "MB", 12)


def length(scratch: Path) -> Iterator[Ratio]:
    long, short = (
        measure([*CHECK, record(workload("skewed-churn", 20_000, t), scratch / "trace.jsonl")])
        for t in (2 * MILLION, MILLION // 5)
    )
    what = "peak memory of `check`, 2 * 10^6 updates"
    yield Ratio(what, "a tenth of the updates", long.megabytes, short.megabytes, "MB", 1.2)


def former_hub(_: Path) -> Iterator[Ratio]:
    """Vertex 0 has one neighbour left, and keeps gaining and losing another, its mate."""

    def past(neighbours: int) -> Sequence[Change]:
        spokes = range(4, 4 + neighbours)
        grow = [(2, 3), (0, 1), (0, 2), *((0, v) for v in spokes)]
        shrink = [*((0, v) for v in spokes), (0, 1)]
        return [*(("insert", *e, None) for e in grow), *(("delete", *e, None) for e in shrink)]

    toggles: list[Change] = [("insert", 0, 1, None), ("delete", 0, 1, None)] * 50_000
    matchers = [reference(MILLION), reference(MILLION)]
    pasts = past(200_000), past(0)
    for operations, changes in zip(matchers, pasts, strict=True):
        drive(operations, changes)
    turns = [[drive(operations, toggles) * 10 for operations in matchers] for _ in range(5)]
    against = "a vertex that never was one"
    yield Ratio(
        "the reference, a former hub of 200,000",
        against,
        *map(min, zip(*turns, strict=True)),
        "µs",
        2,
    )
    yield Ratio("its memory", against, *(megabytes_held(MILLION, p) * 1024 for p in pasts), "kB", 2)


def startup(_: Path) -> Iterator[Ratio]:
    tiny = Path(__file__).parents[1] / "traces" / "good" / "line-9.jsonl"
    ours, theirs = best_of(20, [*CHECK, tiny], [sys.executable, "-c", "pass"])
    what = "`check` on a tiny trace"
    yield Ratio(what, "`python -c pass`", ours.seconds * 1000, theirs.seconds * 1000, "ms", 10)


PARTS = {
    part.__name__: part for part in (steps, matching, peers, size, length, former_hub, startup)
}


def main(names: Sequence[str]) -> None:
    if unknown := set(names) - PARTS.keys():
        sys.exit(f"no such part: {', '.join(unknown)}; there are {', '.join(PARTS)}")
    if not real_files():
        print(f"Some rows are left out, since {NO_DATA}.\n")
    for package in matchaudit, matchspec:  # as an installed copy would be
        compileall.compile_dir(package.__path__[0], quiet=1)
    print("| what | against | ours | theirs | ratio | at most | |\n" + "| --- " * 7 + "|")
    with TemporaryDirectory() as scratch:
        for name in names or PARTS:
            for ratio in PARTS[name](Path(scratch)):
                print(ratio, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
