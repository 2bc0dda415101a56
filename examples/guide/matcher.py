"""A first try at Solomon's algorithm, with the three mistakes that the guide finds.

It is short rather than fast: it keeps no lists by level.
"""

import random
from collections import defaultdict


class Matcher:
    def __init__(self, n, seed, trace=None):
        self.random = random.Random(seed)
        self.out, self.into = defaultdict(set), defaultdict(set)
        self.level = defaultdict(lambda: -1)
        self.mate = {}
        self.trace = trace

    def insert(self, u, v):
        self.point(*((u, v) if self.level[u] >= self.level[v] else (v, u)))
        if self.level[u] == self.level[v] == -1:
            self.match(u, v)
            self.set_level(u, 0)
            self.set_level(v, 0)

    def delete(self, u, v):
        self.forget(u, v)
        if self.mate.get(u) == v:
            self.unmatch(u, v)
            self.handle_free(u)

    def matching(self):
        return [(u, v) for u, v in self.mate.items() if u < v]

    def handle_free(self, v):
        while v is not None and v not in self.mate:  # line 10, as a loop
            if len(self.out[v]) < 3 ** (self.level[v] + 1):
                self.deterministic_settle(v)
                break
            v = self.random_settle(v)

    def deterministic_settle(self, v):
        self.say("call", "deterministic-settle", v)
        w = next((w for w in self.out[v] if self.level[w] == -1), None)
        if w is None:
            self.set_level(v, -1)
        else:
            self.match(v, w)
            self.set_level(w, 0)
        self.say("return")

    def random_settle(self, v):
        """Returns the former mate of the vertex that it draws, for the caller to handle."""
        self.say("call", "random-settle", v)
        level = self.level[v]
        while self.count_up_to(v, level) >= 3 ** (level + 1):
            level += 1
        self.set_level(v, level)
        w = min(self.out[v])
        former = self.mate.get(w)
        if former is not None:
            self.unmatch(w, former)
        self.set_level(w, level)
        self.match(v, w)
        if len(self.out[w]) >= 3 ** (level + 1):
            self.unmatch(v, w)
            self.handle_free(self.random_settle(w))
            self.handle_free(v)
        self.say("return")
        return former

    def count_up_to(self, v, level):
        return sum(self.level[w] <= level for w in self.out[v] | self.into[v])

    def set_level(self, v, level):
        for w in [w for w in self.out[v] if self.level[w] > level]:
            self.point(w, v)
        for w in [w for w in self.into[v] if self.level[w] < level]:
            self.point(v, w)
        self.level[v] = level
        self.say("level", v, level)

    def point(self, u, v):
        self.forget(u, v)
        self.out[u].add(v)
        self.into[v].add(u)
        self.say("orient", u, v)

    def forget(self, u, v):
        for lists in self.out, self.into:
            lists[u].discard(v)
            lists[v].discard(u)

    def match(self, u, v):
        self.mate[u], self.mate[v] = v, u
        self.say("match", u, v)

    def unmatch(self, u, v):
        del self.mate[u], self.mate[v]
        self.say("unmatch", u, v)

    def say(self, *event):
        if self.trace:
            self.trace(event)
