"""Replay under a promise that goes beyond a matching, or beyond a maximal one.

In each finding the vertices, taken two by two, are the edges that a larger matching would have.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction

from matchaudit.errors import CutShort
from matchaudit.replay.base import Pair, Replay
from matchaudit.replay.findings import Broken
from matchaudit.replay.maximum import Mates, Neighbours, augmenting_path, maximum_matching
from matchaudit.replay.promise import NO_3_AUGMENTING, ONLY_SIZE
from matchaudit.replay.variants.added_rules import Layer
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import EndBatch, Update

SMALL = 64
"""While no more vertices than this have an edge, every update is checked against the maximum."""

FIRST_CREDIT, CREDIT = 10**7, 2000
"""What may be spent on the maximum matchings of a larger graph: at first, and for each update."""

_NAMED = 24
"""The most vertices of a witness that its message spells out."""


class _Promised(Layer):
    """Keeps the neighbours of each vertex that has any, and judges when the matching is due."""

    rule: str

    def __init__(self, inner: Replay) -> None:
        super().__init__(inner)
        self.neighbours: Neighbours = {}
        self.checked = 0
        self._is_batched = inner.header.variant == "batched"

    def update(self, update: Update) -> None:
        if self.pass_on(update, update.events):
            u, v, neighbours = update.u, update.v, self.neighbours
            if u != v and (v in neighbours.get(u, ())) == (update.op == "delete"):
                for a, b in (u, v), (v, u):
                    if update.op == "insert":
                        neighbours.setdefault(a, set()).add(b)
                    elif len(neighbours[a]) > 1:
                        neighbours[a].remove(b)
                    else:
                        del neighbours[a]
                (self.inserted if update.op == "insert" else self.deleted)(update)
            if not self._is_batched or any(type(event) is EndBatch for event in update.events):
                self.judge()
        self.stop_if_broken(update)

    @abstractmethod
    def inserted(self, update: Update) -> None: ...

    def deleted(self, update: Update) -> None:
        pass

    @abstractmethod
    def judge(self) -> None: ...

    def flag_path(self, path: list[int], more: str = "") -> None:
        if len(path) == 2:
            text = "Edge {0}-{1} joins two free vertices, so the matching could be larger."
        else:
            text = (
                f"{listed(len(path), '=')} is an augmenting path of {len(path) - 1:,} edges: its "
                "ends are free, and each = is matched.\n"
                "Matching its other edges instead gives one edge more."
            )
        self.findings.add(self.rule, text + more, *path)

    def exercised(self) -> dict[str, int]:
        return super().exercised() | {self.rule: self.checked}


class ShortPathReplay(_Promised):
    """A new augmenting path of three edges has a new edge, or a vertex whose mate has changed."""

    rule = NO_3_AUGMENTING

    def __init__(self, inner: Replay) -> None:
        super().__init__(inner)
        self._new_edges: list[Pair] = []
        self._former: dict[int, int | None] = {}

    def update(self, update: Update) -> None:
        if update.events or update.matching is not None:
            for v, former in self.mates_at_stake(update).items():
                self._former.setdefault(v, former)
        try:
            super().update(update)
        except Broken:
            for finding in [each for each in self.findings if each.rule == "maximality"]:
                self.flag_path(list(finding.vertices))
            raise

    def inserted(self, update: Update) -> None:
        self._new_edges.append((update.u, update.v))

    def judge(self) -> None:
        self.checked += 1
        mate = self.core.mate
        for u in dict.fromkeys(self._suspects()):
            if path := self._path_through(u, mate[u]):
                self.flag_path(min(path, path[::-1]))
                break
        self._new_edges.clear()
        self._former.clear()

    def _suspects(self) -> Iterator[int]:
        """An end of each matched edge that may have become the middle of a path."""
        mate = self.core.mate
        for u, v in self._new_edges:
            if (u in mate) != (v in mate):
                yield u if u in mate else v
        for v, former in self._former.items():
            if mate.get(v) != former:
                yield from [v] if v in mate else self.neighbours.get(v, ())

    def _path_through(self, u: int, v: int) -> list[int] | None:
        mate, neighbours = self.core.mate, self.neighbours
        if len(neighbours[u]) > len(neighbours[v]):
            u, v = v, u
        for a in neighbours[u]:
            if a not in mate:
                for b in neighbours[v]:
                    if b not in mate and b != a:
                        return [a, u, v, b]
                if a not in neighbours[v]:  # then v has no free neighbour at all
                    break
        return None


class ShareReplay(_Promised):
    """Holds the matching to a share of the maximum, which is never above `bound`.

    An insertion raises the maximum by its own edge at most, and a deletion never does. So the bound
    settles many updates with no search. The others are checked as far as the credit goes, and so is
    the last. None of this depends on a clock, so a trace gets the same verdict each time.
    """

    def __init__(self, inner: Replay, rule: str, ratio: Fraction | int) -> None:
        super().__init__(inner)
        self.rule = rule
        self.bound: Fraction | int = 0
        self.undecided = "the last graph is too large to find a maximum matching of"
        self._ratio = ratio.as_integer_ratio()
        self._spent = 0
        self._is_owed = False

    @abstractmethod
    def achieved(self) -> Fraction | int:
        """What the matching is worth."""

    @abstractmethod
    def search(self) -> int:
        """Lower the bound, flag a matching that is too much better, and return what that cost."""

    def is_within(self, rival: Fraction | int) -> bool:
        top, bottom = self._ratio
        return top * self.achieved() >= bottom * rival

    def judge(self) -> None:
        if not self.is_within(self.bound):
            if len(self.neighbours) <= SMALL:
                self.search()
            elif self._spent <= FIRST_CREDIT + CREDIT * self.core.updates:
                self._spent += self.search()
        self._count()

    def _count(self) -> None:
        self._is_owed = not (self.findings or self.is_within(self.bound))
        self.checked += not self._is_owed

    def finish(self) -> None:
        super().finish()
        if self._is_owed:
            self.search()
            self._count()
        if self.findings:
            raise Broken
        if self._is_owed:
            raise CutShort(self.undecided)


class SizeReplay(ShareReplay):
    """Each edge counts for one."""

    _has_weights = False

    def inserted(self, update: Update) -> None:
        self.bound += 1
        self._has_weights |= update.weight is not None

    def achieved(self) -> int:
        return len(self.core.mate) // 2

    def judge(self) -> None:
        self.bound = min(self.bound, len(self.neighbours) // 2)
        super().judge()

    def search(self) -> int:
        best, cost = maximum_matching(self.neighbours)
        if best is not None:
            self.bound = len(best) // 2
            if not self.is_within(self.bound):
                self._flag(best)
        return cost

    def describe(self, report: Report) -> None:
        super().describe(report)
        if self._has_weights:
            report.notes.append(ONLY_SIZE)

    def _flag(self, best: Mates) -> None:
        size, most = len(self.core.mate) // 2, len(best) // 2
        sizes = f"The matching's size is {size:,}, and the maximum is {most:,}"
        if self.rule == "promise/maximum":
            self.flag_path(augmenting_path(self.core.mate, best), f"\n{sizes}.")
            return
        ratio = self.options.promise.removeprefix("ratio=")
        text = (
            f"{sizes}, which is more than {ratio} times as much.\n"
            f"A matching of that size is {listed(len(best), ', ')}."
        )
        edges = sorted(edge for edge in best.items() if edge[0] < edge[1])
        self.findings.add(self.rule, text, *(v for edge in edges for v in edge))


def listed(count: int, between: str, first: int = 0, notes: Sequence[str] = ()) -> str:
    """A template for so many vertices as edges, with the middle of a long list left out."""
    edges = [f"{{{k}}}-{{{k + 1}}}" for k in range(first, first + count, 2)]
    for place, note in enumerate(notes):
        edges[place] += note
    if count > _NAMED:
        edges[_NAMED // 2 - 2 : -1] = ["..."]
    return between.join(edges)
