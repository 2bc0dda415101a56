"""The runs that make up one round of a search. All are oblivious.

Random runs, from small to large, find most mistakes where they are easiest to read. Runs that aim
at boundaries take turns with them, so that a slow program meets large graphs early too.
"""

import heapq
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise, repeat
from operator import itemgetter
from typing import NamedTuple

from matchaudit.programs.searching.settings import MAX_VERTICES
from matchaudit.programs.talking.trial import Case
from matchaudit.trace.records import Header
from matchaudit.updates.sequence import Change
from matchaudit.workloads.boundaries import (
    SCRIPTS,
    boundary_scenes,
    updates_around_ids,
)
from matchaudit.workloads.catalogue import workload
from matchaudit.workloads.restrictions import Accepts
from matchaudit.workloads.scaling import Scene
from matchaudit.workloads.small_graphs import SMALL_WORKLOADS, either_way

SEEDS = 2_000_000_000
"""A program's seeds are from 1 to this, which a signed 32-bit integer holds."""

HEAD_START = 350
"""Updates on tiny graphs that come before any on a large one."""

SCENE_UPDATES = (0, 1600), (1600, 5000), (5000, 25_000), (0, 1600)
"""Each of four rounds plays the scenes that come with the second limit, and not with the first."""

_RANDOM_WORKLOADS = "churn", "skewed-churn", "fill-empty", "window", "hub", "nested"


class Shape(NamedTuple):
    """A workload, or one scene of it, and its size.

    The updates keep to the first `used` vertices, if that is given, so a larger n only adds others.
    """

    name: str
    n: int
    updates: int
    used: int | None = None
    scene: Scene | None = None

    def case(self, key: str, base: int) -> Case:
        """The case that `key` stands for. The program's seed tells nothing of the updates."""
        chance = random.Random(f"test {key}")
        seed = chance.randint(1, SEEDS)
        changes = self._changes(chance, self.used or self.n, base)
        return Case(self.name, self.n, seed, list(islice(changes, self.updates)))

    def _changes(self, chance: random.Random, n: int, base: int) -> Iterable[Change]:
        if self.scene is not None:
            again = chain.from_iterable(map(Scene.played_out, repeat(self.scene)))
            steps = again if self.updates > len(self.scene.steps) else self.scene.steps
            return (either_way(chance, op == "insert", u, v) for op, u, v in steps)
        if self.name in SMALL_WORKLOADS:
            return SMALL_WORKLOADS[self.name](chance, n, base)
        return workload(self.name, n, self.updates, chance.getrandbits(64), base).changes


def fitted(case: Case, accepts: Accepts, least: int) -> Case:
    """The case as the program accepts it, on `least` vertices or more."""
    n, changes = accepts.fit(case.n, case.changes, random.Random(f"fit {case.seed}"), least)
    return replace(case, n=n, changes=changes)


def shapes(number: int, header: Header, max_vertices: int) -> Iterator[Shape]:
    """Round `number`, for a program with this header. Long runs grow over four rounds.

    Only scenes go past the default number of vertices. For the rest, there are the ladders.
    """
    largest = min(max_vertices, MAX_VERTICES)
    at_random = (
        Shape(name, used := max(min(n, largest), 2), updates, used)
        for name, n, updates in _at_random(2 ** (number % 4), header, largest)
    )
    earlier, updates = SCENE_UPDATES[number % 4]
    played = {scene.aim for scene in boundary_scenes(max_vertices, header.base, earlier)}
    scenes = [
        Shape(scene.workload, scene.n, len(scene.steps), scene=scene)
        for scene in boundary_scenes(max_vertices, header.base, updates)
        if scene.aim not in played
    ]
    ids = Shape("ids", largest, updates_around_ids(largest))
    kinds = [[shape for shape in scenes if shape.name == name] for name in SCRIPTS]
    return _in_turns([at_random, chain([ids], _in_turns(kinds))], HEAD_START)


def _in_turns(queues: Iterable[Iterable[Shape]], head_start: int = 0) -> Iterator[Shape]:
    """The next run is from the queue that has had the fewest updates. The first starts ahead."""

    def timed(queue: Iterable[Shape], updates: int) -> Iterator[tuple[int, Shape]]:
        for shape in queue:
            yield updates, shape
            updates += shape.updates

    turns = map(timed, queues, chain([0], repeat(head_start)))
    return (shape for _, shape in heapq.merge(*turns, key=itemgetter(0)))


def _at_random(scale: int, header: Header, largest: int) -> Iterator[tuple[str, int, int]]:
    base = min(header.base, 12)
    for n in range(2, 7):
        yield from [("dense", n, 6 * n)] * (4 * n - 6)
    for name in _RANDOM_WORKLOADS:
        yield name, 4 + base + base**2, 150
    for _ in range(10):
        for n in range(base + 3, base + 8):
            yield "dense", n, n * n
    for name in _RANDOM_WORKLOADS:
        yield name, 50, 600
    yield "hub", 600, 1000
    for _ in range(10):
        for n in range(base + 3, base + 8):
            yield "dense", n, 2 * n * n
    for n in 16, 24, 40:
        yield "dense", n, 1000
    # Only `steps` shows the draws that these are for.
    yield "stars", 2 * header.base + 8, 2000 * base * scale if header.detail == "steps" else 500
    for name in _RANDOM_WORKLOADS:
        yield name, 150 * scale, 1000 * scale
    # What `nested` needs at this base for line 9 to run, and to run within itself.
    for layers in 3, 4:
        sizes = [header.base**layer for layer in range(layers)]
        edges = sum(a * b for a, b in pairwise(sizes))
        if edges <= 20_000:
            yield "nested", max(sum(sizes), edges // 10) + 1, 2 * edges + 2
    for name in "nested", "fill-empty", "hub":
        yield name, largest * scale // 8, 5000 * scale if name == "nested" else 2500 * scale
    yield "skewed-churn", largest, 1000 * scale
