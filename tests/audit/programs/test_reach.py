"""The search's boundaries, its attack on the coins, and what it says of cost."""

import json
import sys
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import pytest

from benchmarks.reach import caught
from matchaudit import audit
from matchaudit.programs.searching import predictability, round_runs
from matchaudit.programs.searching.adaptive_runs import run_adaptively
from matchaudit.programs.searching.exercised import Coverage
from matchaudit.programs.searching.line_9 import at_line_9
from matchaudit.programs.searching.plan import Shape, shapes
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.trial import Case
from matchaudit.replay.options import Options
from matchaudit.trace.records import Header
from tests.audit.programs.calls import EXAMPLES, as_text, outcome, reference, reproduced, rule
from tests.audit.replay.playing import run

ROOT = EXAMPLES.parent


@pytest.fixture
def served(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.fixture
def short_plan(monkeypatch):
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", 8, 200)])
    monkeypatch.setattr(predictability, "CLOCK_TICK", 0)


def edited(body):
    """A command that serves the reference, as a subclass with this body."""
    Path("edited.py").write_text(
        f"import os, random, sys\nsys.path.insert(0, {str(EXAMPLES)!r})\nimport reference\n"
        f"class Edited(reference.MaximalMatching):\n{body}\nreference.serve(Edited, 3)\n"
    )
    return "--rounds", 1, "--", sys.executable, "edited.py"


def drawing(index):
    return edited(f"    def _draw(self, v, candidates):\n        return candidates[{index}]")


@pytest.mark.parametrize(
    ("name", "broken"),
    [
        ("settle-scans-32", "procedure/free-neighbour"),
        ("rise-flips-below-4", "set-level/missing-flip"),
        ("floating-logarithm", "lemma-3.1/out-degree"),
        ("ids-cut-to-8-bits", None),
    ],
)
@pytest.mark.long
def test_the_default_search_catches_a_mistake_at_a_boundary(served, name, broken):
    found, _ = caught((name, 1))
    assert found is not None and broken in (None, found)


@pytest.mark.parametrize(("name", "verdict"), [("line-9-wrong-at-243", "fail"), (None, "pass")])
def test_line_9_is_tried_at_a_ceiling_that_no_scene_affords(served, name, verdict):
    command = ["-m", "benchmarks.reach", "--serve", name] if name else [EXAMPLES / "reference.py"]
    with Program(Target((sys.executable, *map(str, command))), ahead=True) as program:
        options, sizes = Options(oblivious=True), range(2, 401)
        (found,) = at_line_9(program, Header(2, "steps"), options, sizes, "1", float("inf"))
    assert found.report.verdict == verdict
    assert found.rule == "procedure/line-9" if name else found.report.reached["line_9"] == 2


def test_an_adaptive_run_ends_rather_than_delete_an_edge_that_has_gone():
    def strategy(mates):
        yield "insert", 0, 1
        for _ in range(2):
            yield None
            yield "delete", 0, mates[-1]

    with Program(Target((sys.executable, str(EXAMPLES / "reference.py")))) as program:
        found = run_adaptively(program, Case("star", 2, 1, ()), strategy, Options(), float("inf"))
    assert (found.rule, found.report.updates, len(found.updates)) == (None, 2, 2)


def test_large_ids_and_long_scans_come_early_but_after_tiny_graphs():
    plan = list(shapes(0, Header(2, "matching"), 2000))
    starts = list(zip(accumulate((shape.updates for shape in plan), initial=0), plan, strict=False))
    assert all(shape.n <= 4 for start, shape in starts if start < 300)
    assert next(start for start, shape in starts if shape.n == 2000) < 500
    assert next(start for start, shape in starts if shape.name == "scans" and shape.n > 60) < 4000


def test_more_vertices_leave_a_runs_updates_as_they_are():
    for shape in list(shapes(0, Header(2, "steps"), 2000))[:60:3]:
        if shape.name != "ids":
            assert shape._replace(n=10**6).case("k", 3) == replace(shape.case("k", 3), n=10**6)


@pytest.mark.parametrize("name", ["draw-by-hash", "draw-round-robin"])
@pytest.mark.long
def test_a_foretold_draw_has_a_slow_oblivious_sequence(short_plan, name):
    result = outcome(*reference("--slip", name))
    assert rule(result) == rule(reproduced(result)) == "randomness/predictable"
    report = audit(result["counterexample"], oblivious=True)
    assert report.violations[0].rule == "randomness/predictable"
    assert "only when given --oblivious" in str(result["notes"])
    fair = outcome("--updates", result["counterexample"], "--oblivious", *reference())
    assert fair["verdict"] == "pass"
    assert report.reported_work > 4 * fair["searched"]["reported_work"]


@pytest.mark.long
def test_a_generator_that_no_reset_restarts_is_foretold_too(short_plan):
    result = outcome(
        *edited(
            "    coins = random.Random(42)\n"
            "    def _draw(self, v, candidates): return self.coins.choice(candidates)"
        )
    )
    assert rule(result) == rule(reproduced(result)) == "randomness/predictable"
    assert "--updates" in result["reproduce"]


def test_a_free_choice_of_neighbour_does_not_hide_a_foretold_draw(short_plan):
    body = (
        "    def __init__(self, *given, **named):\n"
        "        super().__init__(*given, **named, pick_free=lambda v, free: random.choice(free))\n"
        "    def _draw(self, v, candidates): return candidates[7 * len(candidates) // 9]"
    )
    assert rule(outcome(*edited(body))) == "randomness/predictable"


def test_real_entropy_is_not_accused(short_plan):
    result = outcome("--oblivious", *drawing("random.SystemRandom().randrange(len(candidates))"))
    statuses = {entry["rule"]: entry["status"] for entry in result["searched"]["rules"]}
    assert (result["verdict"], statuses["randomness/predictable"]) == ("pass", "held")
    assert "suspect" not in statuses.values()


def test_the_attack_holds_where_the_star_would_be_a_power_of_the_base(short_plan):
    searched = outcome("--rounds", 1, "--max-vertices", 2 + 2 * 27, *reference())["searched"]
    assert searched["workloads"]["attack"] > 4 * predictability.DRAWS


@pytest.mark.long
def test_a_seed_from_the_clock_is_not_accused(short_plan, monkeypatch):
    """The clock is a file, and moves only while the search waits for it."""
    Path("clock").write_text("1")
    monkeypatch.setattr(predictability, "CLOCK_TICK", 2)
    monkeypatch.setattr(predictability, "sleep", lambda t: Path("clock").write_text(str(1 + t)))
    result = outcome(
        *edited(
            "    coins = random.Random(open('clock').read())\n"
            "    def _draw(self, v, candidates): return self.coins.choice(candidates)"
        )
    )
    assert result["verdict"] == "pass"
    assert "not confirmed: randomness/predictable" in str(result["notes"])


def test_a_draw_that_cannot_reach_most_of_many_candidates(short_plan):
    result = outcome(*drawing("self._random.getrandbits(8) % len(candidates)"))
    assert rule(result) == rule(reproduced(result))
    assert rule(result).startswith("randomness/") and "--oblivious" not in result["reproduce"]


@pytest.mark.long
def test_a_draw_from_one_byte_that_is_spread_over_all_candidates(short_plan):
    result = outcome(*reference("--slip", "draw-8-bits"))
    assert rule(result) == audit(result["counterexample"]).violations[0].rule
    assert "too few random bits" in result["violations"][0]["message"]


def test_a_pass_states_its_reach():
    Path("star.seq").write_text("# 9 5\n1 0 1\n1 0 7\n1 0 2\n0 0 2\n0 0 1\n")
    status, text = as_text("--verbose", "--updates", "star.seq", *reference())
    sentence = "It reached level 0, degree 3, a scan of 1 for one free neighbour and vertex id 7."
    assert (status, text.splitlines()[1]) == (0, sentence)
    assert "largest" not in text and "deterministic-settle finding a free neighbour" in text


def test_the_reach_is_of_the_updates_that_were_audited():
    coverage = Coverage()
    report = run("hub", 4, 1, detail="matching")
    coverage.add_run("hub", report, [("insert", 0, 1, None), ("insert", 0, 3, None)])
    assert coverage.reach() == "It reached degree 1 and vertex id 1."


REPORTING = """\
    def _end_step(self, event=None):
        if {when}:
            self._trace(("work", 1))
            self._work_reported = 1
        if event:
            self._trace(event)
"""


@pytest.mark.parametrize(
    ("when", "note"),
    [
        ("not self._work_reported", "less `work` than its events imply"),
        ("False", "reports no `work`"),
    ],
)
def test_too_little_work_is_no_check_of_cost(short_plan, when, note):
    result = outcome("--max-vertices", 8, *edited(REPORTING.format(when=when)))
    statuses = {entry["rule"]: entry["status"] for entry in result["searched"]["rules"]}
    assert result["verdict"] == "pass" and note in json.dumps(result["notes"])
    assert "own cost was not checked" in json.dumps(result["notes"])
    assert statuses["charging/epoch"] == statuses["lemma-3.1/time"] == "not exercised"


def test_a_pass_says_at_the_top_that_no_work_was_reported(short_plan):
    lines = as_text("--max-vertices", 8, *edited(REPORTING.format(when="False")))[1].splitlines()
    assert lines[1].endswith("Its own cost was not checked.")


def test_one_run_without_work_outweighs_the_others():
    coverage, silent = Coverage(), run("churn", 20, 200)
    coverage.add_run("churn", run("churn", 20, 200))
    assert not list(coverage.notes())
    silent.reported_work = None
    coverage.add_run("churn", silent)
    assert {r.status for r in coverage.rules if r.rule == "charging/update"} == {"not exercised"}
