"""The workloads of `time` are legal, and draw out the costs that they are meant to."""

import sys
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest

from matchaudit.workloads import costly
from matchaudit.workloads.costly import COSTLY, counted_load, timed_load
from matchaudit.workloads.restrictions import Accepts
from matchref import MaximalMatching, solomon
from matchref.naive import NaiveMatching

ANY = Accepts()
SCRIPTED = [name for name, entry in COSTLY.items() if entry.script]
RESTRICTIONS = [ANY, Accepts(bipartite=True, weighted=True), Accepts(insert_only=True)]


def edges_after(n, changes, accepts):
    edges = set()
    for op, u, v, weight in changes:
        assert u != v and 0 <= min(u, v) <= max(u, v) < n
        assert not accepts.bipartite or (n % 2 == 0 and u < n // 2 <= v)
        assert (weight is not None) == (accepts.weighted and op == "insert")
        assert (frozenset((u, v)) in edges) == (op == "delete")
        assert op == "insert" or not accepts.insert_only
        edges ^= {frozenset((u, v))}
    return len(edges)


def work(algorithm, load):
    events = []
    matcher = algorithm(load.n, trace=events.append)
    for index, (op, u, v, _) in enumerate(load.changes):
        if index == load.start:
            events.clear()
        getattr(matcher, op)(u, v)
    return sum(e[1] for e in events if e[0] == "work") / (len(load.changes) - load.start)


@pytest.mark.parametrize("accepts", RESTRICTIONS)
@pytest.mark.parametrize("name", SCRIPTED)
def test_every_update_changes_a_small_graph_and_is_one_that_is_accepted(name, accepts):
    loads = [counted_load(name, n, 1, accepts) for n in (COSTLY[name].sizes[0], 101)]
    loads += [timed_load(name, n, 1, accepts) for n in (8, 9) if COSTLY[name].spread]
    loads += [costly.of_one_length(loads[0], accepts), costly.at_least(loads[1], 777, accepts)]
    for load in loads:
        edges = edges_after(load.n, load.changes, accepts)
        assert edges <= 4 * load.n or accepts.insert_only
        assert load.start < len(load.changes)


@pytest.mark.parametrize("accepts", RESTRICTIONS[:2])
def test_the_endless_graph_stays_small(accepts):
    n, changes = costly.endless(200, 1, accepts)
    assert edges_after(n, islice(changes, 6000), accepts) < 2 * n <= 400


@pytest.mark.parametrize("accepts", RESTRICTIONS)
def test_ids_have_one_length_at_every_size(accepts):
    small, large = (
        costly.of_one_length(counted_load("hub", n, 1, accepts), accepts) for n in (64, 8192)
    )
    assert len({(len(str(u)), len(str(v))) for _, u, v, _ in small.changes + large.changes}) == 1


@pytest.mark.parametrize("name", [name for name in SCRIPTED if COSTLY[name].is_flat])
def test_the_references_work_is_flat_where_that_is_said(name):
    small, large = (work(MaximalMatching, counted_load(name, n, 1, ANY)) for n in (128, 1024))
    assert small == pytest.approx(large, rel=0.03 if name in ("aged", "low-hub", "crowd") else 0)


@pytest.mark.parametrize(
    ("name", "exponent"), [("hub", 1), ("last-hub", 1), ("dense", 0.5), ("matched", 0)]
)
def test_the_workloads_draw_out_the_naive_scan(name, exponent):
    small, large = (work(NaiveMatching, counted_load(name, n, 1, ANY)) - 3 for n in (256, 1024))
    assert large / small == pytest.approx(4**exponent, rel=0.15)


def test_every_line_of_the_six_figures_runs_in_each_round_of_branches():
    source = Path(solomon.__file__).read_text().splitlines()
    first, last = (
        source.index(f"    # {words}")
        for words in ("The six figures", "The parts of Figure 6 that Appendix C adjusts")
    )
    lines = {
        number
        for method in vars(MaximalMatching).values()
        if hasattr(method, "__code__") and first < method.__code__.co_firstlineno < last
        for _, _, number in method.__code__.co_lines()
        if number and not source[number - 1].lstrip().startswith("def ")
    }

    def trace(frame, event, _):
        if frame.f_code.co_filename == solomon.__file__:
            ran[frame.f_lineno] += event == "line"
            return trace

    for seed in range(5):
        ran, matcher, before = Counter(), MaximalMatching(costly.SMALL, seed), sys.gettrace()
        sys.settrace(trace)
        try:
            for op, u, v in costly.every_branch().steps:
                getattr(matcher, op)(u, v)
        finally:
            sys.settrace(before)
        assert len(lines) > 50 and [source[k - 1] for k in lines if not ran[k]] == []


def test_idle_updates_leave_the_matching_alone():
    matcher = NaiveMatching(4)
    for index, (op, u, v, _) in enumerate(costly.idle_load(10, ANY).changes):
        getattr(matcher, op)(u, v)
        assert not index or matcher.matching() == [(0, 1), (2, 3)]
