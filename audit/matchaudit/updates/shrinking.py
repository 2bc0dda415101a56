"""Delta debugging of a failing sequence of updates, for `test` and `fuzz`.

Ranges of vertices, edges and updates are left out, from wide to narrow, so the large gains come
first and a caller may stop at any time. Ids are lowered apart from that, by bisection, so a failure
that needs a large id costs no run for each id below it. Last, a short sequence is varied at random,
which often opens a way down that removal alone does not have.
"""

import random
from collections.abc import Callable

from matchaudit.updates import reductions
from matchaudit.updates.reductions import STAYS, UPDATES, VERTICES, Candidate, Parts

Attempt = Callable[[Candidate], Candidate | None]
"""Runs a candidate. If it fails in the same way, gives what was run, up to the failure."""

SHORT = 40
"""Up to this many updates, it pays to try every merger of vertices, and random variations."""

VARIATIONS = 200

WEIGHED = 200
"""Up to this many updates, weights are lowered too."""


def shrink(failing: Candidate, attempt: Attempt, variations: int = VARIATIONS) -> Candidate:
    """The last sequence that `attempt` gave. No one vertex, edge or update can be left out of it.

    It ends when so many `variations` in a row have led to nothing smaller.
    """
    descent, chance = _Descent(failing, attempt), random.Random(0)
    descent.descend()
    while descent.wander(chance, variations):
        descent.descend()
    return descent.current


class _Descent:
    def __init__(self, failing: Candidate, attempt: Attempt) -> None:
        self.current = failing
        self._run = attempt
        self._tried = {hash(failing)}

    def descend(self) -> None:
        before = None
        while before != (before := self._size()):
            for reduce in reductions.last_component, reductions.last_graph, reductions.compacted:
                self._attempt(reduce(self.current))
            width = len(self.current.changes) // 2
            while width:
                for parts in VERTICES, STAYS, UPDATES:
                    self._remove(parts, width)
                width = min(width, len(self.current.changes)) // 2
            if len(self.current.changes) <= SHORT:
                any(map(self._attempt, reductions.merged(self.current)))
            if not self._attempt(reductions.compacted(self.current)):
                self._lower_ids()
            while len(self.current.changes) <= WEIGHED and any(
                map(self._attempt, reductions.lighter(self.current))
            ):
                before = None

    def wander(self, chance: random.Random, variations: int) -> bool:
        """Move among failures of the same size. Returns whether a smaller one turned up."""
        before = self._size()
        for _ in range(variations if 5 < len(self.current.changes) <= SHORT else 0):
            if self._attempt(reductions.varied(self.current, chance)):
                self._remove(UPDATES, 1)
            if self._size() < before:
                return True
        return False

    def _remove(self, parts: Parts, width: int) -> None:
        """Try without each range of `width` parts."""
        start, size = 0, parts.size(self.current)
        while start < size and width < size:
            if self._attempt(parts.without(self.current, range(start, start + width))):
                size = parts.size(self.current)
            else:
                start += width

    def _lower_ids(self) -> None:
        """Narrow each gap between the ids in use, from the top, as far as the failure allows."""
        for above in range(VERTICES.size(self.current) + 1):
            by, gap = self.current.n, self._gap(above)
            while by := min(by, len(gap)):
                if self._attempt(reductions.lowered(self.current, gap.stop, by)):
                    gap = self._gap(above)
                else:
                    by //= 2

    def _gap(self, above: int) -> range:
        """The unused ids in a row that have so many used ones above them."""
        ids = [self.current.n, *reversed(self.current.used()), -1]
        return range(ids[above + 1] + 1, ids[above]) if above + 1 < len(ids) else range(0)

    def _attempt(self, candidate: Candidate) -> bool:
        if not candidate.changes or (key := hash(candidate)) in self._tried:
            return False
        self._tried.add(key)
        if (found := self._run(candidate)) is None:
            return False
        self._tried.add(hash(found))
        self.current = found
        return True

    def _size(self) -> tuple[int, int]:
        return len(self.current.changes), self.current.n
