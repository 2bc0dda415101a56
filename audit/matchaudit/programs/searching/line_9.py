"""Line 9 of `random-settle` at its exact threshold, on the levels that no scene can afford.

An oblivious scene must give every candidate that many neighbours, since any may be drawn. Here
only three have them, and the centre is made to draw again until it has taken each.
"""

import random
from collections.abc import Iterator
from functools import partial

from matchaudit.programs.searching.adaptive_runs import LINE_9, run_adaptively
from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, excused
from matchaudit.replay.options import Options
from matchaudit.trace.records import Header
from matchaudit.workloads.adaptive import until_each_is_drawn

LEFT_TO_SCENES = 2500
"""Up to so many edges, a scene of the plan does the same obliviously."""

LARGEST_CEILING = 2000


def at_line_9(
    program: Program, header: Header, options: Options, sizes: range, key: str, deadline: float
) -> Iterator[Run]:
    """A run for each such level that has room within `sizes` vertices."""
    chance, floor = random.Random(f"line 9 {key}"), header.base
    while header.detail == "steps" and (ceiling := floor * header.base) <= LARGEST_CEILING:
        leaves = floor + 1  # one is away at each draw
        if floor * ceiling > LEFT_TO_SCENES and (n := leaves + ceiling + 4) <= sizes[-1]:
            case = Case(LINE_9, max(n, sizes[0]), chance.randint(1, SEEDS), ())
            strategy = partial(until_each_is_drawn, leaves, ceiling)
            run = run_adaptively(program, case, strategy, options, deadline)
            yield excused(run) if run.is_statistical else run  # a bias is for the attack to confirm
        floor = ceiling
