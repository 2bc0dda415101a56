"""Looking for a failure: over the rounds of the plan, or over updates that the user gives."""

import math
import time
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, takewhile
from typing import NamedTuple

from matchaudit.checking import Progress
from matchaudit.parallel import ordered_map
from matchaudit.programs.searching.adaptive_runs import options_for
from matchaudit.programs.searching.batch_plan import batch_cases
from matchaudit.programs.searching.exercised import Coverage
from matchaudit.programs.searching.line_9 import at_line_9
from matchaudit.programs.searching.plan import Shape, shapes
from matchaudit.programs.searching.predictability import attack
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.confirming import Unconfirmed, confirmed
from matchaudit.programs.talking.protocol import BRIEF, Program, Target
from matchaudit.programs.talking.trial import Case, Run, excused, run_case, run_repeatedly

RETRIALS, CONVICTIONS = 4, 2
"""A test of randomness that fails in a search must fail in two of four new and longer runs too.

A search has many runs, and each has its one chance in a million of a false alarm. With these, the
chance is under 6e-18 for each run.
"""


class Sighting(NamedTuple):
    """A failure, and the numbers of its run and its round, from 1."""

    failure: Run
    run: int
    round: int


def _kind(run: Run) -> object:
    """One silence is hard to tell from another, once the wait for it has been made short."""
    return faults.HANG if run.rule in faults.SILENCES else run.kind


@dataclass
class Found:
    """What a search came to. `failures` holds the first of each kind.

    `sample` is the run that reached furthest, with its trace if a page is to be made of it.
    `slowest` is the longest that an answer took, and `rounds_begun` includes unfinished ones.
    `fell_back` says that requests had to go one at a time, and `doubt` is as in `Unconfirmed`.
    `unjudged` says why the auditor could not judge some run to its end.
    """

    coverage: Coverage = field(default_factory=Coverage)
    failures: dict[object, Sighting] = field(default_factory=dict)
    sample: Run | None = None
    out_of_time: bool = False
    past_horizon: int = 0
    slowest: float = 0.0
    rounds_begun: int = 0
    fell_back: bool = False
    doubt: Run | None = None
    unjudged: str | None = None
    detected: str | None = None

    def add_run(self, run: Run) -> None:
        self._consider(run)
        self.out_of_time |= run.cut == "time"
        self.past_horizon += run.cut == "horizon"
        if run.report.verdict == "incomplete" and run.whole:
            self.unjudged = self.unjudged or run.report.message
        if run.rule or run.report.updates or run.whole:
            self.coverage.add_run(run.source, run.report, filter(None, run.sent))
        if run.rule:
            self.failures.setdefault(_kind(run), Sighting(run, self.coverage.runs, 1))

    def add(self, other: "Found") -> None:
        self.rounds_begun += 1
        for kind, (failure, run, _) in other.failures.items():
            sighting = Sighting(failure, self.coverage.runs + run, self.rounds_begun)
            self.failures.setdefault(kind, sighting)
        self.coverage.add(other.coverage)
        self.past_horizon += other.past_horizon
        self.slowest = max(self.slowest, other.slowest)
        self.fell_back |= other.fell_back
        self.doubt = self.doubt or other.doubt
        self.unjudged = self.unjudged or other.unjudged
        self.detected = self.detected or other.detected
        if other.sample:
            self._consider(other.sample)

    def _consider(self, run: Run) -> None:
        if self.sample is None or _reach(run) > _reach(self.sample):
            self.sample = run


def _reach(run: Run) -> tuple[int, ...]:
    report = run.report
    depth, level = (report.reached.get(key, 0) for key in ("line_9_depth", "highest_level"))
    return depth, level, report.matching_changes, report.updates


def search(target: Target, settings: Settings, progress: Progress | None = None) -> Found:
    """Failures count in the order of the rounds, whichever process ran them."""
    rounds, seconds = settings.limits()
    began = time.time()
    deadline = began + seconds
    numbers = takewhile(lambda k: k == 0 or (k < rounds and time.time() < deadline), count())
    found = Found()

    def advance(updates: int) -> None:
        if progress is not None:
            share = max(found.rounds_begun / rounds, (time.time() - began) / seconds)
            progress(found.coverage.updates + updates, min(share, 1))

    here = settings.jobs == 1 and settings.scheduler is None
    known = found.failures if here else {}  # a worker must see each kind for itself
    work = partial(_round, target, settings, deadline, advance if here else None, known)
    with closing(ordered_map(work, numbers, settings.jobs, settings.scheduler)) as results:
        for result in results:
            found.add(result)
            if found.failures and not settings.keep_going:
                break
            advance(0)
    found.out_of_time = found.coverage.rounds < rounds
    return found


