"""The source is proved however it is spelt, and no wrong or unread edit of it passes."""

import ast
import tomllib
from pathlib import Path

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

from matchspec.proofs import SLIPS, refuted_obligations
from matchspec.proofs.source.capped import CappedSource
from matchspec.proofs.source.obligations import of_procedures, whole
from matchspec.proofs.source.program import File, installed
from matchspec.proofs.source.reference import PROCEDURES, Source
from matchspec.proofs.statements import OF_CAPPED, OF_SOURCE
from tests.spec.proofs.editing import PROVER, decided, edited, is_valid

EDITS = tomllib.loads(Path(__file__).with_name("edits.toml").read_text())
FALL = "for w in [w for w in self._scan(v) if w.level > level]:"
DRAW = "candidates[int(self._random.random() * len(candidates))]"
ASK = "w = self._ask(self._pick_free, v, free) if self._pick_free else free[0]"
SETTLE = 'self._enter("deterministic-settle", v)'
FREE = "free = [w for w in self._scan(v) if w.level == -1]"
NEXT = "\n        "


def test_the_installed_reference_is_proved():
    outcomes = [PROVER.decide(obligation) for obligation in whole(Source())]
    assert [(o.obligation.name, o.explanation) for o in outcomes if o.status != "proved"] == []
    assert {o.obligation.name for o in outcomes} >= {*OF_SOURCE, *OF_CAPPED, "theorem/charged"}


def test_deletion_as_printed_is_refuted_where_it_goes_wrong_and_nowhere_else():
    """It stands here so that one worker takes it with the last, whose answers it can reuse."""
    assert refuted_obligations("deletion-as-printed") == ["handle-deletion/calls"]
    with pytest.raises(ValueError, match="there is no slip 'typo'"):
        refuted_obligations("typo")


class Renamer(ast.NodeTransformer):
    def visit_FunctionDef(self, node):
        names = {
            n.id
            for n in ast.walk(node)
            if isinstance(getattr(n, "ctx", 0), ast.Store) and hasattr(n, "id")
        }
        if node.name != "__init__":
            names |= {parameter.arg for parameter in node.args.args}
        for part in ast.walk(node):
            for field in ("id", "arg"):
                if getattr(part, field, None) in names:
                    setattr(part, field, f"my_{getattr(part, field)[::-1]}")
        return node


@pytest.mark.long
def test_it_is_still_proved_when_renamed_reformatted_and_reordered():
    swaps = [
        ("w.remove_incoming(level, v)", "v.out = without(v.out, w)", NEXT + "        "),
        ("head.remove_incoming(tail.level, tail)", "tail.out = without(tail.out, head)", NEXT),
        ("head.add_incoming(tail_level, tail)", "tail.out[head] = None", NEXT),
        ("self._match(v, w)  # 8", "self._set_level(w, level)  # 7", NEXT),
        ("self._set_level(w, 0)", "self._set_level(v, 0)", NEXT + "    "),
    ]
    edits = [text for b, a, gap in swaps for text in (a + gap + b, b + gap + a)]
    edits += ["u.mate, v.mate = v, u", "v.mate = u; u.mate = v"]
    text = ast.unparse(Renamer().visit(ast.parse(edited(*edits).edited["solomon"].text)))
    assert "my_fles._set_level(my_w, my_level)" in text
    assert is_valid(Source({"solomon": File("copy.py", text)}), *PROCEDURES)


BY_A_RUNNING_POWER = [
    "while self._must_rise_past(level, phi):",
    f"top = self._base ** (level + 1){NEXT}while phi >= top:{NEXT}    top *= self._base",
]
FIGURE_5_AS_PRINTED = """for w in v.out:
            if w.level == -1:
                self._match(v, w)
                self._set_level(v, 0)
                self._set_level(w, 0)
                return
        self._set_level(v, -1)
        return"""
BY_SKIPPING = """free = None
        for w in v.out:
            if w.level >= 0:
                continue
            free = w
            break"""
BY_APPENDING = """free = []
        for w in v.out.keys():
            if w.level >= 0:
                continue
            free.append(w)"""


