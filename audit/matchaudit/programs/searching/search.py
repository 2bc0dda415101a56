"""Looking for a failure: over the rounds of the plan, or over updates that the user gives."""

import math
import time
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count, takewhile

from matchaudit.checking import Progress
from matchaudit.parallel import ordered_map
from matchaudit.programs.searching.adaptive_runs import options_for
from matchaudit.programs.searching.found import Found
from matchaudit.programs.searching.large_runs import Climb, climbs_for, large_runs
from matchaudit.programs.searching.reproducing import broad_kind
from matchaudit.programs.searching.round_runs import SMALL, batch_runs, greet, live_runs
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.confirming import Unconfirmed, confirmed
from matchaudit.programs.talking.protocol import BRIEF, Program, Target
from matchaudit.programs.talking.trial import Case, Run, run_repeatedly


def search(target: Target, settings: Settings, progress: Progress | None = None) -> Found:
    """The rounds and, above the default number of vertices, the large runs."""
    rounds, seconds = settings.limits()
    found, began = Found(), time.time()
    is_large = settings.max_vertices > MAX_VERTICES

    def advance(updates: int) -> None:
        if progress is not None:
            share = max(found.rounds_begun / rounds, (time.time() - began) / seconds)
            if is_large:
                share = (time.time() - began) / (settings.seconds or settings.large_seconds * 1.25)
            progress(found.coverage.updates + updates, min(share, 1))

    if is_large:
        _around_large_runs(target, settings, found, advance)
    else:
        _rounds(target, settings, found, rounds, seconds, advance)
    found.out_of_time = found.coverage.rounds < rounds and not settings.only_large
    return found


def _around_large_runs(
    target: Target, settings: Settings, found: Found, advance: Callable[[int], None]
) -> None:
    """The large runs follow the first round, which gets a third of `--seconds` if that is given."""
    (rounds, seconds), began = settings.limits(), time.time()
    small = replace(settings, max_vertices=max(MAX_VERTICES, settings.min_vertices))
    if not settings.only_large:
        _rounds(target, small, found, 1, seconds / (3 if settings.seconds else 1), advance)
        is_too_slow = not (found.coverage.rounds or settings.seconds)
        if is_too_slow or (found.failures and not settings.keep_going):
            return
    left = seconds - (time.time() - began)
    found.add(
        _large(target, settings, left if settings.seconds else settings.large_seconds, advance)
    )
    if settings.seconds:
        left = seconds - (time.time() - began)
    if settings.seconds or settings.rounds:  # later rounds have scenes that need more room
        small = replace(small, max_vertices=max(small.max_vertices, found.coverage.largest_n))
    if left > 0 and not settings.only_large and (settings.keep_going or not found.failures):
        _rounds(target, small, found, rounds, left, advance)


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
            yield (greeting := greet(program, settings, n))
            climbs.update(climbs_for(target, settings, greeting.header))
            if not greeting.rule:
                yield from large_runs(program, settings, [*climbs.values()], seconds)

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
                runs = batch_runs(program, settings, deadline, number)
            else:
                runs = live_runs(program, settings, seconds, deadline, number)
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
