"""Edits that a researcher might make: notes and other spellings are proved, and slips are not."""

import tomllib
from pathlib import Path

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

from matchspec.proofs import all_obligations, outcomes_of_source
from matchspec.proofs.source import obligations
from matchspec.proofs.source.capped import CappedSource
from matchspec.proofs.source.program import File, installed
from matchspec.proofs.source.reference import Source
from tests.spec.proofs.editing import DIFFS, PROVER, decided, edited, is_valid, patched

FURTHER = tomllib.loads(Path(__file__).with_name("further_edits.toml").read_text())

RIGHT_DIFFS = {
    "right-max-level-stat": ["__init__", "set-level"],
    "right-min-id-free": ["deterministic-settle"],
    "right-no-match-unmatch": ["random-settle"],
    "right-print-line": ["random-settle"],
    "right-stats-method": ["__init__", "handle-deletion"],
    "right-while-true": ["random-settle"],
}
WRONG_DIFFS = {
    "other-lazier-threshold": {"procedures": ["handle-free"], "refuted": "handle-free/calls"},
    "wrong-assert-raises": {"procedures": ["insert"], "refuted": "structures/no-exception"},
    "wrong-capped-draw": {"procedures": ["random-settle"], "refuted": "capped/draw"},
    "wrong-ctor-fstring": {"procedures": ["__init__"], "undecided": "source/numbers"},
    "wrong-ctor-space": {"procedures": ["__init__"], "undecided": "theorem/space"},
    "wrong-default-base": {"procedures": ["__init__"], "refuted": "interface/start"},
    "wrong-iv-capacity": {"procedures": ["random-settle"], "refuted": "structures/keys"},
    "wrong-library-none": {"procedures": ["handle-deletion"], "unread": "other than in a call"},
    "wrong-super-alias": {"procedures": ["handle-insertion"], "unread": "other than in a call"},
}


def source_of(name):
    entry = FURTHER["wrong"].get(name) or FURTHER["right"].get(name)
    if entry is None:
        module, text = patched(name)
        return (CappedSource if module == "capped" else Source)({module: File("copy.py", text)})
    modules = entry.keys() & {"solomon", "vertex"}
    return Source({m: edited(*entry[m], module=m).edited[m] for m in modules})


def doubts_about(method, source):
    """The reasons why a method that no update calls is not known to be harmless."""
    source.paths_of("__init__")
    return [reason for reason in source.never_read() if f"{method}, which" in reason.what]


def cases(entries):
    """Those that take the solver through `random-settle` are long."""
    return [
        pytest.param(name, entry, id=name, marks=[pytest.mark.long] * ("random-" in str(entry)))
        for name, entry in entries.items()
    ]


def test_every_diff_is_tried():
    assert {path.stem for path in DIFFS.iterdir()} == {*RIGHT_DIFFS, *WRONG_DIFFS}


@pytest.mark.parametrize(
    ("name", "procedures"),
    cases(RIGHT_DIFFS | {name: entry["procedures"] for name, entry in FURTHER["right"].items()}),
)
def test_a_right_edit_is_proved(name, procedures):
    assert is_valid(source_of(name), *procedures)


@pytest.mark.parametrize(("name", "entry"), cases(WRONG_DIFFS | FURTHER["wrong"]))
def test_a_wrong_edit_is_not(name, entry):
    source = source_of(name)
    for status in entry.keys() & {"refuted", "undecided"}:
        assert decided(source, *entry["procedures"], entry[status]).status == status
        assert not source.unread
    if "unread" in entry:
        for procedure in entry["procedures"] or ["__init__"]:
            source.paths_of(procedure)
        assert any(entry["unread"] in each.what for each in source.unread or source.never_read())


@pytest.mark.parametrize(
    ("body", "only_reads"),
    [
        ("return len(self.matching()) + self._work / 3", True),
        ("return f'{type(self).__name__}({self._n:.2f})'", True),
        ("d = {}\nfor v in self._vertices.values(): d[v.level] = d.get(v.level, 0) + 1", True),
        ("return sorted(self._vertices.items(), key=lambda pair: -len(pair[1].out))", True),
        ("return sum(map(len, self._vertices[vertex_id(x, self._n)].incoming.values()))", True),
        ("yield from {(v.id, w.id) for v in self._vertices.values() for w in v.out}", True),
        ("found = []\nfound.append(x)\nreturn found.pop()", True),
        ("self._work = 0", False),
        ("del self._vertices[x]", False),
        ("x.clear()", False),
        ("self.delete(0, 1)", False),
        ("return self._random.random()", False),
        ("return list(map(self._vertices.pop, x))", False),
        ("return sorted(x, key=self._scan)", False),
        ("without(self._vertices, x)", False),
        ("setattr(self, '_n', 0)", False),
        ("dict.clear(self._vertices)", False),
        ("d = {}\n[d.clear() for d in [self._vertices]]", False),
        ("d = {}\n(lambda d: d.clear())(self._vertices)", False),
        ("dict = lambda t: t\nd = dict(self._vertices)\nd.clear()", False),
        ("d = {}\nif d := self._vertices: d.clear()", False),
        ("d = {0: self._vertices}\nd[0][x] = None", False),
        ("import os", False),
    ],
)
def test_an_added_method_may_only_read(body, only_reads):
    method = "".join(f"\n        {line}" for line in body.split("\n"))
    source = edited("    def _leave(", f"    def added(self, x):{method}\n\n    def _leave(")
    assert len(doubts_about("added", source)) == (not only_reads)


def test_an_added_property_or_special_method_may_read_too():
    added = "    @property\n    def size(self): return 1\n    def __len__(self): return self.size\n"
    source = edited("    def _leave(", added + "    def _leave(")
    assert not doubts_about("size", source) + doubts_about("__len__", source) + [*source.unread]


def test_a_subclass_in_the_copy_is_not_taken_for_proved(monkeypatch):
    text = installed("solomon").text + "class Mine(MaximalMatching):\n    def _leave(self): pass\n"
    (doubt,) = doubts_about("Mine._leave", Source({"solomon": File("copy.py", text)}))
    assert doubt.place.line == text.count("\n")
    monkeypatch.setattr(obligations, "PROCEDURES", ["__init__"])
    first = next(o for o in outcomes_of_source(solomon=text) if o.status != "proved")
    assert (first.obligation.name, first.status) == ("source/read", "undecided")


def test_a_vertex_with_a_length_is_refused():
    source = edited(
        "    def add_", "    def __len__(self): return 0\n    def add_", module="vertex"
    )
    source.paths_of("insert")
    assert {reason.what for reason in source.unread} == {"a vertex with a truth value of its own"}


def test_the_bound_on_space_is_about_the_code_and_the_sums_together(monkeypatch):
    monkeypatch.setattr(obligations, "PROCEDURES", ["set-level"])
    source = edited("v.incoming = compact(v.incoming)", "pass")
    (space,) = [each for each in all_obligations(source) if each.name == "theorem/space"]
    assert {case.path is None for case in space.cases} == {True, False}
    assert "keeps its size" in PROVER.decide(space).explanation[-1]


@pytest.mark.parametrize(
    ("old", "new", "procedure", "words"),
    [
        ('whole_number("n", n, least=0)', "n", "__init__", "unless n >= 0"),
        ('raise ValueError(f"{u}-{v} is a loop")', "return", "insert", "each raise ValueError"),
    ],
)
def test_a_departure_from_the_argument_checks_says_what_is_required(old, new, procedure, words):
    first = decided(edited(old, new), procedure, "interface/refusals").explanation[0]
    assert first.startswith("Required: ") and words in first
