"""The dearest oblivious workload known here. Its cost per update tends to about 11 + 4 base."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from math import isqrt

from matchaudit.workloads.scenes import Step


def siege(
    n: int, most_edges: int, base: int, vertices: Callable[[int], list[int]]
) -> Iterator[Step]:
    """A centre has k = base^l hubs, the fewest for level l, and they have the most for that level.

    Its edges are deleted and put back in turn, so the drawn one goes after k/2 deletions on
    average, and both its ends then fall. After each batch a trigger edge comes and goes, which
    sends the centre up to draw again if it has fallen. `vertices(count)` gives distinct vertices.
    """
    k = 1
    while (k * base) * (base + 1) < n and (k * base) ** 2 * base <= most_edges:
        k *= base
    centre, trigger, *others = vertices(min(n, k * (base + 1) + 1))
    hubs, leaves = others[:k], others[k:]
    for shift in range(len(leaves)):  # the first round matches each hub, which then owns its edges
        for index, hub in enumerate(hubs):
            yield "insert", hub, leaves[(index + shift) % len(leaves)]
    batch, turns = hubs, cycle(hubs)
    while True:
        yield "insert", centre, trigger
        for hub in batch:
            yield "insert", centre, hub
        yield "delete", centre, trigger
        batch = list(islice(turns, min(k, max(base, isqrt(k)))))
        for hub in batch:
            yield "delete", centre, hub
