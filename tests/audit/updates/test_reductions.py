import random

from matchaudit.programs.searching.plan import Shape
from matchaudit.updates.reductions import (
    STAYS,
    UPDATES,
    VERTICES,
    Candidate,
    compacted,
    last_component,
    last_graph,
    lowered,
    merged,
    varied,
)


def changes(text):
    steps = ((word[0], int(word[1]), int(word[2])) for word in text.split())
    return tuple(("insert" if sign == "+" else "delete", u, v, None) for sign, u, v in steps)


def test_what_each_reduction_leaves():
    whole = Candidate(6, changes("+01 +14 -10 +01 -41"))
    assert STAYS.without(whole, range(1)).changes == changes("+14 +01 -41")
    assert UPDATES.without(whole, range(2, 3)).changes == changes("+01 +14 -41")
    assert VERTICES.without(whole, range(1)) == Candidate(6, changes("+14 -41"))
    assert compacted(whole) == Candidate(3, changes("+01 +12 -10 +01 -21"))
    assert lowered(whole, 4, 1) == Candidate(5, changes("+01 +13 -10 +01 -31"))
    assert last_graph(whole).changes == changes("+14 +01 -41")
    assert last_component(Candidate(6, changes("+01 +23 +45 +12"))).changes == changes(
        "+01 +23 +12"
    )


def test_every_reduction_is_a_valid_sequence():
    chance = random.Random(1)
    for key in range(20):
        whole = Candidate(6, tuple(Shape("dense", 6, 30).case(str(key), 3).changes))
        candidates = [
            last_graph(whole),
            *merged(whole),
            *(varied(whole, chance) for _ in range(20)),
        ]
        for parts in VERTICES, STAYS, UPDATES:
            candidates += [parts.without(whole, range(k, k + 2)) for k in range(4)]
        for n, steps in candidates:
            edges = set()
            for op, u, v, _ in steps:
                assert u != v and max(u, v) < n
                assert (frozenset((u, v)) in edges) == (op == "delete")
                edges ^= {frozenset((u, v))}
