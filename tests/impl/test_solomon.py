import hashlib
import json
import subprocess
import sys

import pytest

from matchaudit.checking import check_trace
from matchaudit.reference.algorithms import Algorithm
from matchaudit.reference.recording import Recording
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching
from matchref.vertex import Vertex
from matchspec import State, broken_rules
from matchspec.epochs import initiator_degree_fits


def play(m, changes):
    for op, u, v, *_ in changes:
        getattr(m, op)(u, v)


def insert(m, *edges):
    play(m, [("insert", *edge) for edge in edges])


def test_the_interface():
    m = MaximalMatching(4, seed=1)
    insert(m, (1, 0), (1, 2))
    assert (m.mate(0), m.mate(2), m.level(0), m.level(3)) == (1, None, 0, -1)
    m.delete(0, 1)
    assert (m.matching(), m.vertex_cover(), m.mate(0)) == ([(1, 2)], [1, 2], None)


@pytest.mark.parametrize(
    ("op", "u", "v"),
    [
        *(("insert", *edge) for edge in [(2, 2), (0, 1), (1, 0), (2, 4), (-1, 2), (True, 2)]),
        *(("insert", *edge) for edge in [(2, 3.0), ("2", 3), (None, 3)]),
        *(("delete", *edge) for edge in [(0, 0), (0, 2), (2, 3), (0, 4), (0, True), (0, 1.0)]),
    ],
)
def test_a_bad_update_changes_nothing(op, u, v):
    events = []
    m = MaximalMatching(4, trace=events.append)
    m.insert(0, 1)
    events.clear()
    with pytest.raises(ValueError):
        getattr(m, op)(u, v)
    assert (m.matching(), events, set(m._vertices)) == ([(0, 1)], [], {0, 1})


def test_bad_arguments():
    for make in (
        lambda: MaximalMatching(-1),
        lambda: MaximalMatching(2.0),
        lambda: MaximalMatching(4, base=1),
        lambda: MaximalMatching(4).mate(4),
        lambda: MaximalMatching(4).level(-1),
    ):
        with pytest.raises(ValueError):
            make()


def test_any_integer_type_is_a_vertex():
    numpy = pytest.importorskip("numpy")
    m = MaximalMatching(numpy.int64(3))
    m.insert(numpy.int32(0), numpy.int64(2))
    assert json.dumps(m.matching()) == "[[0, 2]]"


@pytest.mark.parametrize("base", [2, 3, 4, 7])
def test_every_state_meets_the_definitions(base):
    m, edges = MaximalMatching(24, base=base), set()
    for op, u, v, _ in workload("fill-empty", 24, 600).changes:
        getattr(m, op)(u, v)
        edges ^= {(min(u, v), max(u, v))}
        stored = m._vertices.values()
        arcs = {(v.id, w.id) for v in stored for w in v.out}
        levels = {v: m.level(v) for v in range(24)}
        assert broken_rules(State(24, edges, m.matching(), arcs, levels, base)) == set()
        incoming = [(w, v, at) for v in stored for at, ws in v.incoming.items() for w in ws]
        assert {(w.id, v.id) for w, v, at in incoming if w.level == at} == arcs
        assert len(incoming) == len(arcs) and all(all(v.incoming.values()) for v in stored)


def test_level_4_and_line_9_nested_twice_are_reached():
    report = check_trace(Recording(workload("nested", 300, 12000)).trace)
    assert report.verdict == "pass"
    assert report.reached["highest_level"] >= 4 and report.reached["line_9_depth"] >= 2


def test_the_choices_can_be_injected_and_corollary_4_2_holds():
    offers = []

    def last(v, candidates):
        offers.append((v, m.level(v), list(candidates)))
        return candidates[-1]

    m = MaximalMatching(9, pick_mate=last, pick_free=last)
    insert(m, (0, 1), (0, 2), (0, 3), (0, 4), (1, 5), (1, 6))
    m.delete(0, 1)
    assert offers == [(0, 1, [2, 3, 4]), (1, 0, [5, 6])]
    assert m.matching() == [(0, 4), (1, 6)]

    def checked(v, candidates):
        fits.append(initiator_degree_fits(len(candidates), 3 ** m.level(v), 3 ** (m.level(v) + 1)))
        return candidates[0]

    m, fits = MaximalMatching(100, pick_mate=checked), []
    play(m, workload("fill-empty", 100, 4000).changes)
    assert len(fits) > 50 and all(fits)


