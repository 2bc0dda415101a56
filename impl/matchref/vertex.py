"""Section 3.1: what is stored for each vertex.

A neighbour list is a dict with no values. Like the paper's linked lists with mutual pointers, it
adds and removes in constant time; unlike a set, it has the same order on every Python. N_v is not
stored, being the union of O_v and I_v.
"""

from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Vertex:
    """A vertex's level and mate, O_v as `out`, and I_v as `incoming`: level -> non-empty list."""

    __slots__ = ("id", "incoming", "level", "mate", "out")

    def __init__(self, id: int) -> None:
        self.id = id
        self.level = -1
        self.mate: Vertex | None = None
        self.out: dict[Vertex, None] = {}
        self.incoming: dict[int, dict[Vertex, None]] = {}

    def add_incoming(self, level: int, tail: "Vertex") -> None:
        """I_v[level] gains `tail`."""
        if level in self.incoming:
            self.incoming[level][tail] = None
        else:
            self.incoming[level] = {tail: None}

    def remove_incoming(self, level: int, tail: "Vertex") -> None:
        """I_v[level] loses `tail`, and is dropped when it is empty."""
        tails = self.incoming[level]
        if len(tails) == 1:
            self.incoming = without(self.incoming, level)
        else:
            self.incoming[level] = without(tails, tail)


def without(table: dict[K, V], key: K) -> dict[K, V]:
    """Remove `key`, and return the table, made `compact`."""
    del table[key]
    return compact(table)


def compact(table: dict[K, V]) -> dict[K, V]:
    """The table, or if it is mostly empty a copy in the same order.

    A dict keeps its size after removals, and so does the time to walk it. Copying one that has
    become mostly empty costs O(1) amortised, and keeps both in proportion to what is left.
    """
    return table if table.__sizeof__() <= 256 * len(table) + 512 else dict(table)
