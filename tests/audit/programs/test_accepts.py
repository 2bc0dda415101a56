"""`--bipartite`, `--insert-only` and `--weighted` hold in the search and in shrinking."""

import json
import sys
from pathlib import Path

import pytest

from matchaudit.programs.searching import round_runs
from matchaudit.programs.searching.plan import Shape
from tests.audit.programs.calls import EXAMPLES, outcome, reference, reproduced, rule

SIZED = "tests.audit.programs.sized_classes:"


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parent))


def updates():
    return [json.loads(line) for line in Path("counterexample.jsonl").open()][1:-1]


@pytest.mark.parametrize(
    ("name", "flag"), [("NoTriangles", "--bipartite"), ("NoDeletions", "--insert-only")]
)
@pytest.mark.long
def test_the_flag_is_suggested_and_then_passes(short_rounds, name, flag):
    result = outcome("--shrink-seconds", 0.5, "--python", SIZED + name)
    assert rule(result) == "program/crash" and flag in str(result["notes"])
    assert outcome(flag, "--python", SIZED + name)["verdict"] == "pass"


def test_two_sides_hold_through_a_round_and_the_large_runs():
    flags = "--bipartite", "--seconds", 3, "--min-vertices", 5, "--max-vertices", 2501
    result = outcome(*flags, "--python", SIZED + "TwoSided")
    assert result["verdict"] == "pass" and 2000 < result["n"] <= 2500


def test_a_bipartite_counterexample_is_bipartite_and_least():
    result = outcome("--bipartite", "--python", SIZED + "TwoSidedAndForgetful")
    assert (rule(result), result["updates"], result["n"]) == ("maximality", 3, 4)
    assert all(update["u"] < 2 <= update["v"] for update in updates())
    assert rule(reproduced(result)) == "maximality"


@pytest.mark.long
def test_the_attack_on_the_coins_has_two_sides_too(monkeypatch):
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", 4, 10)])
    flags = "--bipartite", "--rounds", 1, "--max-vertices", 200
    result = outcome(*flags, *reference("--slip", "draw-round-robin"))
    assert rule(result).startswith("randomness/")
    assert all(update["u"] < result["n"] // 2 <= update["v"] for update in updates())


def test_weight_is_judged_and_lowered():
    flags = "--weighted", "--insert-only", "--promise", "ratio=3"
    result = outcome(*flags, "--python", SIZED + "Weighted")
    assert rule(result) == rule(reproduced(result)) == "promise/ratio"
    assert [update["weight"] for update in updates()] == [1, 4]


def test_a_file_must_fit_the_flags(two_updates):
    result = outcome(*two_updates, "--insert-only", *reference())
    assert result["verdict"] == "error" and "update 2 is a deletion" in result["message"]
    outcome(*two_updates, "--trace", "odd.jsonl", *reference())
    Path("odd.jsonl").write_text(Path("odd.jsonl").read_text().replace('"n":2', '"n":3'))
    result = outcome("--updates", "odd.jsonl", "--bipartite", *reference())
    assert result["verdict"] == "error" and "first half" in result["message"]
    result = outcome("--bipartite", "--min-vertices", 9, "--max-vertices", 9, *reference())
    assert result["verdict"] == "error" and "even number" in result["message"]


def test_weights_in_a_file_are_judged_only_when_asked():
    Path("w.csv").write_text("u,v,weight\n0,1,1\n1,2,9\n")
    flags = "--updates", "w.csv", "--promise", "maximum"
    result = outcome(*flags, "--python", SIZED + "Naive")
    assert result["verdict"] == "pass" and "size" in str(result["notes"])
    assert rule(outcome(*flags, "--weighted", "--python", SIZED + "Weighted")) == "promise/maximum"


def test_only_a_program_that_starts_on_more_vertices_is_told_of_min_vertices():
    picky = "import sys\nfor line in sys.stdin: assert int(line.split()[1]) > 2; print('ok')"
    assert "--min-vertices" in str(outcome("--", sys.executable, "-u", "-c", picky)["notes"])
    assert "--min-vertices" not in str(outcome("--", sys.executable, "-c", "exit(3)")["notes"])
