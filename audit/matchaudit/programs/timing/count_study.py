"""Which runs to count, and whether counts can be trusted for this program.

Each run is made twice: at full speed, where it is audited and timed, and under Valgrind. A workload
is counted at every other one of its sizes. If the counts rise, a new process counts the sizes
between, and larger ones if a rise is only setting in. A growth is then tried once more, with other
draws or a longer run, before it stands.
"""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.talking.confirming import Unconfirmed
from matchaudit.programs.talking.protocol import SINGLY, Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing.budget import Budget, Expired
from matchaudit.programs.timing.callgrind import Uncountable
from matchaudit.programs.timing.counted_runs import CountedBatches, CountedRuns
from matchaudit.programs.timing.counted_series import Counts, Sample
from matchaudit.programs.timing.growth import MISSES, Point
from matchaudit.programs.timing.plan import COUNT_SECONDS, SIZES, Plan
from matchaudit.programs.timing.study import AUDITED, TIMED, Runs, start
from matchaudit.programs.timing.timed_runs import STRIDE_MICROSECONDS, LiveRuns
from matchaudit.programs.timing.trend import RUNGS, is_suspect, least_counts
from matchaudit.workloads import costly
from matchaudit.workloads.costly import ATTACK, BRANCHES, COSTLY, Load

Counted = CountedRuns | CountedBatches

REPEATS = 0.03
"""How closely two counts of one run must agree."""

STRETCH = 4
"""How many times as long a run is that tells an amortised cost from a growing one."""

FURTHER = 3
"""How often n may double beyond a workload's sizes, to see where a late rise leads."""

PLAIN = 4
"""A cost that has grown so many times needs no long runs to show it."""

HUNGRY = 32
"""Megabytes that n may add before it stops growing, since the next size may square them."""

QUICK_START = 1.5
"""Seconds under Valgrind within which a program must start, to get a process for each run."""

UNCOUNTED = {BRANCHES: 2**20, "hub": 2**15}
"""Sizes that are only timed, where work in the kernel would stand out."""

TRAFFIC = 512
"""Bytes an update that longer answers may add to what the kernel reads and writes."""

HIDDEN = 3.0
"""How many times more than the count the time or traffic must grow, to show work that is hidden."""


class Uncounted(Uncountable):
    """The program takes time that its counts do not show."""


