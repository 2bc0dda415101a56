"""A matching of greatest weight, by rustworkx, and how a lighter one can be improved."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from matchaudit.replay import maximum
from matchaudit.replay.base import Pair, ordered
from matchaudit.replay.maximum import Mates, Neighbours
from matchaudit.replay.weights import Weight

Weights = dict[Pair, Weight]
_Edge = tuple[int, int, Weight]

_SOLVER_BITS = 100
"""The solver counts in integers of 128 bits. Fractional weights are scaled to this many."""

_PER_EDGE = 100
"""The cost of an edge's way through this module, in the units of `maximum.DEAREST`."""


class Search(NamedTuple):
    """A heavy matching, a weight that no matching exceeds, and what it cost to find them.

    The matching has that weight, unless a component was too dear and was matched greedily.
    """

    edges: list[Pair]
    bound: Weight
    cost: int


def heaviest_matching(neighbours: Neighbours, weights: Weights) -> Search:
    folded, paid, gone = _fold_leaves(neighbours, weights)
    bound: Weight = sum(paid.values())
    cost = 0
    chosen: list[Pair] = []
    for vertices, places in sorted(maximum.components(neighbours, gone), key=lambda c: len(c[1])):
        edges = []
        for a, b in places:
            u, v = vertices[a], vertices[b]
            if (weight := weights[ordered(u, v)] - paid.get(u, 0) - paid.get(v, 0)) > 0:
                edges.append((a, b, weight))
        cost += len(vertices) * len(edges)
        pairs, most = (_blossoms if cost <= maximum.DEAREST else _greedy)(edges)
        chosen += [ordered(vertices[a], vertices[b]) for a, b in pairs]
        bound += most
    taken = {v for pair in chosen for v in pair}
    for leaf, stem in reversed(folded):
        if stem not in taken:
            taken.update((leaf, stem))
            chosen.append(ordered(leaf, stem))
    return Search(chosen, bound, cost + _PER_EDGE * len(weights))


def _fold_leaves(
    neighbours: Neighbours, weights: Weights
) -> tuple[list[Pair], dict[int, Weight], set[int]]:
    """Remove leaves until none is left: the useful leaf edges, each stem's gain, and the leaves.

    A stem that ends up free can take its leaf. So count that gain now, and take it off the weight
    of the stem's other edges. This leaves nothing of a forest.
    """
    degree = {v: len(around) for v, around in neighbours.items()}
    leaves = [v for v, count in degree.items() if count == 1]
    folded: list[Pair] = []
    paid: dict[int, Weight] = {}
    gone: set[int] = set()
    for leaf in leaves:
        gone.add(leaf)
        if degree[leaf]:
            stem = next(w for w in neighbours[leaf] if w not in gone)
            gain = weights[ordered(leaf, stem)] - paid.get(leaf, 0)
            if gain > paid.get(stem, 0):
                paid[stem] = gain
                folded.append((leaf, stem))
            degree[stem] -= 1
            if degree[stem] == 1:
                leaves.append(stem)
    return folded, paid, gone


def _blossoms(edges: list[_Edge]) -> tuple[list[Pair], Weight]:
    """A heaviest matching and its weight, exact for integers and else to some 90 bits."""
    import rustworkx

    scale: Weight = 1
    if any(type(weight) is not int for _, _, weight in edges):
        top, bottom = max(weight for _, _, weight in edges).as_integer_ratio()
        scale = Fraction(2) ** (_SOLVER_BITS - top.bit_length() + bottom.bit_length())
    graph: rustworkx.PyGraph[None, Weight] = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(edges)
    found = rustworkx.max_weight_matching(graph, weight_fn=lambda weight: int(weight * scale))
    pairs = {ordered(a, b) for a, b in found}
    return list(pairs), sum(weight for a, b, weight in edges if (a, b) in pairs)


def _greedy(edges: list[_Edge]) -> tuple[list[Pair], Weight]:
    """The heaviest edges first, and a bound on the weight of any matching.

    That is at most twice this one's, and half the sum of each vertex's heaviest edge.
    """
    pairs: list[Pair] = []
    taken: set[int] = set()
    heaviest: dict[int, Weight] = {}
    total: Weight = 0
    for a, b, weight in sorted(edges, key=lambda edge: edge[2], reverse=True):
        heaviest.setdefault(a, weight)
        heaviest.setdefault(b, weight)
        if a not in taken and b not in taken:
            taken.update((a, b))
            pairs.append((a, b))
            total += weight
    return pairs, min(2 * total, Fraction(sum(heaviest.values()), 2))


def exchanges(mate: Mates, better: list[Pair]) -> Iterator[tuple[list[Pair], list[Pair]]]:
    """Each path or cycle on which two matchings differ: the edges of `better`, and of `mate`."""
    new = {u: v for pair in better for u, v in (pair, pair[::-1]) if mate.get(u) != v}
    ends = [v for v in new if mate.get(v) not in new]
    for start in [*sorted(ends), *sorted(new)]:
        joining: list[Pair] = []
        u: int | None = start
        while u in new:
            v = new.pop(u)
            del new[v]
            joining.append((u, v))
            u = mate.get(v)
        if joining:
            leaving = (ordered(v, mate[v]) for pair in joining for v in pair if v in mate)
            yield joining, list(dict.fromkeys(leaving))
