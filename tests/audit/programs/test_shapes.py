"""Classes in the shapes that people give them: right ones, wrong ones, and ones beyond telling."""

import ast
import json
import linecache
import subprocess
import sys
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.programs.talking import python_adapter
from matchaudit.programs.talking.python_adapter.serving import Server, calls_for
from matchaudit.workloads.catalogue import workload
from tests.audit.programs.calls import outcome, reproduced, rule

GREEDY = """
import functools
from collections import defaultdict

class Greedy:
    def __init__(self, n):
        self.n, self.around, self.to = n, [set() for _ in range(n)], {}
    def _settle(self, v):
        for w in sorted(self.around[v]):
            if v not in self.to and w not in self.to:
                self.to[v], self.to[w] = w, v
    def _insert(self, u, v):
        self.around[u].add(v), self.around[v].add(u), self._settle(u)
    def _delete(self, u, v):
        self.around[u].remove(v), self.around[v].remove(u)
        if self.to.get(u) == v:
            del self.to[u], self.to[v]
            self._settle(u), self._settle(v)
    def _pairs(self): return [(u, v) for u, v in self.to.items() if u < v]
    def _array(self, free=-1): return [self.to.get(v, free) for v in range(self.n)]

class Plain(Greedy):
    insert, delete, matching = Greedy._insert, Greedy._delete, Greedy._pairs

def wrapped(function):
    return functools.wraps(function)(lambda *given, **named: function(*given, **named))

def made(n, seed=7, mode="basic"):
    assert (seed, mode) == (7, "basic")
    return Plain(n)
"""

UPDATES = {
    2: "+1 0/-0 1/+0 1",
    3: "+0 1/+1 2/-0 1",
    6: "+2 1/+1 0/+2 3/+5 4/-1 2/-4 5/-0 1/+3 0/-2 3/-0 3",
}


def write(source):
    Path("mine.py").write_text(f"{GREEDY}\n{source}\n")


def served(source, n=6, name="M", **flags):
    """The rule that is broken, or `pass` or `error`, and the words that go with that."""
    names = {}
    write(source)
    linecache.clearcache()
    exec(compile(f"{GREEDY}\n{source}", "mine.py", "exec"), names)
    requests = [
        f"reset {n} 7",
        *UPDATES[n].replace("+", "insert ").replace("-", "delete ").split("/"),
    ]
    if flags.get("weighted"):
        requests = [f"{line} 9" if line.startswith("insert") else line for line in requests]
    if flags.get("insert_only"):
        requests = requests[:5]
    with open("answers", "w+b") as output:
        try:
            calls = calls_for(f"mine:{name}", names[name], python_adapter.Flags(**flags))
            server = Server(calls, output.fileno())
            server.serve([[request.encode() for request in requests]])
        except Exception:
            return "program/crash", ""
        output.seek(0)
        answers = output.read()
    answers, _, why = answers.partition(python_adapter.UNUSABLE)
    Path("trace.jsonl").write_bytes(answers)
    report = audit("trace.jsonl")
    if report.violations:
        return report.violations[0].rule, report.violations[0].message
    if why:
        return "error", json.loads(why)
    if report.verdict == "error":
        return "program/bad-record", report.message
    assert report.updates == len(requests) - 1
    return "pass", python_adapter.detected(answers)


def giving(expression):
    return f"class M(Plain):\n    def matching(self): return {expression}"


def named(*lines):
    return "\n    ".join(["class M(Greedy):", *lines])


EDGES = "insert, delete = Greedy._insert, Greedy._delete"
PAIRS = "matching = Greedy._pairs"

