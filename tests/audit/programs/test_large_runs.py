"""The search at size: what it finds, where it stops, and how a large failure is reported."""

import sys
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.files.limits import MIB
from matchaudit.programs.searching import large_runs, least_size, round_runs
from matchaudit.programs.talking import confirming, protocol
from matchaudit.programs.talking.trial import Case, run_case
from matchaudit.replay.options import Options
from matchaudit.workloads.catalogue import workload
from matchaudit.workloads.ladders import DRAWS, LADDERS
from tests.audit.programs.calls import EXAMPLES, as_text, awkward, outcome, reproduced, rule

SIZED = "tests.audit.programs.sized_classes:"
MILLION = "--max-vertices", 10**6


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parent))


@pytest.fixture
def only(monkeypatch, short_rounds):
    """Keeps one ladder, and gives it all the time that it needs."""

    def keep(name):
        monkeypatch.setattr(large_runs, "LADDERS", {name: LADDERS[name]})
        return "--rounds", 1, "--seconds", 600

    return keep


@pytest.mark.long
def test_a_limit_on_the_degree_is_found_to_the_unit(only):
    flags = *only("large-star"), *MILLION, "--shrink-seconds", 4
    result = outcome(*flags, "--python", SIZED + "Degree4096")
    assert "fails at degree 4,097 and not at 4,096" in result["notes"][0]
    assert (result["updates"], rule(reproduced(result))) == (4097, "program/crash")


@pytest.mark.long
def test_a_crash_beyond_a_programs_own_limit_names_the_flag(only):
    result = outcome(*only("large-ids"), *MILLION, "--python", SIZED + "Vertices5000")
    assert "fails at 5,001 vertices and not at 5,000" in result["notes"][0]
    assert "--max-vertices" in result["message"] and "--min-vertices" not in str(result["notes"])
    result = outcome(*only("large-ids"), "--max-vertices", 5000, "--python", SIZED + "Vertices5000")
    assert result["verdict"] == "pass" and result["searched"]["reached"]["largest_id"] == 4999


@pytest.mark.long
def test_keys_that_collide_shrink_to_a_few_updates(only):
    result = outcome(*only("large-ids"), *MILLION, "--python", SIZED + "Keys32")
    assert result["updates"] <= 3 and result["n"] > 2**16
    assert audit("counterexample.jsonl").violations[0].rule == rule(reproduced(result))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells of memory not yet touched")
def test_an_n_by_n_table_ends_the_climb_and_is_no_failure(only, monkeypatch):
    monkeypatch.setattr(large_runs, "MOST_BYTES", 512 * MIB)
    status, text = as_text(*only("large-ids"), *MILLION, "--python", SIZED + "Table")
    assert status == 0 and "stopped short on large-ids, before the program's memory" in text


def test_a_pass_says_how_far_each_ladder_went_and_fits_a_screen(short_rounds, monkeypatch):
    monkeypatch.setattr(
        large_runs, "LADDERS", {k: v._replace(vertices=8) for k, v in LADDERS.items()}
    )
    status, text = as_text("--max-vertices", 2100, "--python", SIZED + "Naive")
    assert status == 0 and len(text.splitlines()) <= 24
    assert "passed 2,100 vertices, degree 251, in-degree 251," in text
    assert "only at intervals" in text and ", at --max-vertices." in text and "Left out" not in text


def test_steps_shrink_as_memory_and_time_run_short():
    climb = large_runs.Climb("large-star", "", 3, top=10**6, size=1000, seconds=1)
    assert [climb.next_size(seconds) for seconds in (9, 5, 3, 1)] == [8000, 4000, 2000, None]
    assert climb.limit == "time"
    climb.strain = 0.2, "--timeout"
    assert climb.next_size(100) == 2000
    climb.strain = 0.3, "--timeout"
    assert (climb.next_size(100), climb.limit) == (None, "--timeout")


