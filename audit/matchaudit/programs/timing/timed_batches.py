"""Runs of a `--batch` command, each a whole process, with its start-up taken off."""

import time

from matchaudit.checking import check_trace, one_batch
from matchaudit.programs.talking.batch_run import WholeRun, run_once
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.protocol import UPDATES_PER_TIMEOUT, Target
from matchaudit.programs.talking.trial import Case, fault_report
from matchaudit.programs.timing.budget import Expired
from matchaudit.programs.timing.growth import Point
from matchaudit.programs.timing.timed_runs import Wrong
from matchaudit.replay.options import Options
from matchaudit.trace.records import Header, Update
from matchaudit.updates.sequence import Change


class BatchRuns:
    """As `LiveRuns`. A run cannot be cut short, and shows no changes to the matching."""

    def __init__(self, target: Target, options: Options) -> None:
        self._target, self._options = target, options
        self._seconds = max(target.timeout, target.start_timeout)

    def close(self) -> None:
        pass

    def first(self, case: Case, expired: Expired) -> None:
        """Every run is a first one."""

    def timed(self, case: Case, expired: Expired, whole: bool = True) -> Point | None:
        """Start-up is the run of the first update alone. Less than that again is taken as 0."""
        if expired():
            return None
        changes = list(filter(None, case.changes))
        (start, start_wall), (run, wall) = self._run(case, changes[:1]), self._run(case, changes)
        cpu = run.cpu_seconds - start.cpu_seconds
        # A program that is merely slow must not be taken to hang at the next size.
        self._seconds = self._target.timeout + 20 * wall / len(changes) * UPDATES_PER_TIMEOUT
        scale = 1e6 / len(changes)
        point = Point(case.n, len(changes), cpu * scale, run.peak_bytes / 2**20)
        point.microseconds *= cpu > start.cpu_seconds
        point.waiting = max(wall - start_wall - cpu, 0) * scale
        return point

    def _run(self, case: Case, changes: list[Change]) -> tuple[WholeRun, float]:
        """An audited run, and its seconds of wall time."""
        began, ran = time.monotonic(), Case(case.source, case.n, case.seed, changes)
        try:
            run = run_once(self._target, case.n, changes, self._seconds)
        except Fault as fault:
            header, last = Header(case.n, "matching"), Update(*changes[-1])
            raise Wrong(ran, fault_report(fault, header, len(changes) - 1, [last]), fault) from None
        wall = time.monotonic() - began
        report = check_trace(one_batch(case.source, case.n, changes, run.pairs), self._options)
        if report.violations:
            raise Wrong(ran, report)
        return run, wall
