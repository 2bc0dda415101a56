from zlib import crc32

import pytest

from matchaudit.errors import InputError
from matchaudit.workloads.catalogue import EVERY_WORKLOAD, WORKLOADS, workload
from tests.audit.replay.playing import rules, run


@pytest.mark.parametrize("name", EVERY_WORKLOAD)
@pytest.mark.parametrize(("n", "updates"), [(2, 9), (3, 40), (7, 0), (7, 300), (10**12, 500)])
def test_every_update_changes_the_graph(name, n, updates):
    edges, changes = set(), list(workload(name, n, updates).changes)
    assert len(changes) == updates
    for op, u, v, _ in changes:
        edge = frozenset((u, v))
        assert u != v and min(edge) >= 0 and max(edge) < n
        assert (edge in edges) == (op == "delete")
        edges ^= {edge}


@pytest.mark.parametrize("name", sorted(EVERY_WORKLOAD.keys() - {"hub"}))
def test_the_seed_decides(name):
    one, again, other = (list(workload(name, 50, 300, seed).changes) for seed in (1, 1, 2))
    assert one == again != other


RELEASED = {
    "churn": 1039418119,
    "skewed-churn": 151592412,
    "fill-empty": 3411388857,
    "window": 1974963944,
    "hub": 230788650,
    "nested": 2411008262,
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_workload_stays_the_same(name):
    assert crc32(repr(list(workload(name, 200, 3000, 7).changes)).encode()) == RELEASED[name]


@pytest.mark.parametrize("base", [2, 3, 5])
def test_nested_forces_line_9_to_nest(base):
    assert run("nested", 400, 8000, base=base).reached["line_9_depth"] >= 2


@pytest.mark.parametrize("base", [3, 5])
@pytest.mark.parametrize("name", WORKLOADS)
def test_the_reference_passes(name, base):
    for seed in range(5):
        assert rules(run(name, 100, 1500, seed, base, oblivious=True)) == []


@pytest.mark.parametrize("arguments", [("none", 5, 5), ("hub", 1, 5), ("hub", 5, -1)])
def test_a_workload_that_cannot_be_made(arguments):
    with pytest.raises(InputError):
        workload(*arguments)
