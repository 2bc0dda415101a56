"""A timing as text. The page shows the same table and sentences."""

import os
from collections.abc import Iterator, Sequence

from matchaudit.programs.timing.culprits import Culprit
from matchaudit.programs.timing.results import Growth, Timing
from matchaudit.programs.timing.trend import least_counts
from matchaudit.report.terminal import printable, sections, table, violation_lines

_WITHOUT_PROMISE = {"within": "flat", "beyond": "grows", "unsettled": "unsettled"}


def render(timing: Timing, verbose: bool = False) -> str:
    figures = _table(timing) if verbose else []
    parts = sections(answers(timing), figures, evidence(timing), timing.notes)
    lines = f"{timing.verdict}: {timing.program}: {timing.message}", *parts
    return "\n".join(map(printable, lines))


def details(timing: Timing) -> list[str]:
    """The table and the notes."""
    return [*_table(timing), *timing.notes]


def answers(timing: Timing) -> list[str]:
    """A line for each question. A summary that is in the first line already is not repeated."""
    if timing.violations:
        return []
    named = {"time per update": timing.time, "memory": timing.memory, "baseline": timing.baseline}
    cells = [
        (name, answer.verdict, answer.summary * (answer.summary not in timing.message))
        for name, answer in named.items()
        if answer
    ]
    return table(cells, left=3)


def _table(timing: Timing) -> list[str]:
    return table(rows(timing), left=2) if timing.workloads else []


def rows(timing: Timing) -> Sequence[tuple[str, ...]]:
    """A heading, and a row for each workload."""
    reference = {growth.workload: growth for growth in timing.reference}
    is_counted = timing.meter == "instructions"
    heading = "exponent", "95% interval", "largest n", "µs", "peak MiB", "changes"
    last = ("instructions", "per tenfold n") if is_counted else ("reference",)
    return [("workload", "result", *heading, *last)] + [
        (
            growth.workload,
            growth.result if timing.promise else _WITHOUT_PROMISE[growth.result],
            _figure(growth.exponent, 2),
            "-" if growth.low is None else f"{growth.low:z.2f} to {growth.high:z.2f}",
            _figure(growth.n, 0),
            _figure(growth.microseconds, 1),
            _figure(growth.megabytes, 0),
            _figure(growth.changes, 2),
            *(_counted(growth) if is_counted else [_beside(reference.get(growth.workload))]),
        )
        for growth in timing.workloads
    ]


def evidence(timing: Timing) -> Iterator[str]:
    """Where a growth is, and what a failure left to work with."""
    if timing.culprits and timing.culprit_sizes:
        span = "from n = {:,} to {:,}".format(*timing.culprit_sizes)
        yield f"These grow on `{timing.workload}`, per update {span}:"
        yield from map(_culprit, timing.culprits)
    if timing.update_file is None:
        return
    for violation in timing.violations:
        yield from violation_lines(timing.update_file, violation)
    if timing.stderr:
        yield "  Its standard error ended with:"
        yield from (f"    {line.expandtabs(4)}" for line in timing.stderr)
    purpose = "shrink them" if timing.violations else "profile it on them"
    yield f"The updates are in {timing.update_file}. To {purpose}:"
    yield f"  {timing.command}"


def _culprit(culprit: Culprit) -> str:
    name = culprit.function
    if culprit.file and culprit.line:
        name += f" ({os.path.basename(culprit.file)}:{culprit.line})"
    elif culprit.file and name.startswith("0x"):
        name = f"code with no symbols in {os.path.basename(culprit.file)}"
    if culprit.caller and not culprit.caller.startswith(("0x", "(")):
        name += f", called by {culprit.caller}"
    digits = int(culprit.after < 100)
    return f"  {name}: {culprit.before:,.{digits}f} to {culprit.after:,.{digits}f} {culprit.unit}"


def _figure(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:z,.{digits}f}"


def _counted(growth: Growth) -> tuple[str, str]:
    counts = least_counts(growth.points)[1]
    tenfold = "{:+z,.0f} ({:z,.0f} to {:z,.0f})".format(*growth.tenfold) if growth.tenfold else "-"
    return f"{counts[0]:,.0f} to {counts[-1]:,.0f}" if counts else "-", tenfold


def _beside(growth: Growth | None) -> str:
    if growth is None or growth.exponent is None:
        return "-"
    return f"{growth.exponent:z.2f}, {growth.microseconds:,.1f} µs at {growth.n:,}"