def follow(target: Target, settings: Settings, case: Case) -> Found:
    """Run the user's own updates."""

    def play(ahead: bool) -> Found:
        deadline = time.time() + (settings.seconds or math.inf)
        keep = settings.keeps_answers
        with Program(target, probe=True, ahead=ahead) as program:
            runs = run_repeatedly(program, case, settings.runs, settings.options, deadline, keep)
            return _gather(program, settings, runs)

    return _falling_back(play, settings.ahead)


def _falling_back(play: Callable[[bool], Found], ahead: bool) -> Found:
    """Play with requests sent ahead, and all over again without if that proves unsafe."""
    try:
        return play(ahead)
    except Unconfirmed as unconfirmed:
        return replace(play(False), fell_back=True, doubt=unconfirmed.doubt)


def _round(
    target: Target,
    settings: Settings,
    deadline: float,
    advance: Callable[[int], None] | None,
    known: Container[object],
    number: int,
) -> Found:
    """One round, in a process of its own, so that nothing depends on which rounds came before."""

    def play(ahead: bool) -> Found:
        with Program(target, probe=number == 0, ahead=ahead) as program:
            runs = (_batch_runs if target.batch else _runs)(program, settings, deadline, number)
            found = _gather(program, settings, runs, advance, known)
        stopped = found.out_of_time or (found.failures and not settings.keep_going)
        found.coverage.rounds = int(not stopped)
        return found

    return Found() if number and time.time() > deadline else _falling_back(play, settings.ahead)


def _gather(
    program: Program,
    settings: Settings,
    runs: Iterable[Run],
    advance: Callable[[int], None] | None = None,
    known: Container[object] = (),
) -> Found:
    found = Found()
    for run in runs:
        if program.untried or not (_kind(run) in known or _kind(run) in found.failures):
            run = confirmed(program, run, options_for(run, settings.options))
        found.add_run(run)
        if advance is not None:
            advance(found.coverage.updates)
        if found.out_of_time or (run.rule and not settings.keep_going):
            break
        if faults.HANG in known or faults.HANG in found.failures:
            program.hurry(BRIEF, program.slowest, grace=0)
    found.slowest, found.detected = program.slowest, program.detected
    return found


def _runs(program: Program, settings: Settings, deadline: float, number: int) -> Iterator[Run]:
    """The runs of a round. They go on after a failure, if they are asked for."""
    options, least, keep = settings.options, settings.min_vertices, settings.keeps_answers
    refused = set()  # the sizes on which `reset` itself fails
    for n in least, min(max(2 * least, 16), settings.max_vertices):
        greeting = run_case(program, Case("start", n, 1, ()), options)
        if not greeting.rule:
            break
        refused.add(n)
        yield greeting
    else:
        return
    if number == 0:  # a slow start must not use up the whole search
        deadline = time.time() + settings.limits()[1]
    header, met = greeting.header, set()
    for index, shape in enumerate(shapes(number, header, settings.max_vertices)):
        key, began = f"{settings.seed} {number} {index}", time.time()
        case = shape.case(key, header.base)
        if (n := max(case.n, least)) in refused:
            continue
        run = run_case(program, replace(case, n=n), options, deadline, keep)
        if run.is_statistical:
            run = _retry(program, settings, shape, key, header.base) or excused(run)
        yield run
        if run.fault and not run.updates and run.fresh:
            refused.add(n)
        if run.rule and run.kind not in met:  # nor must the wait for a hang
            met.add(run.kind)
            deadline += time.time() - began
    adaptive = at_line_9 if number % 2 else attack
    sizes = range(least, settings.max_vertices + 1)
    yield from adaptive(program, header, options, sizes, f"{settings.seed} {number}", deadline)


def _batch_runs(
    program: Program, settings: Settings, deadline: float, number: int
) -> Iterator[Run]:
    for case in batch_cases(number, settings):
        n = max(case.n, settings.min_vertices)
        yield run_case(program, replace(case, n=n), settings.options, deadline)


def _retry(program: Program, settings: Settings, shape: Shape, key: str, base: int) -> Run | None:
    """A run that confirms a bias. Its updates are new too, in case the program ignores its seed."""
    longer, failed = shape._replace(updates=4 * shape.updates), 0
    for retrial in range(RETRIALS):
        case = longer.case(f"{key} {retrial}", base)
        run = run_case(
            program, replace(case, n=max(case.n, settings.min_vertices)), settings.options
        )
        failed += run.is_statistical
        if run.rule and (failed == CONVICTIONS or not run.is_statistical):
            return run
    return None
