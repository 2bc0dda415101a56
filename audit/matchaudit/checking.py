"""Auditing a whole trace: read, replay, report."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from matchaudit.errors import InputError
from matchaudit.files.lines import open_text
from matchaudit.replay.auditor import DEFAULTS, Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import Report, error_report
from matchaudit.trace.reader import CutShort, Trace, open_trace
from matchaudit.trace.records import EndBatch, Header, Update
from matchaudit.updates.sequence import Change, UpdateSequence

_AT_ONCE = 1000

Observer = Callable[[Auditor, Sequence[Update]], object]
"""Called after each batch, with those of its updates that were audited."""

Progress = Callable[[int, float | None], object]
"""Called now and then with the updates done, and the fraction of the whole if that is known."""


def audit(
    path: str | os.PathLike[str],
    *,
    budget_scale: float = 1.0,
    oblivious: bool = False,
    promise: str = MAXIMAL,
    weighted: bool = False,
) -> Report:
    """Audit the trace at `path`. An unusable trace gives the verdict `error`, not an exception."""
    options = Options(budget_scale, oblivious, promise=promise, weighted=weighted)
    try:
        with open_trace(path) as trace:
            return check_trace(trace, options)
    except InputError as error:
        return error_report(error, os.fspath(path))


def check_trace(
    trace: Trace,
    options: Options = DEFAULTS,
    observer: Observer | None = None,
    progress: Progress | None = None,
) -> Report:
    """Audit an open trace, to its end or its first broken rule. May raise `InputError`."""
    auditor = Auditor(trace.header, trace.source, options)
    cut_short = None
    try:
        for line, updates in trace.batches:
            before = auditor.updates
            sound = auditor.feed(updates, line)
            if observer is not None:
                observer(auditor, updates[: auditor.updates - before])
            if progress is not None:
                progress(auditor.updates, trace.fraction_read())
            if not sound:
                break
    except CutShort as error:
        cut_short = error
    report = auditor.finish()
    if cut_short is not None and report.verdict != "fail":
        report.verdict, report.message, report.line = "incomplete", str(cut_short), cut_short.line
    return report


def one_batch(
    source: str,
    n: int,
    changes: Iterable[Change],
    pairs: list[tuple[int, int]],
    labels: Sequence[str] | None = None,
) -> Trace:
    """The trace of a program that gives just one matching, `pairs`, after all the changes."""

    def batches() -> Iterator[tuple[int, list[Update]]]:
        updates = (Update(*change) for change in changes)
        line, batch = 2, list(islice(updates, _AT_ONCE))
        while following := list(islice(updates, _AT_ONCE)):
            yield line, batch
            line, batch = line + len(batch), following
        if batch:
            batch[-1].events, batch[-1].matching = (EndBatch(),), pairs
            yield line, batch
        elif pairs:
            raise InputError("a matching is listed, but there are no updates, and no edge", source)

    header = Header(n, "matching", variant="batched", labels=list(labels) if labels else None)
    return Trace(source, header, batches())


def audit_pairs(path: str, sequence: UpdateSequence, audit: Callable[..., Report]) -> Report:
    """Judge the pairs in the file at `path` as the matching after the last of some updates.

    `audit(trace, amend=...)` audits the trace that they make, and lets `amend` change its report.
    """
    from matchaudit.updates.matched_pairs import read_pairs

    def place(report: Report) -> None:
        """A finding belongs to the last pair that it names, or else to the file's end."""
        report.figures = {k: v for k, v in report.figures.items() if "batch" not in k}
        for violation in report.violations:
            named = set(violation.vertices)
            lines = [line for line, pair in listed if named.issuperset(pair)]
            is_about_a_pair = violation.rule.startswith("matching/")
            violation.line = lines[-1] if lines and is_about_a_pair else max(text.last_line, 1)
        if report.verdict == "incomplete":
            report.message = f"{path}: {str(report.message).rpartition(': ')[2]}"
            report.line = None

    try:
        with open_text(path) as text:
            listed = read_pairs(text, sequence.n, sequence.labels)
        pairs = [pair for _, pair in listed]
        trace = one_batch(text.source, sequence.n, sequence.changes, pairs, sequence.labels)
        return audit(trace, amend=place)
    except InputError as error:
        return error_report(error, path)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Replay frees what it drops, so the cycle collector would only walk the live graph."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
