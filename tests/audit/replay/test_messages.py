"""One slip at a time: the rule that is named first, and every word that is said about it."""

import pytest

from tests.audit.replay.playing import pair, play, reduced, rules, spokes, stored, written
from tests.audit.replay.stored_reports import assert_as_stored, findings_of

RISE = "delete 0 1: unmatch 0 1, call random-settle 0"
FALL = "delete 0 1: unmatch 0 1, call deterministic-settle 0"
ONE_IS_FREED = "call deterministic-settle 1, level 1 -1, return"
FIVE_IS_FREED = "call deterministic-settle 5, level 5 -1, return"
PASSES_2 = f"{RISE}, level 0 1, unmatch 2 5, level 2 1"
TAKES_2 = f"{PASSES_2}, match 0 2"
TWO_RISES = "orient 2 0, level 2 2, level 6 2, match 2 6, return, return"


def scene(updates, n=14, detail="steps", base=3, **header):
    return n, detail, [reduced(one, detail) for one in updates], base, header


def weighted(updates, detail):
    return 14, detail, [written(one, weight=4) for one in updates], 3, {"variant": "weighted"}


PAIR = [pair(0, 1)]
STAR = [*PAIR, *spokes(0, [2, 3, 4])]
HUB_AT_2 = [
    *(pair(6, 7), *spokes(6, range(8, 12))),
    written(
        "delete 6 7: unmatch 6 7, call random-settle 6, level 6 2, level 8 2, match 6 8, return, "
        "call deterministic-settle 7, level 7 -1, return"
    ),
]
CHOSEN = "insert 0 1: orient 0 1, class-match 0 1, match 0 1, level 0 0, level 1 0"

SCENES = {
    "nothing": scene([]),
    "a pair": scene(PAIR),
    "a pair, at levels": scene(PAIR, detail="levels"),
    "a pair, at matching": scene(PAIR, detail="matching"),
    "a spoke": scene([*PAIR, *spokes(0, [2])]),
    "a star": scene(STAR),
    "a star with a matched leaf": scene([*PAIR, pair(2, 5), *spokes(0, [2, 3, 4])]),
    "a star with edges in": scene([*STAR, pair(5, 6), *spokes(5, [0]), *spokes(6, [0])]),
    "edges to another pair": scene([*PAIR, pair(2, 3), *spokes(0, [2, 3])]),
    "a leaf that has outgrown level 1": scene(stored("good/line-9.jsonl")[:-1]),
    "a star under a hub": scene([*STAR, *spokes(0, [5]), *HUB_AT_2, *spokes(6, [0])], base=2),
    "a star under hubs, with an edge in": scene(
        [*stored("bad/lemma-3.1-lowest.jsonl")[:-1], pair(30, 31), *spokes(30, [0])], 32, base=2
    ),
    "a hub at the cap": scene(
        stored("capped/good.jsonl")[:-1], 38, base=2, variant="capped", horizon=60
    ),
    "a hub at the cap, at levels": scene(
        stored("capped/good.jsonl")[:-1], 38, "levels", 2, variant="capped", horizon=60
    ),
    "seven neighbours at the cap": scene(
        stored("capped/few-at-cap.jsonl")[:-1], 11, "levels", variant="capped", horizon=15
    ),
    "naive": scene([], detail="matching", variant="naive"),
    "covers": scene([written("insert 0 1: match 0 1")], detail="matching", lists_cover=True),
    "distributed": scene([], detail="levels", variant="distributed"),
    "two distributed pairs": scene([*PAIR, pair(2, 3)], detail="levels", variant="distributed"),
    "weighted": weighted([], "steps"),
    "a weighted pair": weighted([CHOSEN], "steps"),
}

