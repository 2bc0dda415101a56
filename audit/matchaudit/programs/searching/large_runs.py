"""The search at size: each ladder of the catalogue is climbed as far as the program can go.

The next run is always the one that is expected to be quickest, so a slow program gets some way up
every ladder. A step is as large as is safe even if time and memory grow with the size squared.
"""

import math
import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import psutil

from matchaudit.checking import collector_paused
from matchaudit.files.limits import MIB
from matchaudit.programs.searching.adaptive_runs import run_adaptively
from matchaudit.programs.searching.exercised import Height, Limit
from matchaudit.programs.searching.plan import SEEDS, fitted
from matchaudit.programs.searching.retrials import retried
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.footprint import footprint
from matchaudit.programs.talking.meter import Meter
from matchaudit.programs.talking.protocol import UPDATES_PER_TIMEOUT, Program, Target
from matchaudit.programs.talking.trial import Case, Run, run_case
from matchaudit.trace.records import Header
from matchaudit.updates.sequence import Change
from matchaudit.workloads.adaptive import until_drawn_all_over
from matchaudit.workloads.ladders import DRAWS, LADDERS, rung
from matchaudit.workloads.scenes import Step

FIRST, STEPS = 300, (8, 4, 2)
"""The largest size to start from, and the factors to grow by."""

MOST_BYTES, SHARE_OF_FREE = 2048 * MIB, 1 / 3
"""What the next step may add to the program's memory, at the very worst."""

MARGIN = 2
"""The next step must leave an answer this many times quicker than `--timeout`, at worst."""

STRETCH = 2
"""Without `--seconds`, waiting for a core does not count, up to so many times the wall time."""

ASKS = 8
"""How often a Python class is asked for its matching in a scene, and again as it is emptied."""

REDRAWS = 100
"""Draws enough to show that only half of the candidates can be drawn."""


