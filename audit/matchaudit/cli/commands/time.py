"""`matchaudit time`."""

import os
import sys
from pathlib import Path
from typing import Annotated, cast

import typer
from typer import Option

from matchaudit.cli import audit_options, program_options
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.programs.searching.result_files import require_folder
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT
from matchaudit.programs.timing.conclusion import FILES, time_program
from matchaudit.programs.timing.plan import LARGEST, TIME_PROMISES, MeterName, Plan, split_promises
from matchaudit.programs.timing.saved_counts import TOLERANCE, read_counts, save_counts
from matchaudit.programs.timing.timing_text import render
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import EXIT_STATUS


def command(
    program: program_options.Command = None,
    python: program_options.Python = None,
    interpreter: program_options.Interpreter = None,
    batch: program_options.Batch = False,
    promise: Annotated[
        list[str] | None,
        Option(
            metavar="|".join(TIME_PROMISES),
            help="Fail if the cost of an update grows faster than 1, log n or sqrt(n + m), or if "
            "memory grows while the graph does not. It may be repeated.",
        ),
    ] = None,
    seconds: Annotated[
        float | None,
        Option(
            metavar="T",
            help="Take up to about this long, not counting waits for a core. If not given: about "
            "a minute, or up to three to count a Python class.",
        ),
    ] = None,
    seed: audit_options.Seed = 1,
    min_vertices: program_options.MinVertices = 2,
    max_vertices: Annotated[int, Option(metavar="N", help="Nor to more than this.")] = LARGEST,
    answers: Annotated[
        str, Option(metavar="P", help="What the matching is held to, as by `test --promise P`.")
    ] = MAXIMAL,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for the updates of a failure.")
    ] = Path(),
    timeout: program_options.Timeout = TIMEOUT,
    start_timeout: program_options.StartTimeout = START_TIMEOUT,
    one_at_a_time: program_options.OneAtATime = False,
    budget_scale: audit_options.BudgetScale = 1.0,
    html: audit_options.HtmlFile = None,
    as_json: audit_options.Json = False,
    meter: Annotated[
        str | None,
        Option(
            metavar="instructions|clock",
            help="If not given: instructions, if Valgrind is installed and its counts repeat.",
        ),
    ] = None,
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Fail if the counts have grown since this file.")
    ] = None,
    save_baseline: Annotated[
        Path | None, Option(metavar="FILE", help="Save the counts, if the verdict is pass.")
    ] = None,
    tolerance: Annotated[
        float, Option(metavar="PERCENT", help="Growth allowed over the baseline.")
    ] = TOLERANCE,
    bipartite: program_options.Bipartite = False,
    insert_only: program_options.InsertOnly = False,
    weighted: program_options.Weighted = False,
    verbose: audit_options.Verbose = False,
) -> None:
    """Measure how another program's real cost per update grows with the graph."""
    named = program, python, timeout, start_timeout, interpreter, batch
    target = program_options.target_of(
        *named, bipartite=bipartite, insert_only=insert_only, weighted=weighted
    )
    promises, others = split_promises([promise] if isinstance(promise, str) else promise or [])
    if others:
        raise InputError(
            f"--promise must be one of {', '.join(TIME_PROMISES)}, not {others[0]!r}; "
            "what the matching is held to is --answers"
        )
    if baseline or save_baseline:
        if meter == "clock":
            raise InputError("a baseline holds instruction counts, so it cannot go with the clock")
        meter = meter or "instructions"
    if not 0 <= tolerance < 1e9:
        raise InputError(f"--tolerance must be a percentage of 0 or more, not {tolerance}")
    audit, sizes = Options(budget_scale, promise=answers), (min_vertices, max_vertices)
    chosen = cast(MeterName | None, meter)
    plan = Plan(promises, seconds, seed, *sizes, audit, not one_at_a_time, out, chosen)
    saved = read_counts(baseline, target, plan) if baseline else None
    for name in FILES:
        outputs = {"--out": out / name, "--html": html}
        require_separate(str(baseline or os.devnull), outputs, as_json)
        require_separate(os.devnull, outputs | {"--save-baseline": save_baseline}, as_json)
    require_folder(out, create=True)
    for path in filter(None, [html, save_baseline]):
        require_folder(path.parent, create=False)
    with program_options.exiting_on_sigterm(), progress_bar(str(target)) as progress:
        timing = time_program(target, plan, progress, saved, tolerance)
    if save_baseline:
        save_counts(save_baseline, timing, target, plan)
    if html is not None:
        from matchaudit.programs.timing.timing_page import write_page

        write_page(html, timing)
    if as_json:
        show_json(timing)
    else:
        is_taken = Path("-") in (html, save_baseline)
        print(render(timing, verbose), file=sys.stderr if is_taken else sys.stdout)
    raise typer.Exit(EXIT_STATUS[timing.verdict])