SLIPS = {
    "matching/edge": [
        ("a pair", "delete 0 1"),
        ("nothing", "insert 0 1: orient 0 1, match 0 0, level 0 0, level 1 0"),
        ("nothing", "insert 0 1: orient 0 1, match 1 1, level 0 0, level 1 0"),
        ("nothing", "delete 0 1: orient 0 1, match 0 1, level 0 0, level 1 0"),
        ("nothing", "insert 0 0: orient 0 0, match 0 0, level 0 0, level 0 0"),
        ("a pair", f"{FALL}, level 0 -1, return, call deterministic-settle 1, match 1 0"),
        ("a star", f"{RISE}, level 0 1, level 2 1, match 0 0"),
        ("a star", f"{RISE}, level 0 1, level 2 1, match 2 2"),
    ],
    "matching/disjoint": [
        ("a pair, at matching", "insert 2 3: match 3 2, match 2 3"),
        ("edges to another pair", f"{FALL}, match 0 2"),
    ],
    "matching/snapshot": [
        ("a pair, at levels", "insert 0 2: orient 0 2", []),
        ("a pair, at levels", "insert 0 2: orient 0 2", [[1, 0], [1, 0]]),
    ],
    "maximality": [
        ("a pair, at levels", "insert 0 1: unmatch 0 1, level 0 -1, level 1 -1"),
        ("distributed", "insert 0 1: orient 0 1"),
    ],
    "invariant-1/direction": [
        ("a spoke", "insert 2 3: orient 0 2"),
        ("a pair", "insert 0 2: orient 0 3"),
        ("a pair", "insert 2 0: orient 1 2"),
        ("a pair", "insert 0 2: orient 1 2"),
    ],
    "invariant-1/points-up": [
        ("a pair", "insert 0 2: orient 2 0"),
        ("a pair", "insert 2 0: orient 2 0, orient 0 2"),
    ],
    "level-bounds": [
        ("seven neighbours at the cap", "delete 8 0: level 8 3"),
    ],
    "set-level/missing-flip": [
        ("a star with edges in", f"{RISE}, orient 0 5, level 0 1"),
        ("edges to another pair", f"{FALL}, orient 2 0, level 0 -1"),
    ],
    "set-level/wrong-flip": [
        ("a star", f"{RISE}, orient 0 2, level 0 1"),
        ("a star", f"{RISE}, orient 3 0, level 0 1"),
        ("a star", f"{RISE}, orient 3 1, level 0 1"),
        ("a star with edges in", f"{RISE}, orient 0 5, orient 0 6, orient 0 5, level 0 1"),
    ],
    "lemma-3.1/rises": [
        ("a star", RISE),
        ("a star", f"{RISE}, orient 0 2, level 2 1"),
        ("a star with edges in", f"{RISE}, orient 0 5, level 0 0"),
    ],
    "lemma-3.1/out-degree": [
        ("a star with edges in", f"{RISE}, orient 0 5, orient 0 6, level 0 2"),
        ("a star under a hub", f"{RISE}, level 0 1"),
    ],
    "lemma-3.1/lowest": [("a star under hubs, with an edge in", f"{RISE}, orient 0 30, level 0 3")],
    "procedure/order": [
        ("nothing", "insert 0 1: orient 0 1"),
        ("nothing", "insert 0 1: level 1 0, orient 0 1, match 0 1, level 0 0"),
        ("nothing", "insert 0 1: sample 1 [0], orient 0 1, match 0 1, level 0 0, level 1 0"),
        ("nothing", "insert 0 1: orient 0 1, level 0 0, level 1 0"),
        ("nothing", "insert 0 1: orient 0 1, level 0 0, match 0 1"),
        ("nothing", "insert 0 1: orient 0 1, level 0 0, level 1 0, match 0 1, level 1 0"),
        ("a spoke", f"{FALL}, level 0 0, level 2 0, match 0 2"),
        ("a star", f"{RISE}, level 0 1, level 2 1, return, match 0 2, {ONE_IS_FREED}"),
        ("nothing", "insert 0 1: orient 0 1, match 0 1, level 0 0, orient 1 0"),
        ("a pair", "insert 0 2: orient 0 2, return, work 3"),
        ("a spoke", "delete 0 2: orient 0 2"),
        ("a pair", f"{FALL}, level 0 -1"),
        ("a star", f"{RISE}, level 0 1"),
        ("a star", f"{RISE}, level 0 1, level 2 1, match 0 3, level 3 1, return, {ONE_IS_FREED}"),
        ("a star", f"{RISE}, level 0 1, level 2 1, match 2 0, return, {ONE_IS_FREED}"),
        ("a star with a matched leaf", f"{RISE}, level 0 1, level 2 1, unmatch 2 5, match 0 2"),
        ("a star with a matched leaf", f"{RISE}, level 0 1, unmatch 2 5, return"),
        ("a weighted pair", "insert 0 2: orient 0 2, class-unmatch 0 1, class-match 0 1"),
        ("a weighted pair", "insert 0 2: orient 0 2, class-match 0 1, class-unmatch 0 1"),
    ],
    "procedure/owed": [
        ("a star", f"{RISE}, level 0 1, level 2 1, match 0 2, return, return, {ONE_IS_FREED}"),
        ("a star with a matched leaf", f"{TAKES_2}, return"),
        ("a star with a matched leaf", f"{TAKES_2}, return, {ONE_IS_FREED}"),
        ("a leaf that has outgrown level 1", f"{PASSES_2}, call random-settle 2, {TWO_RISES}"),
    ],
    "procedure/vertex": [
        ("a star with a matched leaf", f"{TAKES_2}, return, {ONE_IS_FREED}, {FIVE_IS_FREED}"),
        ("a star with a matched leaf", f"{TAKES_2}, return, {FIVE_IS_FREED}, {FIVE_IS_FREED}"),
    ],
    "procedure/free-neighbour": [
        ("a spoke", f"{FALL}, level 2 0, return"),
        ("a spoke", f"{FALL}, level 2 0, level 0 -1, match 0 2, return"),
    ],
    "procedure/level": [
        ("nothing", "insert 0 1: orient 0 1, level 1 1, match 0 1"),
        ("a spoke", f"{FALL}, level 3 1, match 0 2, return"),
        ("a weighted pair", "insert 2 3: orient 2 3, class-match 2 3, level 2 0, level 3 9"),
        ("nothing", "insert 0 1: orient 0 1, match 0 1, level 0 1, level 1 0"),
        ("nothing", "insert 0 1: orient 0 1, match 0 1, level 0 0, level 1 1"),
        ("nothing", "insert 0 1: orient 0 1, match 0 1, orient 1 0, level 0 1, level 1 1"),
        ("edges to another pair", f"{FALL}, orient 2 0, orient 3 0, level 0 0"),
    ],
    "procedure/line-9": [
        ("a star", f"{RISE}, level 0 1, level 2 1, call random-settle 2"),
        ("a leaf that has outgrown level 1", f"{PASSES_2}, return, {FIVE_IS_FREED}"),
        ("a star", f"{RISE}, level 0 1, level 2 1, match 0 2, unmatch 0 2, call random-settle 2"),
        (
            "a leaf that has outgrown level 1",
            f"{RISE}, level 0 1, unmatch 2 5, level 2 1, match 0 2",
        ),
        (
            "a leaf that has outgrown level 1",
            f"{RISE}, level 0 1, unmatch 2 5, level 2 1, match 0 2, call random-settle 2",
        ),
    ],
    "capped/sample": [
        ("a hub at the cap", "delete 0 9: unmatch 0 9, call random-settle 0, level 16 4"),
        ("a hub at the cap", "delete 0 9: unmatch 0 9, call random-settle 0, sample 9 []"),
    ],
    "capped/natural": [
        (
            "a hub at the cap, at levels",
            "insert 0 9: unmatch 0 9, match 0 16, level 16 4, level 9 -1",
        )
    ],
    "capped/few-at-cap": [
        ("seven neighbours at the cap", "insert 9 0: orient 0 9, match 0 9, level 0 2, level 9 2")
    ],
    "naive/work": [("naive", "insert 0 1: work 11, match 0 1")],
    "cover/edge": [("covers", "insert 1 2: cover [2,3,4]")],
    "distributed/informed": [
        ("distributed", "delete 0 1: level 5 0"),
        ("two distributed pairs", "insert 0 4: orient 0 4, orient 3 2"),
    ],
    "weighted/class-matching": [
        ("a weighted pair", "delete 0 1"),
        ("a weighted pair", "insert 0 2: orient 0 2, class-match 2 3"),
    ],
}


@pytest.mark.parametrize(
    ("rule", "slip"),
    [(rule, slip) for rule, slips in SLIPS.items() for slip in slips],
    ids=lambda value: value if isinstance(value, str) else value[1],
)
def test_a_slip(rule, slip):
    name, line, *listed = slip
    n, detail, before, base, header = SCENES[name]
    last = written(line, weight=4, matching=listed[0] if listed else None)
    report = play(n, detail, [*before, last], base, header)
    assert_as_stored("messages.txt", "; ".join(map(str, slip)), findings_of(report))
    assert (report.updates, rules(report)[:1]) == (len(before) + 1, [rule])
