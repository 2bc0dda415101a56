"""Seeded update sequences. All are oblivious: none sees a matching, or the algorithm's coins."""

import random
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from math import isqrt

from matchaudit.errors import InputError
from matchaudit.updates.sequence import Change, UpdateSequence
from matchaudit.workloads.boundaries import SCRIPTS, around_ids, boundary_scenes
from matchaudit.workloads.scaling import at_ids, staged
from matchaudit.workloads.scenes import Step, chain
from matchaudit.workloads.siege import siege

Edge = tuple[int, int]

LONGEST_SCENE = 100_000
"""A workload holds its scenes in memory, so it leaves out any with more updates than this."""


class _Builder:
    """A graph to make updates to, with the size asked for and a random stream of its own."""

    def __init__(self, n: int, updates: int, seed: int, base: int) -> None:
        self.n, self.updates, self.base = n, updates, base
        self.random = random.Random(f"workload {seed}").random
        self.edges: list[Edge] = []
        self._present: set[Edge] = set()

    def below(self, limit: int) -> int:
        return int(self.random() * limit)

    def room(self, per_vertex: int, share: int) -> int:
        """Edges to build up to: so many a vertex, within a share of the updates and half of K_n."""
        return max(1, min(per_vertex * self.n, self.updates // share, self.n * (self.n - 1) // 4))

    def fresh_edge(self, skew: bool) -> Edge:
        """An absent edge, now counted as present. Skew draws vertex v with weight v^(-2/3)."""
        while True:
            x, y = self.random(), self.random()
            u, v = (
                (int(self.n * x * x * x), int(self.n * y * y))
                if skew
                else (int(self.n * x), int(self.n * y))
            )
            if u != v and (key := (min(u, v), max(u, v))) not in self._present:
                self._present.add(key)
                return u, v

    def forget(self, edge: Edge) -> Step:
        self._present.discard((min(edge), max(edge)))
        return ("delete", *edge)

    def insert_random(self, skew: bool) -> Step:
        self.edges.append(self.fresh_edge(skew))
        return ("insert", *self.edges[-1])

    def delete_random(self) -> Step:
        edges, index = self.edges, self.below(len(self.edges))
        edges[index], edges[-1] = edges[-1], edges[index]
        return self.forget(edges.pop())

    def distinct_vertices(self, count: int) -> list[int]:
        chosen: dict[int, None] = {}
        while len(chosen) < count:
            chosen[self.below(self.n)] = None
        return list(chosen)


def _churn(graph: _Builder, skew: bool = False) -> Iterator[Step]:
    for _ in range(graph.room(per_vertex=2, share=3)):
        yield graph.insert_random(skew)
    while True:
        yield graph.delete_random()
        yield graph.insert_random(skew)


def _fill_empty(graph: _Builder) -> Iterator[Step]:
    while True:
        for _ in range(graph.room(per_vertex=10, share=2)):
            yield graph.insert_random(skew=True)
        while graph.edges:
            yield graph.delete_random()


def _window(graph: _Builder) -> Iterator[Step]:
    width = graph.room(per_vertex=2, share=3)
    recent: deque[Edge] = deque()
    while True:
        if len(recent) == width:
            yield graph.forget(recent.popleft())
        recent.append(graph.fresh_edge(skew=True))
        yield ("insert", *recent[-1])


def _hub(graph: _Builder) -> Iterator[Step]:
    """Vertex 0's neighbours all have mates of their own, and it keeps gaining and losing 1."""
    spokes = min((graph.n - 2) // 2, graph.updates // 3)
    for spoke in range(2, 2 + 2 * spokes, 2):
        yield "insert", spoke, spoke + 1
        yield "insert", 0, spoke
    while True:
        yield "insert", 0, 1
        yield "delete", 0, 1


def _nested(graph: _Builder) -> Iterator[Step]:
    """Layers of 1, b, b^2, ... vertices, each joined to all of the next, built at level 0.

    The first vertex then loses its mate, and rises to level 1. Whichever neighbour it picks has
    b^2 lower neighbours, so line 9 runs; and so on down the layers, unless a pick goes backwards.
    """
    sizes = [1]
    while True:
        grown = [*sizes, sizes[-1] * graph.base]
        edges = sum(a * b for a, b in pairwise(grown))
        if sum(grown) >= graph.n or edges > min(
            graph.updates // 2, 10 * graph.n + isqrt(graph.n) * 40
        ):
            break
        sizes = grown
    while True:
        vertices = iter(graph.distinct_vertices(sum(sizes) + 1))
        layers = [list(islice(vertices, size)) for size in sizes]
        trigger = layers[0][0], next(vertices)
        yield ("insert", *trigger)
        for upper, lower in pairwise(layers):
            for edge in ((u, v) for u in upper for v in lower):
                graph.edges.append(edge)
                yield ("insert", *edge)
        yield ("delete", *trigger)
        while graph.edges:
            yield graph.delete_random()


def _scenes(name: str, graph: _Builder) -> Iterator[Step]:
    """The scenes that fit, in random order and at random ids. If none does, plain churn."""
    fitting = boundary_scenes(graph.n, graph.base, min(graph.updates // 2, LONGEST_SCENE))
    scenes = [scene for scene in fitting if scene.workload == name]
    while scenes:
        for scene in sorted(scenes, key=lambda _: graph.random()):
            first = graph.below(graph.n - scene.n + 1)
            yield from ((op, first + u, first + v) for op, u, v in scene.played_out())
    yield from _churn(graph)


def _chain(graph: _Builder) -> Iterator[Step]:
    """The longest chain of line 10 that there is room for, at random ids, again and again."""
    links = min(graph.n // 2 - 1, max(graph.updates - 2, 0) // (graph.base + 1))
    scene = staged(chain, graph.base, links=links)
    while True:
        yield from at_ids(scene, graph.n, graph.distinct_vertices(scene.n)).played_out()


WORKLOADS: dict[str, Callable[[_Builder], Iterator[Step]]] = {
    "churn": _churn,
    "skewed-churn": lambda graph: _churn(graph, skew=True),
    "fill-empty": _fill_empty,
    "window": _window,
    "hub": _hub,
    "nested": _nested,
    "siege": lambda graph: siege(
        graph.n, graph.room(per_vertex=10, share=3), graph.base, graph.distinct_vertices
    ),
}
"""The workloads whose cost per update is worth measuring as n grows."""

EVERY_WORKLOAD: dict[str, Callable[[_Builder], Iterator[Step]]] = {
    **WORKLOADS,
    **{name: partial(_scenes, name) for name in SCRIPTS},
    "ids": lambda graph: around_ids(graph.n, graph.random),
    "chain": _chain,
}
"""With them, those that aim at boundaries."""


@dataclass(frozen=True)
class _Changes:
    name: str
    n: int
    updates: int
    seed: int
    base: int

    def __iter__(self) -> Iterator[Change]:
        steps = EVERY_WORKLOAD[self.name](_Builder(self.n, self.updates, self.seed, self.base))
        return ((op, u, v, None) for op, u, v in islice(steps, self.updates))


def workload(name: str, n: int, updates: int, seed: int = 1, base: int = 3) -> UpdateSequence:
    """Exactly `updates` updates on n vertices. `base` is the one that levels are built against."""
    if name not in EVERY_WORKLOAD:
        raise InputError(f"there is no workload {name!r}; there are {', '.join(EVERY_WORKLOAD)}")
    if not 2 <= n <= 2**52 or updates < 0 or base < 2:
        raise InputError(
            "a workload needs 2 to 2^52 vertices, 0 updates or more, and base 2 or more"
        )
    return UpdateSequence(name, n, updates, _Changes(name, n, updates, seed, base))
