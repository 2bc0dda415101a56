"""`matchaudit diff`."""

from typing import Annotated

import typer

from matchaudit.checking import collector_paused
from matchaudit.cli import audit_options
from matchaudit.cli.output import show, show_json
from matchaudit.errors import CutShort, InputError
from matchaudit.regression.first_difference import compare
from matchaudit.regression.side_by_side import render_comparison
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import EXIT_STATUS, error_report
from matchaudit.trace.reader import open_trace
from matchaudit.trace.records import Detail


def command(
    a: Annotated[str, typer.Argument(metavar="A", help="A trace; - is standard input.")],
    b: Annotated[str, typer.Argument(metavar="B", help="The trace to compare it with.")],
    detail: Annotated[
        Detail, typer.Option(help="Compare no more than this detail shows.")
    ] = "steps",
    strict: Annotated[
        bool, typer.Option("--strict", help="Count any difference in events, even their order.")
    ] = False,
    budget_scale: audit_options.BudgetScale = 1.0,
    oblivious: audit_options.Oblivious = False,
    verbose: audit_options.Verbose = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one line of JSON.")] = False,
) -> None:
    """Show the first update where two traces part, and their figures side by side.

    The exit status is 0 if they agree, 1 if they part, 2 if one cannot be used, and 3 if one is
    cut short before they part.
    """
    if a == b == "-":
        raise InputError("only one of the traces can come from standard input")
    how = Options(budget_scale, oblivious)
    try:
        with open_trace(a) as first, open_trace(b) as second, collector_paused():
            comparison = compare(first, second, how, detail, strict)
    except CutShort as error:  # within a header, so there is nothing to compare
        show(error_report(error), as_json)
        raise typer.Exit(EXIT_STATUS["incomplete"]) from None
    if as_json:
        show_json(comparison)
    else:
        print(render_comparison(comparison, verbose))
    raise typer.Exit(EXIT_STATUS[comparison.verdict])
