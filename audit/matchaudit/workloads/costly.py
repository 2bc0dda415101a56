"""The workloads that are built to expose cost. All are oblivious.

Each builds its graph with about n updates, and then repeats one kind of change without end. So
every graph has O(n) edges, and a growth in n is the same growth in n + m.
"""

import random
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, combinations, cycle, islice
from math import isqrt
from typing import Literal, NamedTuple

from matchaudit.updates.sequence import Change
from matchaudit.workloads.catalogue import workload

Edge = tuple[int, int]

Spread = Literal["local", "between", "scattered"]
"""How much of its time a workload spends all over its graph, where cache misses grow with n."""


def _inserting(edges: Iterable[Edge]) -> Iterator[Change]:
    return (("insert", u, v, None) for u, v in edges)


def _renewing(edges: Iterable[Edge]) -> Iterator[Change]:
    for u, v in edges:
        yield "delete", u, v, None
        yield "insert", u, v, None


def _pairs(n: int) -> list[Edge]:
    return [(v, v + 1) for v in range(0, n - 1, 2)]


def _hub(n: int, updates: int, seed: int) -> Iterable[Change]:
    spokes = (((v, w), (0, v)) for v, w in _pairs(n)[1:])
    return chain(_inserting(chain([(0, 1)], *spokes)), _renewing(cycle([(0, 1)])))


def _former_hub(n: int, updates: int, seed: int) -> Iterable[Change]:
    """A table that never shrinks is still long to walk, though it is all but empty."""
    spokes = [(0, v) for v in range(2, n // 2)]
    yield from _inserting([(0, 1), *spokes])
    yield from (("delete", u, v, None) for u, v in spokes)
    yield from _renewing(cycle([(0, 1)]))


def _dense(n: int, updates: int, seed: int) -> Iterable[Change]:
    size = isqrt(n // 2) * 2
    rest = [(u, v) for u, v in combinations(range(size), 2) if u // 2 != v // 2]
    random.Random(f"dense {seed}").shuffle(rest)
    return chain(_inserting(_pairs(size) + rest), _renewing(cycle(_pairs(size))))


def _matched(n: int, updates: int, seed: int) -> Iterable[Change]:
    pairs = _pairs(n)
    return chain(
        _inserting(pairs), _renewing(random.Random(f"matched {seed}").choices(pairs, k=updates))
    )


def _churn(n: int, updates: int, seed: int) -> Iterable[Change]:
    return workload("churn", n, updates, seed).changes


class Workload(NamedTuple):
    changes: Callable[[int, int, int], Iterable[Change]]
    spread: Spread
    says: str


COSTLY = {
    "hub": Workload(_hub, "local", "A vertex with n/2 matched neighbours keeps losing its mate."),
    "matched": Workload(_matched, "scattered", "The edges of a perfect matching go and come back."),
    "former-hub": Workload(
        _former_hub, "local", "A hub that lost its spokes keeps losing its mate."
    ),
    "dense": Workload(
        _dense, "between", "A clique of about n edges keeps losing its first matching."
    ),
    "churn": Workload(_churn, "scattered", "Among n random edges, one goes and another comes."),
}


def costly_updates(name: str, n: int, updates: int, seed: int) -> list[Change]:
    """The first `updates` updates of a workload on n vertices, where n is 8 or more."""
    return list(islice(COSTLY[name].changes(n, updates, seed), updates))


def idle_updates(updates: int) -> list[Change]:
    """The cheapest that there are: an edge between two matched vertices, of 4, goes and comes."""
    changes = chain(_inserting([(0, 1), (2, 3), (0, 2)]), _renewing(cycle([(0, 2)])))
    return list(islice(changes, updates))
