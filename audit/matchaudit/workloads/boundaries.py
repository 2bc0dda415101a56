"""Where off-by-one errors and fixed limits sit: the scenes that go there, and the ids."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import combinations, cycle

from matchaudit.workloads import scenes
from matchaudit.workloads.scaling import Scene, aim
from matchaudit.workloads.scenes import Stage, Step, TooLarge

Script = partial[None]

EXACT_SCANS = 16
"""A scan keeps a large matching, so most lengths get one only within this share of the updates."""


def _powers(base: int, most: int) -> list[int]:
    return [base**exponent for exponent in range(1, scenes.level_of(most, base) + 1)]


def _near_powers(base: int, most: int) -> list[int]:
    """One below, at and one above each power of the base and of 2."""
    powers = *_powers(base, most + 1), *_powers(2, most + 1)
    return sorted({power + offset for power in powers for offset in (-1, 0, 1)})


def _scans(base: int, most: int, updates: int) -> Iterator[Script]:
    """First those that a limit on the scan's length cannot pass."""
    for power in _powers(2, most):
        yield partial(scenes.scan, length=power + 2, place="next to last")
        yield partial(scenes.scan, length=power + 1, place="first")
    for power in _powers(base, most):
        yield partial(scenes.scan, length=power, place="middle")
        yield partial(scenes.scan, length=power, place="last")
    for length in _near_powers(base, min(most, updates // EXACT_SCANS)):
        yield partial(scenes.scan, length=length, place="last")


def _thresholds(base: int, most: int, updates: int) -> Iterator[Script]:
    for count in _near_powers(base, most):
        yield partial(scenes.threshold, start=0, count=count)
    for level, ceiling in enumerate(_powers(base, most + 1)[1:], 1):
        for count in ceiling - 1, ceiling, ceiling + 1:
            yield partial(scenes.threshold, start=level, count=count)
            if count * base**level < updates:
                yield partial(scenes.recursion, level=level, count=count)


def _rises(base: int, most: int, updates: int) -> Iterator[Script]:
    for high in range(1, scenes.level_of(most, base) + 1):
        yield from (partial(scenes.rise, start=low, end=high) for low in range(high))
        yield partial(scenes.mate_rise, end=high)
        yield from (partial(scenes.fall, start=high, end=low) for low in (0, -1))


SCRIPTS: dict[str, Callable[[int, int, int], Iterator[Script]]] = {
    "scans": _scans,
    "thresholds": _thresholds,
    "rises-and-falls": _rises,
}
"""Each workload's scenes for a base, up to a degree and a number of updates."""


@lru_cache(maxsize=4)
def boundary_scenes(n: int, base: int, updates: int) -> list[Scene]:
    """Every scene that fits in n vertices and takes at most so many updates."""
    found = {}
    for workload, scripts in SCRIPTS.items():
        for script in scripts(base, min(n, updates), updates):
            name = aim(script.func, script.keywords)
            with suppress(TooLarge):
                script(stage := Stage(base, n, updates))
                found[name] = Scene(workload, name, stage.n, tuple(stage.steps))
    return list(found.values())


def id_boundaries(n: int) -> list[int]:
    """The powers of 2 and of 10 among the ids, largest first."""
    return sorted({*_powers(2, n - 1), *_powers(10, n - 1), n - 1}, reverse=True)


def updates_around_ids(n: int) -> int:
    """Enough of `around_ids` to visit each boundary."""
    return 7 * 6 * len(id_boundaries(n))


def around_ids(n: int, chance: Callable[[], float]) -> Iterator[Step]:
    """Fill and empty a clique on 0, 1, 2, the last id, and the three around a boundary.

    Ids that are cut short, or packed two to a word, then collide.
    """
    for power in cycle(id_boundaries(n)):
        ids = sorted({v for v in (0, 1, 2, power - 1, power, power + 1, n - 1) if v < n})
        edges = [(u, v) if chance() < 0.5 else (v, u) for u, v in combinations(ids, 2)]
        for op in "insert", "delete":
            edges.sort(key=lambda _: chance())
            yield from ((op, u, v) for u, v in edges)
