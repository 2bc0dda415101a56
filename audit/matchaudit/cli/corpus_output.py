"""What `check` prints of a corpus: each trace's outcome, and a line that sums them up."""

import sys

import msgspec

from matchaudit.checking import Observer
from matchaudit.cli.audit_outputs import audit_with_files
from matchaudit.cli.many_reports import Summary
from matchaudit.cli.output import show, show_json
from matchaudit.regression.corpus_check import Request, account, check_corpus
from matchaudit.regression.expectations import Judged
from matchaudit.regression.manifest import Expected
from matchaudit.replay.verdict import Report, Verdict, worst
from matchaudit.report.terminal import printable
from matchaudit.trace.reader import Trace


def show_corpus(request: Request, verbose: bool) -> Verdict:
    def audit(trace: Trace, observer: Observer | None) -> Report:
        return audit_with_files(
            trace, request.options, ledger=request.ledger, html=request.html, observer=observer
        )

    def show_one(judged: Judged, inputs: int) -> None:
        for remark in judged.remarks:
            _warn(f"{judged.report.source}: {remark}")
        if request.as_json or summary.add(judged.report, judged.outcome, inputs):
            _show(judged, request, verbose)

    summary = Summary(verbose)
    outcomes = check_corpus(request, audit, show_one, _warn)
    if not request.as_json:
        summary.show("as expected" if request.lists else "pass")
    return worst(outcomes)


def _warn(text: str) -> None:
    print(printable(f"warning: {text}"), file=sys.stderr)


def _show(judged: Judged, request: Request, verbose: bool) -> None:
    report = judged.report
    if not request.lists:
        show(report, request.as_json, brief=not verbose, verbose=verbose)
        return
    if judged.outcome == "error":
        print(account(judged), file=sys.stderr)
    if request.as_json:
        extra = {"outcome": judged.outcome, "problems": judged.problems}
        show_json(msgspec.to_builtins(report) | extra)
    elif judged.outcome == "pass":
        print(printable(f"as expected: {report.source}: {Expected.of(report)}"), flush=True)
        if verbose and report.verdict == "pass":
            show(report, verbose=True)
    elif judged.outcome != "error":
        print(account(judged), flush=True)
