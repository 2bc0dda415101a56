"""Making sure that a failure is no effect of requests sent ahead, and that it comes again."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from matchaudit.programs.talking.faults import CRASH, HANG, Fault
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, run_case
from matchaudit.replay.options import Options
from matchaudit.updates.sequence import Change

TRIES, SECONDS = 200, 2.0
"""The runs that a failure gets to come again, since a program's coins may ignore its seed."""

LONG = 20_000
"""More updates than this take too long one line at a time."""

OTHER_WINDOW, LAST_SINGLY = 101, 1000


class Unconfirmed(Exception):
    """A failure did not come again one line at a time.

    `doubt` is that failure, or None if the program just cannot take requests ahead.
    """

    def __init__(self, doubt: Run | None) -> None:
        super().__init__()
        self.doubt = doubt


def confirmed(program: Program, run: Run, options: Options) -> Run:
    """The run, or the failure of a new process that is sent the same lines one at a time.

    The second also pins a crash on the right update, where it took earlier answers with it. A bias
    is no effect of windows, and the adapter of a Python class is known to cope with them. Nor is a
    long run's failure, if it comes at the same update when the windows end in other places and the
    last lines go singly.
    """
    if not (run.rule and run.ahead) or run.is_statistical or program.target.factory:
        return run
    untried = run.fault is not None and program.untried
    case = replace(run.case(), changes=run.changes() + run.beyond)
    program.close()
    if len(run.updates) > LONG and not untried:
        other = replace(case, changes=list(_in_other_windows(case.changes, len(run.updates))))
        count = fails_after(program, other, run, options)
        if count == len(run.updates):
            return run
        program.close()
        if count and (again := run_case(program, other, options)).kind == run.kind:
            if len(again.updates) == count > len(run.updates) - LAST_SINGLY:
                return again
            program.close()
    program.ahead = False
    deadline = time.time() + SECONDS
    for _ in range(1 if untried else TRIES):
        again = run_case(program, case, options)
        if again.rule and not again.is_statistical:
            program.ahead = True
            return again
        if time.time() > deadline:
            break
    if untried:
        raise Unconfirmed(None)
    program.close()
    with Program(program.target, ahead=True) as eager:
        eager.singly = 0
        raise Unconfirmed(None if run_case(eager, case, options).rule else run)


def _in_other_windows(changes: Iterable[Change | None], failed: int) -> Iterator[Change | None]:
    for count, change in enumerate(changes, 1):
        yield change
        if count % OTHER_WINDOW == 0 or count > failed - LAST_SINGLY:
            yield None


def fails_after(
    program: Program, case: Case, like: Run, options: Options, deadline: float = math.inf
) -> int | None:
    """The updates after which a case fails as a run did, or None if it does not in time.

    A crash or a hang shows without an audit, and so several times as fast.
    """
    if like.rule not in (CRASH, HANG) or like.sparse or program.target.batch:
        run = run_case(program, case, options, deadline)
        return len(run.updates) if run.kind == like.kind else None
    count = 0
    try:
        program.reset(case.n, case.seed)
        count = 1
        for lines in program.answers(_windows(program, case.changes)):
            count += len(lines)
            if time.time() > deadline:
                program.settle(wait=False)
                break
    except Fault as fault:
        return count if (fault.rule, fault.cause) == like.kind else None
    return None


def _windows(program: Program, changes: Iterable[Change | None]) -> Iterator[list[Change]]:
    window: list[Change] = []
    room = program.room
    for change in changes:
        if change:
            window.append(change)
        if not change or len(window) == room:
            yield window
            window, room = [], program.room
    yield from (window, [])
