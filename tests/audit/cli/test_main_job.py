"""`generate`, `run`, `check` and `scale`, through the real program."""

import os
import pty
import subprocess
import sys

import pytest

import matchaudit
from matchaudit.cli import run
from matchaudit.trace.records import DETAILS
from tests.audit.replay.playing import TRACES


@pytest.mark.parametrize(
    ("name", "flags", "figures"),
    [
        ("munmun_digg.undo.0.1.seq", [], [93670, 85155, 8515, 76640]),
        ("out.opsahl-ucsocial", ["--window", 604800], [32153, 16120, 16033, 87]),
        ("out.opsahl-ucsocial", ["--window", 604800, "--base", 5], [32153, 16120, 16033, 87]),
        (
            "out.opsahl-ucsocial",
            ["--window", 604800, "--algorithm", "capped"],
            [32153, 16120, 16033, 87],
        ),
    ],
)
@pytest.mark.long
def test_real_data(real_data, matchaudit_json, tmp_path, name, flags, figures):
    trace = tmp_path / "trace.jsonl"
    ran = matchaudit_json("run", real_data / name, *flags, "--oblivious", "--trace", trace)
    for status, report, _ in ran, matchaudit_json("check", trace):
        assert (status, report["verdict"]) == (0, "pass")
        assert [report[key] for key in ("updates", "insertions", "deletions", "edges")] == figures


@pytest.mark.parametrize("detail", DETAILS)
def test_generate_run_and_check(tmp_path, capsys, detail):
    updates, trace, again = (str(tmp_path / name) for name in ("w.seq", "a.jsonl", "b.jsonl"))
    assert run(["generate", "nested", "--n", "50", "--out", updates]) == 0
    for path in trace, again:
        assert run(["run", updates, "--detail", detail, "--trace", path]) == 0
    assert (tmp_path / "a.jsonl").read_bytes() == (tmp_path / "b.jsonl").read_bytes()
    capsys.readouterr()
    assert run(["check", trace]) == 0
    text = capsys.readouterr().out
    assert text.startswith("pass: ") and "1,000 updates" in text
    assert ("cannot show" in text) == (detail != "steps")
    assert matchaudit.audit(trace).detail == detail


@pytest.mark.parametrize(
    ("name", "status", "verdict", "place"),
    [("cut-short", 3, "incomplete", ":4: "), ("one-based", 2, "error", ":3: ")],
)
def test_statuses_and_lines(matchaudit_json, name, status, verdict, place):
    path = TRACES / f"bad/{name}.jsonl"
    got, report, _ = matchaudit_json("check", "-", stdin=path.read_text())
    assert (got, report["verdict"]) == (status, verdict) and place in report["message"]
    assert matchaudit.audit(path).verdict == verdict


@pytest.mark.parametrize(("line_end", "status"), [("", 3), ("\n", 2)])
def test_an_unfinished_record_is_a_cut_only_without_its_line_end(matchaudit_json, line_end, status):
    text = (TRACES / "bad/cut-short.jsonl").read_text() + '{"op":"insert","u":' + line_end
    got, report, _ = matchaudit_json("check", "-", stdin=text)
    assert (got, report["line"]) == (status, 5)


def test_a_bad_call_gets_its_line_of_json(matchaudit_json):
    status, report, _ = matchaudit_json("run", "-", "--base", 1)
    assert (status, report["verdict"]) == (2, "error") and "--base" in report["message"]


def test_a_programs_own_keys_are_ignored(tmp_path):
    (tmp_path / "t.jsonl").write_text(
        '{"format":"matchaudit-trace","version":1,"n":3,"detail":"matching",'
        '"variant":"naive","algorithm":"capped","horizon":"far","base":null}\n'
        '{"op":"insert","u":0,"v":1,"matching":[[0,1]],"weight":"heavy","unanswered":0}\n'
        '{"op":"insert","u":1,"v":2,"matching":[[1,2]]}\n{"op":"end","updates":2,"took":1}\n'
    )
    report = matchaudit.audit(tmp_path / "t.jsonl")
    assert (report.verdict, report.variant, report.base) == ("pass", None, 3)


def test_a_failure_as_json(matchaudit_json):
    status, report, _ = matchaudit_json("check", TRACES / "bad/maximality.jsonl")
    assert (status, report["updates"], report["edges"], report["matching_size"]) == (1, 3, 1, 0)
    expected = {"rule": "maximality", "update": 3, "line": 4, "vertices": [1, 2]}
    assert expected.items() <= report["violations"][0].items()