def test_the_guard_on_line_5c():
    picks = iter([2, 1])
    m = MaximalMatching(6, pick_mate=lambda v, candidates: next(picks))
    insert(m, (0, 1), (2, 3), (0, 2), (0, 4), (0, 5), (3, 1), (3, 4), (3, 5))
    m.delete(0, 1)
    assert (m.matching(), m.level(1)) == ([(0, 2), (1, 3)], 1)


def test_a_seed_gives_the_same_trace_on_every_python():
    def digest(seed):
        events = []
        play(
            MaximalMatching(100, seed, trace=events.append),
            workload("fill-empty", 100, 4000).changes,
        )
        return hashlib.sha256(json.dumps(events).encode()).hexdigest()[:16]

    assert digest(1) == "68136dc0c9adfcd9"
    assert digest(2) != digest(1)


def test_a_rise_never_touches_higher_neighbours():
    class Untouchable(dict):
        def __len__(self):
            raise AssertionError("counted")

        __iter__ = __len__

    m = MaximalMatching(20)
    insert(m, (0, 1), (0, 2), (0, 3), (0, 4))
    m._vertices[0].incoming[2] = Untouchable()
    m.delete(0, 1)
    assert m.level(0) == 1


def test_line_10_can_nest_deeper_than_pythons_stack():
    """Each link's mate is taken by the link before, so the calls nest as deep as the chain."""
    links = 2 * sys.getrecursionlimit()
    edges = [("insert", 4 * i + 1, 4 * i, None) for i in range(links + 1)]
    edges += [("insert", 4 * i, 4 * i + d, None) for i in range(links) for d in (5, 2, 3)]
    sequence = UpdateSequence(
        "chain", 4 * links + 2, len(edges) + 1, [*edges, ("delete", 0, 1, None)]
    )
    algorithm = Algorithm(
        lambda header, trace: MaximalMatching(header.n, trace=trace, pick_mate=lambda v, _: v + 5)
    )
    report = check_trace(Recording(sequence, algorithm).trace)
    assert report.reached["random_settle"] == links
    assert {violation.rule.split("/")[0] for violation in report.violations} == {"randomness"}


def test_a_former_hub_gives_its_tables_back():
    m = MaximalMatching(10**12)
    insert(m, (0, 1), *((0, v) for v in range(2, 5000)))
    insert(m, *((v, v + 1) for v in range(10000, 20000, 2)))
    insert(m, *((v, 1) for v in range(10000, 20000, 2)))
    play(m, [("delete", 0, v) for v in range(3, 5000)])
    play(m, [("delete", v, w) for v in range(10002, 20000, 2) for w in (1, v + 1)])
    tables = [m._vertices, m._vertices[0].out, m._vertices[1].incoming[0]]
    assert [len(table) for table in tables] == [5, 2, 2]
    assert max(map(sys.getsizeof, tables)) < 2000


@pytest.mark.parametrize("way", ["removal", "rise"])
def test_a_vertex_keeps_no_room_for_the_levels_that_it_once_held(way):
    v, tail = Vertex(0), Vertex(1)
    for level in range(200):
        v.add_incoming(level, tail)
    for level in range(199):
        if way == "removal":
            v.remove_incoming(level, tail)
        else:
            MaximalMatching(2)._pop_incoming(v, level)
    assert v.incoming == {199: {tail: None}} and sys.getsizeof(v.incoming) < 1000


def test_the_reference_needs_only_the_standard_library():
    code = "import sys; old = set(sys.modules); import matchref; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.split(".")[0] for name in loaded} - sys.stdlib_module_names == {
        "matchref",
        "matchspec",
    }