@dataclass
class Climb:
    """One ladder so far. The program has passed the number `passed`, and `failed` at that one.

    The last run had this `size` and took these `seconds`, which grew as this `power` of the size.
    Its `strain` is the share that it used of the memory, or of the time for one answer.
    """

    name: str
    key: str
    base: int
    top: int
    size: int = 0
    passed: int = 0
    failed: int | None = None
    seconds: float = 0.0
    power: float = 1.0
    strain: tuple[float, Limit] = 0.0, "memory"
    limit: Limit = "time"

    @property
    def goal(self) -> int:
        return min(LADDERS[self.name].goal, self.top)

    def next_size(self, seconds: float) -> int | None:
        """The largest safe step that should fit in so many seconds. If none, `limit` says why."""
        if not self.size:
            size = self.goal
            while size > FIRST:
                size = -(-size // STEPS[0])
            return size
        if self.size >= self.top:
            self.limit = "--max-vertices"
            return None
        for step in STEPS if self.size < self.goal else STEPS[-1:]:
            size = min(step * self.size, self.goal if self.size < self.goal else self.top)
            is_safe = self.strain[0] * (size / self.size) ** 2 <= 1
            self.limit = "time" if is_safe else self.strain[1]
            if is_safe and self.expected(size) <= seconds:
                return size
        return None

    def expected(self, size: int) -> float:
        return self.seconds * math.pow(size / self.size, self.power) if self.size else 0

    def record(self, size: int, number: int, seconds: float) -> None:
        """Take note of a run that passed."""
        if self.size:
            self.power = min(max(math.log(seconds / self.seconds, size / self.size), 1), 2)
        self.size, self.passed, self.seconds = size, number, seconds

    def height(self) -> Height:
        ladder = LADDERS[self.name]
        return Height(self.passed, self.passed >= ladder.number(ladder.goal, self.base), self.limit)

    def case(self, number: int, target: Target, settings: Settings, retrial: str = "") -> Case:
        """A batch program shows only its last matching, so its scene is left standing."""
        key = self.key + retrial
        with collector_paused():
            scene, deletions = rung(self.name, number, self.base, key)
            changes = [*_with_asks(scene.steps), *_with_asks(deletions)]
        if target.batch:
            changes = [*islice(filter(None, changes), len(scene.steps))]
        case = Case(self.name, scene.n, _seed(key), changes, sparse=True)
        return fitted(case, target.accepts, settings.min_vertices)


def _seed(key: str) -> int:
    return random.Random(f"climb {key}").randint(1, SEEDS)


def _with_asks(steps: Sequence[Step]) -> Iterator[Change | None]:
    stride = len(steps) // ASKS + 1
    for start in range(0, len(steps), stride):
        yield from [(op, u, v, None) for op, u, v in steps[start : start + stride]]
        yield None


def climbs_for(target: Target, settings: Settings, header: Header) -> dict[str, Climb]:
    """Only `steps` shows draws, and only a program that takes deletions makes any."""
    room = target.accepts.room(settings.max_vertices)
    draws = header.detail == "steps" and not target.accepts.insert_only
    return {
        name: Climb(name, f"{settings.seed} {name}", header.base, ladder.largest(room, header.base))
        for name, ladder in LADDERS.items()
        if name != DRAWS or draws
    }


def large_runs(
    program: Program, settings: Settings, climbs: Sequence[Climb], seconds: float
) -> Iterator[Run]:
    """Every ladder goes to its goal before any goes further. The program must have started."""
    most_bytes = min(MOST_BYTES, psutil.virtual_memory().available * SHARE_OF_FREE)
    at_first, waiting = footprint(program), [climb for climb in climbs if climb.top > 1]
    meter, start = Meter(), time.time()
    stretch = 1 if settings.seconds else STRETCH

    def spent() -> float:
        meter.follow(program.pid)
        return max(meter.spent(), (time.time() - start) / stretch)

    while (left := seconds - (began := spent())) > 0:
        sizes = [(climb, size) for climb in waiting if (size := climb.next_size(left))]
        if not sizes:
            return
        climb, size = min(sizes, key=lambda step: _place_in_line(*step))
        number = LADDERS[climb.name].number(size, climb.base)
        if number == climb.passed:
            climb.size, climb.seconds = size, climb.expected(size)
            continue
        slowest, program.slowest = program.slowest, 0
        allowed = min(left, max(left / 2, 2 * climb.expected(size)))
        run = _play(program, settings, climb, number, time.time() + allowed * stretch)
        took = spent() - began
        if run.is_statistical:
            run = retried(run, partial(_play, program, settings, climb, number, math.inf))
        memory, wait = (footprint(program) - at_first) / most_bytes, _wait(program, run)
        climb.strain = (memory, "memory") if memory > wait else (wait, "--timeout")
        program.slowest = max(program.slowest, slowest)
        if memory * STEPS[1] ** 2 > 1:  # or the next ladder would be held to what this one left
            program.close()
        if run.rule or run.cut or run.report.verdict == "incomplete":
            climb.failed, climb.limit = number if run.rule else None, run.cut or "--promise"
            waiting.remove(climb)
        else:
            climb.record(size, number, max(took - program.start_seconds * run.fresh, 0.001))
        if run.rule or climb.passed == number:
            yield run


def _wait(program: Program, run: Run) -> float:
    """An answer's share of the time that is safe. A whole graph's is taken to grow as a cube."""
    target, share = program.target, program.slowest / program.target.timeout * MARGIN
    if target.batch and not target.factory:
        share /= max(run.report.updates / UPDATES_PER_TIMEOUT, 1)
    return math.pow(share, 2 / 3) if target.batch else share


def _place_in_line(climb: Climb, size: int) -> tuple[bool, float]:
    return size > climb.goal, climb.expected(size) / LADDERS[climb.name].worth


def _play(
    program: Program,
    settings: Settings,
    climb: Climb,
    number: int,
    deadline: float,
    retrial: str = "",
) -> Run:
    if climb.name != DRAWS:
        case = climb.case(number, program.target, settings, retrial)
        return run_case(program, case, settings.options, deadline)
    n = max(number + 1, settings.sizes(program.target.accepts)[0])
    case = Case(DRAWS, n, _seed(climb.key + retrial), ())
    strategy = partial(until_drawn_all_over, number, REDRAWS)
    return run_adaptively(program, case, strategy, settings.options, deadline)
