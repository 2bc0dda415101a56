"""Running `test` on small graphs, `test` on large ones and `time`, until one of them fails."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from msgspec import Struct

from matchaudit.checking import Progress
from matchaudit.errors import InputError
from matchaudit.programs.searching.driver import drive
from matchaudit.programs.searching.outcome import Outcome
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing.conclusion import require_timeable, time_program
from matchaudit.programs.timing.plan import LARGEST, Plan, Promises
from matchaudit.programs.timing.results import Timing
from matchaudit.programs.verifying import questions
from matchaudit.programs.verifying.questions import COINS, LARGE, MEMORY, PAPER, SMALL, TIME, Row
from matchaudit.replay.verdict import Verdict

MOST_VERTICES, LARGE_SECONDS = 1_000_000, 50.0

SHARES = 0.1, 0.3, 0.6
"""How `--seconds` is divided among the three. Without it, each has its own default."""

Bars = Callable[[str], AbstractContextManager[Progress | None]]
"""Gives the progress callback of a stage, from its title."""


class Verification(Struct):
    """What `verify` comes to, which is also the shape of its `--json` output.

    `small` and `large` are as from `test`, and `timing` as from `time`. They are None if not run.
    """

    verdict: Verdict
    program: str
    rows: list[Row] = []
    small: Outcome | None = None
    large: Outcome | None = None
    timing: Timing | None = None

    def searches(self) -> list[Outcome]:
        return [outcome for outcome in (self.small, self.large) if outcome]


def verify(
    target: Target,
    settings: Settings,
    promises: Promises,
    show: Callable[[Row], object] = lambda row: None,
    bars: Bars = lambda title: nullcontext(),
) -> Verification:
    """`show` is given each row as soon as it is answered. May raise `InputError`."""
    result = Verification("pass", str(target))
    for row in _rows(result, target, settings, promises, bars):
        result.rows.append(row)
        show(row)
    if any(row.status == "fail" for row in result.rows):
        result.verdict = "fail"
    elif any(row.is_incomplete for row in result.rows):
        result.verdict = "incomplete"
    return result


def _rows(
    result: Verification, target: Target, settings: Settings, promises: Promises, bars: Bars
) -> Iterator[Row]:
    small, large, timed = (settings.seconds and settings.seconds * share for share in SHARES)
    plan = _plan(target, replace(settings, seconds=timed), promises)
    most = min(settings.max_vertices, max(MAX_VERTICES, settings.min_vertices))
    with bars(SMALL) as bar:
        result.small = drive(target, replace(settings, max_vertices=most, seconds=small), None, bar)
    yield questions.of_search(SMALL, result.small)
    if result.small.verdict == "fail":
        yield questions.skipped(LARGE)
    elif settings.max_vertices <= MAX_VERTICES:
        yield Row(LARGE, "not checked", f"give a --max-vertices above {MAX_VERTICES:,}")
    else:
        at_size = replace(settings, only_large=True, seconds=large, large_seconds=LARGE_SECONDS)
        with bars(LARGE) as bar:
            result.large = drive(target, at_size, None, bar)
        yield questions.of_search(LARGE, result.large)
    yield from (questions.of_rules(each, result.searches(), target) for each in (PAPER, COINS))
    if result.searches()[-1].verdict == "fail":
        yield from map(questions.skipped, (TIME, MEMORY))
    elif isinstance(plan, str):
        yield from (Row(each, "not checked", plan) for each in (TIME, MEMORY))
    else:
        with bars(TIME) as bar:
            timing = result.timing = time_program(target, plan, bar)
        if timing.violations:
            yield from (Row(TIME, "fail", timing.message), questions.skipped(MEMORY))
        else:
            yield from map(questions.of_timing, (TIME, MEMORY), (timing.time, timing.memory))


def _plan(target: Target, settings: Settings, promises: Promises) -> Plan | str:
    """What to ask of `time`, or why it cannot be asked. That is an error if there is a promise."""
    try:
        require_timeable(target)
        return Plan(
            promises,
            settings.seconds,
            settings.seed,
            settings.min_vertices,
            min(settings.max_vertices, LARGEST),
            settings.options,
            settings.ahead,
            settings.out or Path(),
        )
    except InputError as error:
        if promises.names():
            raise
        return error.cause
