"""What commands print: reports on standard output, errors and progress on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import msgspec

from matchaudit.checking import Progress
from matchaudit.replay.verdict import Report
from matchaudit.report.terminal import called, printable, render

PATIENCE = 0.5
"""Seconds of work before a progress bar appears."""


def show_json(value: object) -> None:
    """One line of JSON, in ASCII, whatever the terminal's encoding or a file name's bytes."""
    import json

    print(json.dumps(msgspec.to_builtins(value), separators=(",", ":")), flush=True)


def show(report: Report, as_json: bool = False, brief: bool = False, verbose: bool = False) -> None:
    """Print a report. The message of an error goes to standard error, JSON or not."""
    if report.verdict == "error":
        print(render(report), file=sys.stderr)
    if as_json:
        show_json(report)
    elif report.verdict != "error":
        print(render(report, brief, verbose), flush=True)


@contextmanager
def progress_bar(title: str, unit: str = "updates") -> Iterator[Progress | None]:
    """A progress callback that draws a bar once the work proves long. None off a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    start = time.monotonic()
    with ExitStack() as stack:
        draw: Progress | None = None

        def advance(done: int, fraction: float | None) -> None:
            nonlocal draw
            if draw is None and time.monotonic() - start >= PATIENCE:
                draw = stack.enter_context(_bar(printable(called(title)), unit))
            if draw is not None:
                draw(done, fraction)

        yield advance


@contextmanager
def _bar(title: str, unit: str) -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[done]:,} " + unit),
        progress.TimeRemainingColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None, done=0)
        yield lambda done, fraction: bar.update(
            task, done=done, completed=fraction, total=None if fraction is None else 1
        )
