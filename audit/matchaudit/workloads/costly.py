"""The workloads that are built to expose cost. All are oblivious.

Each builds a graph, and then repeats one kind of change without end. Every graph has O(n) edges, so
a growth in n is the same growth in n + m.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, combinations, cycle, islice
from math import isqrt
from typing import Literal, NamedTuple

from matchaudit.updates.sequence import Change
from matchaudit.workloads import scenes
from matchaudit.workloads.catalogue import workload
from matchaudit.workloads.restrictions import Accepts
from matchaudit.workloads.scaling import Scene, at_ids, mirrored, staged, turned
from matchaudit.workloads.scenes import Stage, Step

Edge = tuple[int, int]

Script = tuple[Sequence[Step], Iterable[Step]]
"""The updates that build the graph, and those that follow."""

Spread = Literal["local", "between", "scattered"]
"""How much of its time a workload spends all over its graph, where cache misses grow with n."""

ATTACK, BRANCHES = "attack", "branches"

SMALL = 64
"""The vertices that the scenes of `branches` are played on."""

FIRST_ID, SECOND_SIDE = 1000, 10_000
"""Where ids start, and those of a second side, so that they have one length at every size."""

ROUNDS = {BRANCHES: 5, "aged": 3, "low-hub": 3}
"""The least that is counted is as long as one round of `every_branch`, or as so many."""

SETTLING = 200
"""Updates after the building that are not counted either, since they may tidy up after it."""


def _inserting(edges: Iterable[Edge]) -> list[Step]:
    return [("insert", u, v) for u, v in edges]


def _renewing(edges: Iterable[Edge]) -> Iterator[Step]:
    for u, v in edges:
        yield "delete", u, v
        yield "insert", u, v


def _at_random(edges: Sequence[Edge], chance: random.Random) -> Iterator[Edge]:
    while True:
        yield chance.choice(edges)


def _pairs(n: int) -> list[Edge]:
    return [(v, v + 1) for v in range(0, n - 1, 2)]


def _hub(n: int, updates: int, chance: random.Random) -> Script:
    spokes = (((v, w), (0, v)) for v, w in _pairs(n)[1:])
    return _inserting(chain([(0, 1)], *spokes)), _renewing(cycle([(0, 1)]))


def _hub_and_star(stage: Stage, n: int) -> None:
    """Vertex 0 is matched to 1, and its other neighbours to each other. A star has the rest."""
    stage.leaf(hub := stage.vertex())
    stage.matched_leaves(hub, n // 4 * 2)
    stage.leaves(stage.vertex(), n - stage.n)


def _last_hub(n: int, updates: int, chance: random.Random) -> Script:
    scene = turned(mirrored(staged(_hub_and_star, n=n)))
    return scene.steps, _renewing(cycle([(n - 2, n - 1)]))


def _former_hub(n: int, updates: int, chance: random.Random) -> Script:
    """A table that never shrinks is still long to walk, though it is all but empty."""
    spokes = [(0, v) for v in range(2, n // 2)]
    deletions: list[Step] = [("delete", u, v) for u, v in spokes]
    return _inserting([(0, 1), *spokes]) + deletions, _renewing(cycle([(0, 1)]))


def _low_hub(n: int, updates: int, chance: random.Random) -> Script:
    def script(stage: Stage) -> None:
        stage.leaves(hub := stage.vertex(), 4)
        while stage.n + 11 <= n:
            stage.lift(v := stage.vertex(), 2)
            stage.insert(v, hub)

    return staged(script).steps, _renewing(cycle((0, leaf) for leaf in range(1, 5)))


def _spokes(n: int, updates: int, chance: random.Random) -> Script:
    def script(stage: Stage) -> None:
        stage.leaves(hub := stage.vertex(), n // 2)
        stage.matched_leaves(hub, (n - stage.n) // 2 * 2)

    spokes = [(0, v) if v % 2 else (v, 0) for v in range(1, n - 1)]
    return staged(script).steps, _renewing(_at_random(spokes, chance))


def _dense(n: int, updates: int, chance: random.Random) -> Script:
    size = isqrt(n // 2) * 2
    rest = [(u, v) for u, v in combinations(range(size), 2) if u // 2 != v // 2]
    chance.shuffle(rest)
    return _inserting(_pairs(size) + rest), _renewing(cycle(_pairs(size)))


def _matched(n: int, updates: int, chance: random.Random) -> Script:
    """Each edge is renewed in the building, or a larger n would count more first deletions."""
    pairs = _pairs(n)
    built = [*_inserting(pairs), *_renewing(chance.sample(pairs, len(pairs)))]
    return built, _renewing(_at_random(pairs, chance))


def _small_star(stage: Stage) -> None:
    """It draws as often as an oblivious workload can make it."""
    leaves = stage.leaves(hub := stage.vertex(), stage.base + 1)
    stage.steps += _renewing((hub, leaf) for leaf in leaves * 12)


@cache
def every_branch() -> Scene:
    """Small scenes that between them take each branch of the pseudocode, and leave no edge."""
    parts = [
        staged(scenes.scan, length=5, place="last"),
        staged(scenes.rise, start=0, end=2),
        staged(scenes.mate_rise, end=1),
        staged(scenes.fall, start=1, end=0),
        staged(scenes.fall, start=2, end=-1),
        staged(scenes.recursion, level=1, count=9),
        staged(scenes.chain, links=6),
        staged(scenes.gathering, count=4),
        staged(_small_star),
    ]
    parts[1::2] = (turned(mirrored(at_ids(part, SMALL))) for part in parts[1::2])
    return Scene(BRANCHES, "", SMALL, tuple(step for part in parts for step in part.played_out()))


def _branches(n: int, updates: int, chance: random.Random) -> Script:
    return every_branch().steps, cycle(every_branch().steps)


def _crowd(n: int, updates: int, chance: random.Random) -> Script:
    others = at_ids(staged(_hub_and_star, n=n - SMALL), n, range(SMALL, n))
    draw = _renewing([(SMALL, SMALL + 1)])  # it may leave something large behind
    return [*others.steps, *draw, *every_branch().steps], cycle(every_branch().steps)


_SCENES = _branches, _crowd
"""The scripts that end their building with one round of `every_branch`, and then repeat it."""


def _aged(n: int, updates: int, chance: random.Random) -> Script:
    star = _renewing(cycle((0, leaf) for leaf in range(1, 5)))
    return [*_inserting((0, leaf) for leaf in range(1, 5)), *islice(star, n // 2 * 2)], star


def _catalogue(name: str, rounds: int = 0) -> Callable[[int, int, random.Random], Script]:
    """One of the catalogue's workloads, of which `rounds` times n updates count as building."""

    def script(n: int, updates: int, chance: random.Random) -> Script:
        changes = workload(name, n, rounds * n + updates, chance.getrandbits(64)).changes
        steps = (change[:3] for change in changes)
        return list(islice(steps, rounds * n)), steps

    return script


