"""The benchmarks' update sequences, and their traces."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from matchaudit.reference.recording import Recording
from matchaudit.trace.records import Detail
from matchaudit.trace.writer import trace_writer
from matchaudit.updates.formats import read_updates
from matchaudit.updates.sequence import Change, UpdateSequence
from matchaudit.workloads.catalogue import workload

DATA = Path(os.environ.get("MATCHAUDIT_DATA") or Path(__file__).parents[2] / "shared" / "data")
DATA = DATA.absolute()
NO_DATA = "the real data is not in ../shared/data, or in the folder that MATCHAUDIT_DATA names"
HUB_NEIGHBOURS = 20_000


def real_files() -> dict[str, UpdateSequence]:
    if not DATA.is_dir():
        return {}
    return {
        "Digg": read_updates(DATA / "munmun_digg.undo.0.1.seq"),
        "UC Irvine": read_updates(DATA / "out.opsahl-ucsocial", window=604800),
    }


def generated(updates: int) -> dict[str, UpdateSequence]:
    return {
        "skewed churn": workload("skewed-churn", 20_000, updates),
        "fill and empty": workload("fill-empty", 5_000, updates),
        "hub": workload("hub", 2 * HUB_NEIGHBOURS + 2, updates),
    }


def repeated(sequence: UpdateSequence, updates: int) -> UpdateSequence:
    """The sequence, then the deletion of what it leaves, over and over for so many updates."""

    def rounds() -> Iterator[Change]:
        while True:
            left: dict[frozenset[int], Change] = {}
            for change in sequence.changes:
                yield change
                op, u, v, _ = change
                if op == "insert":
                    left[frozenset((u, v))] = "delete", u, v, None
                else:
                    del left[frozenset((u, v))]
            yield from left.values()

    return UpdateSequence(sequence.source, sequence.n, updates, list(islice(rounds(), updates)))


def record(sequence: UpdateSequence, path: Path, detail: Detail = "steps") -> Path:
    """Write the reference's trace, unaudited."""
    trace = Recording(sequence, detail=detail).trace
    with trace_writer(path, trace.header) as writer:
        for _, updates in trace.batches:
            writer.write(updates)
    return path
