"""An adaptive workload, played against the reference, for `scale`."""

from math import isqrt

from matchaudit.updates.sequence import Change, UpdateSequence
from matchaudit.workloads.adaptive import CENTRE, delete_the_mate
from matchref import MaximalMatching

ADAPTIVE = "adaptive"


def adaptive(n: int, seed: int, base: int) -> UpdateSequence:
    """Build a star of 4 sqrt(n) edges, then keep deleting its matched edge and putting it back.

    It watches a twin of the reference with the same seed, so it is adaptive against that seed only.
    """
    leaves = min(n - 1, 4 * isqrt(n))
    twin = MaximalMatching(n, seed, base)
    changes: list[Change] = []
    mates: list[int] = []
    for step in delete_the_mate(leaves, leaves // 2, mates):
        if step is None:
            mate = twin.mate(CENTRE)
            assert mate is not None
            mates.append(mate)
        else:
            getattr(twin, step[0])(*step[1:])
            changes.append((*step, None))
    return UpdateSequence(ADAPTIVE, n, len(changes), changes)
