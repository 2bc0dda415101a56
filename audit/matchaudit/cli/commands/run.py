"""`matchaudit run`."""

import sys
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from matchaudit.cli import audit_options
from matchaudit.cli.audit_outputs import audit_with_files
from matchaudit.cli.format_option import FormatOption
from matchaudit.cli.input_options import BipartiteOption, ColumnsOption, OpsOption, WindowOption
from matchaudit.cli.output import show
from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.files.output_paths import require_separate
from matchaudit.reference.algorithms import ALGORITHMS
from matchaudit.reference.memory import require_room
from matchaudit.reference.recording import Recording
from matchaudit.replay.options import Options
from matchaudit.replay.promise import ONLY_SIZE
from matchaudit.replay.verdict import EXIT_STATUS, Report
from matchaudit.report.answers_csv import write_cover, write_matching
from matchaudit.trace.records import Detail
from matchaudit.updates.formats import read_updates


def command(
    updates: Annotated[str, typer.Argument(help="An update sequence; - is standard input.")],
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the trace.")] = None,
    detail: Annotated[
        Detail | None, typer.Option(help="Detail of the trace; the fullest if not given.")
    ] = None,
    seed: audit_options.Seed = 1,
    base: audit_options.Base = 3,
    algorithm: Annotated[str, typer.Option(help=", ".join(ALGORITHMS))] = "solomon",
    horizon: Annotated[
        int | None,
        typer.Option(min=1, max=2**62, help="For capped: t, if not the number of updates."),
    ] = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    ops: OpsOption = None,
    bipartite: BipartiteOption = None,
    window: WindowOption = None,
    matching: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the final matching as CSV.")
    ] = None,
    cover: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the final vertex cover as CSV.")
    ] = None,
    budget_scale: audit_options.BudgetScale = 1.0,
    oblivious: audit_options.Oblivious = False,
    ledger: audit_options.LedgerFile = None,
    html: audit_options.HtmlFile = None,
    verbose: audit_options.Verbose = False,
    as_json: audit_options.Json = False,
) -> None:
    """Run the reference on an update sequence, and audit it as it goes."""
    how = Options(budget_scale, oblivious)
    if algorithm not in ALGORITHMS:
        raise InputError(f"there is no algorithm {algorithm!r}; there are {', '.join(ALGORITHMS)}")
    outputs = {"--trace": trace, "--ledger": ledger, "--html": html}
    outputs |= {"--matching": matching, "--cover": cover}
    require_separate(updates, outputs, as_json)
    stdout_is_taken = Path("-") in outputs.values()
    weighted = ALGORITHMS[algorithm].weighted
    sequence = read_updates(
        updates,
        format=format,
        window=window,
        weighted=weighted,
        columns=columns,
        bipartite=bipartite,
        ops=ops,
    )
    if sequence.has_weights and not weighted:
        sequence.notes.append(ONLY_SIZE.replace("--weighted judges", "--algorithm weighted uses"))
    require_room(sequence)
    recording = Recording(
        sequence,
        algorithm,
        detail=detail,
        seed=seed,
        base=base,
        horizon=horizon,
        list_matching=matching is not None,
        list_cover=cover is not None,
    )
    with ExitStack() as stack:  # opened first, so that a bad path is known before a long run
        matching_file = matching and stack.enter_context(atomic_output(matching))
        cover_file = cover and stack.enter_context(atomic_output(cover))
        report = audit_with_files(
            recording.trace, how, ledger=ledger, copy=trace, html=html, sequence=sequence
        )
        if report.verdict != "pass":
            _end(report, as_json, verbose, stdout_is_taken)  # the exception discards both files
        if matching_file:
            changes = sequence.changes
            write_matching(matching_file, recording.trace.header, recording.matching, changes)
        if cover_file:
            write_cover(cover_file, recording.trace.header, recording.cover)
    _end(report, as_json, verbose, stdout_is_taken)


def _end(report: Report, as_json: bool, verbose: bool, stdout_is_taken: bool) -> NoReturn:
    with redirect_stdout(sys.stderr if stdout_is_taken else sys.stdout):
        show(report, as_json, verbose=verbose)
    raise typer.Exit(EXIT_STATUS[report.verdict])
