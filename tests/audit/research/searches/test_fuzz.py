import json

import pytest

from matchaudit import cli
from matchaudit.checking import audit
from matchaudit.research.searches.branches import BRANCHES
from matchaudit.research.searches.failures import first_failure
from matchaudit.research.searches.subject import Move
from matchaudit.research.wrong_variants import SLIPS
from matchaudit.trace.records import Header
from matchaudit.updates.reductions import valid
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching

pytest.importorskip("hypothesis", reason="fuzz needs the formal extra")

from matchaudit.research.searches import fuzz as fuzzing
from matchaudit.research.searches.fuzz import fuzz, shrunk


@pytest.mark.long
def test_every_branch_of_the_pseudocode_is_reached(matchaudit_json, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, report, _ = matchaudit_json("fuzz")
    assert (status, report["verdict"]) == (0, "pass")
    assert report["reached"] == list(BRANCHES)
    assert (report["highest_level"], report["line_9_depth"]) == (6, 2)
    assert (report["largest_degree"], report["largest_id"]) == (1026, 2**16 + 1)
    assert report["longest_scan"] > 512
    assert not list(tmp_path.iterdir())


def test_two_vertices_reach_few_branches():
    found = fuzz(MaximalMatching, 2, examples=9)
    assert found.failure is None
    assert "insertion/matches" in found.coverage.reached
    assert not any(branch.startswith("random-settle") for branch in found.coverage.reached)
    assert (found.largest_degree, found.longest_scan, found.largest_id) == (1, 0, 1)


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("settle-scans-32", "procedure/free-neighbour"),
        ("rise-flips-below-4", "set-level/missing-flip"),
        ("floating-logarithm", "lemma-3.1/out-degree"),
    ],
)
def test_a_bug_at_a_boundary_is_found(name, rule, monkeypatch):
    monkeypatch.setattr(fuzzing, "SCENE_UPDATES_PER_EXAMPLE", 150)
    assert fuzz(SLIPS[name].cls, None, examples=3, shrinks=False).failure.rule == rule


@pytest.mark.parametrize("bits", [8, 16])
def test_a_cut_id_is_found_and_shrunk_to_the_least_that_shows_it(bits):
    failure = fuzz(SLIPS[f"ids-cut-to-{bits}-bits"].cls, None, examples=3).failure
    assert [max(move.u, move.v) for move in failure.moves] == [2**bits]


def test_an_answer_that_is_cut_short_is_found():
    class ShortAnswers(MaximalMatching):
        def mate(self, v):
            return None if (w := super().mate(v)) is None else w % 2**16

    assert fuzz(ShortAnswers, None, examples=3, shrinks=False).failure.rule == "answers"


def test_a_failure_is_shrunk_to_a_trace_that_check_rejects(tmp_path, capsys):
    out = tmp_path / "shrunk.jsonl"
    arguments = ["fuzz", "--slip", "skip-line-9", "--n", "12", "--base", "2", "--examples", "60"]
    assert cli.run([*arguments, "--out", str(out), "--json"]) == 1
    report, checked = json.loads(capsys.readouterr().out), audit(out)
    assert report["violations"][0]["rule"] == checked.violations[0].rule == "procedure/line-9"
    assert checked.updates == len(report["counterexample"]) <= 15


def test_no_update_of_a_shrunk_failure_can_go():
    cls = SLIPS["fall-without-flips"].cls
    moves = [Move(*change[:3]) for change in workload("fill-empty", 12, 100).changes]
    long = first_failure(cls, Header(12, "steps"), moves)
    failure = shrunk(cls, long)
    assert failure.rule == long.rule
    assert len(failure.moves) < 10 < len(long.moves)
    for place in range(len(failure.moves)):
        rest = failure.moves[:place] + failure.moves[place + 1 :]
        legal = map(Move._make, valid(12, rest).changes)
        assert first_failure(cls, failure.header, legal) is None


def test_the_seed_decides_the_search():
    counts = [fuzz(MaximalMatching, 14, seed=seed, examples=15).updates for seed in (1, 1, 2)]
    assert counts[0] == counts[1] != counts[2]
