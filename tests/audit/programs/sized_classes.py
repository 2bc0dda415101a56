"""Naive matchers that are right on small graphs, or on the graphs that they are meant for."""

import mmap
import os
import time
from collections import defaultdict

from matchref import MaximalMatching


class Naive:
    def __init__(self, n, seed):
        self.n, self.around, self.mate = n, defaultdict(dict), {}

    def settle(self, v):
        w = next((w for w in reversed(self.around[v]) if w not in self.mate), None)
        if v not in self.mate and w is not None:
            self.mate[v], self.mate[w] = w, v

    def insert(self, u, v, weight=1):
        self.around[u][v] = self.around[v][u] = weight
        if u not in self.mate and v not in self.mate:
            self.mate[u], self.mate[v] = v, u

    def delete(self, u, v):
        del self.around[u][v], self.around[v][u]
        if self.mate.get(u) == v:
            del self.mate[u], self.mate[v]
            self.settle(u)
            self.settle(v)

    def matching(self):
        return [(u, v) for u, v in self.mate.items() if u < v]


class Degree4096(Naive):
    def insert(self, u, v):
        super().insert(u, v)
        assert max(len(self.around[u]), len(self.around[v])) <= 4096


class Vertices5000(Naive):
    def __init__(self, n, seed):
        super().__init__(n, seed)
        assert n <= 5000


class Keys32(Naive):
    def __init__(self, n, seed):
        super().__init__(n, seed)
        self.keys = set()

    def insert(self, u, v):
        if (key := (min(u, v) * self.n + max(u, v)) % 2**32) not in self.keys:
            self.keys.add(key)
            super().insert(u, v)

    def delete(self, u, v):
        self.keys.discard((min(u, v) * self.n + max(u, v)) % 2**32)
        super().delete(u, v)


class Table(Naive):
    """Its n by n table is never touched, so it is not resident."""

    def __init__(self, n, seed):
        super().__init__(n, seed)
        assert n * n < 2**30
        self.table = mmap.mmap(-1, n * n, mmap.MAP_PRIVATE)


class SlowAndWrong(Naive):
    """Slow above 100 vertices, and wrong on just 30."""

    def insert(self, u, v):
        time.sleep(0.05 * (self.n > 100))
        if self.n != 30:
            super().insert(u, v)


class StallsOnce(Naive):
    def delete(self, u, v):
        if not os.path.exists("stalled"):
            open("stalled", "w").close()
            time.sleep(60)
        super().delete(u, v)


class StallsOnceAtTheStart(Naive):
    def __init__(self, n, seed):
        super().__init__(n, seed)
        if n == 4 and not os.path.exists("stalled"):
            open("stalled", "w").close()
            time.sleep(60)
        time.sleep(0.1)


class Hangs(Naive):
    def delete(self, u, v):
        time.sleep(60)


class TwoSided(Naive):
    def insert(self, u, v):
        assert self.n % 2 == 0 and u < self.n // 2 <= v
        super().insert(u, v)


class TwoSidedAndForgetful(TwoSided):
    def settle(self, v):
        if v < self.n // 2:
            super().settle(v)


class NoTriangles(Naive):
    def insert(self, u, v):
        assert not self.around[u].keys() & self.around[v].keys()
        super().insert(u, v)


class NoDeletions(Naive):
    def delete(self, u, v):
        raise NotImplementedError


class Weighted(Naive):
    def insert(self, u, v, weight):
        super().insert(u, v, weight)


class NineBits(MaximalMatching):
    def _draw(self, v, candidates):
        return super()._draw(v, candidates[:512])
