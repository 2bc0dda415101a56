"""Random workloads for a few vertices, which go through many graphs in a short run."""

import random
from collections.abc import Iterator
from itertools import combinations

from matchaudit.updates.sequence import Change


def _dense(chance: random.Random, n: int, base: int) -> Iterator[Change]:
    """Fill to any density up to K_n, then thin out, and again.

    Old edges are the likeliest to be matched, so half the deletions take one of the oldest.
    """
    absent = list(combinations(range(n), 2))
    present: list[tuple[int, int]] = []
    while True:
        for _ in range(chance.randint(1, len(absent))):
            edge = absent.pop(chance.randrange(len(absent)))
            present.append(edge)
            yield either_way(chance, True, *edge)
        for _ in range(chance.randint(1, len(present))):
            among = len(present) if chance.random() < 0.5 else min(len(present), 3)
            edge = present.pop(chance.randrange(among))
            absent.append(edge)
            yield either_way(chance, False, *edge)


def _stars(chance: random.Random, n: int, base: int) -> Iterator[Change]:
    """A centre gains enough free neighbours for a draw, and some matched, then loses its mate."""
    while True:
        centre, first, *others = chance.sample(range(n), n)
        matched = chance.randrange(3)
        leaves = others[: matched + base + chance.randrange(2)]
        pairs = list(zip(leaves[:matched], others[len(leaves) :], strict=False))
        chance.shuffle(leaves)
        edges = pairs + [(centre, leaf) for leaf in leaves]
        yield from (("insert", u, v, None) for u, v in [(centre, first), *edges])
        chance.shuffle(edges)
        yield from (either_way(chance, False, u, v) for u, v in [(centre, first), *edges])


def random_graph(n: int, chance: random.Random, may_be_dense: bool) -> list[Change]:
    """Mostly sparse, since a dense graph has a perfect matching that is hard to miss."""
    most = n * (n - 1) // 2
    count = chance.randint(n // 2, most if may_be_dense and chance.random() < 0.3 else 2 * n)
    edges: dict[frozenset[int], Change] = {}
    while len(edges) < min(count, most):
        u, v = chance.sample(range(n), 2)
        edges[frozenset((u, v))] = "insert", u, v, None
    return list(edges.values())


def either_way(chance: random.Random, inserts: bool, u: int, v: int) -> Change:
    if chance.random() < 0.5:
        u, v = v, u
    return "insert" if inserts else "delete", u, v, None


SMALL_WORKLOADS = {"dense": _dense, "stars": _stars}
