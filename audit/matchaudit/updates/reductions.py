"""Ways to make a sequence of updates smaller. Every update of the result changes the graph."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any, NamedTuple

from matchaudit.trace.records import Op
from matchaudit.updates.sequence import standing

Step = tuple[Op, int, int, Any]
"""An update, and then None, a weight, or a tuple of the vertices that are picked as mates in it."""


class Candidate(NamedTuple):
    n: int
    changes: tuple[Step, ...]

    def used(self) -> list[int]:
        """The vertices that its updates name, in order."""
        return sorted({vertex for change in self.changes for vertex in change[1:3]})


def valid(n: int, changes: Iterable[Step]) -> Candidate:
    """The changes, less loops, insertions of a present edge and deletions of an absent one."""
    present: set[tuple[int, int]] = set()
    kept = []
    for change in changes:
        op, u, v, _ = change
        edge = (u, v) if u < v else (v, u)
        if u != v and (op == "insert") != (edge in present):
            present ^= {edge}
            kept.append(change)
    return Candidate(n, tuple(kept))


def _renamed(whole: Candidate, n: int, name: Mapping[int, int]) -> Candidate:
    """A pick of a vertex that has gone becomes -1, so that the later picks keep their turns."""
    changes = (
        (op, name[u], name[v], tuple(name.get(w, -1) for w in x) if type(x) is tuple else x)
        for op, u, v, x in whole.changes
    )
    return valid(max(n, 2), changes)


def compacted(whole: Candidate) -> Candidate:
    """Without the vertices that no update names. The rest keep their order."""
    used = whole.used()
    return _renamed(whole, len(used), {vertex: index for index, vertex in enumerate(used)})


def lowered(whole: Candidate, start: int, by: int) -> Candidate:
    """Without the `by` vertices just below `start`, which no update may name."""
    return _renamed(whole, whole.n - by, {v: v - by * (v >= start) for v in whole.used()})


def lighter(whole: Candidate) -> Iterator[Candidate]:
    """With lower weights, the boldest first: all of them at once, and then each by itself."""
    weights = {index: c[3] for index, c in enumerate(whole.changes) if type(c[3]) is int}

    def weighing(new: Mapping[int, int]) -> Candidate:
        changes = ((*c[:3], new.get(index, c[3])) for index, c in enumerate(whole.changes))
        return Candidate(whole.n, tuple(changes))

    def halves(number: int) -> list[int]:
        return [number >> shift for shift in range(number.bit_length())]

    ranks = {w: rank for rank, w in enumerate(sorted(set(weights.values())), 1)}
    if max(ranks, default=1) > 1:
        yield weighing(dict.fromkeys(weights, 1))
        yield weighing({index: ranks[w] for index, w in weights.items()})
        for by in halves(max(ranks))[:-1]:
            yield weighing({index: max(w // by, 1) for index, w in weights.items()})
        for by in halves(min(ranks) - 1):
            yield weighing({index: w - by for index, w in weights.items()})
        yield from (
            weighing({index: w - by}) for index, w in weights.items() for by in halves(w - 1)
        )


def last_component(whole: Candidate) -> Candidate:
    """Only the edges that are joined to the last update's, by edges of any time."""
    neighbours = defaultdict(set)
    for _, u, v, _ in whole.changes:
        neighbours[u].add(v)
        neighbours[v].add(u)
    waiting = [whole.changes[-1][1]]
    while waiting:
        waiting += neighbours.pop(waiting.pop(), ())
    return Candidate(whole.n, tuple(c for c in whole.changes if c[1] not in neighbours))


def last_graph(whole: Candidate) -> Candidate:
    """The last update, after only the insertions of the edges that it meets."""
    return Candidate(whole.n, (*standing(whole.changes[:-1]), whole.changes[-1]))


class Parts(NamedTuple):
    """A way to see a sequence as a row of parts: how many, and what is left without a range."""

    size: Callable[[Candidate], int]
    without: Callable[[Candidate, range], Candidate]


def _without_vertices(whole: Candidate, gone: range) -> Candidate:
    """The others keep their ids, on which the failure may depend."""
    dropped = set(whole.used()[gone.start : gone.stop])
    kept = (c for c in whole.changes if c[1] not in dropped and c[2] not in dropped)
    return Candidate(whole.n, tuple(kept))


def _without_stays(whole: Candidate, gone: range) -> Candidate:
    """A stay is an insertion, with the deletion that ends it."""
    insertions = [index for index, change in enumerate(whole.changes) if change[0] == "insert"]
    dropped = set(insertions[gone.start : gone.stop])
    return valid(whole.n, (c for index, c in enumerate(whole.changes) if index not in dropped))


def _without_updates(whole: Candidate, gone: range) -> Candidate:
    return valid(whole.n, whole.changes[: gone.start] + whole.changes[gone.stop :])


VERTICES = Parts(lambda whole: len(whole.used()), _without_vertices)
STAYS = Parts(lambda whole: sum(c[0] == "insert" for c in whole.changes), _without_stays)
UPDATES = Parts(lambda whole: len(whole.changes), _without_updates)


def merged(whole: Candidate) -> Iterator[Candidate]:
    """With two vertices made one, in each way."""
    used = whole.used()
    for kept, gone in combinations(used, 2):
        yield _renamed(whole, whole.n, {v: kept if v == gone else v for v in used})


def varied(whole: Candidate, chance: random.Random) -> Candidate:
    """No longer, and a little different: an update is turned round or moved, or an edge is."""
    changes = list(whole.changes)
    index = chance.randrange(len(changes))
    op, u, v, picks = changes[index]
    match chance.randrange(3):
        case 0:
            changes[index] = op, v, u, picks
        case 1:
            moved = changes.pop(index)
            changes.insert(chance.randint(0, len(changes)), moved)
        case _:
            ends = chance.choice((u, v)), chance.choice(whole.used())
            changes = [(c[0], *ends, c[3]) if {*c[1:3]} == {u, v} else c for c in changes]
    return valid(whole.n, changes)
