"""The experiment's rows as a table with bars, and as a picture."""

import os
from collections.abc import Callable, Sequence
from itertools import groupby
from math import log2

from matchaudit.errors import InputError, missing_extra
from matchaudit.files.atomic import atomic_output
from matchaudit.report.terminal import table, violation_lines
from matchaudit.research.scale.experiment import Row


def _title(row: Row) -> str:
    return "adaptive (no guarantee)" if row.adaptive else row.workload


def in_brief(rows: Sequence[Row], bound: int | None) -> str:
    """A row for each workload. All were run at the same sizes."""
    sizes = sorted({row.n for row in rows})
    work = {(_title(row), row.n): f"{row.work_per_update:.2f}" for row in rows}
    cells = [
        (title, *(work[title, n] for n in sizes)) for title in dict.fromkeys(map(_title, rows))
    ]
    heading = "work/update", *(f"n = {n:,}" for n in sizes)
    return "\n".join([*table([heading, *cells]), "", _beside_the_theorem(rows, bound)])


def as_text(rows: Sequence[Row], bound: int | None) -> str:
    of_work = "work/update", "sd", "range", "steady"
    heading = "workload", "n", *of_work, "weight", "level", "epoch", "recursive"
    cells = [
        (
            _title(row),
            row.n,
            f"{row.work_per_update:.2f}",
            f"{row.deviation:.2f}",
            f"{row.least:.2f}-{row.most:.2f}",
            f"{row.steady_work_per_update:.2f}",
            f"{row.weight_per_update:.2f}",
            row.highest_level,
            f"{row.worst_epoch:.0%}",
            "-" if row.worst_recursive is None else f"{row.worst_recursive:.0%}",
        )
        for row in rows
    ]
    bars = ["", *("#" * round(2 * log2(max(row.work_per_update, 1))) for row in rows)]
    lines = [
        f"{line}  {bar}".rstrip() for line, bar in zip(table([heading, *cells]), bars, strict=True)
    ]
    lines += [
        "",
        "Bars: work per update, two marks a doubling. level: the highest reached.",
        "steady: work per update in the second half of a run.",
        "weight: base^level, summed over the epochs, per update.",
        "epoch, recursive: the dearest epoch found, against its budget.",
        _beside_the_theorem(rows, bound),
    ]
    for row in rows:
        for seed, violation in row.failed_seeds.items():
            lines += violation_lines(f"{row.workload}, n = {row.n}, seed {seed}", violation)
    return "\n".join(lines)


def _beside_the_theorem(rows: Sequence[Row], bound: int | None) -> str:
    if bound is None:
        return "No bound on the work is proved at this base."
    proved = f"The proved bound for oblivious workloads is {bound} an update, on average."
    if oblivious := [row for row in rows if not row.adaptive]:
        row = max(oblivious, key=lambda row: row.steady_work_per_update)
        return f"{proved} The dearest here is {row.workload}, at {row.steady_work_per_update:.2f}."
    return proved


def plotter(path: str | os.PathLike[str], bound: int | None) -> Callable[[Sequence[Row]], None]:
    """A function that plots rows to `path`. What could go wrong does so now, before the runs."""
    kind = os.path.splitext(path)[1].lstrip(".").lower()
    if kind not in ("png", "svg", "pdf"):
        raise InputError("a plot's name must end in .png, .svg or .pdf", os.fspath(path))
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError("cannot write: its folder does not exist", os.fspath(path))
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("--plot", "plot") from None

    def plot(rows: Sequence[Row]) -> None:
        figure = Figure(figsize=(7.5, 4.2), layout="constrained")
        axes = figure.subplots()
        for title, group in groupby(rows, _title):
            line = list(group)
            sizes = [row.n for row in line]
            style = "o--" if line[0].adaptive else "o-"
            axes.plot(
                sizes, [row.work_per_update for row in line], style, label=title, markersize=3
            )
            axes.fill_between(sizes, [r.least for r in line], [r.most for r in line], alpha=0.2)
        if bound is not None:
            axes.axhline(bound, color="black", linestyle=":", label="proved bound (oblivious)")
        axes.set(xscale="log", yscale="log", xlabel="vertices", ylabel="units of work per update")
        axes.set_title("Mean over seeds, with the range shaded")
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right upper", frameon=False)
        with atomic_output(path) as file:
            figure.savefig(file, format=kind, dpi=120)

    return plot
