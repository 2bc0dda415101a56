"""`verify` puts the results of `test` and `time` into six rows and one verdict."""

import contextlib
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from matchaudit.cli import run
from matchaudit.programs.searching import large_runs, round_runs
from matchaudit.programs.searching.plan import Shape
from matchaudit.programs.timing.results import Answer, Timing
from matchaudit.programs.verifying import verification
from matchaudit.replay.verdict import Violation
from matchaudit.workloads.ladders import LADDERS
from tests.audit.programs.calls import EXAMPLES, reference, reproduced, rule

SIZED = "tests.audit.programs.sized_classes:"
NAIVE = "--max-vertices", 6000, "--python", SIZED + "Naive"
PASS, FAIL, UNCHECKED = "pass", "fail", "not checked"


@pytest.fixture(autouse=True)
def timing(monkeypatch, short_rounds):
    """Keeps the searches short, and stands for what `time` finds."""
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parent))
    monkeypatch.setattr(large_runs, "LADDERS", {"large-ids": LADDERS["large-ids"]})
    found = Timing("incomplete", "program", None, 1)
    found.time, found.memory = Answer(summary="it grows as n"), Answer(summary="it is flat")
    monkeypatch.setattr(verification, "time_program", lambda *_: found)
    return found


def as_text(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = run(["verify", *map(str, arguments)])
    return status, output.getvalue()


def verified(*arguments):
    status, output = as_text("--json", *arguments)
    result = json.loads(output)
    assert ["pass", "fail", "error", "incomplete"][status] == result["verdict"]
    return result, [row["status"] for row in result.get("rows", ())]


def test_a_pass_says_what_was_not_checked_and_how_to_check_it():
    status, text = as_text(*NAIVE)
    lines = text.splitlines()
    assert status == 0 and len(lines) <= 24 and "tested, not proved" in lines[7]
    assert lines[1].startswith("right at size") and "pass" in lines[1] and "6,000" in lines[1]
    assert "not checked" in lines[2] and "--detail steps" in lines[2]
    assert "it grows as n" in lines[4] and "--promise constant" in lines[4]


@pytest.mark.parametrize(
    ("answer", "verdict", "status"),
    [("pass", "pass", PASS), ("fail", "fail", FAIL), ("incomplete", "incomplete", UNCHECKED)],
)
def test_a_promise_of_time_decides_the_verdict(timing, answer, verdict, status):
    timing.time = Answer(answer, "so it is")
    result, rows = verified(
        "--promise", "log", "--junit", "out.xml", "--max-vertices", 600, *NAIVE[2:]
    )
    assert (result["verdict"], rows) == (verdict, [PASS, *[UNCHECKED] * 3, status, UNCHECKED])
    suite = ElementTree.parse("out.xml").getroot()[0].attrib
    counts = [int(suite[key]) for key in ("tests", "failures", "errors")]
    assert counts == [6, answer == "fail", answer == "incomplete"]


def test_a_wrong_answer_while_it_is_timed_fails_whatever_was_promised(timing):
    timing.violations = [Violation("maximality", 1, 2, [], "")]
    assert verified("--max-vertices", 600, *NAIVE[2:])[0]["verdict"] == "fail"


def test_a_small_failure_is_shown_below_the_rows_and_ends_it():
    status, text = as_text("--python", "examples.buggy:Matcher", "--promise", "maximum")
    assert status == 1 and text.count("mend the failure first") == 5
    assert "breaks promise/maximum" in text and "matchaudit test --updates" in text


def test_a_failure_at_size_has_its_own_row():
    result, rows = verified("--python", SIZED + "Vertices5000")
    assert rows == [PASS, FAIL, *[UNCHECKED] * 4] and result["timing"] is None
    assert rule(reproduced(result["large"])) == "program/crash"


@pytest.mark.parametrize(
    ("slip", "rows"),
    [
        ([], [PASS, UNCHECKED, PASS, PASS]),
        (["--slip", "scan-all-neighbours"], [UNCHECKED, UNCHECKED, FAIL, UNCHECKED]),
        (["--slip", "first-neighbour"], [UNCHECKED, UNCHECKED, UNCHECKED, FAIL]),
    ],
)
@pytest.mark.long
def test_the_papers_rules_and_the_coins_have_their_own_rows(monkeypatch, slip, rows):
    plan = [Shape("stars", 14, 3000), Shape("hub", 300, 800), Shape("nested", 100, 500)]
    monkeypatch.setattr(round_runs, "shapes", lambda *_: plan)
    monkeypatch.setattr(round_runs, "attack", lambda *_: ())
    assert verified("--max-vertices", 300, *reference(*slip))[1][:4] == rows


def test_rules_that_never_ran_are_no_pass():
    flags = "--insert-only", "--max-vertices", 600, "--detail", "steps"
    assert verified(*flags, "--python", "matchref:MaximalMatching")[1][2:4] == [UNCHECKED] * 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--promise", "fast"], "no-leak"),
        (["--promise", "maximum", "--promise", "maximal"], "one promise"),
        (["--promise", "constant", "--max-vertices", 100], "512 or more"),
        (["--html", "missing/page.html"], "not a writable folder"),
    ],
)
def test_a_call_that_cannot_be_used_is_refused_before_any_search(flags, cause):
    result, _ = verified(*flags, "--", "no-such-program")
    assert result["verdict"] == "error" and cause in result["message"]
    assert not Path("counterexample.jsonl").exists()
