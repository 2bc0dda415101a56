"""Scenes that grow with one number each, for the mistakes that only size shows."""

import random
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from matchaudit.workloads import scenes
from matchaudit.workloads.boundaries import around_ids, boundary_scenes, updates_around_ids
from matchaudit.workloads.catalogue import workload
from matchaudit.workloads.scaling import (
    Scene,
    at_ids,
    beside,
    copies,
    mirrored,
    repeated,
    staged,
    turned,
)
from matchaudit.workloads.scenes import Step

WORD = 2**32
"""Keys that are made of two ids collide if they are cut to this."""


def past(power: int) -> int:
    """A size well past 2^power, so that a limit there is passed many times and not just once."""
    return (1 << power) + (1 << power - 6)


class Ladder(NamedTuple):
    """`make(number, base, chance)` gives a scene, and `says` puts that number in words.

    A search climbs to the size `goal` first, and further if it has time. The number is the size,
    unless `number(size, base)` says otherwise. A size takes `vertices` for each unit, and a few.
    `worth` is the ladder's share of the time. Unless it is `left_standing`, its edges then go.
    """

    make: Callable[[int, int, random.Random], Scene] | None
    says: str
    goal: int = past(16)
    vertices: float = 1
    worth: int = 1
    left_standing: bool = False
    number: Callable[[int, int], int] = lambda size, base: size

    def largest(self, n: int, base: int) -> int:
        """The largest size that n vertices have room for."""
        return n if self.make is _ids else int((n - 9 * base - 60) / self.vertices)


def _ids(n: int, base: int, chance: random.Random) -> Scene:
    """Tiny scenes in a huge n: at its boundaries, at its last ids, and with keys that collide."""
    cliques = tuple(islice(around_ids(n, chance.random), updates_around_ids(n)))
    steps = list(Scene("ids", "ids", n, cliques).played_out())
    for scene in boundary_scenes(min(n, 100), base, 60):
        for ids in range(n - 1, -1, -1), chance.sample(range(n), scene.n):
            steps += at_ids(scene, n, ids).played_out()
    u, twin = WORD // n, n - 1 - WORD % n  # as u * n + v, the edges u-last and 0-twin have one key
    steps.append(("insert", min(u, n - 2), n - 1))
    if u < n - 1 and twin > 0:
        steps.append(("insert", 0, twin))
    return Scene("ids", "ids", n, tuple(steps))


def _star(degree: int, base: int, chance: random.Random) -> Scene:
    return staged(scenes.threshold, base, start=0, count=degree - 1)


def _gathering(count: int, base: int, chance: random.Random) -> Scene:
    return mirrored(staged(scenes.gathering, base, count=count))


def _scan(length: int, base: int, chance: random.Random) -> Scene:
    return staged(scenes.scan, base, length=length, place="next to last")


def _random(name: str, n: int, updates: int, base: int, chance: random.Random) -> Scene:
    """The start of a random workload that is three times as long."""
    changes = workload(name, n, 3 * updates, chance.getrandbits(64), base).changes
    return Scene(name, name, n, tuple(change[:3] for change in islice(changes, updates)))


def _tangle(edges: int, base: int, chance: random.Random) -> Scene:
    return _random("fill-empty", edges // 10 + 50, edges, base, chance)


def _keys(edges: int, base: int, chance: random.Random) -> Scene:
    """So sparse that an edge which is taken for another is most often one that must be matched."""
    return _random("churn", 2 * edges, edges, base, chance)


def _repetition(updates: int, base: int, chance: random.Random) -> Scene:
    """Vertex 0 draws and falls again and again, while a few others slowly do the same."""
    once = staged(scenes.threshold, base, start=0, count=base)
    again = repeated(once, updates // len(once.steps))
    return beside(again.with_steps(again.steps[:updates]), copies(once, 8))


def _churn(edges: int, base: int, chance: random.Random) -> Scene:
    """Few are there at a time, so a table that only marks its deleted entries fills up."""
    return _random("churn", edges // 25 + 10, 2 * edges, base, chance)


def _chain(links: int, base: int, chance: random.Random) -> Scene:
    return staged(scenes.chain, base, links=links)


def _nest(depth: int, base: int, chance: random.Random) -> Scene:
    return staged(scenes.nest, base, depth=depth)


DRAWS = "many-candidates"

LADDERS = {
    "large-ids": Ladder(_ids, "{:,} vertices", 10**6, worth=64),
    "large-star": Ladder(_star, "degree {:,}", worth=8),
    "large-gathering": Ladder(_gathering, "in-degree {:,}", worth=2),
    "long-scan": Ladder(_scan, "a scan of {:,} neighbours", past(15), 2, 4),
    "large-tangle": Ladder(_tangle, "{:,} live edges among hubs", vertices=0.1, worth=4),
    "many-keys": Ladder(_keys, "{:,} scattered live edges", past(18), 2, 2, left_standing=True),
    "long-repetition": Ladder(_repetition, "{:,} updates at one vertex", vertices=0.25, worth=4),
    "long-churn": Ladder(
        _churn, "{:,} edges that come and go", past(17), 0.04, 3, left_standing=True
    ),
    "long-chain": Ladder(
        _chain, "a chain of {:,} links for line 10", past(17), 2, 12, left_standing=True
    ),
    "deep-nest": Ladder(
        _nest,
        "a nest {} deep for line 9",
        past(18),
        vertices=0.05,
        worth=2,
        left_standing=True,
        number=lambda edges, base: max((scenes.level_of(edges, base) - 1) // 2, 1),
    ),
    DRAWS: Ladder(None, "draws among {:,} candidates", worth=8),
}
"""The last has no scene, since it must watch the draws: it is `adaptive.until_drawn_all_over`."""


def rung(name: str, number: int, base: int, key: str) -> tuple[Scene, list[Step]]:
    """A ladder's scene for this number, and the deletions that follow it.

    Under one `key`, a larger scene is as like a smaller as it can be. The newest edge goes first,
    since it is furthest into every table.
    """
    ladder, chance = LADDERS[name], random.Random(f"rung {key}")
    assert ladder.make is not None
    scene = ladder.make(number, base, chance)
    rest = [] if ladder.left_standing else scene.left_over()
    newest = rest[-1:]
    chance.shuffle(rest := rest[:-1])
    return turned(scene, random.Random(f"turn {key}")), newest + rest
