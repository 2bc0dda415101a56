"""`matchaudit test`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from matchaudit.cli import audit_options, program_options
from matchaudit.cli.format_option import FormatOption
from matchaudit.cli.input_options import ColumnsOption, OpsOption, WindowOption
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.cli.parallel_options import Jobs, Scheduler
from matchaudit.cli.promise_option import PromiseOption
from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.programs.searching.driver import COUNTEREXAMPLE, drive
from matchaudit.programs.searching.given_updates import stored_header
from matchaudit.programs.searching.outcome import render
from matchaudit.programs.searching.settings import (
    MAX_VERTICES,
    ROUNDS,
    SECONDS,
    SHRINK_SECONDS,
    Settings,
)
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import EXIT_STATUS
from matchaudit.updates.formats import read_updates


def command(
    program: program_options.Command = None,
    python: program_options.Python = None,
    interpreter: program_options.Interpreter = None,
    batch: program_options.Batch = False,
    detail: program_options.ClassDetail = "matching",
    base: program_options.Base = 3,
    promise: PromiseOption = MAXIMAL,
    bipartite: Annotated[
        bool | None,
        Option(
            "--bipartite/--no-bipartite",
            help="Send an even N, and only edges from below N/2 to the other half. For a file of "
            "--updates, say instead whether its two vertex columns have ids of their own.",
            show_default=False,
        ),
    ] = None,
    insert_only: program_options.InsertOnly = False,
    weighted: program_options.Weighted = False,
    seed: Annotated[
        int | None, Option(help="Seed of the search; with --updates, the program's own.")
    ] = None,
    seconds: Annotated[float | None, Option(metavar="T", help="Search for this long.")] = None,
    rounds: Annotated[
        int | None,
        Option(
            metavar="N",
            help=f"Search this many rounds. With neither limit: {ROUNDS}, within {SECONDS:g} s.",
        ),
    ] = None,
    max_vertices: Annotated[
        int,
        Option(
            metavar="N",
            help=f"The largest graph. Above {MAX_VERTICES:,}, size gets {SECONDS:g} s of its own.",
        ),
    ] = MAX_VERTICES,
    min_vertices: program_options.MinVertices = 2,
    keep_going: Annotated[
        bool,
        Option("--keep-going", help="Search on, and shrink one failure of each rule or fault."),
    ] = False,
    updates: Annotated[
        str | None, Option(metavar="FILE", help="Run these updates, or a trace's, and no search.")
    ] = None,
    runs: Annotated[
        int, Option(metavar="N", help="With --updates: run them with this many seeds.")
    ] = 1,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="With --updates: write the answers as a trace.")
    ] = None,
    format: FormatOption = None,
    window: WindowOption = None,
    columns: ColumnsOption = None,
    ops: OpsOption = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for counterexample.jsonl.")
    ] = Path(),
    shrink_seconds: Annotated[
        float, Option(metavar="T", help="Shrink for at most this long; 0 is not at all.")
    ] = SHRINK_SECONDS,
    timeout: program_options.Timeout = TIMEOUT,
    start_timeout: program_options.StartTimeout = START_TIMEOUT,
    one_at_a_time: program_options.OneAtATime = False,
    budget_scale: audit_options.BudgetScale = 1.0,
    oblivious: audit_options.Oblivious = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    html: audit_options.HtmlFile = None,
    verbose: audit_options.Verbose = False,
    as_json: audit_options.Json = False,
) -> None:
    """Search for an input on which another program fails, and shrink it."""
    stored = stored_header(updates)
    is_about_columns = updates is not None and stored is None
    target = program_options.target_of(
        *(program, python, timeout, start_timeout, interpreter, batch),
        bipartite=bool(bipartite) and not is_about_columns,
        insert_only=insert_only,
        weighted=weighted,
        detail=detail,
        base=base,
    )
    if seed is None:
        seed = stored.seed if stored and type(stored.seed) is int else 1
    for_a_file = trace, format, window, columns, ops
    if updates is None and (runs != 1 or any(flag is not None for flag in for_a_file)):
        raise InputError(
            "--runs, --trace, --format, --window, --columns and --ops go with --updates"
        )
    if trace and runs != 1:
        raise InputError("--trace records one run, so it cannot go with --runs")
    if updates is not None and (rounds is not None or keep_going or jobs != 1 or scheduler):
        raise InputError(
            "--rounds, --keep-going, --jobs and --scheduler are for a search, not for --updates"
        )
    settings = Settings(
        seed,
        seconds,
        rounds,
        runs,
        max_vertices,
        shrink_seconds,
        Options(budget_scale, oblivious, promise=promise),
        out,
        html,
        jobs,
        scheduler,
        min_vertices,
        keep_going,
        not one_at_a_time,
        trace,
    )
    outputs = {"--html": html, "--trace": trace}
    require_separate(updates or os.devnull, outputs, as_json)
    require_separate(os.devnull, {"--out": out / COUNTEREXAMPLE, **outputs}, as_json)
    sequence = None
    if updates is not None:
        sequence = read_updates(
            updates,
            format=format,
            window=window,
            weighted=weighted,
            columns=columns,
            ops=ops,
            bipartite=bipartite if is_about_columns else None,
        )
    with program_options.exiting_on_sigterm(), progress_bar(str(target)) as progress:
        outcome = drive(target, settings, sequence, progress)
    if as_json:
        show_json(outcome)
    else:
        print(
            render(outcome, verbose),
            file=sys.stderr if Path("-") in outputs.values() else sys.stdout,
        )
    raise typer.Exit(EXIT_STATUS[outcome.verdict])
