"""The general means, the restrictions, and the ladders that are made with them."""

import random
from itertools import product

import pytest

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.replay.options import Options
from matchaudit.updates.reductions import Candidate, valid
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads import scaling, scenes
from matchaudit.workloads.catalogue import EVERY_WORKLOAD, workload
from matchaudit.workloads.ladders import DRAWS, LADDERS, WORD, rung
from matchaudit.workloads.restrictions import HEAVIEST, WEIGHTS, Accepts

DRAW = scaling.staged(scenes.threshold, start=0, count=3)


def changes_of(steps):
    return tuple((*step, None) for step in steps)


def assert_valid(n, changes):
    assert changes and valid(n, changes) == Candidate(n, tuple(changes))
    assert min(min(c[1:3]) for c in changes) >= 0 and max(max(c[1:3]) for c in changes) < n


def reached(scene, seed=1, base=3):
    sequence = UpdateSequence("scene", scene.n, len(scene.steps), changes_of(scene.steps))
    report = check_trace(Recording(sequence, "solomon", seed=seed, base=base).trace, Options())
    assert report.verdict == "pass"
    return report.reached


@pytest.mark.parametrize(
    ("scene", "n", "draws"),
    [
        (scaling.copies(DRAW, 7), 35, 7),
        (scaling.repeated(DRAW, 7), 5, 7),
        (scaling.beside(DRAW, scaling.copies(DRAW, 2)), 15, 3),
        (scaling.at_ids(DRAW, 10**9, range(10**9 - 5, 10**9)), 10**9, 1),
        (scaling.mirrored(scaling.turned(DRAW)), 5, 1),
        (scaling.emptied(DRAW, random.Random(1)), 5, 1),
    ],
)
def test_a_scaled_scene_still_reaches_its_branch(scene, n, draws):
    assert_valid(n, changes_of(scene.steps))
    assert (scene.n, reached(scene)["random_settle"]) == (n, draws)


@pytest.mark.parametrize(("base", "seed"), list(product([2, 3, 5], [1, 2])))
def test_a_chain_runs_to_its_end_whatever_the_coins_and_the_order_of_ends(base, seed):
    scene = scaling.turned(scaling.staged(scenes.chain, base, links=300), random.Random(seed))
    assert reached(scene, seed, base)["line_10"] >= 300 // base


def test_a_nest_goes_as_deep_as_it_says():
    scene = scaling.staged(scenes.nest, depth=2)
    assert max(reached(scene, seed)["line_9_depth"] for seed in range(5)) == 2


def test_a_gathering_rises_past_all_that_point_at_it():
    assert reached(scaling.staged(scenes.gathering, count=81))["highest_level"] == 4


@pytest.mark.parametrize("base", [2, 3, 7])
@pytest.mark.parametrize("name", sorted(LADDERS.keys() - {DRAWS}))
def test_a_ladder_keeps_within_the_vertices_that_it_is_given(name, base):
    ladder = LADDERS[name]
    for size in 16, ladder.largest(400, base):
        scene, deletions = rung(name, ladder.number(size, base), base, "key")
        assert_valid(400, changes_of([*scene.steps, *deletions]))
        assert scene.n <= 400 and (ladder.left_standing or len(deletions) == len(scene.left_over()))


def test_two_edges_of_a_huge_n_have_one_key():
    n = 70_000
    scene, _ = rung("large-ids", n, 3, "key")
    first, second = ((min(u, v) * n + max(u, v)) % WORD for _, u, v in scene.left_over())
    assert first == second


@pytest.mark.parametrize("flags", list(product([False, True], repeat=3)))
@pytest.mark.parametrize("name", EVERY_WORKLOAD)
def test_every_workload_can_be_fitted(name, flags):
    accepts = Accepts(*flags)
    room = accepts.room(61)
    n, changes = accepts.fit(room, workload(name, room, 200).changes, random.Random(1), least=7)
    assert_valid(n, changes)
    assert 7 <= n <= 61
    for op, u, v, weight in changes:
        assert not accepts.bipartite or (n % 2 == 0 and u < n // 2 <= v)
        assert not accepts.insert_only or op == "insert"
        assert (weight is not None) == (accepts.weighted and op == "insert")


def test_two_sides_keep_every_degree():
    triangle = changes_of([("insert", 0, 1), ("insert", 1, 2), ("insert", 2, 0)])
    n, changes = Accepts(bipartite=True).fit(3, triangle, random.Random(1))
    assert (n, [c[1:3] for c in changes]) == (6, [(0, 4), (1, 4), (1, 3), (0, 5)])


def test_weights_are_positive_integers_of_31_bits():
    chance = random.Random(1)
    drawn = {draw(chance) for draw in WEIGHTS.values() for _ in range(500)}
    assert (min(drawn), max(drawn)) == (1, HEAVIEST)