@pytest.mark.parametrize(
    ("procedure", "edits"),
    [
        ("handle-insertion", ["u.level >= v.level", "u.level > v.level"]),
        ("handle-insertion", ["u.level == v.level == -1", "max(u.level, v.level) < 0"]),
        ("handle-deletion", ["if u.mate is v:", "if v.mate and v.mate.id == u.id:"]),
        (
            "set-level",
            [FALL, "for w in list(v.out):\n                if w.level <= level: continue"],
        ),
        (
            "set-level",
            ["range(v.level, level):", "range(v.level + 1, level + 1):", "(v, i)", "(v, i - 1)"],
        ),
        ("deterministic-settle", [SETTLE, FIGURE_5_AS_PRINTED]),
        ("deterministic-settle", ["free[0]", "free[-1]"]),
        ("deterministic-settle", [ASK, "w = free[0]", "_match(v, w)", "_match(v, free[0])"]),
        ("deterministic-settle", [FREE, BY_APPENDING]),
        ("deterministic-settle", [FREE, BY_SKIPPING, ASK, "w = free"]),
        ("deterministic-settle", [ASK, ASK + "; assert self._pick_free or w is free[0]"]),
        ("handle-insertion", ["self._work += 3", "for x in [u, v]: self._vertices[x.id]"]),
        ("handle-insertion", ["self._match(u, v)", "u.mate = v", "(v, 0)", "(v, 0); v.mate = u"]),
        ("handle-free", ["self._base ** (v.level + 1)", "pow(self._base, v.level + 1)"]),
        ("random-settle", [DRAW, "candidates[self._random.randint(0, len(candidates) - 1)]"]),
        ("random-settle", BY_A_RUNNING_POWER),
        ("random-settle", [DRAW, "self._random.choice(candidates)"]),
        ("matching", ["(v.id, v.mate.id)", "(v.mate.id, v.id)", "v.id < v.mate", "v.id > v.mate"]),
        (
            "insert",
            [
                "vertices.get(u) or vertices.setdefault(u, Vertex(u))",
                "vertices[u] = vertices.get(u) or Vertex(u)",
            ],
        ),
    ],
)
@pytest.mark.long
def test_another_right_spelling_is_proved(procedure, edits):
    assert is_valid(edited(*edits), procedure)


@pytest.mark.parametrize(
    ("slip", "procedure", "name", "line"),
    [
        ("settle-scans-32", "deterministic-settle", "budget/termination", "def _deterministic"),
        ("rise-flips-below-4", "set-level", "set-level/flips", "def _set_level"),
        ("ids-cut-to-16-bits", "insert", "interface/updates", "65536"),
        ("mate-0-is-none", "mate", "interface/queries", "def mate"),
        ("draw-8-bits", "random-settle", "draw/uniform", "256"),
        ("line-9-stale-degree", "random-settle", "epochs/mate", "self._match(v, w)"),
    ],
)
@pytest.mark.long
def test_a_bug_that_testing_missed_is_refuted_at_its_line(slip, procedure, name, line):
    source = SLIPS[slip]()
    outcome = decided(source, procedure, name)
    assert outcome.status == "refuted"
    assert line in source.edited["solomon"].text.split("\n")[outcome.place.line - 1]
    assert any(f"solomon.py:{outcome.place.line}" in text for text in outcome.explanation)


def test_a_scan_of_32_is_not_proved_maximal_either():
    found = of_procedures(SLIPS["settle-scans-32"](), ["deterministic-settle"])
    assert not PROVER.is_evident(next(o for o in found if o.name.endswith("settle/invariant")))


@pytest.mark.parametrize("row", EDITS["wrong"], ids=lambda row: row[0])
@pytest.mark.long
def test_a_wrong_edit_is_not_proved(row):
    name, status, procedure, module, *edits = row
    source = edited(*edits, module=module, kind=CappedSource if module == "capped" else Source)
    outcome = decided(source, procedure, name)
    assert (outcome.status, outcome.place is not None) == (status, True), outcome.explanation
    assert not source.unread
    assert outcome.explanation[-1].startswith("Instead, " if status == "undecided" else "Fails: ")


def test_each_obligation_of_the_source_has_a_broken_case():
    assert {name for name, *_ in EDITS["wrong"]} >= {*OF_SOURCE, *OF_CAPPED}


