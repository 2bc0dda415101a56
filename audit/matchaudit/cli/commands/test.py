"""`matchaudit test`."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from matchaudit.cli import audit_options, program_options
from matchaudit.cli.format_option import FormatOption
from matchaudit.cli.input_options import BipartiteOption, ColumnsOption, WindowOption
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.cli.parallel_options import Jobs, Scheduler
from matchaudit.cli.promise_option import PromiseOption
from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.programs.searching.driver import COUNTEREXAMPLE, drive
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
from matchaudit.trace.reader import open_trace
from matchaudit.updates.formats import read_updates


def command(
    program: program_options.Command = None,
    python: program_options.Python = None,
    interpreter: program_options.Interpreter = None,
    batch: program_options.Batch = False,
    promise: PromiseOption = MAXIMAL,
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
        int, Option(metavar="N", help="The largest graph of the search.")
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
    bipartite: BipartiteOption = None,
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
    as_json: audit_options.Json = False,
) -> None:
    """Search for an input on which another program fails, and shrink it."""
    target = program_options.target_of(program, python, timeout, start_timeout, interpreter, batch)
    for_a_file = trace, format, window, columns, bipartite
    if updates is None and (runs != 1 or any(flag is not None for flag in for_a_file)):
        raise InputError(
            "--runs, --trace, --format, --window, --columns and --bipartite go with --updates"
        )
    if trace and runs != 1:
        raise InputError("--trace records one run, so it cannot go with --runs")
    if updates is not None and (rounds is not None or keep_going or jobs != 1 or scheduler):
        raise InputError(
            "--rounds, --keep-going, --jobs and --scheduler are for a search, not for --updates"
        )
    settings = Settings(
        _stored_seed(updates) if seed is None else seed,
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
            updates, format=format, window=window, columns=columns, bipartite=bipartite
        )
    with program_options.exiting_on_sigterm(), progress_bar(str(target)) as progress:
        outcome = drive(target, settings, sequence, progress)
    if as_json:
        show_json(outcome)
    else:
        print(render(outcome), file=sys.stderr if Path("-") in outputs.values() else sys.stdout)
    raise typer.Exit(EXIT_STATUS[outcome.verdict])


def _stored_seed(updates: str | None) -> int:
    """The seed in a trace's header, or else 1."""
    if updates is not None and updates != "-" and os.path.isfile(updates):
        with suppress(InputError), open_trace(updates) as trace:
            if type(trace.header.seed) is int:
                return trace.header.seed
    return 1
