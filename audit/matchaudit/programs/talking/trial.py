"""One run of a program on one sequence of updates, audited as it goes."""

import math
import os
import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Literal

from msgspec import structs

from matchaudit.checking import check_trace, collector_paused, one_batch
from matchaudit.errors import InputError
from matchaudit.files.limits import MIB
from matchaudit.programs.talking.batch_run import run_once
from matchaudit.programs.talking.faults import WRONG_ANSWER, Fault
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.requests import Asking, request_of
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.randomness import FALSE_ALARM
from matchaudit.replay.verdict import Report, Violation
from matchaudit.trace.records import EndBatch, Header, Update
from matchaudit.updates.sequence import Change

Cut = Literal["time", "horizon"]
"""What ended a run early: the deadline, or the limit on updates in a capped program's header."""


@dataclass(frozen=True)
class Case:
    """Updates that each change the graph, the program's seed, and a name for their source.

    After a None among the changes, the next is taken only once all before it are audited.
    `observe` is given the answers that break no rule. In a `sparse` case, a Python class at detail
    `matching` is asked for its matching only at each None and at the end.
    """

    source: str
    n: int
    seed: int
    changes: Iterable[Change | None]
    labels: list[str] | None = None
    observe: Callable[[Sequence[Update]], object] | None = None
    sparse: bool = False


@dataclass
class Run:
    """What came of a case. Its trace is kept if it failed, or if that was asked for.

    After a fault, the last update is the one that got no usable answer, and has no events.
    `fresh` says that the process had run nothing before, and `ahead` that it has been sent windows.
    `beyond` is what was sent ahead of a failure, and may hold its true cause. `sent` begins with
    the updates of the report. `sparse` says that a class was asked for its matching only now and
    then, and `own_weights` that the weights in the trace are the program's, as none were sent.
    """

    source: str
    seed: int
    header: Header
    report: Report
    updates: list[Update] = field(default_factory=list)
    fault: Fault | None = None
    cut: Cut | None = None
    fresh: bool = False
    ahead: bool = False
    beyond: list[Change] = field(default_factory=list)
    sent: Iterable[Change | None] = ()
    sparse: bool = False
    own_weights: bool = False

    @property
    def whole(self) -> bool:
        return self.cut is None

    @property
    def rule(self) -> str | None:
        """The rule that it broke first, or the fault."""
        return self.report.violations[0].rule if self.report.violations else None

    @property
    def kind(self) -> tuple[str | None, int | str | None]:
        """What two failures share if they count as the same: the rule, and a crash's cause."""
        return self.rule, self.fault.cause if self.fault else None

    @property
    def is_statistical(self) -> bool:
        """Whether it failed a test that a correct program fails once in a million runs."""
        violations = self.report.violations
        return bool(violations) and all(v.rule.startswith("randomness") for v in violations)

    def changes(self) -> list[Change]:
        return [(u.op, u.u, u.v, None if self.own_weights else u.weight) for u in self.updates]

    def case(self) -> Case:
        """The case that gives this run again, up to its failure."""
        labels = [str(label) for label in self.header.labels or ()]
        changes: list[Change | None] = []
        for change, update in zip(self.changes(), self.updates, strict=True):
            was_asked = self.sparse and update.events and type(update.events[-1]) is EndBatch
            changes += (change, None) if was_asked else (change,)
        return Case(self.source, self.header.n, self.seed, changes, labels, sparse=self.sparse)


def run_case(
    program: Program, case: Case, options: Options, deadline: float = math.inf, keep: bool = False
) -> Run:
    """Run a case to its end, its first failure, or the `time.time()` of the deadline."""
    if program.target.batch and not program.target.factory:
        return _run_whole(program, case, options, deadline)
    with (
        SpooledTemporaryFile(32 * MIB) as sent,
        SpooledTemporaryFile(32 * MIB) as answers,
        collector_paused(),
    ):
        trial = _Trial(program, case, sent, answers)
        try:
            report = trial.audit(options, deadline)
        except Fault as fault:
            return trial.ended_by(fault)
        return trial.ended_with(report, keep)


