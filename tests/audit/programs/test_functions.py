"""`--batch --python`: a function of a whole graph."""

import os
from types import SimpleNamespace

import pytest

from matchaudit import audit
from matchaudit.programs.searching import function_plan
from matchaudit.updates.reductions import valid
from tests.audit.programs.calls import EXAMPLES, outcome, reproduced, rule
from tests.audit.programs.test_shapes import served, write

pytest.importorskip("networkx")

SOLVING = """
def solved(edges, n=6):
    greedy = Plain(n)
    for edge in edges:
        greedy.insert(*edge[:2])
    return greedy

def pairs(edges): return solved(edges).matching()
"""

CALLED = {
    "def M(n, edges): return solved(edges, n).matching()": "M(n, edges);",
    "def M(edge_list, num_nodes): return solved(edge_list, num_nodes).to": "M(edges, n);",
    "def M(a, b): return solved(b, a)._array()": "M(n, edges);",
    "def M(edges, seed, eps=1): return pairs(edges * (seed == 7))": "M(edges, seed=seed);",
    "def M(E): return solved(E, 1 + max(map(max, E), default=-1))._array()": "an array of mates",
    "def M(G): return pairs(G.edges)": "with G, a NetworkX graph",
    "def M(adj): return pairs((u, v) for u in adj for v in adj[u])": "a NetworkX graph",
    "def M(graph): return pairs((u, v) for u, v in graph)": "M(edges);",
    "from networkx import maximal_matching as M": "a NetworkX graph",
}


@pytest.mark.parametrize("source", CALLED)
def test_a_right_function_passes_and_its_shape_is_said(source):
    verdict, words = served(SOLVING + source, batch=True)
    assert verdict == "pass" and CALLED[source] in words


@pytest.mark.parametrize(
    "source, verdict, words",
    [
        ("def M(edges): return []", "maximality", ""),
        ("def M(n, edges): return edges[n]", "program/crash", ""),
        ("def M(G): return pairs(list(G.edges)[:1])", "maximality", ""),
        ("def M(edges): return [(u, v) for u, v, w in edges]", "error", "give --weighted"),
        ("def M(rows): return [(0, row.index(1)) for row in rows]", "error", "did not match it"),
        ("def M(n, adj): return [(u, v) for u in range(n) for v in adj[u]]", "error", "IndexError"),
        ("def M(left, right, edges): pass", "error", "it needs (left, right, edges)"),
        ("def M(g): return [g[1].pop()] if len(g.edges) > 1 else g.edges", "error", "not be meant"),
        ("def M(edges): return len(edges), pairs(edges)", "error", "def Adapter(n, edges)"),
    ],
)
def test_a_wrong_function_fails_and_a_wrong_call_does_not(source, verdict, words):
    result = served(SOLVING + source, batch=True)
    assert result[0] == verdict and words in result[1]


def test_a_function_and_a_class_are_each_told_of_the_flag():
    write(f"{SOLVING}\ndef M(n, edges): pass")
    assert "give --batch" in outcome("--python", "mine:M")["message"]
    assert "give --batch" in outcome("--python", "networkx:max_weight_matching")["message"]
    assert "leave out --batch" in outcome("--batch", "--python", "mine:Plain")["message"]


def test_networkx_is_told_the_sides():
    flags = "--batch", "--python", "networkx:bipartite.hopcroft_karp_matching", "--rounds", 1
    result = outcome(*flags, "--bipartite", "--promise", "maximum", "--max-vertices", 8)
    assert result["verdict"] == "pass" and "top_nodes" in result["detected"]
    assert "search with --bipartite" in outcome(*flags)["message"]


def test_the_graphs_stop_growing_once_a_function_is_slow(monkeypatch):
    clock, sizes = [0.0], []
    monkeypatch.setattr(function_plan, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    for case in function_plan.function_cases(0, 1, 2000):
        assert list(valid(case.n, case.changes).changes) == case.changes
        sizes.append(case.n)
        clock[0] += (case.n / 100) ** 3
    assert 63 <= max(sizes) <= 63 * function_plan.GROWTH


@pytest.mark.long
def test_a_function_that_ignores_weights_is_caught_and_shrunk():
    write("import networkx\ndef M(G): return networkx.max_weight_matching(G, True)")
    result = outcome("--batch", "--python", "mine:M", "--weighted", "--promise", "maximum")
    assert (rule(result), result["updates"]) == ("promise/maximum", 3)
    assert rule(reproduced(result)) == "promise/maximum"
    assert audit("counterexample.jsonl").verdict == "pass"  # it is only light


@pytest.mark.long
def test_the_example_for_rustworkx_passes(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES), prepend=os.pathsep)
    flags = "--batch", "--weighted", "--promise", "maximum", "--rounds", 1, "--max-vertices", 8
    assert outcome(*flags, "--python", "rustworkx_matching:heaviest")["verdict"] == "pass"
