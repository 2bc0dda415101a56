"""Making sure, one line at a time, of a failure that was seen with requests sent ahead."""

import time
from dataclasses import replace

from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Run, run_case
from matchaudit.replay.options import Options

TRIES, SECONDS = 200, 2.0
"""The runs that a failure gets to come again, since a program's coins may ignore its seed."""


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
    is no effect of windows, and the adapter of a Python class is known to cope with them.
    """
    if not (run.rule and run.ahead) or run.is_statistical or program.target.factory:
        return run
    untried = run.fault is not None and program.untried
    case = replace(run.case(), changes=run.changes() + run.beyond)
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
    with Program(program.target, ahead=True) as other:
        other.singly = 0
        raise Unconfirmed(None if run_case(other, case, options).rule else run)