UNDERSTOOD = {
    "def M(n, mode='basic'): return made(n, mode=mode)": "M(n), then",
    "def M(n, verbose=False, use_seed=False): return made(n, 7 + verbose + use_seed)": "M(n),",
    "def M(n, mode='basic', rng_seed=0): return made(n, rng_seed, mode)": "M(n, rng_seed=seed),",
    "def M(*, seed, num_nodes): return made(num_nodes, seed)": "M(seed=seed, num_nodes=n),",
    "def M(a, b): return made(a, b)": "with n for `a` and seed for `b`",
    "def M(n, s=0): return made(n, s)": "M(n, seed), then",
    "M = lambda n, rng=None: made(n, rng)": "M(n, seed), with seed for `rng`",
    "def M(n, random_state=None): return made(n, random_state)": "M(n, seed), then",
    "def M(size=9, graine: 'int | None' = 42): return made(size, graine)": "seed for `graine`",
    "M = functools.partial(lambda tag, n, x=1, y=2: made(n, x), 'tag')": "seed for `x`",
    "def M(n, base=7): return made(n, base)": "M(n), then",
    "M = lambda a, b=None: made(a, b)": "seed for `b`",
    "def M(n, k=7): return made(n, k)": "M(n), then",
    "def M(n, maxDepth=7): return made(n, maxDepth)": "M(n), then",
    "def M(n, edges=None): return made(n, edges or 7)": "M(n), then",
    "def M(n, x=7.0): return made(n, x)": "M(n), then",
    "def M(n, x: list = None): return made(n, x or 7)": "M(n), then",
    "def M(n, x=None): return made(n, 7 + len(x or ()))": "M(n), then",
    "def M(*given): return made(given[0], given[1])": "M(n, seed), with",
    "def M(*given): return Plain(*given)": "M(n), with",
    "@wrapped\ndef M(n, mode='basic'): return made(n, mode=mode)": "M(n), then",
    "def M(mode='basic'): return made(6, mode=mode)": "M(), then",
    named("add_edge, remove_edge, get_matching = Plain.insert, Plain.delete, Plain.matching"): (
        "add_edge(u, v) and remove_edge(u, v); get_matching() is read as pairs."
    ),
    named(
        "def insertEdge(self, edge): self._insert(*edge)",
        "def deleteEdge(self, e): self._delete(*e)",
        PAIRS,
    ): "insertEdge((u, v)) and deleteEdge((u, v))",
    named(EDGES, PAIRS, "def add_edge(self, u, v): pass"): "insert(u, v)",
    named(EDGES, "matching = property(lambda self: self.to)"): "matching is read as a dict",
    named(EDGES, "matching = ()", "get_matching = Greedy._pairs"): "get_matching()",
    named(EDGES, "def mate(self, v): return self.to.get(v)"): "mate(v) is read as an array",
    named(EDGES, "def solution(self): return type('R', (), {'matching': self.to})()"): "a dict",
    named(EDGES, "partner = property(Greedy._array)"): "partner is read as an array",
    giving("self._array()"): "an array of mates",
    giving("(*self._array(None), None)"): "an array of mates",
    giving("dict(enumerate(self._array(None)))"): "a dict of mates",
    giving("self.to.items()"): "pairs in both directions",
    giving("enumerate(self._array())"): "pairs in both directions",
    giving("set(map(frozenset, self._pairs()))"): "as pairs.",
    giving("dict.fromkeys(self._pairs(), 1.0)"): "as pairs.",
    giving("[p[:: (-1) ** len(self.around[1])] for p in self._pairs()]"): "as pairs.",
}


@pytest.mark.parametrize("source", UNDERSTOOD)
def test_a_right_class_passes_and_its_shape_is_said(source):
    verdict, words = served(source)
    assert verdict == "pass" and UNDERSTOOD[source] in words


DRAWING = """
import random
class M(Plain):
    def __init__(self, n, rng=None):
        super().__init__(n)
        self.rng = rng or random.Random()
    def delete(self, u, v):
        super().delete(u, v), self.rng.choice([u, v]), {}
"""


def test_a_class_that_wants_a_generator_goes_on_without_the_seed():
    assert served(DRAWING.format("None"))[0] == "pass"
    assert served(DRAWING.format("u.mate"))[0] == "program/crash"


def test_pairs_that_are_changed_in_place_are_seen_to_change():
    source = giving("[self.kept for self.kept[:] in self._pairs()]") + "\n    kept = [0, 0]"
    assert served(source, 3)[0] == "pass"


@pytest.mark.parametrize(
    "form", ["self._array()", "self.to", "self.to.items()", "set(self._pairs())"]
)
def test_differences_add_up_on_a_long_run(form, monkeypatch):
    changes = workload("churn", 110, 1500, 1, 3).changes
    updates = "/".join(f"{'+' if op == 'insert' else '-'}{u} {v}" for op, u, v, _ in changes)
    monkeypatch.setitem(UPDATES, 110, updates)
    assert served(giving(form), 110)[0] == "pass"


