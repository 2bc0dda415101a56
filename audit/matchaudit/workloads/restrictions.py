"""What a program accepts, and the general means that fit any workload to it."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from matchaudit.updates.sequence import Change

HEAVIEST = 2**31 - 1

WEIGHTS: dict[str, Callable[[random.Random], int]] = {
    "equal": lambda chance: 10,
    "nearly equal": lambda chance: chance.randint(1000, 1010),
    "nearly equal and huge": lambda chance: HEAVIEST - chance.randrange(10),
    "small": lambda chance: chance.randint(1, 4),
    "medium": lambda chance: chance.randint(1, 30),
    "spread": lambda chance: min(2 ** chance.randint(1, 31) - chance.randrange(2), HEAVIEST),
}
"""The ways to draw a weight. One run keeps to one of them."""


class Accepts(NamedTuple):
    """The flags `--bipartite`, `--insert-only` and `--weighted`."""

    bipartite: bool = False
    insert_only: bool = False
    weighted: bool = False

    def room(self, max_vertices: int) -> int:
        """The most vertices that a workload may have, if `fit` is to give at most so many."""
        return max(max_vertices // 2, 2) if self.bipartite else max_vertices

    def fit(
        self, n: int, changes: Iterable[Change | None], chance: random.Random, least: int = 2
    ) -> tuple[int, list[Change | None]]:
        """A workload as the program may be sent it, on `least` vertices or more. A None is kept."""
        fitted = list(self.fit_each(n, changes, chance))
        if not self.bipartite:
            return max(n, least), fitted
        left, right = _sides(fitted)
        if 2 * (len(left) + len(right)) < n:  # a small scene in a large n keeps its ids
            return _laid_out(fitted, range(n), range(n, 2 * n), least)
        return _laid_out(fitted, left, right, least)

    def fit_each(
        self, n: int, changes: Iterable[Change | None], chance: random.Random
    ) -> Iterable[Change | None]:
        """The same for updates that are not known in advance. Two sides then have n ids each."""
        if self.insert_only:
            changes = _first_insertions(changes)
        if self.bipartite:
            changes = _two_sided(n, changes)
        if self.weighted:
            weight = chance.choice(list(WEIGHTS.values()))
            changes = ((*c[:3], weight(chance)) if c and c[0] == "insert" else c for c in changes)
        return changes

    def mended(
        self, n: int, changes: Sequence[Change], least: int = 2
    ) -> tuple[int, Sequence[Change]] | None:
        """Updates that a shrinker has renamed, with their sides set right, if they have two."""
        n = max(n, least)
        if not self.bipartite or (n % 2 == 0 and all(c[1] < n // 2 <= c[2] for c in changes)):
            return n, changes
        left, right = _sides(changes)
        if not set(left).isdisjoint(right):
            return None
        n, mended = _laid_out(changes, left, right, least)
        return n, list(filter(None, mended))


ANYTHING = Accepts()


def _first_insertions(changes: Iterable[Change | None]) -> Iterator[Change | None]:
    seen = set()
    for change in changes:
        if change is None:
            yield None
        elif (edge := (min(change[1:3]), max(change[1:3]))) not in seen:
            seen.add(edge)
            yield change


def _two_sided(n: int, changes: Iterable[Change | None]) -> Iterator[Change | None]:
    """A vertex v goes to the side that its first edge asks for: it is v there, or n + v.

    An edge within one side becomes two, from each end to the other's twin across, so that every
    vertex keeps its degree.
    """
    is_left: dict[int, bool] = {}
    for change in changes:
        if change is None:
            yield None
            continue
        op, u, v, weight = change
        u_is_left = is_left.setdefault(u, not is_left.get(v, False))
        v_is_left = is_left.setdefault(v, not u_is_left)
        if u_is_left or not v_is_left:
            yield op, u, n + v, weight
        if v_is_left or not u_is_left:
            yield op, v, n + u, weight


def _sides(changes: Sequence[Change | None]) -> tuple[list[int], list[int]]:
    """The vertices that are named first, and those that are named second."""
    return sorted({c[1] for c in changes if c}), sorted({c[2] for c in changes if c})


def _laid_out(
    changes: Sequence[Change | None], left: Sequence[int], right: Sequence[int], least: int
) -> tuple[int, list[Change | None]]:
    """Each side in its order, one from 0 and the other from the middle."""
    half = max(len(left), len(right), (least + 1) // 2)

    def place(side: Sequence[int]) -> Callable[[int], int]:
        is_range = isinstance(side, range)
        return side.index if is_range else {v: k for k, v in enumerate(side)}.__getitem__

    first, second = place(left), place(right)
    return 2 * half, [c and (c[0], first(c[1]), half + second(c[2]), c[3]) for c in changes]
