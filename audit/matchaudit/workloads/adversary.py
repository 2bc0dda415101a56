"""An adaptive adversary, which the paper's bounds do not cover."""

from math import isqrt

from matchaudit.updates.sequence import Change, UpdateSequence
from matchref import MaximalMatching

ADAPTIVE = "adaptive"


def adaptive(n: int, seed: int, base: int) -> UpdateSequence:
    """Build a star of 4 sqrt(n) edges, then keep deleting its matched edge and putting it back.

    It watches a twin of the reference with the same seed, so it is adaptive against that seed only.
    """
    leaves = min(n - 1, 4 * isqrt(n))
    twin = MaximalMatching(n, seed, base)
    changes: list[Change] = []
    for leaf in range(1, leaves + 1):
        twin.insert(0, leaf)
        changes.append(("insert", 0, leaf, None))
    for _ in range(leaves // 2):
        mate = twin.mate(0)
        assert mate is not None
        twin.delete(0, mate)
        twin.insert(0, mate)
        changes += [("delete", 0, mate, None), ("insert", 0, mate, None)]
    return UpdateSequence(ADAPTIVE, n, len(changes), changes)