def _run_whole(program: Program, case: Case, options: Options, deadline: float) -> Run:
    """One process of a program that takes all the updates at once. A fault goes to the last."""
    began = time.time()
    changes = list(filter(None, case.changes)) if began <= deadline else []
    limit = program.timeout
    if not program.slowest and limit == program.target.timeout:
        limit = max(limit, program.target.start_timeout)
    pairs: list[tuple[int, int]] = []
    fault = None
    try:
        if changes:
            pairs, _, program.batch_peak = run_once(program.target, case.n, changes, limit)
            program.slowest = max(program.slowest, time.time() - began)
    except Fault as error:
        fault = error
    trace = one_batch(case.source, case.n, changes, pairs, case.labels)
    trace.header.seed = case.seed
    updates = [update for _, batch in trace.batches for update in batch]
    if fault:
        updates[-1] = Update(*changes[-1])
        report = fault_report(fault, trace.header, len(updates) - 1, updates[-1:])
    else:
        report = check_trace(replace(trace, batches=iter([(2, updates)])), options)
    cut: Cut | None = "time" if began > deadline else None
    return Run(case.source, case.seed, trace.header, report, updates, fault, cut, sent=changes)


class _Trial:
    """A run under way. What is sent and answered is put by, in case it should be wanted."""

    def __init__(self, program: Program, case: Case, sent: IO[bytes], answers: IO[bytes]) -> None:
        self._program, self._case, self._sent, self._answers = program, case, sent, answers
        self._header = Header(case.n, "matching", seed=case.seed)
        target = program.target
        is_listing = target.factory is not None and target.detail == "matching"
        self._is_sparse = is_listing and (case.sparse or target.batch)
        self._changes = case.changes
        if self._is_sparse or target.detail != "matching":
            self._changes = _asking(case.changes, at_each_wait=self._is_sparse)
        self._fresh = not program.is_running
        self._cut: Cut | None = None
        self._due: list[Change] = []
        self._audited = 0

    def audit(self, options: Options, deadline: float) -> Report:
        program, auditor = self._program, self._begin(options)
        if self._fresh:
            deadline += program.start_seconds
        for lines in program.answers(self._windows(deadline)):
            pickle.dump(lines, self._answers)
            if not self._feed(auditor, lines):
                break
            if time.time() > deadline and self._due:
                self._cut = "time"
                break
        program.settle(wait=self._cut != "time")
        report = auditor.finish()
        if program.is_plain and program.is_running and self._audited:
            self._require_in_step(is_broken=bool(report.violations))
        return report

    def _require_in_step(self, is_broken: bool) -> None:
        """A stray empty line would shift the answers, and be taken for a broken rule."""
        try:
            self._program.require_in_step(self._case.n, self._case.seed)
        except Fault as fault:
            if fault.rule == WRONG_ANSWER or not is_broken:
                self._audited -= 1
                self._due = list(islice(_stored(self._sent), self._audited, self._audited + 1))
                raise

    def ended_with(self, report: Report, keep: bool, fault: Fault | None = None) -> Run:
        case = self._case
        run = Run(case.source, case.seed, self._header, report, [], fault, self._cut, self._fresh)
        run.ahead, run.sent = self._program.sent_ahead, case.changes
        run.sparse, run.own_weights = self._is_sparse, self._program.makes_weights
        if keep or run.rule:
            sent, lines = _stored(self._sent), _stored(self._answers)
            count = self._audited if fault else report.updates
            run.updates = list(map(self._program.parse, islice(sent, count), lines))
            run.updates += [Update(*change) for change in islice(sent, report.updates - count)]
            run.beyond = [change[:] for change in sent] if run.rule else []
        return run

    def ended_by(self, fault: Fault) -> Run:
        unanswered = [Update(*change) for change in self._due[:1]]
        report = fault_report(fault, self._header, self._audited, unanswered)
        return self.ended_with(report, True, fault)

    def _begin(self, options: Options) -> Auditor:
        case = self._case
        header = self._program.reset(case.n, case.seed, self._is_sparse)
        header.seed = case.seed
        if case.labels:
            header.labels = list(case.labels)
        try:
            auditor = Auditor(header, case.source, options)
        except InputError as error:
            self._program.refuse(f"reset {case.n} {case.seed}", error)
        self._header = header
        return auditor

    def _windows(self, deadline: float) -> Iterator[list[Change]]:
        """The changes in windows, with an empty one wherever the answers must be awaited."""
        window: list[Change] = []
        room, left = self._program.room, self._header.horizon or math.inf
        for change in self._changes:
            if change is not None:
                if not window and time.time() > deadline:
                    self._cut = "time"
                    break
                if not left:
                    self._cut = "horizon"
                    break
                left -= 1
                window.append(change)
            if change is None or len(window) == room:
                yield from self._sending(window, wait=change is None or room == 1)
                window, room = [], self._program.room
        yield from self._sending(window, wait=True)

    def _sending(self, window: list[Change], wait: bool) -> Iterator[list[Change]]:
        if window:
            pickle.dump(window, self._sent)
            self._due += window
            yield window
        if wait:
            yield []

    def _feed(self, auditor: Auditor, lines: list[bytes]) -> bool:
        """Audit a batch. What comes before an unusable line counts first."""
        updates: list[Update] = []
        fault = None
        try:
            updates.extend(self._program.parse_all(self._due, lines))
        except Fault as error:
            fault = error
        try:
            sound = auditor.feed(updates)
        except InputError as error:
            assert error.line is not None
            self._advance(error.line - 2)
            self._program.refuse(request_of(self._due[0]), error)
        self._advance(auditor.updates)
        if sound and self._case.observe:
            self._case.observe(updates)
        if fault and sound:
            raise fault
        return sound

    def _advance(self, audited: int) -> None:
        del self._due[: audited - self._audited]
        self._audited = audited