@pytest.mark.parametrize(("old", "new", "what"), EDITS["refused"])
def test_what_has_no_rule_is_refused_with_its_line(old, new, what):
    source = edited(old, new)
    outcome = decided(source, "handle-insertion", "update/maximality")
    assert outcome.status != "proved"
    (reason,) = source.unread
    assert what in str(reason) and reason.place.file.endswith(("copy.py", "vertex.py"))
    assert reason.lines[-1].startswith("Instead, ")
    assert reason.place.text in source.edited["solomon"].text + installed("vertex").text


def test_code_that_the_prover_misreads_is_not_accused():
    """The count runs one list behind, so the guess of the loop's invariant is wrong."""
    source = edited(
        *("len(v.out) + self._count_incoming(v, level)", "len(v.out)"),
        *("(level, phi)", "(level, phi + self._count_incoming(v, level))"),
        *("phi += self._count_incoming(v, level)", "phi += self._count_incoming(v, level - 1)"),
    )
    found = {each.name: each for each in of_procedures(source, ["random-settle"])}
    assert PROVER.decide(found["loops/invariant"]).status == "undecided"
    assert not PROVER.is_evident(found["lemma-3.1/lowest"])
    assert PROVER.refutation(found["lemma-3.1/lowest"]) is None


def test_a_recursive_call_must_not_use_pythons_stack():
    source = edited("yield self._handle_free(former_mate)", "run(self._handle_free(former_mate))")
    source.paths_of("random-settle")
    assert ["not yielded" in reason.what for reason in source.unread] == [True]


def test_a_settle_that_can_recurse_must_be_yielded_too():
    call = "self._deterministic_settle(v)"
    source = edited(call, f"run({call})", SETTLE, "if False: yield self._handle_free(v)")
    source.paths_of("handle-free")
    assert ["not yielded" in reason.what for reason in source.unread] == [True]


def test_a_check_is_not_taken_for_one_of_another_method_that_is_spelt_alike():
    def is_empty(level):
        return f"assert not vertex or len(vertex.incoming.get({level}, ())) == 0{NEXT}"

    mate, level = "return vertex.mate.id if", "return vertex.level if"
    source = edited(mate, is_empty(-1) + mate, level, is_empty(0) + level)
    assert is_valid(source, "mate")
    assert not is_valid(source, "mate", "level")


def test_just_the_edited_files_must_be_used_in_full():
    vertex = installed("vertex").text
    whole_text = vertex + installed("solomon").text.replace("from matchref.vertex", "#")
    files = {"solomon": File("copy.py", whole_text), "vertex": File("unused.py", vertex)}
    source = Source(files)
    source.paths_of("insert")
    assert {reason.place.file for reason in source.never_read()} == {"copy.py", "unused.py"}


def test_a_generator_that_is_not_yielded_does_nothing():
    source = edited("run(self._handle_free(v))", "self._handle_free(v)")
    assert decided(source, "handle-deletion", "update/maximality").status == "refuted"


def test_a_built_in_means_what_the_module_binds_it_to():
    source = edited("class Max", "def len(table): return 0\nclass Max")
    assert decided(source, "handle-free", "handle-free/calls").status == "refuted"


def test_a_vertex_with_a_truth_value_of_its_own_is_refused():
    source = edited("    def add_", "    def __bool__(self): pass\n    def add_", module="vertex")
    assert decided(source, "mate", "interface/queries").status == "undecided"


def test_annotations_are_not_made_lazy_by_another_module():
    files = edited(
        "from typing", "from __future__ import annotations\nfrom typing", module="vertex"
    )
    source = Source(files.edited | edited("import Vertex,", "import annotations, Vertex,").edited)
    assert "vertex.annotations" in decided(source, "mate", "interface/queries").explanation[0]


def test_cpython_keeps_a_growing_dict_as_compact_as_is_assumed():
    table = {}
    for key in range(100_000):
        table[key] = None
        assert table.__sizeof__() <= 192 * len(table) + 256
    for size in (1, 5, 6, 11, 22, 1366):  # the worst: it grows for the entries that it has removed
        table = dict.fromkeys(range(size))
        for key in range(size, 8 * size):
            del table[key - size]
            table[key] = None
            assert table.__sizeof__() <= 192 * size + 256
