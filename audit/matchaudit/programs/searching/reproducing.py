"""From a failure to the smallest one that a new process of the program repeats."""

import time
from dataclasses import dataclass, field

from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.searching.smaller_failure import SmallerFailure
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.confirming import LONG, fails_after
from matchaudit.programs.talking.protocol import BRIEF, GRACE, Program, Target
from matchaudit.programs.talking.trial import Run, run_case, run_repeatedly
from matchaudit.replay.randomness import PREDICTABLE

STEADY = 30
"""A failure that comes in this many runs in a row, with one seed, is taken to come in every one."""

STEADY_FAULT, STEADY_SLOW = 10, 3
"""Fewer will do where each run needs a new process, and fewer still if so many take too long."""

CHECK_SECONDS = 1.0
"""How long to go on making sure of that."""


@dataclass
class Reproduction:
    """A failure, and the runs that repeating it may take: None if it could not be repeated."""

    failure: Run
    runs: int | None
    notes: list[str] = field(default_factory=list)


def broad_kind(run: Run) -> object:
    """One silence is hard to tell from another, once the wait for it has been made short."""
    return faults.HANG if run.rule in faults.SILENCES else run.kind


def minimise(
    target: Target, settings: Settings, failure: Run, slowest: float, may_restart: bool
) -> Reproduction:
    """Shrink a failure. `slowest` is the longest that the program has taken over a good answer.

    With `may_restart`, a smaller failure of the same kind on unrelated updates will do as well.
    """
    if not failure.updates and failure.fresh and failure.rule != faults.HANG:
        return Reproduction(failure, 1)
    notes = []
    if failure.is_statistical:
        notes.append("A bias shows only in many draws, so this trace was not shrunk.")
    elif settings.shrink_seconds and failure.updates:
        deadline = time.time() + settings.shrink_seconds
        # If `reset` leaves state behind, what shrank in one process fails in no other.
        for isolated in False, True:
            shows_ahead = target.factory or not failure.fault or failure.rule == faults.CRASH
            ahead = settings.ahead and not isolated and bool(shows_ahead)
            with Program(target, ahead=ahead) as program:
                # A candidate that hangs is the same failure or of no use, so it gets little time.
                grace = GRACE if failure.rule in (faults.UNFLUSHED, faults.NO_NEWLINE) else 0
                brief = not isolated and (failure.rule in faults.SILENCES or settings.keep_going)
                program.hurry(BRIEF if brief else 1, slowest, grace)
                shrinker = SmallerFailure(program, failure, settings, deadline, isolated)
                finished = shrinker.search(may_restart and not target.batch)
            if not finished and len(shrinker.best.updates) > LONG:
                notes = ["Shrinking by parts gained too little to go on; see --shrink-seconds."]
            elif not finished:
                notes = ["Shrinking ran out of time; --shrink-seconds gives it more."]
            if shrinker.best is failure:
                break
            if found := repeat(target, settings, shrinker.best):
                found.notes += notes
                return found
    if found := repeat(target, settings, failure):
        found.notes += notes
        return found
    note = (
        "These updates did not fail again in a new process. The failure is rare, depends on "
        "timing, or comes from state that `reset` left behind."
    )
    return Reproduction(failure, None, [note])


def repeat(target: Target, settings: Settings, failure: Run) -> Reproduction | None:
    """Do what the printed command will do, and see how many runs it should ask for."""
    case, options = failure.case(), settings.options
    runs = min(max(50_000 // max(len(failure.updates), 1), 20), 2000)
    is_long = len(failure.updates) > LONG
    with Program(target, ahead=is_long and settings.ahead) as program:
        if is_long:
            if fails_after(program, case, failure, options) == len(failure.updates):
                return Reproduction(failure, 1)
        elif (again := run_case(program, case, options)).kind == failure.kind:
            if again.fault:  # shrinking was in a hurry, and its words and log may show it
                failure = again
            if not failure.updates and failure.fresh:
                return Reproduction(failure, 1)
            if failure.rule in faults.SILENCES:
                program.hurry(BRIEF, program.slowest, grace=0)
            is_dear = failure.fault is not None or target.batch
            if failure.rule == PREDICTABLE:  # it may need a new process, but has hit in three
                return Reproduction(failure, 1)
            deadline = time.time() + CHECK_SECONDS
            for agreed in range(1, STEADY + 1):
                again = run_case(program, case, options)
                if broad_kind(again) != broad_kind(failure) or again.updates != failure.updates:
                    break
                if time.time() > deadline:
                    # Draws that agree over a whole biased trace came from the seed.
                    if failure.is_statistical or (is_dear and agreed >= STEADY_FAULT):
                        return Reproduction(failure, 1)
                    if not is_dear:
                        return Reproduction(failure, runs)
                    if agreed >= STEADY_SLOW and time.time() > deadline + CHECK_SECONDS:
                        return Reproduction(failure, 1)
            else:
                return Reproduction(failure, 1)
    deadline = time.time() + max(settings.shrink_seconds, 5)
    with Program(target, ahead=is_long and settings.ahead) as program:
        for again in run_repeatedly(program, case, runs, options, deadline):
            if again.kind == failure.kind:
                note = (
                    "The same seed and updates do not always give the same answers: the program "
                    "has coins that ignore the seed, or `reset` leaves state behind."
                )
                return Reproduction(again if again.fault else failure, runs, [note])
            if not failure.updates and time.time() > deadline:  # no update is there to be cut
                break
    return None
