"""`matchaudit verify`."""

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
from matchaudit.programs.searching.driver import COUNTEREXAMPLE
from matchaudit.programs.searching.result_files import require_folder
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT
from matchaudit.programs.timing.conclusion import FILES
from matchaudit.programs.timing.plan import TIME_PROMISES, split_promises
from matchaudit.programs.verifying import summary
from matchaudit.programs.verifying.questions import Row
from matchaudit.programs.verifying.verification import MOST_VERTICES, verify
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL, promise_of
from matchaudit.replay.verdict import EXIT_STATUS
from matchaudit.report.junit import write_junit


def command(
    program: program_options.Command = None,
    python: program_options.Python = None,
    interpreter: program_options.Interpreter = None,
    batch: program_options.Batch = False,
    detail: program_options.ClassDetail = "matching",
    base: program_options.Base = 3,
    promise: Annotated[
        list[str] | None,
        Option(
            metavar="P",
            help="What the program promises; it may be repeated. Of the matching: matching, "
            "maximal (the default), no-3-augmenting, ratio=R or maximum. Of the time per update: "
            "constant, log or sqrt. Of memory: no-leak.",
        ),
    ] = None,
    bipartite: program_options.Bipartite = False,
    insert_only: program_options.InsertOnly = False,
    weighted: program_options.Weighted = False,
    seed: audit_options.Seed = 1,
    seconds: Annotated[
        float | None,
        Option(metavar="T", help="Take about this long, in place of two minutes or so."),
    ] = None,
    max_vertices: Annotated[int, Option(metavar="N", help="The largest graph.")] = MOST_VERTICES,
    min_vertices: program_options.MinVertices = 2,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for a failure's files.")] = Path(),
    timeout: program_options.Timeout = TIMEOUT,
    start_timeout: program_options.StartTimeout = START_TIMEOUT,
    one_at_a_time: program_options.OneAtATime = False,
    budget_scale: audit_options.BudgetScale = 1.0,
    html: audit_options.HtmlFile = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML.")] = None,
    verbose: audit_options.Verbose = False,
    as_json: audit_options.Json = False,
) -> None:
    """Give the whole verdict on another program: small graphs, large graphs, time and memory."""
    target = program_options.target_of(
        *(program, python, timeout, start_timeout, interpreter, batch),
        bipartite=bipartite,
        insert_only=insert_only,
        weighted=weighted,
        detail=detail,
        base=base,
    )
    promises, others = split_promises(promise or [])
    settings = Settings(
        seed,
        seconds,
        max_vertices=max_vertices,
        min_vertices=min_vertices,
        options=Options(budget_scale, promise=_of_the_matching(others)),
        out=out,
        ahead=not one_at_a_time,
    )
    outputs = {"--html": html, "--junit": junit}
    for name in COUNTEREXAMPLE, *FILES:
        require_separate(os.devnull, {"--out": out / name, **outputs}, as_json)
    require_folder(out, create=True)
    for path in filter(None, outputs.values()):
        require_folder(path.parent, create=False)
    screen = sys.stderr if as_json or Path("-") in outputs.values() else sys.stdout

    def show(row: Row) -> None:
        print(summary.line_of(row), file=screen, flush=True)

    with program_options.exiting_on_sigterm():
        result = verify(target, settings, promises, show, progress_bar)
    if html is not None:
        summary.write_page(html, result)
    if junit is not None:
        write_junit(junit, summary.junit_cases(result))
    if as_json:
        show_json(result)
    else:
        print(summary.below_the_rows(result, verbose), file=screen)
    raise typer.Exit(EXIT_STATUS[result.verdict])


def _of_the_matching(promises: list[str]) -> str:
    for each in promises:
        try:
            promise_of(each)
        except InputError as error:
            also = f"; verify also takes {', '.join(TIME_PROMISES)}" * (
                not each.startswith("ratio")
            )
            raise InputError(error.cause + also) from None
    if len(set(promises)) > 1:
        raise InputError(f"the matching is held to one promise, not to {' and '.join(promises)}")
    return promises[0] if promises else MAXIMAL