def test_a_finding_as_text(capsys):
    path = TRACES / "errata/deletion-as-printed.jsonl"
    assert run(["check", str(path)]) == 1
    assert (
        f"{path}:10: update 9 (delete 0-1) breaks invariant-2/matched-level\n"
        "  Vertex 1 is matched to 3 but is at level -1; "
        "a matched vertex must be at level 0 or higher.\n"
        "  It was moved there by event 14 of this update, in deterministic-settle(1).\n"
    ) in capsys.readouterr().out


def test_labels_stay_text_in_the_terminal(tmp_path, capsys):
    (tmp_path / "t.jsonl").write_text(
        '{"format":"matchaudit-trace","version":1,"n":2,"detail":"matching",'
        '"labels":["\\u001b[2J{0}","[red]\\npass: fine"]}\n{"op":"insert","u":0,"v":1}\n'
    )
    assert run(["check", str(tmp_path / "t.jsonl")]) == 1
    assert r"  Edge \x1b[2J{0}-[red]\npass: fine joins" in capsys.readouterr().out


def test_the_worst_of_several_verdicts_is_the_status():
    good, cut, bad, unusable = (
        str(TRACES / f"{name}.jsonl")
        for name in ("good/matching", "bad/cut-short", "bad/maximality", "missing")
    )
    inputs = [good, cut, bad, unusable]
    assert [run(["check", *inputs[:count]]) for count in (1, 2, 3, 4)] == [0, 3, 1, 2]


def test_a_plain_check_imports_nothing_heavy_and_agrees_with_the_full_parser(capsys):
    path = str(TRACES / "good/line-9.jsonl")
    code = "import sys; from matchaudit.cli import run; run(sys.argv[1:]); print(*sys.modules)"
    *text, modules = subprocess.check_output(
        [sys.executable, "-c", code, "check", path], text=True
    ).splitlines()
    assert not {"typer", "rich", "yaml", "jinja2", "matchref"} & set(modules.split())
    assert run(["check", path, "--budget-scale", "1"]) == 0
    assert capsys.readouterr().out.splitlines() == text


@pytest.mark.parametrize("flags", [[], ["--oblivious"]])
def test_a_check_of_traces_does_not_import_the_update_formats(flags):
    code = "import sys; from matchaudit.cli import run; run(sys.argv[1:]); print(*sys.modules)"
    words = [sys.executable, "-c", code, "check", *flags, TRACES / "good/line-9.jsonl"]
    modules = subprocess.check_output(words, text=True).split()
    assert "matchaudit.replay.steps" in modules and "matchaudit.updates.formats" not in modules


def test_a_bug_of_our_own_is_no_verdict(monkeypatch, capsys):
    monkeypatch.setattr("matchaudit.cli.audit_path", lambda path: 1 / 0)
    assert run(["check", str(TRACES / "good/matching.jsonl")]) == 2
    assert "a bug in matchaudit" in capsys.readouterr().err


def test_a_progress_bar_is_drawn_on_a_terminal_only(tmp_path):
    code = "from matchaudit.cli import main, output; output.PATIENCE = 0; main()"
    command = [sys.executable, "-c", code, "check", TRACES / "good/matching.jsonl"]
    assert subprocess.run(command, capture_output=True).stderr == b""
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment, check=True)
    os.close(theirs)
    assert b"updates" in os.read(ours, 65536)
    os.close(ours)


@pytest.mark.long
def test_scale_is_flat_but_for_the_adaptive_adversary(matchaudit_json, tmp_path):
    plot = tmp_path / "scale.svg"
    flags = "--n", 100, "--n", 3000, "--seeds", 2, "--plot", plot
    status, report, _ = matchaudit_json("scale", "skewed-churn", "adaptive", *flags)
    small, large, adaptive_small, adaptive_large = report["rows"]
    assert status == 0 and "<svg" in plot.read_text()
    assert large["work_per_update"] < 1.5 * small["work_per_update"]
    assert large["least"] < large["work_per_update"] < large["most"] and large["worst_epoch"] < 1
    assert adaptive_large["work_per_update"] > 4 * adaptive_small["work_per_update"]
    assert adaptive_large["adaptive"] and not large["adaptive"]


def test_scale_labels_the_adversary(capsys):
    assert run(["scale", "adaptive", "--n", "50"]) == 0
    assert "adaptive (no guarantee)" in capsys.readouterr().out
    assert run(["scale", "nothing"]) == run(["scale", "--plot", "a.txt"]) == 2