class CountStudy:
    """`run` it, which may raise `Wrong` or `Uncountable`, and then read `series`."""

    def __init__(self, target: Target, plan: Plan, budget: Budget) -> None:
        self._target, self._plan, self._budget = target, plan, budget
        self.ahead, self.doubted = plan.ahead, False
        self.series = {name: self._new_series(name) for name in self._names()}
        self._processes = ExitStack()
        self._number = 0
        self._end = self._start_seconds = 0.0

    def run(self, seconds: float) -> None:
        self._end = self._budget.spent() + seconds
        try:
            self._run()
        except Unconfirmed as error:
            self.ahead, self.doubted = False, error.doubt is not None
            self.series = {name: self._new_series(name) for name in self.series}
            self._run()

    def _run(self) -> None:
        with self._processes:
            self._restart()
            self._require_countable()
            promise, later = self._plan.promises.growth, []
            for index, series in enumerate(self.series.values()):
                share = self._left() / (4 if promise else min(len(self.series) - index + 1, 8))
                self._first_look(series, share)
                if promise and self._may_break(series):
                    self._second_look(series, self._left() / 4)
                    if series.judge(self._plan)[0] == "beyond":
                        return
                else:
                    later.append(series)
                self._require_all_counted(series)
            for index, series in enumerate(later):
                self._second_look(series, self._left() / min(len(later) - index + 1, 4))
                if promise and series.judge(self._plan)[0] == "beyond":
                    return

    def _names(self) -> Iterator[str]:
        target = self._target
        for name in TIMED if target.batch else COSTLY:
            if not (target.accepts.insert_only and name in (ATTACK, "aged", "long")):
                yield name

    def _new_series(self, name: str) -> Counts:
        """Without room for ids of one length, no logarithm is looked for."""
        plan, accepts = self._plan, self._target.accepts
        least, most = COSTLY[name].sizes
        room = accepts.room(plan.max_vertices)
        is_flat = costly.is_flat(name, accepts) and (name == BRANCHES or not self._target.batch)
        if name != BRANCHES:
            is_flat &= room >= costly.SECOND_SIDE
            most = min(most, room - (costly.FIRST_ID if is_flat else 1))
            least = max(
                min(least, most // 16), costly.SMALL + 8 if name in ("crowd", "aged") else 8
            )
        elif accepts.bipartite:  # its second side moves with n, so that keeps to one decade
            least = 10 ** math.ceil(math.log10(max(plan.min_vertices // 2, 1000)))
            most = 9 * least
            if most > room:
                least, most, is_flat = max(plan.smallest // 2, costly.SMALL), room, False
        else:
            most = min(max(most, 16 * plan.min_vertices), room)
            least = max(min(least, most // 16), plan.smallest)
        sizes = [round(least * (most / least) ** (k / (RUNGS - 1))) for k in range(RUNGS)]
        return Counts(name, sizes, is_flat)

    def _left(self) -> float:
        return self._end - self._budget.spent()

    def _restart(self) -> None:
        """New processes. The counted one starts when it is first used."""
        self._processes.close()
        self._number += 1
        self._native: Runs = start(self._target, self._plan, self._budget, self.ahead)
        self._processes.enter_context(closing(self._native))
        self._counted = self._processes.enter_context(closing(self._new_counted()))
        self._is_used = False
        idle = costly.idle_load(2 * SINGLY, self._target.accepts)  # a first run is slow
        idle = costly.at_least(idle, self._plan.min_vertices, self._target.accepts)
        self._native.first(Case("idle", idle.n, 1, idle.changes), self._budget.after(self._left()))

    def _new_counted(self) -> Counted:
        if self._target.batch:
            return CountedBatches(self._target, self._budget)
        return CountedRuns(self._target, self._budget, self.ahead, self._plan.min_vertices)

    def _require_countable(self) -> None:
        """A short run is counted again, to see that it repeats and that the rest will fit."""
        accepts, is_chosen = self._target.accepts, self._plan.meter is not None
        load = costly.counted_load("matched", min(AUDITED, self._plan.max_vertices), 0, accepts)
        load = costly.at_least(load, self._plan.min_vertices, accepts)
        expired = self._budget.after(self._left() / (1 if is_chosen else 3))
        self._native.first(Case("matched", load.n, 1, load.changes), expired)
        if not is_chosen and self._budget.meter.compiles_code():
            raise Uncountable("it compiles code as it runs, so its counts would not repeat")
        # The estimate is rough. With the usual time, only a hopeless case goes to the clock.
        margin = 2 if self._budget.seconds < COUNT_SECONDS else 1
        totals: list[int] = []
        change = math.inf
        while change > REPEATS and len(totals) < 3:  # the first may have made room for the others
            began = self._budget.spent()
            profile = self._counted.count(load, 1, expired)
            needed = (self._budget.spent() - began) * margin * SIZES * len(self.series)
            if not profile or (totals and needed > self._left() and not is_chosen):
                raise Uncountable("it is too slow under Valgrind for the time allowed")
            totals.append(max(profile.total(), 1))
            change = abs(totals[-1] / totals[-2] - 1) if totals[1:] else math.inf
        self._start_seconds, self._is_used = self._counted.start_seconds, True
        if change > REPEATS:
            raise Uncountable(f"its counts do not repeat: two of one run differ by {change:.0%}")

    def _first_look(self, series: Counts, most: float) -> None:
        if self._left() > 0 and self._target.factory and series.workload != ATTACK:
            load, seed = self._load(series, series.sizes[2], 0)
            case = Case(series.workload, load.n, seed, load.changes)
            series.changes = self._native.first(case, self._budget.after(most))
        self._climb(series, series.sizes[::2], most)

    def _may_break(self, series: Counts) -> bool:
        """Whether a second look is urgent. Under a weaker promise, a slight rise can wait."""
        counts = least_counts(series.points)[1]
        is_strict = self._plan.promises.growth == "constant"
        return len(counts) > 1 and counts[-1] > counts[0] * (1.02 if is_strict else 1.5)

    def _second_look(self, series: Counts, most: float) -> None:
        done = least_counts(series.points)[0]
        if len(done) < 3 or self._left() <= 0:
            return
        if len(done) >= SIZES and not self._stays_suspect(series, most):
            return
        self._restart()
        between = series.sizes[1 : 2 * len(done) : 2]
        self._climb(series, between, most, needless=series.sizes[-1])
        if series.rises():
            confirm = self._stretch if series.is_flat else self._follow_rise
            confirm(series, self._budget.after(self._left()))

    def _stays_suspect(self, series: Counts, most: float) -> bool:
        """One unlucky draw at the largest size is cheaper to try again than all sizes between."""
        sizes, counts = least_counts(series.points)
        is_lone = not series.is_flat and counts[-2] < 1.25 * counts[0]
        if is_lone and is_suspect(series.points, series.is_flat):
            self._record(series, sizes[-1], self._budget.after(most), 1)
        return is_suspect(series.points, series.is_flat)

    def _stretch(self, series: Counts, expired: Expired) -> None:
        """An amortised cost is less in a longer run."""
        sizes, counts = least_counts(series.points)
        index = len(sizes) - 1 if series.shape() == "unclear" else max(len(sizes) - 3, 2)
        small = self._count(*self._load(series, sizes[0], 0, STRETCH), expired)
        large = small and self._count(*self._load(series, sizes[index], 0, STRETCH), expired)
        if small and large:
            excess = large.cost - small.cost
            series.is_amortised = excess < (counts[index] - counts[0]) / 2
            series.is_confirmed = True

    def _follow_rise(self, series: Counts, expired: Expired) -> None:
        """Try other draws, and go on to larger sizes for as long as it is unclear."""
        room = self._target.accepts.room(self._plan.max_vertices)
        limit = min(series.sizes[-1] << FURTHER, room - 1)
        while series.rises() and self._redraw(series, expired) and series.shape() == "unclear":
            n = 2 * max(series.samples)
            if len(series.samples) < RUNGS - 1 or n > limit or self._is_hungry(series):
                return
            if not self._record(series, n, self._budget.after(self._left() / 2), 0):
                return

    def _redraw(self, series: Counts, expired: Expired) -> bool:
        """The largest sizes once more, since their draws may have been unlucky."""
        sizes, counts = least_counts(series.points)

        def twice(n: int) -> bool:
            return sum(p.n == n for p in series.points) > 1 or self._record(series, n, expired, 1)

        series.is_confirmed = all(map(twice, sizes[-3:-1]))
        if series.rises() and counts[-1] < PLAIN * min(counts):
            series.is_confirmed &= twice(sizes[-1])
        return series.is_confirmed

    def _climb(self, series: Counts, sizes: Sequence[int], most: float, needless: int = 0) -> None:
        """Count each size in turn, until a run would take over `most` seconds, or much memory.

        One size is `needless` if the counts before it show no rise.
        """
        earlier = math.inf
        for n in sizes:
            if n == needless and not series.rises():
                return
            began = self._budget.spent()
            if not self._record(series, n, self._budget.after(min(2 * most, self._left())), 0):
                return
            work, took = series.samples[n].profile.total(), self._budget.spent() - began
            took -= self._start_seconds * (took > self._start_seconds)
            growth = work / earlier
            if series.samples[n].cost > PLAIN * series.samples[min(series.samples)].cost:
                most, growth = min(most, self._budget.seconds / 12), max(growth, 16)
            if took * growth > most or self._is_hungry(series):
                return
            earlier = work

    def _is_hungry(self, series: Counts) -> bool:
        return series.points[-1].megabytes - series.points[0].megabytes > HUNGRY

    def _record(self, series: Counts, n: int, expired: Expired, attempt: int) -> bool:
        """Time and count one run. False if time ran out."""
        if expired():
            return False
        # Only in a new process do the allocator and an unseeded generator start from one state.
        is_quick = self._start_seconds < QUICK_START
        if series.workload in (ATTACK, BRANCHES) and self._is_used and is_quick:
            self._restart()
        load, seed = self._load(series, n, attempt)
        point = self._native.timed(Case(series.workload, load.n, seed, load.changes), expired)
        if not (point and (sample := self._count(load, seed, expired))):
            return False
        point.n, point.process = n, self._number
        point.instructions = round(max(sample.cost, 1), 1)
        if all(point.instructions < (p.instructions or 0) for p in series.points if p.n == n):
            series.samples[n] = sample
        series.points.append(point)
        self._budget.updates += point.updates
        return True

    def _count(self, load: Load, seed: int, expired: Expired) -> Sample | None:
        self._is_used = True
        profile = self._counted.count(load, seed, expired)
        return Sample(load, seed, profile) if profile else None

    def _load(self, series: Counts, n: int, attempt: int, stretch: int = 1) -> tuple[Load, int]:
        """The updates, and the program's seed. Where the work is flat, all sizes have one seed."""
        name, accepts = series.workload, self._target.accepts
        chance = random.Random(f"count {self._plan.seed} {name} {series.is_flat or n} {attempt}")
        seed = chance.randint(1, SEEDS // 2)
        if name == ATTACK:
            assert isinstance(self._native, LiveRuns)
            case = self._native.attack(
                self._plan.min_vertices, n, seed + SEEDS // 2, 4 * self._left()
            )
            return Load(case.n, list(filter(None, case.changes))), seed
        load = costly.counted_load(name, n, chance.getrandbits(64), accepts, stretch)
        if name != BRANCHES and series.is_flat:
            load = costly.of_one_length(load, accepts)
        return costly.at_least(load, self._plan.min_vertices, accepts), seed

    def _require_all_counted(self, series: Counts) -> None:
        """Valgrind sees neither sleep nor the kernel's work, but the clock does."""
        if (found := series.trend()) is None or series.workload == ATTACK:
            return
        counts, top = least_counts(series.points)[1], max(series.points, key=lambda p: p.n)
        first = series.points[0]
        allowed = HIDDEN * max(counts[-1] / counts[0], 1)
        expired = self._budget.after(self._left() / 4)

        def timed(n: int) -> Point | None:
            load, seed = self._load(replace(series, is_flat=False), n, 0)
            point = self._native.timed(Case(series.workload, load.n, seed, load.changes), expired)
            return point and _sized(point, n)

        def is_odd() -> bool:
            is_slow = (
                first.microseconds and top.microseconds > allowed * first.microseconds + MISSES
            )
            is_busy = top.traffic > allowed * first.traffic + TRAFFIC and top.listed < 1
            return top.mostly_waits or is_busy or bool(is_slow)

        room = self._target.accepts.room(self._plan.max_vertices)
        last = min(UNCOUNTED.get(series.workload, 0), room) if found.shape == "flat" else 0
        while top.n < last and top.megabytes - first.megabytes < HUNGRY:
            began = self._budget.spent()
            if is_odd() or not (larger := timed(min(4 * top.n, last))):
                break
            top = larger
            if (
                self._budget.spent() - began > self._target.timeout / 20
            ):  # or `reset` might time out
                break
        if self.ahead and found.shape == "flat" and _keeps_pausing(top):
            again = timed(top.n)
            if again and _keeps_pausing(again):
                raise Uncountable(f"on `{series.workload}` it keeps sleeping or waiting")
        for _ in range(4):  # both are timed again, since the machine's speed changes
            if not is_odd():
                return
            first, top = timed(first.n) or first, timed(top.n) or top
        what = "mostly sleeps or waits" if top.mostly_waits else "spends time in the kernel"
        raise Uncounted(f"on `{series.workload}` it {what}, which no count shows")


def _keeps_pausing(point: Point) -> bool:
    """More often than for the next window of requests. A busy machine hides how long it pauses."""
    windows = 0.04 + 2 * point.microseconds / STRIDE_MICROSECONDS
    return point.updates > 4 * SINGLY and point.pauses > windows


def _sized(point: Point, n: int) -> Point:
    point.n = n
    return point
