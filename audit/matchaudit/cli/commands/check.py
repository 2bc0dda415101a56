"""`matchaudit check`."""

import os
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from matchaudit.checking import audit_pairs
from matchaudit.cli import audit_options
from matchaudit.cli.audit_outputs import audit_path, audit_with_files
from matchaudit.cli.input_options import BipartiteOption, ColumnsOption, OpsOption, WindowOption
from matchaudit.cli.many_reports import show_all
from matchaudit.cli.parallel_options import Jobs, Scheduler
from matchaudit.cli.promise_option import PromiseOption
from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL, ONLY_SIZE
from matchaudit.replay.verdict import EXIT_STATUS


def command(
    traces: Annotated[
        list[str], typer.Argument(help="Traces, or folders of them; - is standard input.")
    ],
    promise: PromiseOption = MAXIMAL,
    weighted: Annotated[
        bool,
        typer.Option("--weighted", help="Judge the promises ratio and maximum by weight."),
    ] = False,
    updates: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Judge files of pairs, `u v` on each line, as the matching after these updates.",
        ),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="The updates' format, as for `run`."),
    ] = None,
    columns: ColumnsOption = None,
    ops: OpsOption = None,
    bipartite: BipartiteOption = None,
    window: WindowOption = None,
    budget_scale: audit_options.BudgetScale = 1.0,
    oblivious: audit_options.Oblivious = False,
    ledger: audit_options.LedgerFile = None,
    html: audit_options.HtmlFile = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Expect the verdicts in this YAML file.")
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Fail on a changed verdict or a grown figure."),
    ] = None,
    save_baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the verdicts and figures.")
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            help="Growth allowed over the baseline. If not given: 5, or what chance explains if "
            "that is more.",
        ),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    verbose: audit_options.Verbose = False,
    as_json: audit_options.Json = False,
) -> None:
    """Audit recorded traces, or with --updates a final matching."""
    how = Options(budget_scale, oblivious, promise=promise, weighted=weighted)

    audit = partial(audit_path, options=how, ledger=ledger, html=html)
    flags = manifest, baseline, save_baseline, tolerance, junit, scheduler
    is_corpus = jobs != 1 or any(flag is not None for flag in flags)
    if updates is None and {format, columns, ops, bipartite, window} != {None}:
        raise InputError("--format, --columns, --ops, --bipartite and --window go with --updates")
    if updates is not None and (is_corpus or ledger):
        raise InputError("--ledger, and the options for many traces, do not go with --updates")
    if updates is None and (is_corpus or any(map(os.path.isdir, traces))):
        from matchaudit.cli.corpus_output import show_corpus
        from matchaudit.regression.corpus_check import Request

        request = Request(
            traces=traces,
            options=how,
            manifest=manifest,
            baseline=baseline,
            save_baseline=save_baseline,
            tolerance=tolerance,
            junit=junit,
            ledger=ledger,
            html=html,
            jobs=jobs,
            scheduler=scheduler,
            as_json=as_json,
        )
        raise typer.Exit(EXIT_STATUS[show_corpus(request, verbose)])
    if (ledger or html) and len(traces) > 1:
        raise InputError("--ledger and --html take one trace at a time")
    require_separate(traces[0], {"--ledger": ledger, "--html": html}, as_json)
    if updates is not None:
        from matchaudit.updates.formats import read_updates

        if updates == "-" and "-" in traces:
            raise InputError("standard input can hold the updates or the pairs, but not both")
        require_separate(updates, {"--html": html}, as_json)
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
            sequence.notes.append(ONLY_SIZE)
        with_files = partial(audit_with_files, options=how, html=html, sequence=sequence)
        audit = partial(audit_pairs, sequence=sequence, audit=with_files)
    raise typer.Exit(show_all(audit, traces, as_json, verbose))
