"""Which runs to time, so that the time allowed settles as much as it can.

A climb is one new process on one workload. It is warmed up, and then run on n = 64, 128, 256 and so
on until its growth is plain or its share of the time is used. Every workload gets a climb, and one
that is left unsettled gets more. A growth that would break the promise gets most of the time, and
its repeat comes next, since it settles the verdict by itself.
"""

import math
import random
from collections import deque
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from matchaudit.checking import Progress
from matchaudit.errors import InputError
from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.searching.settings import require_seconds
from matchaudit.programs.talking.confirming import Unconfirmed
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing.growth import ENOUGH, SIZES, Curve, Point, Promise, fitted
from matchaudit.programs.timing.meter import Meter
from matchaudit.programs.timing.timed_batches import BatchRuns
from matchaudit.programs.timing.timed_runs import Expired, LiveRuns, Wrong
from matchaudit.replay.options import Options
from matchaudit.workloads.costly import COSTLY, costly_updates, idle_updates

Runs = LiveRuns | BatchRuns

SECONDS = 60.0

SMALLEST, FLAT_TOP, LARGEST = 64, 2**16, 2**20
"""Where n starts, and where it stops for a time that is flat, and for one that still rises."""

PER_VERTEX = 3
"""Updates of a run for each vertex. All are timed, since the promise is an amortised one."""

AUDITED = 256
"""The n of a process's first run, in which even a Python class has every answer audited."""

WARM_UP = 8, 6000
"""The n and the updates of its second, which lets a just-in-time compiler do its work."""

CLIMBS = 5
"""The most for one workload. More looks at the same interval would mean more false alarms."""

MEGABYTES = 512
"""n stops growing once it has made the peak memory grow by so much."""

REFERENCE, REFERENCE_SHARE = "matchref:MaximalMatching", 0.15


