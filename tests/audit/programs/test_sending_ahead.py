"""Requests that go ahead change how long a test takes, and nothing else."""

from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.programs.searching import round_runs
from matchaudit.programs.searching.plan import Shape
from matchaudit.programs.talking import protocol
from tests.audit.programs.calls import awkward, outcome, reproduced, rule


@pytest.fixture
def windows(monkeypatch):
    """The number of requests in each write."""
    sizes, send = [], protocol.Child.send

    def counting(child, requests):
        sizes.append(requests.count(b"\n"))
        send(child, requests)

    monkeypatch.setattr(protocol.Child, "send", counting)
    monkeypatch.setattr(protocol, "UNTRIED_SECONDS", 10)
    return sizes


def test_windows_give_the_trace_that_single_lines_do(churn, windows):
    ahead = outcome(*churn, "--trace", "ahead.jsonl", *awkward())
    assert len(windows) < 330 and max(windows) > 200
    windows.clear()
    assert outcome(*churn, "--trace", "single.jsonl", "--one-at-a-time", *awkward()) == ahead
    assert windows == [1] * 3001
    assert Path("ahead.jsonl").read_bytes() == Path("single.jsonl").read_bytes()


@pytest.mark.parametrize(
    "how",
    [
        "reads=first",
        "reads=last",
        "reads=ends",
        "reads=whole",
        "reads=first bytes=64",
        "reads=lines bytes=1024",
        "reads=first plain",
        "reads=last plain",
        "reads=lines bytes=1024 plain",
    ],
)
@pytest.mark.long
def test_a_program_that_takes_each_read_for_a_request_passes(churn, how):
    """It would not end in time if it had to wait for the time limit."""
    result = outcome(*churn, "--timeout", 3600, *awkward(*how.split()))
    assert (result["verdict"], result["updates"]) == ("pass", 3000)
    assert "one at a time" in str(result["notes"])


def test_it_passes_a_search_too_and_still_fails_for_its_own_mistakes(monkeypatch):
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", n, 400) for n in (9, 50)])
    result = outcome(*awkward("reads=first"))
    assert (result["verdict"], result["updates"], result["cut_short"]) == ("pass", 1600, None)
    result = outcome(*awkward("reads=whole", "forgets-from=0"))
    assert (rule(result), result["updates"], result["n"]) == ("maximality", 3, 3)


@pytest.mark.parametrize("how", ["exits-at=777", "exits-at=777 buffers"])
def test_a_crash_in_a_window_is_pinned_on_its_update(churn, how):
    result = outcome(*churn, "--shrink-seconds", 0, *awkward(*how.split()))
    assert (rule(result), result["updates"]) == ("program/crash", 777)
    assert audit("counterexample.jsonl").updates == 776
    assert reproduced(result)["updates"] == 777


@pytest.mark.long
def test_a_hang_in_a_window_is_pinned_on_its_update(churn):
    Path(churn[1]).rename("counterexample.jsonl")  # so that it is not run again
    flags = "--updates", "counterexample.jsonl", "--timeout", 1.5
    result = outcome(*flags, *awkward("hangs-at=1500", "buffers"))
    assert (rule(result), result["updates"]) == ("program/hang", 1500)


def test_a_failure_that_never_comes_again_is_neither_a_pass_nor_an_accusation(churn):
    result = outcome(*churn, *awkward("forgets-once"))
    assert result["verdict"] == "incomplete" and "maximality" in result["message"]
    assert audit("unconfirmed.jsonl").violations[0].rule == "maximality"
    assert not Path("counterexample.jsonl").exists()