@pytest.mark.parametrize(("limit", "most_runs"), [(65_536, 4), (32_767, 4), (40_000, 20)])
def test_bisection_is_quickest_at_a_power_of_two(limit, most_runs):
    low, high, runs = 8320, 66_560, 0
    while number := least_size._between(low, high):
        low, high = (number, high) if number <= limit else (low, number)
        runs += 1
    assert (low, high) == (limit, limit + 1) and runs <= most_runs


@pytest.mark.parametrize("how", ["exits-at=2777", "exits-at=2777 buffers"])
def test_a_long_failure_is_pinned_without_going_singly(monkeypatch, how):
    monkeypatch.setattr(confirming, "LONG", 1000)
    monkeypatch.setattr(confirming, "LAST_SINGLY", 400)
    writes, send = [], protocol.Child.send
    monkeypatch.setattr(protocol.Child, "send", lambda *given: writes.append(send(*given)))
    with protocol.Program(
        protocol.Target(tuple(map(str, awkward(*how.split())[1:]))), ahead=True
    ) as program:
        case = Case("churn", 300, 1, list(workload("churn", 300, 3000).changes))
        run = confirming.confirmed(program, run_case(program, case, Options()), Options())
    assert (run.rule, len(run.updates)) == ("program/crash", 2777) and len(writes) < 2000


@pytest.mark.long
def test_a_slow_program_gets_small_graphs_first(monkeypatch):
    monkeypatch.setattr(round_runs, "SHARE_OF_LARGER", 1 / 1000)
    result = outcome("--seconds", 300, "--shrink-seconds", 0, "--python", SIZED + "SlowAndWrong")
    assert result["verdict"] == "fail" and result["n"] == 30


@pytest.mark.long
def test_a_time_out_that_does_not_come_again_is_incomplete(two_updates):
    flags = *two_updates, "--timeout", 1, "--shrink-seconds", 0
    result = outcome(*flags, "--python", SIZED + "StallsOnce")
    assert result["verdict"] == "incomplete" and "program/hang" in result["message"]
    assert Path("unconfirmed.jsonl").exists() and not Path("counterexample.jsonl").exists()
    result = outcome(*flags, "--python", SIZED + "Hangs")
    assert rule(result) == "program/hang" and "--runs" not in result["reproduce"]


@pytest.mark.long
def test_nor_is_one_at_reset_a_failure_or_tried_without_end(short_rounds):
    flags = "--timeout", 1, "--shrink-seconds", 0, "--python", SIZED + "StallsOnceAtTheStart"
    assert outcome(*flags)["verdict"] == "incomplete"


@pytest.mark.long
def test_the_papers_recursion_overflows(only):
    result = outcome(
        *only("long-chain"),
        *MILLION,
        "--shrink-seconds",
        3,
        "--python",
        "tests.cases.recursive:Solomon",
    )
    assert rule(result) == "program/crash" and "stack" in result["message"]
    assert "fails at a chain of" in result["notes"][0]


@pytest.mark.long
@pytest.mark.parametrize(
    ("bug", "ladder", "detail", "broken"),
    [
        ("u16_key", "large-ids", "matching", ("matching/edge", "maximality", "program/crash")),
        ("u16_pos", "large-star", "matching", ("program/crash",)),
    ],
)
def test_a_bug_of_sixteen_bits_is_caught(
    only, solomon_rs, monkeypatch, bug, ladder, detail, broken
):
    monkeypatch.setenv("BUG", bug)
    result = outcome(*only(ladder), *MILLION, "--shrink-seconds", 0, "--", solomon_rs, detail)
    assert rule(result).startswith(broken) and result["origin"]["workload"] == ladder


@pytest.mark.long
def test_a_draw_that_reaches_only_the_first_of_many_candidates(only, monkeypatch):
    monkeypatch.setattr(round_runs, "attack", lambda *_: ())
    flags = *only(DRAWS), "--max-vertices", 2100, "--detail", "steps", "--python"
    result = outcome(*flags, SIZED + "NineBits")
    assert rule(result).startswith("randomness/") and "fails at draws among" in result["notes"][0]
    assert outcome(*flags, "matchref:MaximalMatching")["verdict"] == "pass"
