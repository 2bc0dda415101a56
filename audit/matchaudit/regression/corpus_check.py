"""`check` on a corpus: folders, expectations, workers, and the files that sum a run up."""

import os
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from math import isfinite
from pathlib import Path

from matchaudit.errors import InputError
from matchaudit.files.output_paths import require_separate
from matchaudit.regression import baseline as baselines
from matchaudit.regression.expectations import Judge, Judged
from matchaudit.regression.manifest import Expected, read_manifest
from matchaudit.regression.measured_audit import Audit, Measured, measure
from matchaudit.regression.trace_folders import (
    Input,
    find_traces,
    is_trace_name,
    place,
    with_listed,
)
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Verdict, error_report
from matchaudit.report.junit import Case, write_junit
from matchaudit.report.terminal import printable, render
from matchaudit.trace.reader import open_trace


@dataclass
class Request:
    """The command line of `check`."""

    traces: list[str]
    options: Options
    manifest: Path | None
    baseline: Path | None
    save_baseline: Path | None
    tolerance: float | None
    junit: Path | None
    ledger: Path | None
    html: Path | None
    jobs: int
    scheduler: str | None
    as_json: bool

    @property
    def lists(self) -> list[str]:
        """The files that say what is expected."""
        return [str(path) for path in (self.manifest, self.baseline) if path]


def check_corpus(
    request: Request,
    audit: Audit,
    show: Callable[[Judged, int], None],
    warn: Callable[[str], None],
) -> Counter[Verdict]:
    """Audit, judge and show each input, and count the outcomes.

    `audit` does one trace here. `show` is told how many inputs there are.
    """
    _require_sense(request)
    inputs, left_out, judge = _gather(request, warn)
    if (request.ledger or request.html) and (len(inputs) > 1 or request.scheduler is not None):
        raise InputError("--ledger and --html take one trace at a time, and no --scheduler")
    outputs = {
        "--junit": request.junit,
        "--save-baseline": request.save_baseline,
        "--ledger": request.ledger,
        "--html": request.html,
    }
    for path in (*(item.path for item in inputs), *left_out, *request.lists):
        require_separate(path, outputs, request.as_json)
    top = baselines.top_folder(request.traces)
    outcomes: Counter[Verdict] = Counter()
    cases, entries = [], {}
    try:
        with closing(_reports(inputs, request, audit, warn)) as reports:
            for item, (report, seconds, stretches) in zip(inputs, reports, strict=True):
                entry = baselines.Entry.of(report, stretches)
                judged = judge.judge(item, report, entry)
                show(judged, len(inputs))
                outcomes[judged.outcome] += 1
                if request.junit:
                    cases.append(_case(judged)._replace(seconds=seconds))
                if request.save_baseline:
                    entries[baselines.name_in(top, item.path or ".")] = entry
    except InputError as error:
        if request.junit:  # the file of an earlier run must not stand for this one
            write_junit(request.junit, [*cases, Case("the run", "error", "error", str(error))])
        raise
    if request.junit:
        cases += [Case(path, "skipped", message="listed, but not asked for") for path in left_out]
        write_junit(request.junit, cases)
    if request.save_baseline and outcomes["error"]:
        warn(f"{request.save_baseline} is not written, because of the errors above")
    elif request.save_baseline:
        how = request.options
        baseline = baselines.Baseline(
            how.budget_scale, how.oblivious, how.promise, entries, how.weighted
        )
        baselines.write_baseline(request.save_baseline, baseline)
    if left_out:
        warn(f"listed but not asked for, so not checked: {len(left_out):,}, from {left_out[0]} on")
    return outcomes


