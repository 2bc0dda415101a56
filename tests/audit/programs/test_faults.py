import sys
from pathlib import Path

import pytest

from matchaudit.programs.talking import protocol as program
from matchaudit.updates.formats import read_updates
from tests.audit.programs.calls import as_text, mock, outcome, reproduced, rule

FAULTS = {
    "exits": ("crash", "exit status 7"),
    "segfaults": ("crash", "SIGSEGV"),
    "hangs": ("hang", "hung"),
    "closes-output": ("hang", "closed its standard output"),
    "stays-silent": ("hang", "Every line needs an answer"),
    "forgets-flush": ("unflushed", "must flush"),
    "forgets-newline": ("no-newline", "newline"),
    "endless-line": ("flood", "a line with no end"),
    "endless-lines": ("flood", "1,000 lines"),
    "endless-log": ("stderr-flood", "flooded its standard error"),
    "chatters": ("not-json", "DEBUG"),
    "wrong-update": ("wrong-answer", "wrong update, `insert 0 1`"),
    "unknown-event": ("bad-record", "shuffle"),
    "vertex-out-of-range": ("bad-record", "1000000"),
}


@pytest.mark.parametrize("mode", FAULTS)
@pytest.mark.long
def test_each_fault_has_its_own_message_and_the_log(mode, two_updates):
    name, words = FAULTS[mode]
    Path("two.seq").rename("counterexample.jsonl")  # the input is neither shrunk nor run again
    result = outcome("--updates", "counterexample.jsonl", "--timeout", 1, *mock(mode))
    assert rule(result) == f"program/{name}"
    assert words in result["message"] and "`delete 0 1`" in result["message"]
    assert ("spam" if mode == "endless-log" else "about to go wrong") in result["stderr"]
    assert result["updates"] == 2


@pytest.mark.parametrize("mode", ["segfaults", "hangs", "wrong-update"])
@pytest.mark.long
def test_a_fault_is_shrunk_to_the_updates_that_lead_to_it(mode):
    result = outcome("--timeout", 1, "--seed", 3, *mock(mode))
    assert rule(result) == f"program/{FAULTS[mode][0]}"
    assert [change[0] for change in read_updates("counterexample.jsonl").changes] == [
        "insert",
        "delete",
    ]
    assert rule(reproduced(result)) == rule(result)


def test_a_line_too_many_is_an_answer_to_the_wrong_update():
    result = outcome(*mock("answers-twice"))
    assert (rule(result), result["updates"]) == ("program/wrong-answer", 3)
    assert rule(reproduced(result)) == rule(result)


def test_a_header_with_another_n_is_a_fault():
    result = outcome(*mock("wrong-n"))
    assert rule(result) == "program/wrong-answer"
    assert "n is 3, not 2" in result["message"] and result["updates"] == 0
    assert rule(reproduced(result)) == rule(result)


def test_text_shows_the_log_and_no_control_characters(two_updates):
    status, text = as_text(*two_updates, "--shrink-seconds", 0, *mock("chatters"))
    assert status == 1 and "\x1b" not in text
    assert "Its standard error ended with:\n    about to go wrong" in text


def test_a_header_that_is_never_flushed(monkeypatch):
    monkeypatch.setattr(program, "FLUSH_PROBES", (0.5, 1.0))
    result = outcome(*mock("never-flushes"))
    assert rule(result) == "program/unflushed" and "`reset" in result["message"]


@pytest.mark.parametrize("probes, grace", [((0.4, 20.0), 1.0), ((0.1, 0.2), 0.1)])
def test_a_slow_start_is_no_fault(monkeypatch, probes, grace):
    """The header comes just after the first probe's end of input, or long after it."""
    monkeypatch.setattr(program, "FLUSH_PROBES", probes)
    monkeypatch.setattr(program, "GRACE", grace)
    result = outcome("--seconds", 0.5, *mock("starts-slowly"))
    assert result["verdict"] == "pass" and result["updates"] > 0


def test_a_program_that_never_starts_answering_has_hung():
    result = outcome("--start-timeout", 0.2, "--", "sleep", "600")
    assert rule(result) == "program/hang"


def test_a_program_that_exits_at_once_has_failed():
    result = outcome("--", "true")
    assert rule(result) == "program/crash" and "until the end of its input" in result["message"]


def test_a_long_log_is_no_fault(two_updates):
    """Its log adds up to more than any one answer may come with."""
    assert outcome(*two_updates, "--runs", 100, *mock("logs-a-lot"))["verdict"] == "pass"


@pytest.mark.parametrize(
    "command, words",
    [
        ("no-such-program", "No such file"),
        ("echo hello; touch made", "no shell"),
        ("plain.py", "./plain.py"),
        ("./plain.py", "Permission denied"),
    ],
)
def test_a_command_that_cannot_start_is_an_error(command, words):
    Path("plain.py").write_text("")
    result = outcome("--", command)
    assert result["verdict"] == "error" and words in result["message"]
    assert not Path("made").exists() and not Path("counterexample.jsonl").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--python", "a:b", "--", "cat"],
        ["--seconds", "0", "--", "cat"],
        ["--seconds", "nan", "--", "cat"],
        ["--timeout", "-1", "--", "cat"],
        ["--rounds", "0", "--", "cat"],
        ["--max-vertices", "1", "--", "cat"],
        ["--min-vertices", "1", "--", "cat"],
        ["--min-vertices", "9", "--max-vertices", "8", "--", "cat"],
        ["--runs", "2", "--", "cat"],
        ["--trace", "t.jsonl", "--", "cat"],
        ["--updates", "two.seq", "--trace", "two.seq", "--", "cat"],
        ["--updates", "two.seq", "--trace", "t.jsonl", "--runs", "2", "--", "cat"],
        ["--updates", "two.seq", "--keep-going", "--", "cat"],
        ["--updates", "absent.seq", "--", "cat"],
        ["--updates", "two.seq", "--jobs", "2", "--", "cat"],
        ["--updates", "two.seq", "--html", "two.seq", "--", "cat"],
        ["--html", "absent/page.html", "--", "cat"],
        ["--out", sys.executable, "--", "cat"],
    ],
)
def test_an_unusable_call_is_an_error(arguments, two_updates):
    assert outcome(*arguments)["verdict"] == "error"
