"""`test --batch`: programs that read a file and print one matching."""

import sys
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.programs.searching.batch_plan import batch_cases
from matchaudit.programs.searching.settings import Settings
from matchaudit.updates.reductions import valid
from tests.audit.programs.calls import MOCK, outcome, reproduced, rule


def batch(*arguments):
    program = MOCK.with_name("batch_program.py")
    return "--batch", "--", sys.executable, "-I", "-S", program, *arguments


@pytest.mark.parametrize("how", ["correct", "correct {}", "correct --file={}", "both-ways"])
def test_a_correct_program_passes_however_it_gets_the_file(churn, how):
    result = outcome(*churn, *batch(*how.split()))
    assert (result["verdict"], result["updates"]) == ("pass", 3000)
    assert "judged only at the end of each run" in str(result["notes"])


@pytest.mark.long
def test_a_mistake_is_found_and_shrunk_by_whole_runs():
    result = outcome(*batch("forgets", "{}"))
    assert (rule(result), result["updates"], result["n"]) == ("maximality", 3, 3)
    assert audit("counterexample.jsonl").violations[0].rule == "maximality"
    assert rule(reproduced(result)) == "maximality"


def test_few_vertices_do_not_mean_a_process_for_every_piece():
    assert sum(1 for _ in batch_cases(0, Settings(max_vertices=3))) < 600


def test_a_promise_is_judged_on_the_final_matching():
    Path("path.seq").write_text("# 4 3\n1 1 2\n1 0 1\n1 2 3\n")
    flags = "--updates", "path.seq", "--shrink-seconds", 0, "--promise", "maximum"
    assert rule(outcome(*flags, *batch("correct"))) == "promise/maximum"
    assert audit("counterexample.jsonl", promise="maximum").verdict == "fail"


@pytest.mark.parametrize(
    "mode, fault, words",
    [
        ("exits", "crash", "exit status 1"),
        ("hangs", "hang", "did not end within"),
        ("floods", "flood", "flooded"),
        ("chatters", "bad-record", "matching size"),
        ("counts-from-1", "bad-record", "ids from 0 to 1"),
    ],
)
def test_faults(mode, fault, words):
    Path("counterexample.jsonl").write_text("# 2 3\n1 0 1\n0 0 1\n1 0 1\n")  # so not run again
    limits = ("--timeout", 1, "--start-timeout", 1) * (mode == "hangs")
    result = outcome("--updates", "counterexample.jsonl", *limits, *batch(mode))
    assert rule(result) == f"program/{fault}" and words in result["message"]
    assert ("lost a mate" in result["stderr"]) == (mode == "exits")


def test_a_search_that_runs_out_of_time_says_so():
    result = outcome("--seconds", 0.2, "--rounds", 1, *batch("correct"))
    assert result["verdict"] == "incomplete" and "first round" in result["cut_short"]


@pytest.mark.parametrize("largest", [2, 60])
def test_packed_runs_are_valid_and_within_the_limit(largest):
    cases = list(batch_cases(0, Settings(max_vertices=largest)))
    assert any(case.source == "packed" for case in cases) == (largest > 2)
    for case in cases:
        whole = valid(case.n, case.changes)
        assert list(whole.changes) == case.changes and whole.used()[-1] < case.n <= largest
