"""An audit as `check` and `run` do it: with a progress bar, and the files that were asked for."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from matchaudit.checking import Observer, check_trace, collector_paused
from matchaudit.cli.output import progress_bar
from matchaudit.errors import InputError
from matchaudit.replay.auditor import DEFAULTS, Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report, error_report
from matchaudit.trace.reader import Trace, open_trace
from matchaudit.trace.records import Update
from matchaudit.updates.sequence import UpdateSequence


def audit_path(
    path: str, options: Options = DEFAULTS, ledger: Path | None = None, html: Path | None = None
) -> Report:
    """Audit the trace at `path`. One that cannot be used gets a report too."""
    try:
        with open_trace(path) as trace:
            return audit_with_files(trace, options, ledger=ledger, html=html)
    except InputError as error:
        return error_report(error, path)


def audit_with_files(
    trace: Trace,
    options: Options,
    *,
    ledger: Path | None = None,
    copy: Path | None = None,
    html: Path | None = None,
    sequence: UpdateSequence | None = None,
    observer: Observer | None = None,
    amend: Callable[[Report], object] | None = None,
) -> Report:
    """Audit an open trace. `copy` gets the updates that were audited, as a trace.

    `sequence` is what the trace is being recorded from, and has its own things to mention.
    `amend` may change the report before its page is written.
    """
    observers: list[Observer] = [observer] if observer else []

    def observe(auditor: Auditor, updates: Sequence[Update]) -> None:
        for each in observers:
            each(auditor, updates)

    with ExitStack() as stack:
        stack.enter_context(collector_paused())
        if ledger is not None:
            from matchaudit.report.ledger_csv import ledger_csv

            options = replace(
                options, on_epoch=stack.enter_context(ledger_csv(ledger, trace.header))
            )
        if copy is not None:
            from matchaudit.trace.writer import trace_writer

            writer = stack.enter_context(trace_writer(copy, trace.header))
            observers.append(lambda _, updates: writer.write(updates))
        if html is not None:
            from matchaudit.report.page import Page

            page = Page()
            observers.append(page.observe)
        progress = stack.enter_context(progress_bar(trace.source))
        report = check_trace(trace, options, observe if observers else None, progress)
        if sequence is not None:
            report.ignored |= sequence.ignored
            report.notes[:0] = sequence.notes
            report.read_as = sequence.read_as
        if amend is not None:
            amend(report)
        if html is not None:
            page.write(html, report)
        return report
