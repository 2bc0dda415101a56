"""The runs of a round for a Python function of a whole graph.

A call is cheap and sees no history, so each run is just the edges of one graph: a random one, or
what a workload has at some moment. Static algorithms may be cubic or worse, and must not be taken
to hang. So the graphs grow by small steps, and the round ends at the first that takes long.
"""

import random
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from matchaudit.programs.searching.plan import SEEDS, shapes
from matchaudit.programs.searching.settings import MAX_VERTICES
from matchaudit.programs.talking.trial import Case
from matchaudit.trace.records import Header
from matchaudit.updates.sequence import standing
from matchaudit.workloads.small_graphs import random_graph

SMALL, PER_SMALL_SIZE, PER_SIZE = 20, 40, 4
"""Up to `SMALL` vertices every size is tried, with so many random graphs. Then it has fewer."""

GROWTH = 1.3

LONG_SECONDS = 0.25
"""A run that takes so long is the last, if another does too: one may be the machine's doing."""


def function_cases(number: int, seed: int, largest: int) -> Iterator[Case]:
    """Round `number`. It times each case until the next is asked for."""
    long_runs = 0
    for case in _growing(number, seed, min(largest, MAX_VERTICES)):
        began = time.monotonic()
        yield case
        long_runs += time.monotonic() - began > LONG_SECONDS and case.n > 4
        if long_runs == 2:
            return


def _growing(number: int, seed: int, largest: int) -> Iterator[Case]:
    chance = random.Random(f"graphs {seed} {number}")
    planned = list(shapes(number, Header(2, "matching"), largest))
    chance.shuffle(planned)
    before, n = 0, 2
    while before < largest:
        count = min(PER_SMALL_SIZE, n**3 // 2) if n <= SMALL else PER_SIZE
        for _ in range(count):
            yield Case(
                "random graph", n, chance.randint(1, SEEDS), random_graph(n, chance, n <= SMALL)
            )
        for shape in islice((shape for shape in planned if before < shape.n <= n), count):
            case = shape.case(f"{seed} {chance.random()}", 3)
            changes = list(filter(None, case.changes))
            if edges := standing(changes[: chance.randint(1, len(changes))]):
                yield replace(case, changes=edges)
        before, n = n, min(n + 1 if n < SMALL else int(n * GROWTH), largest)
