"""`matchaudit fuzz`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from matchaudit.cli import audit_options, search_options
from matchaudit.cli.output import progress_bar

_COUNTS = "examples", "boundary_runs", "updates", "largest_degree", "longest_scan", "largest_id"


def command(
    n: Annotated[
        int | None,
        typer.Option("--n", min=2, max=1000, help="Keep every run within so many vertices."),
    ] = None,
    base: audit_options.Base = 3,
    slip: search_options.SlipName = None,
    python: search_options.PythonClass = None,
    source: search_options.SourceFile = None,
    seed: audit_options.Seed = 1,
    examples: Annotated[
        int,
        typer.Option(min=3, help="The effort: how many random runs, and how large a scene."),
    ] = 300,
    out: search_options.TraceFile = None,
    as_json: audit_options.Json = False,
    verbose: audit_options.Verbose = False,
) -> None:
    """Search for a broken rule with Hypothesis, and at the boundaries of degree, level and id."""
    from matchaudit.research.searches.fuzz import fuzz

    search_options.require_writable(out, [source])
    with progress_bar("fuzz", "examples") as progress, redirect_stdout(sys.stderr):
        cls = search_options.chosen_class(slip, python, source)
        found = fuzz(cls, n, base, seed, examples, progress=progress)
    n = found.header.n
    summary = (
        f"tested {found.updates:,} updates at base {base} with seed {seed}, in "
        f"{found.examples:,} examples on {n} vertices and {found.boundary_runs} runs at boundaries"
    )
    reach = (
        f"degree {found.largest_degree:,}, a scan of {found.longest_scan:,} for one free "
        f"neighbour, vertex id {found.largest_id:,}, "
    )
    if found.failure is not None:
        summary = f"a trace of length {len(found.failure.moves)} breaks a rule; {summary}"
    search_options.conclude(
        summary,
        {"n": n, "base": base, "seed": seed} | {key: getattr(found, key) for key in _COUNTS},
        found.coverage,
        found.failure,
        found.gaps,
        out,
        as_json,
        verbose,
        reach,
    )
