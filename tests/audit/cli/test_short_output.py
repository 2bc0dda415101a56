"""A pass fits on one screen and hides no gap, and `--verbose` has the tables."""

import io
import json
import re
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.replay.verdict import RuleResult
from matchaudit.report.terminal import family_rows
from tests.audit.regression.samples import BAD, GOOD, insert, text, write

ROOT = Path(__file__).parents[3]
RELEASED = ROOT / "tests" / "released" / "305ec55"


@pytest.fixture
def printed(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def printed(*arguments, status=0, stdin=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        assert run(list(map(str, arguments))) == status
        return "".join(capsys.readouterr())

    return printed


@pytest.mark.parametrize("algorithm", ["solomon", "capped", "distributed", "weighted", "naive"])
def test_a_passing_run_names_what_it_did_not_exercise(printed, algorithm):
    command = "run", RELEASED / "weights.csv", "--algorithm", algorithm
    short, long = printed(*command), printed(*command, "--verbose")
    assert len(short.splitlines()) <= 24
    assert ("only size was judged" in short) == (algorithm != "weighted")
    for result in json.loads(printed(*command, "--json"))["rules"]:
        if result["status"] != "cannot show":
            assert re.search(f"{result['rule']} +{result['status']}", long)
            family, _, name = result["rule"].partition("/")
            row = re.search(f"(?m)^  {family}  +(.*)", short)[1]
            is_named = row == "not exercised" or name in re.split("[:,] ", row)[1:]
            assert is_named == (result["status"] == "not exercised")


def test_the_most_telling_result_of_a_rule_stands():
    results = [("a/x", "not exercised"), ("a/x", "held"), ("a/y", "held"), ("a/y", "suspect")]
    results += [("a/z", "not exercised"), ("b", "cannot show")]
    rows = family_rows(RuleResult(rule, status, 0) for rule, status in results)
    assert rows == ["a  suspect: y; 1 of 3 held; not exercised: z"]


def test_many_traces_are_summed_up(printed):
    traces = sorted((RELEASED / "corpus").glob("[dnsw]*.jsonl"))
    for command in (
        ("check", *traces),
        ("check", *traces[:4]),
        ("check", RELEASED / "corpus", "--baseline", RELEASED / "baseline.json"),
    ):
        lines = [line for line in printed(*command).splitlines() if not line.startswith("warning")]
        assert len(lines) <= 24 and lines[-1].startswith("pass: of ")
        assert any(re.match("  randomness +not exercised", line) for line in lines)
        long = printed(*command, "--verbose")
        assert all(trace.name in long for trace in traces[:4]) and "procedure/order" in long


def test_a_failure_among_many_is_shown(printed):
    for k in range(9):
        write(f"c/{k}.jsonl", BAD if k == 7 else [insert(0, 1, ["match", 0, 1], weight=2)])
    for paths in ["c"], sorted(Path("c").iterdir()):
        said = printed("check", *paths, "--promise", "maximum", status=1)
        assert "7.jsonl:3" in said and "6.jsonl" not in said and "8 pass, 1 fail" in said
        assert "In 8 of 9: Any weights were ignored" in said


def test_traces_that_agree_fit_too(printed):
    a, b = (RELEASED / "corpus" / f"{name}.jsonl" for name in ("distributed", "distributed"))
    assert len(printed("diff", a, b).splitlines()) <= 24
    assert "bits allowed" in printed("diff", a, b, "--verbose")


def test_standard_input_is_named_in_words_but_not_in_json(printed):
    write("a.jsonl", GOOD)
    for command, stdin, status in (
        (["check", "-"], text(GOOD), 0),
        (["check", "-"], text(BAD), 1),
        (["check", "-"], "junk\n", 2),
        (["check", "-"], text(GOOD, end=False), 3),
        (["run", "-"], "0 1\n", 0),
        (["diff", "-", "a.jsonl"], text(GOOD), 0),
    ):
        said = printed(*command, stdin=stdin, status=status)
        assert "standard input" in said and not re.search(r"(^|: )-[:,]", said)
    assert json.loads(printed("check", "-", "--json", stdin=text(GOOD)))["source"] == "-"


def test_how_a_trace_was_read_is_left_to_json(printed):
    write("a.jsonl", GOOD)
    assert "Read as" not in printed("run", "a.jsonl")
    assert "Read as trace" in printed("run", "a.jsonl", "--json")