class Workload(NamedTuple):
    """`sizes` are the least and the greatest that are counted, and `per_vertex` sets the length.

    It `is_flat` if the reference's work is the same at every size, up to its draws, so
    that a logarithm stands out.
    One with no `spread` is not for the clock. `attack` has no script, since it is recorded.
    """

    script: Callable[[int, int, random.Random], Script] | None
    says: str
    sizes: tuple[int, int]
    per_vertex: float
    is_flat: bool = False
    spread: Spread | None = None


_WIDE, _NARROW = (64, 8192), (32, 4096)

# fmt: off
COSTLY = {
    "hub": Workload(
        _hub, "A vertex with n/2 matched neighbours keeps losing its mate.",
        _WIDE, 0.25, True, "local"),
    BRANCHES: Workload(
        _branches, "Small scenes take every branch of the pseudocode, among n idle vertices.",
        (400, 160_000), 0, True, "local"),
    "matched": Workload(
        _matched, "The edges of a perfect matching go and come back.",
        _WIDE, 0.25, True, "scattered"),
    "last-hub": Workload(
        _last_hub, "The hub has the last id, is named second, and stands beside free vertices.",
        _WIDE, 0.25, True, "local"),
    "former-hub": Workload(
        _former_hub, "A hub that lost its spokes keeps losing its mate.",
        _WIDE, 0.25, True, "local"),
    "crowd": Workload(
        _crowd, "The scenes of `branches` are played beside a graph that stands still.",
        (128, 8192), 0, True),
    "aged": Workload(
        _aged, "A small star keeps drawing a mate, after n updates of the same.",
        (400, 50_000), 0, True),
    "low-hub": Workload(
        _low_hub, "A vertex with many neighbours at a higher level keeps drawing a mate.",
        (256, 50_000), 0, True),
    "spokes": Workload(
        _spokes, "A hub's edges, to free and to matched vertices, go and come back.",
        _NARROW, 1),
    ATTACK: Workload(
        None, "A hub's matched edge is always deleted. That is replayed under another seed.",
        (16, 2048), 0.5),
    "dense": Workload(
        _dense, "A clique of about n edges keeps losing its first matching.",
        _WIDE, 0.25, False, "between"),
    "churn": Workload(
        _catalogue("churn"), "Among n random edges, one goes and another comes.",
        _NARROW, 3, False, "scattered"),
    "siege": Workload(
        _catalogue("siege"), "Vertices rise to high levels, and fall again.",
        _NARROW, 3),
    "long": Workload(
        _catalogue("churn", 250), "Random edges come and go, after 250 n updates of the same.",
        (16, 256), 6),
}
# fmt: on


