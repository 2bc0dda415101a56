"""`matchaudit scale`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from matchaudit.cli import audit_options
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.cli.parallel_options import Jobs, Scheduler
from matchaudit.errors import InputError
from matchaudit.parallel import ordered_map
from matchaudit.replay.verdict import EXIT_STATUS, Verdict
from matchaudit.research.scale.display import as_text, in_brief, plotter
from matchaudit.research.scale.experiment import Trial, proved_bound, run_trial, summarise
from matchaudit.workloads.adversary import ADAPTIVE
from matchaudit.workloads.catalogue import WORKLOADS

NAMES = [*WORKLOADS, ADAPTIVE]


def command(
    workloads: Annotated[
        list[str] | None, typer.Argument(help=f"Of {', '.join(NAMES)}. All if none is given.")
    ] = None,
    sizes: Annotated[
        list[int] | None,
        typer.Option("--n", min=2, help="Vertices; repeat it. 100, 300 and 1000 if not given."),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs of each size, with seeds from 1.")] = 5,
    per_vertex: Annotated[
        int,
        typer.Option(
            min=1, help="Updates for each vertex. Under 30, building the graph is much of a run."
        ),
    ] = 30,
    base: audit_options.Base = 3,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also plot to a .png, .svg or .pdf file.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: audit_options.Json = False,
    verbose: audit_options.Verbose = False,
) -> None:
    """Audit the reference on workloads of growing size, and show its work per update."""
    if unknown := [name for name in workloads or () if name not in NAMES]:
        raise InputError(f"there is no workload {unknown[0]!r}; there are {', '.join(NAMES)}")
    bound = proved_bound(base)
    draw = plotter(plot, bound) if plot else None
    groups = [
        [Trial(name, n, per_vertex * n, seed, base) for seed in range(1, seeds + 1)]
        for name in workloads or NAMES
        for n in sorted(sizes or (100, 300, 1000))
    ]
    trials = (trial for group in groups for trial in group)
    rows = []
    with (
        closing(ordered_map(run_trial, trials, jobs, scheduler)) as runs,
        progress_bar("scale", "runs") as progress,
    ):
        for done, group in enumerate(groups, 1):
            rows.append(summarise(group, [next(runs) for _ in group]))
            if progress is not None:
                progress(done * seeds, done / len(groups))
    verdict: Verdict = "fail" if any(row.failed_seeds for row in rows) else "pass"
    if as_json:
        show_json({"verdict": verdict, "base": base, "proved_bound": bound, "rows": rows})
    else:
        print((as_text if verbose or verdict == "fail" else in_brief)(rows, bound))
        print(f"{verdict}: {len(groups) * seeds:,} audited runs at base {base}")
    if draw is not None:
        draw(rows)
    raise typer.Exit(EXIT_STATUS[verdict])