@dataclass(frozen=True)
class Plan:
    """What is asked of `matchaudit time`."""

    promise: Promise | None = None
    seconds: float = SECONDS
    seed: int = 1
    min_vertices: int = 2
    max_vertices: int = LARGEST
    options: Options = field(default_factory=Options)
    ahead: bool = True
    out: Path = Path()

    def __post_init__(self) -> None:
        require_seconds("--seconds", self.seconds)
        if self.max_vertices < (least := self.smallest << SIZES - 1):
            raise InputError(
                f"a growth takes {SIZES} sizes: --max-vertices must be {least} or more"
            )

    @property
    def smallest(self) -> int:
        return max(SMALLEST, self.min_vertices)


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

    def __init__(self, target: Target, plan: Plan, progress: Progress | None) -> None:
        self.series = {name: Series(name, plan.promise or "constant") for name in COSTLY}
        self.reference: dict[str, Series] = {}
        self.idle: float | None = None
        self.ahead, self.doubted = plan.ahead, False
        self.updates = 0
        self._target, self._plan, self._progress = target, plan, progress
        self._chance = random.Random(f"time {plan.seed}")
        self._meter = Meter()

    def run(self) -> None:
        self._settle(self._plan.seconds * (1 - REFERENCE_SHARE))
        curves = [(name, series.curve()) for name, series in self.series.items()]
        tops = {name: curve.n for name, curve in curves if curve}
        share = self._plan.seconds * REFERENCE_SHARE / max(len(tops), 1)
        for name, top in tops.items():
            series = self.reference[name] = Series(name, "constant")
            runs = LiveRuns(Target(factory=REFERENCE), Options(), self._meter, ahead=True)
            with suppress(Wrong, InputError), closing(runs):  # that is no fault of the program's
                self._climb(runs, series, top, share, share)

    def _settle(self, end: float) -> None:
        plan, due = self._plan, deque(self.series.values())
        while due and (left := end - self._meter.spent()) > 0:
            series, top = due[0], plan.max_vertices
            share = left / len(due)
            most = 0.45 * left if plan.promise else share  # its repeat must fit too
            if (curve := series.curve()) and curve.seems_beyond():
                top = curve.n if curve.is_plainly_beyond() else min(2 * curve.n, top)
                share = most = left
            try:
                with closing(self._start()) as runs:
                    self._climb(runs, series, top, share, most)
                    self._time_idle(runs, self._after(share / 20))
            except Unconfirmed as error:
                self.ahead, self.doubted = False, error.doubt is not None
                for series in self.series.values():  # their times are not comparable
                    series.points.clear()
                due = deque(self.series.values())
                continue
            due.popleft()
            curve = series.curve()
            result = curve.judge()[0] if curve else "unsettled"
            if result == "beyond" and plan.promise:
                return
            if result == "unsettled" and series.climbs < CLIMBS:
                is_urgent = plan.promise and curve and curve.seems_beyond()
                due.insert(0 if is_urgent else len(due), series)

    def _start(self) -> Runs:
        if self._target.batch:
            return BatchRuns(self._target, self._plan.options)
        return LiveRuns(self._target, self._plan.options, self._meter, self.ahead)

    def _climb(self, runs: Runs, series: Series, top: int, share: float, most: float) -> None:
        """Take `share` seconds, or less if the time is flat, or the `most` if it rises."""
        name, least, began = series.workload, self._plan.min_vertices, self._meter.spent()
        series.climbs += 1
        is_repeat = (known := series.curve()) is not None and known.seems_beyond()
        own = Series(name, series.promise)

        def record(case: Case, expired: Expired, whole: bool = True) -> bool:
            if (point := runs.timed(case, expired, whole)) and point.microseconds:
                point.process = series.climbs
                own.points.append(point)
                series.points.append(point)
                self.updates += point.updates
            return point is not None

        expired = self._after(1.3 * max(share, most))
        changes = runs.first(self.case(name, max(AUDITED, least)), self._after(share / 2))
        series.changes = series.changes or changes
        warm_up = self.case(name, max(WARM_UP[0], least), WARM_UP[1])
        record(warm_up, self._after(min(share / 10, 0.3)), whole=False)
        n, earlier = self._plan.smallest, math.inf
        while n <= top:
            before = self._meter.spent()
            if not record(self.case(name, n), expired):
                return
            took, curve = self._meter.spent() - before, own.curve()
            if own.points and own.points[-1].megabytes - own.points[0].megabytes > MEGABYTES:
                break
            allowed = math.inf if is_repeat else most
            if curve and not is_repeat:
                if _is_plain(curve, took):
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
            record(self.case(name, points[0].n), expired)

    def _time_idle(self, runs: Runs, expired: Expired) -> None:
        case = Case("idle", max(4, self._plan.min_vertices), 1, idle_updates(2000))
        if (point := runs.timed(case, expired, whole=False)) and point.microseconds:
            self.idle = min(self.idle or point.microseconds, point.microseconds)

    def case(self, name: str, n: int, updates: int | None = None) -> Case:
        """A new run of a workload. The program's seed tells nothing of the updates."""
        changes = costly_updates(name, n, updates or PER_VERTEX * n, self._chance.getrandbits(64))
        return Case(name, n, self._chance.randint(1, SEEDS), changes)

    def _after(self, seconds: float) -> Expired:
        """A test of whether so many more seconds have been spent, which also shows the progress."""
        end = self._meter.spent() + seconds

        def expired() -> bool:
            spent = self._meter.spent()
            if self._progress is not None:
                self._progress(self.updates, min(spent / self._plan.seconds, 1))
            return spent > min(end, 1.1 * self._plan.seconds)

        return expired


def _is_plain(curve: Curve, seconds: float) -> bool:
    """Whether a larger n would add little, after a run that took so long."""
    if curve.is_plainly_beyond():
        return curve.n >= ENOUGH or seconds > 1
    return curve.n >= FLAT_TOP and curve.is_sensitive and not curve.is_rising()
