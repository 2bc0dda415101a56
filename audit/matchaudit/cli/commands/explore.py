"""`matchaudit explore`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from matchaudit.cli import audit_options, search_options
from matchaudit.cli.output import progress_bar


def command(
    n: Annotated[int, typer.Option("--n", min=1, max=64, help="Vertices; 6 takes minutes.")],
    base: audit_options.Base = 3,
    slip: search_options.SlipName = None,
    python: search_options.PythonClass = None,
    source: search_options.SourceFile = None,
    labelled: Annotated[
        bool,
        typer.Option("--labelled", help="Keep isomorphic states apart, if vertex ids matter."),
    ] = False,
    max_states: Annotated[
        int | None, typer.Option(min=1, help="Stop once more states than this are found.")
    ] = None,
    max_updates: Annotated[
        int | None, typer.Option(min=1, help="Stop after all traces of this many updates.")
    ] = None,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long.")] = None,
    out: search_options.TraceFile = None,
    as_json: audit_options.Json = False,
    verbose: audit_options.Verbose = False,
) -> None:
    """Visit every reachable state of the reference on N vertices, up to isomorphism."""
    from matchaudit.research.searches.canonical_form import is_exact
    from matchaudit.research.searches.explore import Limits, explore

    search_options.require_writable(out, [source])
    if not (labelled or is_exact()):
        print("Without pynauty no state is missed, but one may be counted twice.", file=sys.stderr)
    with progress_bar(f"explore {n} vertices", "states") as progress, redirect_stdout(sys.stderr):
        cls = search_options.chosen_class(slip, python, source)
        found = explore(cls, n, base, Limits(max_states, max_updates, seconds), progress, labelled)
    summary = (
        f"{found.states:,} states{'' if labelled else ' up to isomorphism'} and "
        f"{found.transitions:,} transitions on {n} vertices at base {base}"
    )
    if found.failure is None and not found.gaps:
        summary = f"exhausted {summary}; each is within {found.depth} updates of the empty graph"
    elif found.failure is None:
        summary = f"no rule is broken in {summary}, to a depth of {found.depth} updates"
    else:
        length = len(found.failure.moves)
        shortest = "" if found.gaps else ", and no shorter one does"
        summary = f"a trace of length {length} breaks a rule{shortest}; saw {summary}"
    figures = {"states": found.states, "transitions": found.transitions, "depth": found.depth}
    search_options.conclude(
        summary,
        {"n": n, "base": base, **figures},
        found.coverage,
        found.failure,
        found.gaps,
        out,
        as_json,
        verbose,
    )
