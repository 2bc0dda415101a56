"""Which runs to time by the clock, so that the time allowed settles as much as it can.

A climb is one process on one workload. It is warmed up, and then run on n = 64, 128, 256 and so
on until its growth is plain or its share of the time is used. Every workload gets a climb, and one
that is left unsettled gets more. A growth that would break the promise gets most of the time, and
its repeat comes next, since it settles the verdict by itself. A program with a just-in-time
compiler is slow to warm up, so it keeps its process until a growth has to be repeated.
"""

import math
import random
from collections import deque
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field

from matchaudit.errors import InputError
from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.talking.confirming import Unconfirmed
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing.budget import Budget, Expired
from matchaudit.programs.timing.growth import ENOUGH, Curve, Point, fitted
from matchaudit.programs.timing.plan import Plan, Promise
from matchaudit.programs.timing.timed_batches import BatchRuns
from matchaudit.programs.timing.timed_runs import LiveRuns, Wrong
from matchaudit.replay.options import Options
from matchaudit.workloads.costly import BRANCHES, COSTLY, Load, at_least, idle_load, timed_load

Runs = LiveRuns | BatchRuns

TIMED = [name for name, workload in COSTLY.items() if workload.spread]

FLAT_TOP = 2**16
"""Where n stops for a time that is flat. The runs of `branches` are short, so they go on."""

AUDITED = 256
"""The n of a process's first run, in which even a Python class has every answer audited."""

WARM_UP = 8, 6000
"""The n and the updates of its second, which lets a just-in-time compiler do its work."""

COMPILING = 60_000
"""The updates of a further warm-up, on `churn`, for a process that is seen to compile code."""

CLIMBS = 5
"""The most for one workload. More looks at the same interval would mean more false alarms."""

MEGABYTES = 512
"""n stops growing once it has made the peak memory grow by so much."""

REFERENCE, REFERENCE_SHARE = "matchref:MaximalMatching", 0.15


def start(target: Target, plan: Plan, budget: Budget, ahead: bool) -> Runs:
    if target.batch:
        return BatchRuns(target, plan.options)
    return LiveRuns(target, plan.options, budget.meter, ahead)


@dataclass
class Series:
    """What is known of one workload. `changes` is from the first run of a process."""

    workload: str
    promise: Promise
    points: list[Point] = field(default_factory=list)
    changes: float | None = None
    climbs: int = 0

    def curve(self) -> Curve | None:
        return Curve(self.workload, self.points, self.promise) if fitted(self.points) else None