def test_numpy_arrays_are_read():
    pytest.importorskip("numpy")
    for form in "self._array()", "self._pairs()":
        assert served("import numpy\n" + giving(f"numpy.array({form})"))[0] == "pass"


WRONG = {
    giving("[-1 if w < v else w for v, w in enumerate(self._array())]"): "but 2 has none",
    giving("[w if w < 0 else max(v, w) for v, w in enumerate(self._array())]"): "has the mate 2",
    giving("{v: w for v, w in self.to.items() if v != 5}"): "Vertex 4 has the mate 5, but 5 has",
    giving("[(v, w) for v, w in self.to.items() if v != 5]"): "Vertex 4 has the mate 5, but 5 has",
    giving("{**self.to, 5: 5} if self.to else {}"): "Vertex 5 has itself",
    named(EDGES, "mate = property(lambda self: dict(self._pairs()))"): "but 2 has none",
}


@pytest.mark.parametrize("source", WRONG)
def test_mates_that_disagree_fail(source):
    broken, words = served(source)
    assert broken == "matching/mates" and WRONG[source] in words


def test_a_stale_mate_is_found_shrunk_and_rejected_by_check():
    write(giving("self._array()") + "\n    def delete(self, u, v): self.to.pop(u, None)")
    result = outcome("--python", "mine:M")
    assert (rule(result), result["updates"], result["n"]) == ("matching/mates", 2, 2)
    assert audit("counterexample.jsonl").violations[0].rule == "matching/mates"


@pytest.mark.parametrize(
    "source, broken",
    [
        (giving("[]"), "maximality"),
        (giving("[-1] * self.n"), "maximality"),
        (giving("self._pairs() * 2"), "matching/disjoint"),
        (giving("self._pairs() + [(5, 4)] * (4 in self.to)"), "matching/disjoint"),
        (giving("self._pairs() + [(0, None)] * (4 in self.to)"), "program/bad-record"),
        (giving("len(self.to) + ''"), "program/crash"),
        ("def M(a, b): return Plain(a) if a == 2 else 1 / 0", "program/crash"),
        (named("def insert(self, u, v): u.mate", "delete = insert", PAIRS), "program/crash"),
        ("def M(n, s): raise ValueError", "program/crash"),
        ("def M(n, x=0): raise ValueError", "program/crash"),
        ("def M(n, seed): raise ValueError", "program/crash"),
        ("def M(n): return Plain(2)", "program/crash"),
    ],
)
def test_a_bug_is_not_taken_for_a_shape(source, broken):
    assert served(source)[0] == broken


ONE_BASED = """
class M(Plain):
    def __init__(self, n):
        self.n, self.to, self.around = n, {}, {v + 1: set() for v in range(n)}
"""

MENDED_BY_PASTING = {
    giving("[self.to.get(v, v) for v in range(self.n)]"): "only -1 and None are read as free",
    giving("self._array(2**64 - 1)"): "only -1 and None are read as free",
    giving("dict(self._pairs())"): "or the dict holds each edge once",
    giving("[(u, v, 1.0) for u, v in self._pairs()]"): "neither pairs of integers",
    giving("[(str(u), str(v)) for u, v in self._pairs()]"): "neither pairs of integers",
    giving("sum(self._pairs(), ())"): "neither pairs nor a mate for each",
    giving("self._array(0)"): "only -1 and None are read as free",
    ONE_BASED: "it seems to count from 1",
}


@pytest.mark.parametrize("source", MENDED_BY_PASTING)
def test_the_adapter_of_an_error_works_as_it_stands(source):
    verdict, words = served(source, 2)
    assert verdict == "error" and MENDED_BY_PASTING[source] in words
    adapter = words.partition("\n\nfrom mine import M\n")[2]
    assert served(source + adapter, 6, "Adapter")[0] == "pass"


