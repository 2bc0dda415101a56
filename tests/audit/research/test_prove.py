"""`matchaudit prove`, as a user calls it."""

import json
import sys
from pathlib import Path

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

import z3

from matchaudit.cli import run
from matchref import solomon
from matchspec.proofs import path_claims
from matchspec.proofs.source import obligations

MODELS = """
from matchref import MaximalMatching
from matchspec.proofs import SLIPS, Model

print("a message of the module's own")

class Forgetful(Model):
    def handle_second_end(self, run, v):
        pass

class BareTest(Model):
    def handle_second_end(self, run, v):
        if run.is_matched(v):
            pass
"""
SOURCE = Path(solomon.__file__).read_text()
GUARD = "if v.mate is None:  # handle-free(u)"
GUARD_LINE = SOURCE[: SOURCE.index(GUARD)].count("\n") + 1


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    files = {
        "my_models.py": MODELS,
        "of_a_slip.py": MODELS + "class Own(SLIPS['skip-line-6']):\n    def draw(self): pass\n",
        "unguarded.py": SOURCE.replace(GUARD, "if True:  #"),
        "odd.py": SOURCE.replace(GUARD, "if hash(v):  #"),
        "broken.py": SOURCE.replace(GUARD, "if:  #"),
        "astray.py": SOURCE + "return\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "binary.py").write_bytes(b"\n\n\xff\x00")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("my_models", None)


@pytest.fixture(autouse=True)
def deletion_alone(monkeypatch):
    """These tests are of the command, and the other procedures would only slow them."""
    paths = path_claims.paths
    monkeypatch.setattr(path_claims, "paths", lambda m, only=None: paths(m, only or only_these))
    monkeypatch.setattr(obligations, "PROCEDURES", only_these := ["handle-deletion"])


@pytest.fixture
def call(capsys):
    def call(line):
        status = run(line.split())
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line else out, err

    return call


def test_prove_passes_without_pynauty_and_claims_no_theorem_for_a_part(call, monkeypatch):
    monkeypatch.setitem(sys.modules, "pynauty", None)
    status, report, _ = call("prove --only handle-deletion --only cap/sample --json")
    assert (status, report["verdict"]) == (0, "pass")
    assert [each["status"] for each in report["obligations"]] == ["proved"] * 4
    assert report["theorem"]["established"] is False


def test_a_refutation_of_an_edited_copy_names_its_file_and_line(call):
    status, out, _ = call("prove --source unguarded.py --only handle-deletion/calls")
    assert status == 1
    assert "On 3 vertices at base 3, handle-deletion(" in out
    assert f"At unguarded.py:{GUARD_LINE + 1}: run(self._handle_free(v))" in out
    assert "Fails: handle-free is called on a matched vertex." in out


def test_a_copy_that_cannot_be_read_is_undecided_whatever_is_selected(call):
    status, report, _ = call("prove --source odd.py --only lemma-3.1/1 --json")
    (found,) = report["obligations"]
    assert (status, found["status"]) == (3, "undecided")
    assert (found["file"], found["line"]) == ("odd.py", GUARD_LINE)


def test_prove_takes_a_model_from_the_current_folder(call):
    status, report, err = call("prove --model my_models:Forgetful --only update/maximality --json")
    assert (status, report["verdict"]) == (1, "fail")
    assert "joins two free vertices" in report["obligations"][0]["explanation"][-1]
    assert "a message of the module's own" in err


def test_prove_is_incomplete_when_z3_gives_up(call, monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda solver: z3.unknown)
    status, report, _ = call("prove --only cost --only update/maximality --json")
    assert (status, report["verdict"]) == (3, "incomplete")
    assert {each["status"] for each in report["obligations"]} == {"undecided"}


def test_the_export_gives_the_same_answers_when_read_back(call, tmp_path):
    only = "--only handle-deletion/calls --only update/maximality --only cost/recursive-constant"
    assert call(f"prove --slip deletion-as-printed --list --smtlib out/smt {only}")[0] == 0

    def is_valid(case):
        solver = z3.SimpleSolver()
        solver.set(rlimit=1_000_000)  # on a false case, the search for a model need not end
        solver.from_string(case)
        return solver.check() == z3.unsat

    def answers(name):
        script = (tmp_path / "out" / "smt" / f"{name}.smt2").read_text()
        assert script.count("(check-sat)") == script.count("(reset)") + 1
        return [is_valid(case) for case in script.split("(reset)")]

    assert answers("handle-deletion--calls") == [True, False]
    assert answers("update--maximality") == [True, True]
    assert answers("cost--recursive-constant") == [True, True]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--slip typo", "there is no slip 'typo'"),
        ("--only typo", "no obligation is called 'typo'"),
        ("--seconds nan", "positive number"),
        ("--slip skip-line-6 --model my_models:Forgetful", "not both"),
        ("--slip skip-line-6 --source odd.py", "not both"),
        ("--model my_models:MaximalMatching", "not a subclass of Model"),
        ("--model my_models:BareTest", "my_models.py:13: ValueError: write `if run.holds"),
        ("--model of_a_slip:Own", "no line draw to replace"),
        ("--smtlib my_models.py --only cost", "cannot make this folder"),
        ("--source absent.py", "absent.py: cannot read this file"),
        ("--source broken.py", f"broken.py:{GUARD_LINE}: this is not Python"),
        ("--source astray.py", "'return' outside function"),
        ("--source binary.py", "binary.py: this is not Python"),
        ("--source my_models.py", "defines none of MaximalMatching"),
        ("--source odd.py --source unguarded.py", "second copy of solomon.py"),
        ("--source odd.py --smtlib out", "no complete proof to export"),
        ("--model my_models:Forgetful --run", "no --model"),
        ("--out absent/run.jsonl", "a folder that exists"),
        ("--source odd.py --out ./odd.py", "would overwrite"),
    ],
)
def test_bad_input_is_an_error(call, flags, message):
    status, report, err = call(f"prove {flags} --json")
    assert (status, report["verdict"]) == (2, "error")
    assert message in err


def test_a_missing_extra_is_named(call, monkeypatch):
    monkeypatch.setitem(sys.modules, "matchspec.proofs.solving", None)
    status, _, err = call("prove")
    assert status == 2
    assert "`formal` extra" in err
