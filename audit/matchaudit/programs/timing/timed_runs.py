"""Runs of one process of a live program, each timed from outside and audited."""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

from matchaudit.checking import collector_paused
from matchaudit.errors import InputError
from matchaudit.programs.searching.adaptive_runs import run_adaptively
from matchaudit.programs.talking.confirming import confirmed
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.meter import Meter, Reading
from matchaudit.programs.talking.plain_answers import plain_update
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.trial import Case, Run, fault_report, run_case
from matchaudit.programs.timing.budget import Expired
from matchaudit.programs.timing.growth import Point
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import Cover, EndBatch, Header, Update
from matchaudit.updates.sequence import Change
from matchaudit.workloads.adaptive import delete_the_mate
from matchaudit.workloads.costly import ATTACK, BRANCHES, every_branch

STRIDE_MICROSECONDS = 20_000
"""About how much work is sent between two looks at the time that is left."""


class Wrong(Exception):
    """The program broke a rule or gave no answer. `log` is the tail of its standard error."""

    def __init__(self, case: Case, report: Report, fault: Fault | None = None) -> None:
        super().__init__()
        self.case, self.report, self.log = case, report, fault.log if fault else []


class LiveRuns:
    """`close` it when done. A run may raise `Wrong`, or `Unconfirmed` if it was sent `ahead`."""

    def __init__(self, target: Target, options: Options, meter: Meter, ahead: bool) -> None:
        self._program = Program(target, probe=True, ahead=ahead)
        self._options, self._meter = options, meter
        self._stride = 16

    def close(self) -> None:
        with closing(self._program):
            self._program.settle(wait=False)

    def first(self, case: Case, expired: Expired) -> float | None:
        """Start the program and audit each answer. A whole run gives its changes per update."""
        point = self._audited(case, expired, whole=False, skip=0)
        return point.changes if point and point.updates == len(list(case.changes)) else None

    def timed(self, case: Case, expired: Expired, whole: bool = True) -> Point | None:
        """None if time ran out, unless the run need not be `whole`.

        All updates are timed, since the promise is amortised. But `branches` is too short to pay
        for setting up n vertices, which a program may leave to its first round.
        """
        skip = 0
        if case.source == BRANCHES and whole:
            skip = min(len(every_branch().steps), len(list(case.changes)) // 3)
        run = self._muted if self._program.target.factory else self._audited
        return run(case, expired, whole, skip)

    def attack(self, n: int, leaves: int, seed: int, seconds: float) -> Case:
        """The updates of a run in which a star's matched edge is deleted, once for four leaves."""
        program, case = self._program, Case(ATTACK, max(n, leaves + 1), seed, ())
        strategy = partial(delete_the_mate, leaves, leaves // 4)
        run = run_adaptively(program, case, strategy, self._options, time.time() + seconds)
        self._meter.follow(program.pid)
        case = replace(case, n=run.header.n, changes=run.sent)
        self._require_right(case, run, replace(self._options, oblivious=False))
        return case

    def _require_right(self, case: Case, run: Run, options: Options) -> Run:
        run = confirmed(self._program, run, options)
        if run.rule and not run.is_statistical:  # over so many runs, that is for `test` to judge
            raise Wrong(case, run.report, run.fault)
        return run

    def _audited(self, case: Case, expired: Expired, whole: bool, skip: int) -> Point | None:
        """Every answer is audited, as `test` does it."""
        readings: list[Reading] = []
        listed = 0

        def changes() -> Iterator[Change | None]:
            yield from islice(rest := iter(case.changes), skip)
            yield None
            self._meter.follow(self._program.pid)
            readings.append(self._meter.read())
            for index, change in enumerate(rest, 1):
                yield change
                if index % self._stride == 0 and expired():
                    if whole:
                        return
                    break
            yield None
            readings.append(self._meter.read())

        def observe(updates: Sequence[Update]) -> None:
            nonlocal listed
            for update in updates:
                if update.matching:
                    listed += len(update.matching)
                if update.events and type(last := update.events[-1]) is Cover:
                    listed += len(last.vertices)

        watched = Case(case.source, case.n, case.seed, changes(), observe=observe)
        run = run_case(self._program, watched, self._options)
        run = self._require_right(case, run, self._options)
        if len(readings) < 2:
            return None
        point = self._point(case.n, max(run.report.updates - skip, 1), readings)
        point.changes = run.report.per_update(run.report.matching_changes)
        point.listed = listed / point.updates
        return point

    def _muted(self, case: Case, expired: Expired, whole: bool, skip: int) -> Point | None:
        """A Python class is asked for its matching only three times, with the clock stopped.

        Two of them are a random update and the next, as deletions and insertions take turns.
        """
        program, changes = self._program, [change for change in case.changes if change]
        header = Header(case.n, "matching", variant="batched")
        auditor = Auditor(header, case.source, self._options)
        stop = random.Random(case.seed).randrange(len(changes) // 2, len(changes) - 1)
        readings: list[Reading] = []
        done = 0
        try:
            program.reset(case.n, case.seed)
            self._meter.follow(program.pid)
            program.ask("mute")
            size = min(program.room, self._stride)
            for start, end in pairwise([0, *[skip] * bool(skip), stop, stop + 1, len(changes)]):
                readings.append(self._meter.read(search=not start))
                while done < end and not (done > start and expired()):
                    for lines in program.answers([changes[done : min(done + size, end)], []]):
                        done += len(lines)
                readings.append(self._meter.read(search=end == len(changes)))
                if done < end and whole:
                    return None
                if not self._holds(auditor, changes[start:done]):
                    raise Wrong(case, auditor.report())
                if done < end:
                    break
        except Fault as fault:
            asked = [Update(*change) for change in changes[done : done + 1]]
            if len(readings) % 2 == 0:  # at `reset`, or in matching()
                asked = [Update(*change) for change in changes[done - 1 : done]]
                done -= len(asked)
            raise Wrong(case, fault_report(fault, header, done, asked), fault) from None
        return self._point(case.n, done - skip, readings[2 * bool(skip) :])

    def _holds(self, auditor: Auditor, changes: list[Change]) -> bool:
        """Whether the matching is right, after these further changes."""
        line = self._program.ask("matching")
        try:
            with collector_paused():
                answer = plain_update(line, *changes[-1][:3])
                if answer.events:
                    raise Fault("matching/mates", "The mates that it lists do not agree.")
                answer.events, answer.weight = (EndBatch(),), changes[-1][3]
                return auditor.feed([*(Update(*change) for change in changes[:-1]), answer])
        except InputError as error:
            self._program.refuse("matching", error)

    def _point(self, n: int, updates: int, readings: list[Reading]) -> Point:
        """The readings are in pairs, one before and one after each timed stretch."""
        stretches = list(zip(readings[::2], readings[1::2], strict=True))
        cpu, waiting, traffic, pauses = (
            sum(after[k] - before[k] for before, after in stretches) / updates for k in range(4)
        )
        cpu, waiting = (max(seconds * 1e6, 0.001) for seconds in (cpu, waiting))
        self._stride = max(1, int(STRIDE_MICROSECONDS / (cpu + waiting)))
        megabytes = self._meter.megabytes()
        return Point(n, updates, cpu, megabytes, waiting=waiting, traffic=traffic, pauses=pauses)