UNKNOWN = {
    "def M(n, mode): return made(n, mode=mode)": "seed for `mode`, which may not be meant",
    "def M(n, eps, alpha): pass": "M(n=n, eps=..., alpha=...)",
    named(
        "def __init__(self, graph): self.graph = graph",
        "def insert(self, u, v): self.graph.add_edge(u, v)",
        "delete = insert",
        PAIRS,
    ): "n for `graph`",
    named("def insert(self, u, v, weight): pass", "delete = Greedy._delete", PAIRS): "weight=...",
    named("insert = delete = abs", PAIRS): "whose arguments are not known",
    named("insert = delete = dict", PAIRS): "a call does not fit it",
    named(EDGES, "solve = Greedy._pairs"): "Its public names are: around, delete, insert, n, solve",
    named(
        "def add_vertex(self, v): pass", "def insert(self, u, v): {}[u]", "delete = insert", PAIRS
    ): "add_vertex() was not called",
    named(EDGES, PAIRS, "async def insert(self, u, v): pass"): "until it is awaited or iterated",
    named(EDGES, PAIRS, "def delete(self, u, v): yield"): "until it is awaited or iterated",
    "def M(n, x=0): return made(n, 7 + x)": "self.inner = M(n)\n",
    "def M(n_left, n_right): pass": "without a value for `n_right`",
    named(EDGES, "matching = ()", "maximum_matching = Greedy._pairs"): "both maximum_matching()",
    giving("{v: [w] for v, w in self.to.items()}"): "neither pairs of integers",
    giving("len(self.to)"): "gave 2, which is neither",
    giving("self._pairs() or None"): "gave None",
    giving("[v in self.to for v in range(self.n)]"): "neither pairs of integers",
    giving("set(self.to)"): "neither pairs nor a mate for each",
    giving("self._pairs() or self._array()"): "after it had given pairs",
}


@pytest.mark.parametrize("source", UNKNOWN)
def test_a_shape_that_is_not_understood_is_an_error(source):
    verdict, words = served(source)
    assert verdict == "error" and UNKNOWN[source] in words
    with pytest.raises(NotImplementedError):  # or its crash would be held against the class
        exec(words.partition("\n\nfrom mine import M\n")[2])


def test_a_muted_class_is_asked_for_its_matching_only_on_request():
    write(giving("print('asked') or self._array()"))
    requests = b"reset 4 1\nmute\ninsert 0 1\ninsert 3 2\nmatching\nreset 4 1\ninsert 1 2\n"
    done = subprocess.run(python_adapter.command("mine:M"), input=requests, capture_output=True)
    lines = done.stdout.splitlines()
    assert lines[1:5] == [b"", b"", b"", b"matching 0 1 2 3"] and b'["match",1,2]' in lines[6]
    assert done.stderr == b"asked\n" * 2


def test_the_adapter_keeps_to_the_syntax_of_an_old_python():
    folder = Path(python_adapter.__file__).parent
    for file in [*folder.glob("*.py"), folder.parents[2] / "files" / "python_objects.py"]:
        ast.parse(file.read_text(), feature_version=(3, 7))


def test_the_report_says_the_shape_and_where_a_hang_stood():
    write(giving("self._array()") + "\n    def delete(self, u, v):\n        while True: pass")
    Path("two.seq").write_text("# 2 2\n1 0 1\n0 0 1\n")
    flags = "--updates", "two.seq", "--timeout", 1, "--shrink-seconds", 0
    result = outcome(*flags, "--python", "mine:M")
    assert rule(result) == "program/hang" and "an array of mates" in result["detected"]
    assert result["stderr"][-1].endswith("in delete: while True: pass")
    assert "mine.py" in result["stderr"][-2] and "serving.py" not in str(result["stderr"])


def test_the_named_interpreter_serves_the_class(two_updates):
    write("import sys\nassert sys.flags.no_site\nM = Plain")
    Path("bare").write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    Path("bare").chmod(0o755)
    flags = *two_updates, "--python", "mine:M", "--interpreter"
    assert outcome(*flags, "./bare")["verdict"] == "pass"
    assert "cannot start the interpreter" in outcome(*flags, "./absent")["message"]
    assert "does not run as a Python" in outcome(*flags, "false")["message"]


def test_a_crash_at_reset_leaves_a_trace_that_check_does_not_pass():
    write("def M(n):\n    assert n > 2\n    return Plain(n)")
    result = outcome("--python", "mine:M")
    assert (rule(result), result["updates"]) == ("program/crash", 0)
    assert "--min-vertices" in str(result["notes"])
    assert audit("counterexample.jsonl").verdict == "incomplete"
    assert rule(reproduced(result)) == "program/crash"


def test_a_shape_that_shows_late_is_an_error_of_the_whole_test():
    write(giving("[self.to.get(v, v) for v in range(self.n)]"))
    result = outcome("--python", "mine:M")
    assert result["verdict"] == "error" and "class Adapter:" in result["message"]
