"""Workloads that watch who a centre is matched to. The paper's bounds do not cover them."""

from collections.abc import Callable, Iterator

from matchaudit.workloads.scenes import Step

CENTRE = 0

Strategy = Callable[[list[int]], Iterator[Step | None]]
"""Updates, given the centre's mates so far. After a None, the last is its mate now."""

PATIENCE = 16
"""Deletions for each leaf, half of which lead to a draw. One leaf is missed with chance e^-8."""

_SPARE = 1


def delete_the_mate(leaves: int, times: int, mates: list[int]) -> Iterator[Step | None]:
    """A star keeps losing its matched edge, and getting it back. Every other time, it must draw."""
    yield from (("insert", CENTRE, leaf) for leaf in range(1, leaves + 1))
    for _ in range(times):
        yield None
        yield "delete", CENTRE, (mate := mates[-1])
        yield "insert", CENTRE, mate


def until_drawn_all_over(leaves: int, draws: int, mates: list[int]) -> Iterator[Step | None]:
    """The same, until a leaf of each quarter has been drawn, or so many draws have been made."""
    for step in delete_the_mate(leaves, 2 * draws, mates):
        if step is None and len({4 * (leaf - 1) // leaves for leaf in mates[1::2]}) == 4:
            return
        yield step


def delete_what_is_drawn(leaves: int, draws: int, mates: list[int]) -> Iterator[Step | None]:
    """Each leaf has a mate of its own, and one spare neighbour has none.

    So when the centre loses a leaf it must take the spare, and when it loses that it must draw.
    The draw is then the only choice that the replay has to get right.
    """
    yield "insert", CENTRE, _SPARE
    for leaf in range(2, 2 + leaves):
        yield "insert", CENTRE, leaf
        yield "insert", leaf, leaf + leaves
    yield "delete", CENTRE, _SPARE
    gone = [_SPARE]
    for _ in range(draws):
        yield from (("insert", CENTRE, v) for v in gone)
        gone = []
        for _ in range(2):
            yield None
            gone.append(mates[-1])
            yield "delete", CENTRE, mates[-1]


def until_each_is_drawn(leaves: int, ceiling: int, mates: list[int]) -> Iterator[Step | None]:
    """Leaves 1, 2 and 3 have one less than, just, and one more than `ceiling` lower neighbours."""
    shared = range(leaves + 4, leaves + 4 + ceiling)
    waiting = {leaf: [leaves + leaf, *shared[: ceiling + leaf - 3]] for leaf in (1, 2, 3)}
    yield from (("insert", CENTRE, leaf) for leaf in range(leaves, 0, -1))
    for leaf, lower in waiting.items():  # the first is the leaf's own, and becomes its mate
        yield from (("insert", leaf, v) for v in lower)
    yield None
    for _ in range(PATIENCE * leaves):
        yield "delete", CENTRE, (mate := mates[-1])
        yield "insert", CENTRE, mate
        yield None
        for leaf in waiting.keys() & mates[-2:]:  # it may have raised a neighbour of the others
            yield from (("delete", leaf, v) for v in waiting.pop(leaf))
            yield None
        if not waiting:
            return
