"""How often a baseline fails a program that was only reseeded, and one that does 20% more work.

Each workload is run under many seeds, and each run is held to the baseline of every other.
"""

import sys
from contextlib import nullcontext
from itertools import permutations

from msgspec.structs import replace

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.regression.baseline import Entry
from matchaudit.regression.measured_audit import measure
from matchaudit.regression.since_baseline import changes
from matchaudit.replay.options import Options
from matchaudit.report.terminal import table
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload

WORKLOADS = "churn", "skewed-churn", "fill-empty", "window", "hub", "nested"
SIZES = (
    ("solomon", 30, 600, 40),
    ("solomon", 300, 600, 40),
    ("distributed", 50, 600, 20),
    ("solomon", 300, 6_000, 20),
    ("solomon", 1_000, 100_000, 4),
)
"""The algorithm, vertices, updates and seeds."""


def entry(sequence: UpdateSequence, algorithm: str, seed: int) -> Entry:
    report, _, stretches = measure(
        sequence.source,
        lambda: nullcontext(Recording(sequence, algorithm, seed=seed).trace),
        lambda trace, observer: check_trace(trace, Options(), observer),
        cuts=True,
    )
    return Entry.of(report, stretches)


def dearer(run: Entry) -> Entry:
    """The run, had each of its steps cost 20% more."""
    costs = {"work": [1.2 * cost for cost in (run.stretches or {})["work"]]}
    return replace(
        run,
        figures=run.figures | {"work": sum(costs["work"])},
        stretches=(run.stretches or {}) | costs,
    )


def fails(old: Entry, new: Entry) -> bool:
    return any(change.is_worse for change in changes(old, new, None))


def main() -> int:
    rows: list[list[object]] = [["algorithm", "n", "updates", "pairs", "reseeded", "20% more"]]
    for algorithm, n, updates, seeds in SIZES:
        pairs = []
        for name in WORKLOADS:
            sequence = workload(name, n, updates, 2, 3)
            pairs += permutations([entry(sequence, algorithm, seed) for seed in range(seeds)], 2)
        false = sum(fails(old, new) for old, new in pairs)
        caught = sum(fails(old, dearer(new)) for old, new in pairs)
        rows.append([algorithm, n, updates, len(pairs), false, caught])
    print("Pairs that fail:", *table(rows, 1), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
