"""Audited runs of the reference, and their figures over seeds."""

from collections.abc import Sequence
from math import ceil
from statistics import fmean, pstdev
from typing import NamedTuple

from msgspec import Struct

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report, Violation
from matchaudit.trace.reader import Batches
from matchaudit.workloads.adversary import ADAPTIVE, adaptive
from matchaudit.workloads.catalogue import workload
from matchspec import cost


class Trial(NamedTuple):
    workload: str
    n: int
    updates: int
    seed: int
    base: int


class Measured(NamedTuple):
    """A run's report, and its work per update in the second half, when the graph is built."""

    report: Report
    steady_work: float


class Row(Struct):
    """One workload at one size. `worst_epoch` and `worst_recursive` are shares of the budget.

    `weight_per_update` is W / t, where each epoch adds base^level to W.
    """

    workload: str
    adaptive: bool
    n: int
    seeds: int
    work_per_update: float
    deviation: float
    least: float
    most: float
    highest_level: int
    worst_epoch: float
    worst_recursive: float | None
    failed_seeds: dict[int, Violation]
    steady_work_per_update: float
    weight_per_update: float


def proved_bound(base: int) -> int | None:
    """The theorem's bound on the expected work per update. Base 2 has none."""
    return ceil(cost.expected_constant(base)) if base >= 3 else None


def run_trial(trial: Trial) -> Measured:
    """One run at detail `steps`. For an oblivious workload, Claim B.2 is judged too."""
    name, n, updates, seed, base = trial
    oblivious = name != ADAPTIVE
    sequence = workload(name, n, updates, seed, base) if oblivious else adaptive(n, seed, base)
    early, half = Report("pass"), sequence.length // 2

    def note_first_half(auditor: Auditor, _: object) -> None:
        nonlocal early
        if auditor.updates == half:
            early = auditor.report()

    trace = Recording(sequence, seed=seed, base=base).trace
    trace.batches = _cut_after(half, trace.batches)
    report = check_trace(trace, Options(oblivious=oblivious), note_first_half)
    late_work = (report.work or 0) - (early.work or 0)
    return Measured(report, late_work / max(report.updates - early.updates, 1))


def _cut_after(count: int, batches: Batches) -> Batches:
    """The same updates, with the end of a batch after the first `count`."""
    for line, updates in batches:
        if 0 < count < len(updates):
            yield line, updates[:count]
            yield line + count, updates[count:]
        else:
            yield line, updates
        count -= len(updates)


def summarise(trials: Sequence[Trial], runs: Sequence[Measured]) -> Row:
    """The row for trials that differ only in their seeds."""
    reports = [run.report for run in runs]
    work = [report.per_update(report.work or 0) for report in reports]
    levels = [figures for report in reports for figures in report.levels]
    recursive = [f.worst_recursive_cost / f.recursive_budget for f in levels if f.recursive_budget]
    weight = sum(figures.epochs * trials[0].base ** figures.level for figures in levels)
    return Row(
        trials[0].workload,
        trials[0].workload == ADAPTIVE,
        trials[0].n,
        len(trials),
        fmean(work),
        pstdev(work),
        min(work),
        max(work),
        max(report.reached["highest_level"] for report in reports),
        max((figures.worst_cost / figures.budget for figures in levels), default=0),
        max(recursive, default=None),
        {t.seed: r.violations[0] for t, r in zip(trials, reports, strict=True) if r.violations},
        fmean(run.steady_work for run in runs),
        weight / max(sum(report.updates for report in reports), 1),
    )