class Load(NamedTuple):
    """Updates from the empty graph on n vertices. Those from `start` on are the ones to count."""

    n: int
    changes: list[Change]
    start: int = 0


def timed_load(name: str, size: int, seed: int, accepts: Accepts, updates: int = 0) -> Load:
    """The first 3 `size` updates of a workload, or so many `updates`. The size is 8 or more."""
    if name == BRANCHES:
        size, updates = max(size, SMALL), updates or 12 * len(every_branch().steps)
    updates, chance = updates or 3 * size, random.Random(f"{name} {seed}")
    built, rest = _script(name, size, updates, chance)
    return _fitted(size, islice(chain(built, rest), updates), accepts, chance)


def counted_load(name: str, size: int, seed: int, accepts: Accepts, stretch: int = 1) -> Load:
    """A workload's graph, and then updates to count. `stretch` makes them so many times as many."""
    entry, chance = COSTLY[name], random.Random(f"{name} {seed}")
    period = len(every_branch().steps)
    updates = stretch * max(period * ROUNDS.get(name, 1), int(entry.per_vertex * size) // 2 * 2)
    built, rest = _script(name, size, SETTLING + updates, chance)
    if accepts.insert_only and entry.script in _SCENES:
        return _fitted(size, _apart(built[:-period]), accepts, chance)
    rest = iter(rest)
    if built and not accepts.insert_only:
        settling = islice(rest, 0 if entry.script in _SCENES else SETTLING)
        return _fitted(size, [*built, *settling, None, *islice(rest, updates)], accepts, chance)
    return _fitted(size, [*built, *islice(rest, updates)], accepts, chance)


def is_flat(name: str, accepts: Accepts) -> bool:
    """Without deletions, only the small scenes are left with anything to do after the building."""
    entry = COSTLY[name]
    return entry.script in _SCENES if accepts.insert_only else entry.is_flat


def of_one_length(load: Load, accepts: Accepts) -> Load:
    """With ids of one length at every size. Reading longer ones would cost a logarithm."""
    if not accepts.bipartite:
        moved = [(op, FIRST_ID + u, FIRST_ID + v, w) for op, u, v, w in load.changes]
        return Load(FIRST_ID + load.n, moved, load.start)
    half = max(SECOND_SIDE, FIRST_ID + load.n // 2)
    shift = half - load.n // 2
    moved = [(op, FIRST_ID + u, shift + v, w) for op, u, v, w in load.changes]
    return Load(2 * half, moved, load.start)


def at_least(load: Load, n: int, accepts: Accepts) -> Load:
    """Among n vertices or more. A second side moves up to stay in the upper half."""
    if n <= load.n:
        return load
    if not accepts.bipartite:
        return load._replace(n=n)
    shift = (n + 1) // 2 - load.n // 2
    moved = [(op, u, v + shift, w) for op, u, v, w in load.changes]
    return Load(load.n + 2 * shift, moved, load.start)


def idle_load(updates: int, accepts: Accepts) -> Load:
    """The cheapest that there are: an edge between two matched vertices, of 4, goes and comes."""
    steps = chain(_inserting([(0, 1), (2, 3), (0, 3)]), _renewing(cycle([(0, 3)])))
    return _fitted(4, islice(steps, updates), accepts, random.Random(0))


def endless(n: int, seed: int, accepts: Accepts) -> tuple[int, Iterator[Change]]:
    """A small graph without end: the scenes of `branches`, in turn with ever new random edges."""
    room = accepts.room(n)
    churn = iter(workload("churn", room - SMALL, 2**62, seed).changes)

    def changes() -> Iterator[Change]:
        while True:
            yield from ((*step, None) for step in every_branch().steps)
            yield from ((op, SMALL + u, SMALL + v, None) for op, u, v, _ in islice(churn, 1000))

    fitted = accepts.fit_each(room, changes(), random.Random(seed))
    return room * (1 + accepts.bipartite), filter(None, fitted)


def _script(name: str, size: int, updates: int, chance: random.Random) -> Script:
    script = COSTLY[name].script
    assert script is not None
    return script(size, updates, chance)


def _apart(built: Sequence[Step]) -> list[Step | None]:
    """Without deletions the scenes cannot be repeated, so they are played once, and counted."""
    settling: list[Step] = [("insert", SMALL, SMALL + 1), ("insert", SMALL + 2, SMALL)]
    return [*(built or settling), None, *every_branch().steps]


def _fitted(n: int, steps: Iterable[Step | None], accepts: Accepts, chance: random.Random) -> Load:
    """A None among the steps marks where counting starts."""
    n, changes = accepts.fit(n, (step and (*step, None) for step in steps), chance, least=n)
    return Load(n, list(filter(None, changes)), changes.index(None) if None in changes else 0)
