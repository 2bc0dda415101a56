"""`matchaudit time`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from matchaudit.cli import audit_options, program_options
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.programs.searching.result_files import require_folder
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT
from matchaudit.programs.timing.conclusion import FILES, time_program
from matchaudit.programs.timing.growth import PROMISES
from matchaudit.programs.timing.study import LARGEST, SECONDS, Plan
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
        str | None,
        Option(
            metavar="constant|sqrt",
            help="Fail if the time per update clearly grows faster than 1, or than sqrt(n + m).",
        ),
    ] = None,
    seconds: Annotated[
        float,
        Option(metavar="T", help="Take up to about this long, not counting waits for a core."),
    ] = SECONDS,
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
) -> None:
    """Measure how another program's real time per update grows with the graph."""
    target = program_options.target_of(program, python, timeout, start_timeout, interpreter, batch)
    if promise is not None and promise not in PROMISES:
        raise InputError(
            f"--promise must be {' or '.join(PROMISES)}, not {promise!r}; "
            "what the matching is held to is --answers"
        )
    audit = Options(budget_scale, promise=answers)
    plan = Plan(promise, seconds, seed, min_vertices, max_vertices, audit, not one_at_a_time, out)
    for name in FILES:
        require_separate(os.devnull, {"--out": out / name, "--html": html}, as_json)
    require_folder(out, create=True)
    if html is not None:
        require_folder(html.parent, create=False)
    with program_options.exiting_on_sigterm(), progress_bar(str(target)) as progress:
        timing = time_program(target, plan, progress)
    if html is not None:
        from matchaudit.programs.timing.timing_page import write_page

        write_page(html, timing)
    if as_json:
        show_json(timing)
    else:
        print(render(timing), file=sys.stderr if html == Path("-") else sys.stdout)
    raise typer.Exit(EXIT_STATUS[timing.verdict])
