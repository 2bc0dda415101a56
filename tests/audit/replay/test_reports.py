"""Every word and figure of the reports on the stored traces and on seeded workloads."""

from dataclasses import replace
from functools import cache

import msgspec
import pytest

from matchaudit import audit
from matchaudit.reference.recording import Recording
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.workloads.catalogue import workload
from tests.audit.applications.running import weighed
from tests.audit.replay.playing import TRACES
from tests.audit.replay.stored_reports import assert_as_stored, findings_of, whole

NAMES = sorted(
    path.relative_to(TRACES).as_posix()
    for path in TRACES.rglob("*.*")
    if path.name != "manifest.yaml"
)


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_trace(name):
    report = audit(TRACES / name)
    assert report.source == str(TRACES / name)
    assert_as_stored("traces.txt", name, [x.replace(report.source, name) for x in whole(report)])


def test_a_biased_deletion_order_in_an_oblivious_sequence():
    report = audit(TRACES / "bad/randomness-deletion-order.jsonl", oblivious=True)
    assert_as_stored("traces.txt", "the deletion order, if oblivious", findings_of(report))


@cache
def recorded(algorithm, detail, name, base):
    sequence = workload(name, 30, 500, 1, base)
    if algorithm == "weighted":  # rounded, since the last digit of a power differs by platform
        changes = [(*edge, w and round(w, 3)) for *edge, w in weighed(sequence, 3).changes]
        sequence = replace(sequence, changes=changes)
    recording = Recording(
        sequence,
        algorithm,
        detail=detail,
        base=base,
        list_matching=True,
        list_cover=algorithm in ("naive", "distributed"),
    )
    return recording.trace.header, [one for _, batch in recording.trace.batches for one in batch]


@pytest.mark.parametrize(
    "run",
    [
        ("solomon", "matching", "fill-empty", 3),
        ("solomon", "levels", "fill-empty", 2),
        ("solomon", "steps", "fill-empty", 2),
        ("solomon", "steps", "nested", 3),
        ("capped", "steps", "fill-empty", 3),
        ("naive", "matching", "fill-empty", 3),
        ("weighted", "matching", "fill-empty", 3),
        ("weighted", "steps", "fill-empty", 2),
        ("distributed", "levels", "window", 2),
    ],
    ids=str,
)
def test_a_seeded_workload(run):
    header, updates = recorded(*run)
    epochs = []
    auditor = Auditor(header, "", Options(on_epoch=epochs.append))
    for start in range(0, len(updates), 200):
        assert auditor.feed(updates[start : start + 200])
    lines = whole(auditor.finish())
    if epochs:
        rows = [msgspec.structs.asdict(epoch) for epoch in epochs]
        rows = [row | {"ended_by": row["ended_by"] and row["ended_by"].id} for row in rows]
        totals = (f"{key}={sum(row[key] or 0 for row in rows)}" for key in rows[0])
        lines.append(f"totals of {len(rows)} epochs: {' '.join(totals)}")
    assert_as_stored("workloads.txt", "{} at {} on {}, base {}".format(*run), lines)