def _asking(changes: Iterable[Change | None], at_each_wait: bool) -> Iterator[Change | None]:
    """The changes, with the last marked, and perhaps each one before a None."""
    held = None
    for change in changes:
        if held:
            yield Asking(held) if change is None and at_each_wait else held
        if change is None:
            yield None
        held = change
    if held:
        yield Asking(held)


def _stored(file: IO[bytes]) -> Iterator[Any]:
    """The items of the lists that were put in a file."""
    end = file.seek(0, os.SEEK_END)
    file.seek(0)
    while file.tell() < end:
        yield from pickle.load(file)


def run_repeatedly(
    program: Program,
    case: Case,
    runs: int,
    options: Options,
    deadline: float = math.inf,
    keep: bool = False,
) -> Iterable[Run]:
    """Runs of a case with one seed after another. The last is the first failure that counts.

    Each run gives the tests of randomness another chance of a false alarm. So they must fail in as
    many runs as bring the chance for all of them together back under that for one.
    """
    needed = 1
    while math.comb(runs, needed) * FALSE_ALARM ** (needed - 1) > 1:
        needed += 1
    for seed in range(case.seed, case.seed + runs):
        run = run_case(program, replace(case, seed=seed), options, deadline, keep)
        if run.fresh:
            deadline += program.start_seconds
        if run.is_statistical and (needed := needed - 1):
            run = excused(run)
        yield run
        if run.rule or not run.whole:
            return


def excused(run: Run) -> Run:
    """A run that failed a test of randomness, as one that only raises a suspicion."""
    rules = [
        structs.replace(rule, status="suspect") if rule.status == "broken" else rule
        for rule in run.report.rules
    ]
    report = structs.replace(run.report, verdict="pass", violations=[], rules=rules)
    return replace(run, report=report)


def fault_report(fault: Fault, header: Header, done: int, unanswered: list[Update]) -> Report:
    """The report on a fault after `done` updates. With none `unanswered`, it came at `reset`."""
    count = done + len(unanswered)
    violation = Violation(fault.rule, count, count + 1, [], fault.message, "reset")
    for update in unanswered:
        violation.vertices = [update.u, update.v]
        violation.action = f"{update.op} {header.name(update.u)}-{header.name(update.v)}"
    report = Report("fail", updates=count, violations=[violation], message=fault.message)
    report.n, report.detail, report.base = header.n, header.detail, header.base
    return report
