"""Trying again after a failed test of randomness, since a search has many chances of one."""

from collections.abc import Callable

from matchaudit.programs.talking.trial import Run, excused

RETRIALS, CONVICTIONS = 4, 2
"""A test of randomness that fails in a search must fail in two of four new runs too.

A search has many runs, and each has its one chance in a million of a false alarm. With these, the
chance is under 6e-18 for each run.
"""


def retried(suspect: Run, play: Callable[[str], Run]) -> Run:
    """A run that confirms a bias, or else the suspect as a pass.

    `play` makes a run with a word added to its key. So its updates are new too, in case the program
    ignores its seed.
    """
    failed = 0
    for retrial in range(RETRIALS):
        run = play(f" {retrial}")
        failed += run.is_statistical
        if run.rule and (failed == CONVICTIONS or not run.is_statistical):
            return run
    return excused(suspect)
