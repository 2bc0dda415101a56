"""Line 9 of `random-settle` at its exact threshold, on the levels that no scene can afford.

An oblivious scene must give every candidate that many neighbours, since any may be drawn. Here
only three have them, and the centre is made to draw again until it has taken each.
"""

import random
from collections.abc import Iterator
from functools import partial

from matchaudit.programs.searching.adaptive_runs import CENTRE, LINE_9, run_adaptively
from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, excused
from matchaudit.replay.options import Options
from matchaudit.trace.records import Header
from matchaudit.workloads.scenes import Step

LEFT_TO_SCENES = 2500
"""Up to so many edges, a scene of the plan does the same obliviously."""

LARGEST_CEILING = 2000

PATIENCE = 16
"""Deletions for each leaf, half of which lead to a draw. One leaf is missed with chance e^-8."""


def _until_each_is_drawn(leaves: int, ceiling: int, mates: list[int]) -> Iterator[Step | None]:
    """Leaves 1, 2 and 3 have one less than, just, and one more than `ceiling` lower neighbours."""
    shared = range(leaves + 4, leaves + 4 + ceiling)
    waiting = {leaf: [leaves + leaf, *shared[: ceiling + leaf - 3]] for leaf in (1, 2, 3)}
    yield from (("insert", CENTRE, leaf) for leaf in range(leaves, 0, -1))
    for leaf, lower in waiting.items():  # the first is the leaf's own, and becomes its mate
        yield from (("insert", leaf, v) for v in lower)
    yield None
    for _ in range(PATIENCE * leaves):
        yield "delete", CENTRE, (mate := mates[-1])
        yield "insert", CENTRE, mate
        yield None
        for leaf in waiting.keys() & mates[-2:]:  # it may have raised a neighbour of the others
            yield from (("delete", leaf, v) for v in waiting.pop(leaf))
            yield None
        if not waiting:
            return


def at_line_9(
    program: Program, header: Header, options: Options, sizes: range, key: str, deadline: float
) -> Iterator[Run]:
    """A run for each such level that has room within `sizes` vertices."""
    chance, floor = random.Random(f"line 9 {key}"), header.base
    while header.detail == "steps" and (ceiling := floor * header.base) <= LARGEST_CEILING:
        leaves = floor + 1  # one is away at each draw
        if floor * ceiling > LEFT_TO_SCENES and (n := leaves + ceiling + 4) <= sizes[-1]:
            case = Case(LINE_9, max(n, sizes[0]), chance.randint(1, SEEDS), ())
            strategy = partial(_until_each_is_drawn, leaves, ceiling)
            run = run_adaptively(program, case, strategy, options, deadline)
            yield excused(run) if run.is_statistical else run  # a bias is for the attack to confirm
        floor = ceiling
