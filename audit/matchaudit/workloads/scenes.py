"""Short sequences that each take the paper's algorithm to one boundary, whatever it chooses.

A scene starts from the empty graph, and is oblivious. It rests on two facts. An edge from a matched
vertex to a free one points outwards, so a vertex can be given any out-degree. And a vertex whose
mate is one of a known set loses it, at an exact out-degree, when each edge to that set is deleted
and put back in turn. Neither depends on a draw, or on any choice that a program is free to make.
"""

from collections.abc import Iterator
from typing import Literal

from matchaudit.trace.records import Op

Step = tuple[Op, int, int]
Place = Literal["first", "middle", "next to last", "last"]


class TooLarge(Exception):
    """The scene needs more vertices or updates than the stage has."""


def level_of(count: int, base: int) -> int:
    """The level that a vertex with so many lower neighbours rises to."""
    level = 0
    while base ** (level + 1) <= count:
        level += 1
    return level


class Stage:
    """The updates so far, on `n` vertices. Ids grow with age, so that both orders agree."""

    def __init__(self, base: int, most_vertices: int, most_updates: int) -> None:
        self.base = base
        self.n = 0
        self.steps: list[Step] = []
        self._most_vertices, self._most_updates = most_vertices, most_updates

    def vertex(self) -> int:
        if self.n == self._most_vertices:
            raise TooLarge
        self.n += 1
        return self.n - 1

    def insert(self, u: int, v: int) -> None:
        self._add(("insert", u, v))

    def delete(self, u: int, v: int) -> None:
        self._add(("delete", u, v))

    def _add(self, step: Step) -> None:
        if len(self.steps) == self._most_updates:
            raise TooLarge
        self.steps.append(step)

    def leaf(self, v: int) -> int:
        """A new neighbour of v. It becomes v's mate if v is free, and otherwise stays free."""
        self.insert(v, w := self.vertex())
        return w

    def leaves(self, v: int, count: int) -> list[int]:
        return [self.leaf(v) for _ in range(count)]

    def matched_leaves(self, v: int, count: int) -> None:
        """New out-neighbours of the matched v, which pair off at level 0."""
        for _ in range(count // 2):
            self.insert(self.leaf(v), self.leaf(v))
        if count % 2:
            self.leaf(self.leaf(v))

    def lift(self, v: int, level: int) -> list[int]:
        """Take the free v to a level. Returns its new neighbours, of which one is its mate."""
        anchor = self.leaf(v)
        if level == 0:
            return [anchor]
        candidates = self.leaves(v, self.base**level)
        self.delete(v, anchor)
        return candidates

    def one_at_each(self, levels: int) -> Iterator[int]:
        """A new vertex at each level from 0 to `levels` - 1."""
        for level in range(levels):
            self.lift(v := self.vertex(), level)
            yield v


def scan(stage: Stage, length: int, place: Place) -> None:
    """A vertex loses its mate with `length` out-neighbours, of which just one is free.

    Where a removal fills its gap with the last entry, `next to last` is what comes last.
    """
    hub = stage.vertex()
    anchor = stage.leaf(hub)
    if place == "first":  # it is matched for now, or a program that takes the first would take it
        its_mate = stage.leaf(free := stage.leaf(hub))
    if level := level_of(length, stage.base):
        candidates = stage.leaves(hub, stage.base**level)
        stage.delete(hub, anchor)
    else:
        candidates = [anchor]
    for w in candidates:
        stage.leaf(w)
    others = length - len(candidates)
    behind = {"middle": others // 2, "next to last": min(others, 1)}.get(place, 0)
    stage.matched_leaves(hub, others - behind)
    if place == "first":
        stage.delete(free, its_mate)
    else:
        free = stage.leaf(hub)
    stage.matched_leaves(hub, behind)
    for w in candidates:
        stage.delete(hub, w)
        back = {"next to last": [free, w], "last": [w, free]}.get(place, [w])
        if free in back:
            stage.delete(hub, free)
        for x in back:
            stage.insert(hub, x)


def threshold(stage: Stage, start: int, count: int) -> None:
    """A vertex at level `start` loses its mate with `count` out-neighbours, all free."""
    v = stage.vertex()
    _lose_mate(stage, v, stage.lift(v, start), count)


def rise(stage: Stage, start: int, end: int) -> None:
    """A vertex rises from `start` to `end`, past a neighbour at each level.

    It has just enough lower neighbours, so each counts. From level 0, one waits at `end` too.
    """
    waiting = list(stage.one_at_each(end + (start == 0)))
    v = stage.vertex()
    for w in waiting[start:]:  # while v is free, so that they point at it
        stage.insert(w, v)
    candidates = stage.lift(v, start)
    for w in waiting[:start]:
        stage.insert(v, w)
    pointing_in = end - start if end > start + 1 else 0  # handle-free counts only O_v
    _lose_mate(stage, v, candidates, stage.base**end - start - pointing_in)


def _lose_mate(stage: Stage, v: int, candidates: list[int], count: int) -> None:
    """v loses its mate, which is among the candidates, and is left with `count` leaves."""
    stage.leaves(v, count + 1 - len(candidates))
    for w in candidates:
        stage.delete(v, w)
        stage.insert(v, w)


def mate_rise(stage: Stage, end: int) -> None:
    """A free vertex is drawn as a mate at level `end`, and rises past a neighbour at each level."""
    waiting = list(stage.one_at_each(end))
    hub = stage.vertex()
    anchor = stage.leaf(hub)
    for candidate in stage.leaves(hub, stage.base**end):
        for w in waiting:
            stage.insert(w, candidate)
    stage.delete(hub, anchor)


def fall(stage: Stage, start: int, end: int) -> None:
    """A vertex falls from `start` to 0 or -1, past a neighbour at each level.

    On the way to 0, it has one at its own level too.
    """
    waiting = list(stage.one_at_each(start))
    v = stage.vertex()
    candidates = stage.lift(v, start)
    for w in waiting:
        stage.insert(v, w)
    if end == 0:
        stage.lift(stage.leaf(v), start)  # it rises after v, so the edge still points from v
        stage.leaf(v)
    else:
        for w in candidates:
            stage.leaf(w)
    for w in candidates:
        stage.delete(v, w)


def recursion(stage: Stage, level: int, count: int) -> None:
    """Whichever mate a vertex draws at `level` has `count` lower neighbours, for line 9 to see."""
    hub = stage.vertex()
    anchor = stage.leaf(hub)
    shared = [stage.vertex() for _ in range(count - 1)]
    for candidate in stage.leaves(hub, stage.base**level):
        stage.leaf(candidate)
        for w in shared:
            stage.insert(candidate, w)
    stage.delete(hub, anchor)


def gathering(stage: Stage, count: int) -> None:
    """`count` matched vertices point at a free one, which is matched, and then rises past them."""
    hub = stage.vertex()
    for _ in range(count // 2):
        stage.insert(stage.leaf(v := stage.vertex()), hub)
        stage.insert(v, hub)
    if count % 2:
        stage.insert(stage.leaf(stage.vertex()), hub)
    stage.lift(hub, 1)


def chain(stage: Stage, links: int) -> None:
    """The last update runs line 10 at least `links` / base times in a row, and about twice that.

    A link is a matched pair, whose second vertex points at the first of each of the next `base`
    links. Whichever of those it draws loses its mate, who is then in the same position.
    """
    start = stage.vertex()
    anchor, behind = stage.leaf(start), [start]
    for _ in range(links):
        first = stage.vertex()
        for v in behind:  # while it is free, so that they point at it
            stage.insert(v, first)
        behind = [*behind, stage.leaf(first)][-stage.base :]
    stage.delete(start, anchor)


def nest(stage: Stage, depth: int) -> None:
    """Layers of 1, base, base^2, ... vertices, each pointing at all of the next.

    The first loses its mate. Whichever neighbour it draws has enough lower ones for line 9, and so
    on `depth` times, unless a draw goes back a layer.
    """
    start = stage.vertex()
    anchor, upper = stage.leaf(start), [start]
    for below in range(depth, -1, -1):
        layer = [stage.vertex() for _ in range(len(upper) * stage.base)]
        for v in layer:
            for u in upper:
                stage.insert(u, v)
            if below:
                stage.leaf(v)
        upper = layer
    stage.delete(start, anchor)
