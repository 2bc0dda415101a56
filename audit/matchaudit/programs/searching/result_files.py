"""The files that a test leaves: the trace of a run, and its page."""

import os
from pathlib import Path

from matchaudit.checking import check_trace
from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.programs.searching.outcome import Outcome
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.trial import Run
from matchaudit.trace.reader import Trace
from matchaudit.trace.records import Update
from matchaudit.trace.writer import TraceWriter

CHART_POINTS = 200


def require_folder(folder: Path, create: bool) -> None:
    """Refuse now what could not be written after a long search."""
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", str(folder)) from None
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError("cannot write: this is not a writable folder", str(folder))


def is_same_file(name: str, path: Path) -> bool:
    return os.path.exists(name) and path.exists() and path.samefile(name)


def write_trace(path: Path, run: Run) -> None:
    """`check` must not pass a run that was cut short, or a fault.

    So the first gets no end record, and the second always has an unanswered update.
    """
    with atomic_output(path) as file:
        writer = TraceWriter(file, run.header)
        unanswered = run.updates[-1:] if run.fault else []
        writer.write(run.updates[: len(run.updates) - len(unanswered)])
        if run.fault and not unanswered and run.header.n > 1:  # it failed at `reset`
            unanswered = [Update("insert", 0, 1)]
        for update in unanswered:
            writer.write_unanswered(update)
        if run.whole or run.rule:
            writer.end()


def write_page(path: Path, settings: Settings, run: Run, source: str, outcome: Outcome) -> None:
    """The page of one run, under the verdict of the whole test."""
    from matchaudit.report.page import Page

    page = Page()
    answered = run.updates[:-1] if run.fault else run.updates
    size = len(answered) // CHART_POINTS + 1
    batches = ((2 + k, answered[k : k + size]) for k in range(0, max(len(answered), 1), size))
    report = check_trace(Trace(source, run.header, batches), settings.options, page.observe)
    report.verdict, report.violations = outcome.verdict, outcome.violations
    report.message = outcome.message
    if outcome.verdict == "fail":
        report.updates = outcome.updates
        report.notes += [f"Standard error: {line}" for line in outcome.stderr]
        report.notes += [*outcome.notes, f"To reproduce it: {outcome.reproduce}"]
    elif outcome.searched.runs > 1:
        report.notes += [f"The search: {outcome.cut_short}."] * bool(outcome.cut_short)
        report.notes.append(
            f"This is the run that reached furthest, of {outcome.searched.runs:,} runs with "
            f"{outcome.searched.updates:,} updates in all."
        )
    page.write(path, report)