def _require_sense(request: Request) -> None:
    if request.tolerance is not None:
        if not request.baseline:
            raise InputError("--tolerance needs --baseline")
        if not (isfinite(request.tolerance) and request.tolerance >= 0):
            raise InputError(f"the tolerance is a percentage from 0 up, not {request.tolerance}")
    if "-" in request.traces and (request.lists or request.save_baseline):
        raise InputError("a manifest or baseline knows traces by name, and standard input has none")
    for flag, path in ("--junit", request.junit), ("--save-baseline", request.save_baseline):
        if str(path) == "-":
            raise InputError(f"{flag} needs a file, since standard output has the verdicts")
        if path and is_trace_name(path.name):  # as after `--junit *.jsonl`
            raise InputError(f"{flag} will not write to a file named like a trace", str(path))
        if path and (os.path.isdir(path) or not os.path.isdir(path.parent)):
            raise InputError(f"{flag} needs a file in a folder that exists", str(path))


def _gather(request: Request, warn: Callable[[str], None]) -> tuple[list[Input], list[str], Judge]:
    """What to audit, what is listed but was not asked for, and the judge of the reports."""
    inputs = find_traces(request.traces, excluded=request.lists)
    folders = [path for path in request.traces if os.path.isdir(path)]
    left_out: list[str] = []
    manifest, entries = {}, {}
    if request.manifest:
        manifest = read_manifest(str(request.manifest))
        inputs, left_out = with_listed(inputs, manifest, folders, str(request.manifest))
    if request.baseline:
        baseline = baselines.read_baseline(str(request.baseline))
        how = request.options
        saved = baseline.budget_scale, baseline.oblivious, baseline.promise, baseline.weighted
        if saved != (how.budget_scale, how.oblivious, how.promise, how.weighted):
            raise InputError(
                f"the baseline was saved with --budget-scale {baseline.budget_scale}, "
                f"--promise {baseline.promise}, {'with' if baseline.weighted else 'without'} "
                "--weighted and "
                f"{'with' if baseline.oblivious else 'without'} --oblivious; use the same again",
                str(request.baseline),
            )
        if any(entry.rules is None for entry in baseline.traces.values()):
            warn(
                f"{request.baseline} is of version 1, which holds three figures and not the rules "
                "that ran; save it again to compare them all"
            )
        entries = baselines.located(baseline, baselines.top_folder(request.traces), inputs)
        inputs, more = with_listed(inputs, entries, folders, str(request.baseline))
        left_out = list({place(path): path for path in left_out + more}.values())
    return inputs, left_out, Judge(manifest, entries, request.tolerance)


def _reports(
    inputs: list[Input],
    request: Request,
    audit: Audit,
    warn: Callable[[str], None],
) -> Generator[Measured, None, None]:
    cuts = bool(request.baseline or request.save_baseline)

    def here(item: Input) -> Measured:
        if item.fault:
            return Measured(error_report(InputError(item.fault, item.path)), 0, {})
        if request.scheduler is not None and os.path.isfile(item.path):
            warn(f"{item.path} cannot be sent, and a worker has no copy; auditing it here")
        return measure(item.path, partial(open_trace, item.path), audit, cuts)

    if request.scheduler is None and (request.jobs == 1 or len(inputs) == 1):
        return (here(item) for item in inputs)
    from matchaudit.regression.worker_audits import audit_all

    return audit_all(inputs, request.options, cuts, request.jobs, request.scheduler, here)


def account(judged: Judged) -> str:
    """The problems, then what the audit itself has to say against the trace."""
    report = judged.report
    if not judged.problems:
        return render(report, brief=True)
    lines = [printable(f"unexpected: {report.source}: {problem}") for problem in judged.problems]
    if report.verdict != "pass":
        lines += [f"  {line}" for line in render(report, brief=True).split("\n")]
    return "\n".join(lines)


def _case(judged: Judged) -> Case:
    report, found = judged.report, Expected.of(judged.report)
    text = "\n".join([account(judged), *judged.remarks])
    if judged.outcome == "pass":
        return Case(report.source, text=text)
    message = "; ".join(judged.problems) or report.message or text.partition("\n")[0]
    kind = "unexpected" if judged.problems else found.rule or found.verdict
    return Case(
        report.source, "failure" if judged.outcome == "fail" else "error", kind, message, text
    )
