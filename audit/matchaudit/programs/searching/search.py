"""Looking for a failure: over the rounds of the plan, or over updates that the user gives."""

import math
import time
from collections import deque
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
from matchaudit.programs.searching.large_runs import Climb, climbs_for, large_runs
from matchaudit.programs.searching.line_9 import at_line_9
from matchaudit.programs.searching.plan import Shape, fitted, shapes
from matchaudit.programs.searching.predictability import attack
from matchaudit.programs.searching.reproducing import broad_kind
from matchaudit.programs.searching.retrials import retried
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.confirming import Unconfirmed, confirmed
from matchaudit.programs.talking.protocol import BRIEF, Program, Target
from matchaudit.programs.talking.trial import Case, Run, run_case, run_repeatedly

SMALL, SHARE_OF_LARGER = 64, 1 / 6
"""Once a round's runs on more vertices than this have had this share of the time, they wait."""

FOR_SLOW_PROGRAMS = 30
"""A program that is too slow to finish them first gets two rounds on so many vertices."""


class Sighting(NamedTuple):
    """A failure, and the numbers of its run and its round, from 1."""

    failure: Run
    run: int
    round: int


@dataclass
class Found:
    """What a search came to. `failures` holds the first of each kind.

    `sample` is the run that reached furthest, with its trace if a page is to be made of it.
    `slowest` is the longest that an answer took, and `rounds_begun` includes unfinished ones.
    `fell_back` says that requests had to go one at a time, and `doubt` is as in `Unconfirmed`.
    `unjudged` says why the auditor could not judge some run to its end. `climbs` are the ladders
    of the large runs, and `at_intervals` says that a class was not asked after every update.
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
    climbs: dict[str, Climb] = field(default_factory=dict)
    at_intervals: bool = False

    def add_run(self, run: Run) -> None:
        self._consider(run)
        self.out_of_time |= run.cut == "time"
        self.at_intervals |= run.sparse
        self.past_horizon += run.cut == "horizon"
        if run.report.verdict == "incomplete" and run.whole:
            self.unjudged = self.unjudged or run.report.message
        if run.rule or run.report.updates or run.whole:
            self.coverage.add_run(run.source, run.report, filter(None, run.sent))
        if run.rule:
            self.failures.setdefault(broad_kind(run), Sighting(run, self.coverage.runs, 1))

    def add(self, other: "Found") -> None:
        self.rounds_begun += not other.climbs
        self.climbs |= other.climbs
        for kind, (failure, run, _) in other.failures.items():
            sighting = Sighting(failure, self.coverage.runs + run, max(self.rounds_begun, 1))
            self.failures.setdefault(kind, sighting)
        self.coverage.add(other.coverage)
        self.past_horizon += other.past_horizon
        self.slowest = max(self.slowest, other.slowest)
        self.at_intervals |= other.at_intervals
        self.fell_back |= other.fell_back
        self.doubt = self.doubt or other.doubt
        self.unjudged = self.unjudged or other.unjudged
        self.detected = self.detected or other.detected
        if other.sample and not (other.climbs and self.sample):
            self._consider(other.sample)

    def _consider(self, run: Run) -> None:
        if self.sample is None or _reach(run) > _reach(self.sample):
            self.sample = run


def _reach(run: Run) -> tuple[int, ...]:
    report = run.report
    depth, level = (report.reached.get(key, 0) for key in ("line_9_depth", "highest_level"))
    return depth, level, report.matching_changes, report.updates


def search(target: Target, settings: Settings, progress: Progress | None = None) -> Found:
    """Above the default number of vertices, the large runs come after the first round.

    They take their time from `--seconds`, if that is given, and leave a third for that round.
    """
    rounds, seconds = settings.limits()
    found, began = Found(), time.time()
    is_large = settings.max_vertices > MAX_VERTICES

    def advance(updates: int) -> None:
        if progress is not None:
            share = max(found.rounds_begun / rounds, (time.time() - began) / seconds)
            if is_large:
                share = (time.time() - began) / (settings.seconds or settings.large_seconds * 1.25)
            progress(found.coverage.updates + updates, min(share, 1))

    def goes_on() -> bool:
        return settings.keep_going or not found.failures

    if not is_large:
        _rounds(target, settings, found, rounds, seconds, advance)
    else:
        small = replace(settings, max_vertices=max(MAX_VERTICES, settings.min_vertices))
        if not settings.only_large:
            _rounds(target, small, found, 1, seconds / (3 if settings.seconds else 1), advance)
        left = seconds - (time.time() - began)
        if goes_on() and (found.coverage.rounds or settings.seconds or settings.only_large):
            found.add(
                _large(
                    target, settings, left if settings.seconds else settings.large_seconds, advance
                )
            )
        if settings.seconds:
            left = seconds - (time.time() - began)
        if goes_on() and left > 0 and not settings.only_large:
            if settings.rounds or settings.seconds:  # later rounds have scenes that need more room
                small = replace(
                    small, max_vertices=max(small.max_vertices, found.coverage.largest_n)
                )
            _rounds(target, small, found, rounds, left, advance)
    found.out_of_time = found.coverage.rounds < rounds and not settings.only_large
    return found


def _rounds(
    target: Target,
    settings: Settings,
    found: Found,
    end: float,
    seconds: float,
    advance: Callable[[int], None],
) -> None:
    """Add the rounds up to `end`. Failures count in their order, whichever process ran them."""
    deadline, found.rounds_begun = time.time() + seconds, found.coverage.rounds
    due = count(found.rounds_begun)
    numbers = takewhile(lambda k: k == 0 or (k < end and time.time() < deadline), due)
    here = settings.jobs == 1 and settings.scheduler is None
    known = found.failures if here else {}  # a worker must see each kind for itself
    work = partial(_round, target, settings, seconds, deadline, advance if here else None, known)
    with closing(ordered_map(work, numbers, settings.jobs, settings.scheduler)) as results:
        for result in results:
            found.add(result)
            if found.failures and not settings.keep_going:
                break
            advance(0)


def _large(
    target: Target, settings: Settings, seconds: float, advance: Callable[[int], None]
) -> Found:
    def play(ahead: bool) -> Found:
        climbs: dict[str, Climb] = {}

        def runs() -> Iterator[Run]:
            n = min(max(settings.min_vertices, SMALL), settings.max_vertices)
            yield (greeting := _greeting(program, settings, n))
            climbs.update(climbs_for(target, settings, greeting.header))
            if not greeting.rule:
                yield from large_runs(program, settings, [*climbs.values()], time.time() + seconds)

        with Program(target, ahead=ahead) as program:
            found = _gather(program, settings, runs(), advance)
        found.climbs = climbs
        found.coverage.heights = {name: climb.height() for name, climb in climbs.items()}
        return found

    return _falling_back(play, settings.ahead)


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
    seconds: float,
    deadline: float,
    advance: Callable[[int], None] | None,
    known: Container[object],
    number: int,
) -> Found:
    """One round, in a process of its own, so that nothing depends on which rounds came before."""

    def play(ahead: bool) -> Found:
        with Program(target, probe=number == 0, ahead=ahead) as program:
            if target.batch:
                runs = _batch_runs(program, settings, deadline, number)
            else:
                runs = _runs(program, settings, seconds, deadline, number)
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
        if program.untried or not (broad_kind(run) in known or broad_kind(run) in found.failures):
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


def _greeting(program: Program, settings: Settings, n: int) -> Run:
    case = fitted(Case("start", 2, 1, ()), program.target.accepts, n)
    return run_case(program, case, settings.options)


def _runs(
    program: Program, settings: Settings, seconds: float, deadline: float, number: int
) -> Iterator[Run]:
    """The runs of a round. They go on after a failure, if they are asked for."""
    least, accepts = settings.min_vertices, program.target.accepts
    refused = set()  # the sizes on which `reset` itself fails
    for n in least, min(max(2 * least, 16), settings.max_vertices):
        greeting = _greeting(program, settings, n)
        if not greeting.rule:
            break
        refused.add(greeting.header.n)
        yield greeting
    else:
        return
    if number == 0:  # a slow start must not use up the whole search
        deadline = time.time() + seconds
    header, sizes, met = greeting.header, settings.sizes(accepts), set()

    def planned(number: int, largest: int) -> list[tuple[str, Shape]]:
        every = shapes(number, header, min(largest, sizes[-1]))
        return [(f"{settings.seed} {number} {index}", shape) for index, shape in enumerate(every)]

    def case_of(shape: Shape, key: str) -> Case:
        return fitted(shape.case(key, header.base), accepts, least)

    def longer(shape: Shape, key: str, retrial: str) -> Run:
        case = case_of(shape._replace(updates=4 * shape.updates), key + retrial)
        return run_case(program, case, settings.options)

    waiting, for_larger, done = deque(planned(number, sizes[-1])), seconds * SHARE_OF_LARGER, 0
    while waiting:
        (key, shape), began = waiting.popleft(), time.time()
        if (case := case_of(shape, key)).n in refused:
            continue
        until = min(deadline, began + for_larger) if shape.n > SMALL else deadline
        run = run_case(program, case, settings.options, until, settings.keeps_answers)
        if run.cut == "time" and not run.rule and until < deadline:
            waiting.append((key, shape))
            due = sum(each.updates for _, each in waiting if each.n > SMALL)
            if due * SHARE_OF_LARGER > done + run.report.updates:  # the round cannot end in time
                waiting += planned(number, FOR_SLOW_PROGRAMS) + planned(
                    number + 1, FOR_SLOW_PROGRAMS
                )
            waiting = deque(sorted(dict.fromkeys(waiting), key=lambda each: each[1].n))
            for_larger = math.inf
            continue
        if shape.n > SMALL:
            for_larger, done = for_larger - (time.time() - began), done + run.report.updates
        if run.is_statistical:
            run = retried(run, partial(longer, shape, key))
        yield run
        if run.fault and not run.updates and run.fresh:
            refused.add(case.n)
        if run.rule and run.kind not in met:  # nor must the wait for a hang
            met.add(run.kind)
            deadline += time.time() - began
    if not accepts.insert_only:
        adaptive, key = at_line_9 if number % 2 else attack, f"{settings.seed} {number}"
        yield from adaptive(program, header, settings.options, sizes, key, deadline)


def _batch_runs(
    program: Program, settings: Settings, deadline: float, number: int
) -> Iterator[Run]:
    for case in batch_cases(number, settings, program.target.accepts, bool(program.target.factory)):
        yield run_case(program, case, settings.options, deadline)