class Study:
    """`run` it, which may raise `Wrong`, and then read `series`, `reference` and `idle`.

    `idle` is the least time of an update that changes nothing, in microseconds. `doubted` says that
    an answer was wrong once, with requests sent `ahead`, and never again.
    """

    def __init__(self, target: Target, plan: Plan, budget: Budget) -> None:
        # The short runs of `branches` would be lost in the start-up of a batch.
        names = [name for name in TIMED if not (target.batch and name == BRANCHES)]
        self.series = {name: Series(name, plan.promises.growth or "constant") for name in names}
        self.reference: dict[str, Series] = {}
        self.idle: float | None = None
        self.ahead, self.doubted = plan.ahead, False
        self._target, self._plan, self._budget = target, plan, budget
        self._chance = random.Random(f"time {plan.seed}")
        self._running, self._process = ExitStack(), 0
        self._warm: Runs | None = None
        self._end = 0.0

    def run(self, seconds: float) -> None:
        """Where there is a promise to judge, the reference gets only the time that is left over."""
        self._end = end = self._budget.spent() + seconds
        with self._running:
            self._settle(end - seconds * REFERENCE_SHARE * (not self._plan.promises.growth))
        curves = [(name, series.curve()) for name, series in self.series.items()]
        tops = {name: curve.n for name, curve in curves if curve}
        if self._target.accepts.weighted:  # the reference takes no weights
            return
        share = min(seconds * REFERENCE_SHARE, end - self._budget.spent()) / max(len(tops), 1)
        for name, top in tops.items() if share > 0 else ():
            series = self.reference[name] = Series(name, "constant")
            reference = Target(factory=REFERENCE)
            runs = LiveRuns(reference, Options(), self._budget.meter, ahead=True)
            with suppress(Wrong, InputError), closing(runs):  # that is no fault of the program's
                self._climb(runs, series, top, share, share)

    def _settle(self, end: float) -> None:
        plan, due = self._plan, deque(self.series.values())
        promise, room = plan.promises.growth, self._target.accepts.room(plan.max_vertices)
        while due and (left := end - self._budget.spent()) > 0:
            series, top = due[0], room
            share = left / len(due)
            most = 0.45 * left if promise else share  # its repeat must fit too
            if (curve := series.curve()) and curve.seems_beyond():
                top = curve.n if curve.is_plainly_beyond() else min(2 * curve.n, top)
                share = most = left
            try:
                runs = self._runs(is_repeat=bool(curve and curve.seems_beyond()), seconds=left / 8)
                self._climb(runs, series, top, share, most)
                self._time_idle(runs, self._budget.after(share / 20))
            except Unconfirmed as error:
                self.ahead, self.doubted, self._warm = False, error.doubt is not None, None
                for series in self.series.values():  # their times are not comparable
                    series.points.clear()
                due = deque(self.series.values())
                continue
            due.popleft()
            curve = series.curve()
            result = curve.judge()[0] if curve else "unsettled"
            if result == "beyond" and promise:
                return
            if result == "unsettled" and series.climbs < CLIMBS:
                may_go_on = self._warm and series.climbs == 1 and curve and curve.is_rising()
                is_urgent = promise and curve and (curve.seems_beyond() or may_go_on)
                due.insert(0 if is_urgent else len(due), series)

    def _runs(self, is_repeat: bool, seconds: float) -> Runs:
        """The warm process, if there is one, or else a new one."""
        if self._warm and not is_repeat:
            return self._warm
        self._running.close()
        self._process, self._warm = self._process + 1, None
        runs = start(self._target, self._plan, self._budget, self.ahead)
        self._running.callback(runs.close)
        expired, n = self._budget.after(seconds), max(AUDITED, self._plan.min_vertices)
        runs.first(self._as_case("idle", idle_load(20, self._target.accepts)), expired)
        if not self._target.batch and self._budget.meter.compiles_code():
            self._warm = runs
            runs.timed(self.case("churn", n, COMPILING), expired, whole=False)
        return runs

    def _climb(self, runs: Runs, series: Series, top: int, share: float, most: float) -> None:
        """Take `share` seconds, or less if the time is flat, or the `most` if it rises."""
        name, least, began = series.workload, self._plan.min_vertices, self._budget.spent()
        series.climbs += 1
        is_repeat = (known := series.curve()) is not None and known.seems_beyond()
        own = Series(name, series.promise, [p for p in series.points if p.process == self._process])

        def record(n: int, expired: Expired, updates: int = 0) -> bool:
            point = runs.timed(self.case(name, n, updates), expired, whole=not updates)
            if point and point.microseconds:
                point.n, point.process = n, self._process
                own.points.append(point)
                series.points.append(point)
                self._budget.updates += point.updates
            return point is not None

        expired = self._budget.after(min(1.3 * max(share, most), self._end - began))
        if own.points:  # the same process goes on from where it stopped
            n = min(2 * max(point.n for point in own.points), top)
        else:
            changes = runs.first(
                self.case(name, max(AUDITED, least)), self._budget.after(share / 2)
            )
            series.changes, n = series.changes or changes, self._plan.smallest
            record(max(WARM_UP[0], least), self._budget.after(min(share / 10, 0.3)), WARM_UP[1])
        earlier = math.inf
        while n <= top:
            before = self._budget.spent()
            if not record(n, expired):
                return
            took, curve = self._budget.spent() - before, own.curve()
            if own.points and own.points[-1].megabytes - own.points[0].megabytes > MEGABYTES:
                break
            allowed = math.inf if is_repeat else most
            if curve and not is_repeat:
                if _is_plain(curve, took, top if name == BRANCHES else FLAT_TOP):
                    break
                if not curve.is_rising():
                    allowed = share * (0.6 if curve.is_sensitive else 1)
            if before + took + took * min(max(took / earlier, 2), 4) > began + allowed:
                break
            n, earlier = 2 * n, took
        # The smallest fitted size again, so that a machine or a compiler that has drifted widens
        # the interval. A run before it pays for whatever the largest has left to tidy up.
        if points := fitted(own.points):
            runs.timed(self.case(name, min(4 * self._plan.smallest, top)), expired)
            record(points[0].n, expired)

    def _time_idle(self, runs: Runs, expired: Expired) -> None:
        if self._target.accepts.insert_only:
            return
        case = self._as_case("idle", idle_load(2000, self._target.accepts))
        if (point := runs.timed(case, expired, whole=False)) and point.microseconds:
            self.idle = min(self.idle or point.microseconds, point.microseconds)

    def case(self, name: str, n: int, updates: int = 0) -> Case:
        """A new run of a workload. The program's seed tells nothing of the updates."""
        seed = self._chance.getrandbits(64)
        return self._as_case(name, timed_load(name, n, seed, self._target.accepts, updates))

    def _as_case(self, name: str, load: Load) -> Case:
        n, changes, _ = at_least(load, self._plan.min_vertices, self._target.accepts)
        return Case(name, n, self._chance.randint(1, SEEDS), changes)


def _is_plain(curve: Curve, seconds: float, flat_top: int) -> bool:
    """Whether a larger n would add little, after a run that took so long."""
    if curve.is_plainly_beyond():
        return curve.n >= ENOUGH or seconds > 1
    return curve.n >= flat_top and curve.is_sensitive and not curve.is_rising()
