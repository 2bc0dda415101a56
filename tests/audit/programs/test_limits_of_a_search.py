"""Where a search stops: at its time, at a horizon, or not at its first failure."""

import json
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.programs.searching import round_runs, settings
from matchaudit.programs.searching.plan import Shape
from tests.audit.programs.calls import as_text, awkward, outcome, reproduced, rule


def first_line(*arguments):
    status, text = as_text(*arguments)
    return status, text.partition("\n")[0]


def test_a_default_search_that_ends_in_its_first_round_is_incomplete(monkeypatch):
    monkeypatch.setattr(settings, "SECONDS", 0.3)
    status, line = first_line(*awkward("sleeps=0.005"))
    assert status == 3 and "--rounds 1" in line and "--max-vertices" in line


def test_a_default_search_that_ends_later_passes_and_says_so(monkeypatch, short_rounds):
    monkeypatch.setattr(settings, "SECONDS", 2)
    monkeypatch.setattr(settings, "ROUNDS", 10**6)
    status, line = first_line(*awkward())
    assert status == 0 and "; cut short by time after " in line


def test_with_seconds_it_is_a_pass_that_says_so_and_points_to_time():
    status, text = as_text("--seconds", 0.3, *awkward("sleeps=0.005"))
    assert status == 0 and "`matchaudit time`" in text
    assert text.splitlines()[0].endswith("; cut short by time in the first round")


def test_time_runs_out_within_a_window(churn):
    Path("slow.py").write_text(
        "import time, matchref\nclass Slow(matchref.MaximalMatching):\n"
        "    def insert(self, u, v): time.sleep(0.1), super().insert(u, v)\n"
    )
    result = outcome(*churn, "--seconds", 0.3, "--python", "slow:Slow")
    assert result["verdict"] == "incomplete" and result["updates"] < 100


def test_a_horizon_is_named_and_never_passed(short_rounds, churn):
    capped = awkward("header=" + json.dumps({"audit_as": "capped", "horizon": 7}), "exits-at=8")
    status, line = first_line(*capped)
    assert status == 0 and "42 updates" in line and "6 runs cut short by the `horizon`" in line
    assert outcome(*churn, *capped)["verdict"] == "incomplete"


def test_a_whole_search_is_not_said_to_be_cut_short(short_rounds):
    assert outcome(*awkward())["cut_short"] is None


@pytest.mark.long
def test_keep_going_gives_one_counterexample_for_each_kind(monkeypatch):
    sizes = (2, 5), (2, 5), (8, 300), (5, 5), (5, 5), (8, 300)
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", *size) for size in sizes])
    bugs = awkward("hangs-on=2", "refuses=5", "forgets-from=6")
    result = outcome("--keep-going", "--rounds", 1, "--timeout", 2, *bugs)
    failures = [result, *result["others"]]
    assert [(rule(each), each["updates"], each["n"]) for each in failures] == [
        ("program/hang", 1, 2),
        ("maximality", 3, 7),
        ("program/crash", 0, 5),
    ]
    assert audit("counterexample-2.jsonl").violations[0].rule == "maximality"
    assert rule(reproduced(failures[1])) == "maximality"


@pytest.mark.long
def test_keep_going_tells_exceptions_apart(short_rounds):
    Path("two.py").write_text(
        "import matchref\nclass Bugs(matchref.MaximalMatching):\n"
        "    def __init__(self, n, seed): super().__init__(n); self.size = n\n"
        "    def insert(self, u, v): 1 / (self.size - 3); {4: 0, 5: 0}.get(self.size, [u])[0]\n"
    )
    status, text = as_text(
        "--keep-going", "--rounds", 1, "--shrink-seconds", 0, "--python", "two:Bugs"
    )
    assert status == 1 and "in 2 ways (program/crash, program/crash)" in text.splitlines()[0]
    assert "ZeroDivisionError" in text and "TypeError" in text


@pytest.mark.parametrize("small", ["hangs-on=2", "refuses=3"])
def test_min_vertices_holds_in_the_search_and_in_shrinking(small):
    result = outcome("--min-vertices", 9, "--timeout", 3600, *awkward(small, "forgets-from=0"))
    assert (rule(result), result["updates"], result["n"]) == ("maximality", 3, 9)
    assert rule(reproduced(result)) == "maximality"
