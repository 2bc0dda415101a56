"""Each scene gets where it aims, on a program that takes every freedom at random."""

from collections import Counter
from itertools import combinations

import pytest

from matchaudit.workloads import scenes
from matchaudit.workloads.boundaries import boundary_scenes
from matchaudit.workloads.catalogue import workload
from tests.audit.replay.textbook import Textbook


class Watched(Textbook):
    """Notes each freed vertex's level, out-degree and free neighbours, and each change of level."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.freed, self.moves = set(), set()

    def handle_free(self, v):
        free = sum(self.level[w] == -1 for w in self.out[v])
        self.freed.add((self.level[v], len(self.out[v]), free))
        super().handle_free(v)

    def set_level(self, v, level):
        around = frozenset(self.level[w] for w in self.neighbours[v])
        self.moves.add((self.level[v], level, around))
        super().set_level(v, level)

    def moved_past_all(self, start, end):
        between = set(range(max(min(start, end), 0), max(start, end)))
        return any(move[:2] == (start, end) and move[2] >= between for move in self.moves)


def played(script, *arguments, base=3, seed=1):
    script(stage := scenes.Stage(base, 2000, 5000), *arguments)
    program = Watched(stage.n, seed, base)
    program.events_seen = [e for step in stage.steps for e in program.update(*step)["events"]]
    return program


@pytest.mark.parametrize("place", ["first", "middle", "next to last", "last"])
@pytest.mark.parametrize(
    ("base", "length", "level"), [(3, 26, 2), (3, 27, 3), (3, 130, 4), (2, 33, 5), (40, 34, 0)]
)
def test_a_scan_has_one_free_neighbour(base, length, level, place):
    assert (level, length, 1) in played(scenes.scan, length, place, base=base).freed


@pytest.mark.parametrize("count", [242, 243, 244])
@pytest.mark.parametrize("start", [0, 4])
def test_a_threshold_is_met_exactly(start, count):
    assert (start, count, count) in played(scenes.threshold, start, count).freed


@pytest.mark.parametrize(("count", "runs"), [(26, False), (27, True)])
def test_line_9_is_met_exactly(count, runs):
    events = played(scenes.recursion, 2, count).events_seen
    assert (sum(event[:2] == ["call", "random-settle"] for event in events) > 1) == runs


@pytest.mark.parametrize("base", [2, 3])
def test_every_rise_and_fall_passes_a_neighbour_at_each_level(base):
    """A draw now and then takes a waiting neighbour, at low levels above all."""
    for script, arguments, move in [
        *((scenes.rise, pair, pair) for pair in combinations(range(5), 2) if pair[1] > 1),
        *((scenes.mate_rise, (high,), (-1, high)) for high in range(1, 5)),
        *((scenes.fall, (high, low), (high, low)) for high in range(1, 5) for low in (0, -1)),
    ]:
        programs = (played(script, *arguments, base=base, seed=seed) for seed in range(4))
        assert any(program.moved_past_all(*move) for program in programs), (script, arguments)


def test_two_thousand_vertices_hold_every_pair_of_levels_and_every_power():
    aims = {scene.aim for scene in boundary_scenes(2000, 3, 5000)}
    assert aims >= {f"rise(start={a}, end={b})" for a, b in combinations(range(7), 2)}
    assert aims >= {f"fall(start={a}, end={b})" for a in range(1, 7) for b in (0, -1)}
    assert aims >= {f"threshold(start=0, count={p + d})" for p in (729, 1024) for d in (-1, 0, 1)}
    assert "scan(length=1026, place=next to last)" in aims


@pytest.mark.parametrize(("n", "base"), [(2, 2), (9, 2), (120, 3), (120, 40), (10**9, 10**6)])
def test_a_scene_keeps_to_its_room_and_can_be_undone(n, base):
    for scene in boundary_scenes(n, base, 300):
        assert scene.n <= n and len(scene.steps) <= 300
        edges = Counter()
        for op, u, v in scene.played_out():
            edges[frozenset((u, v))] += 1 if op == "insert" else -1
            assert u != v and max(u, v) < scene.n and edges[frozenset((u, v))] in (0, 1)
        assert not +edges


@pytest.mark.parametrize(("n", "power"), [(257, 256), (70_000, 65_536)])
def test_ids_that_collide_when_cut_meet_early(n, power):
    assert {0, power} in [{u, v} for _, u, v, _ in workload("ids", n, 84).changes]
