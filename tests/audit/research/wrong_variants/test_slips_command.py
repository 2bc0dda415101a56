import json

import pytest

from matchaudit import cli
from matchaudit.research import wrong_variants
from matchaudit.research.wrong_variants import SLIPS, Slip
from matchaudit.research.wrong_variants import detection as layers
from matchref import MaximalMatching


@pytest.mark.long
def test_every_layer_catches_a_wrong_threshold(monkeypatch, capsys):
    for package in "z3", "crosshair", "hypothesis":
        pytest.importorskip(package, reason="needs the formal extra")
    monkeypatch.setattr(layers, "CROSSHAIR_SECONDS", 600)  # it stops at the first finding
    assert cli.run(["slips", "threshold-off-by-one", "--json"]) == 0
    wrong = json.loads(capsys.readouterr().out)["slips"][0]["layers"]
    assert list(wrong) == list(layers.LAYERS)
    assert {outcome["status"] for outcome in wrong.values()} == {"caught"}
    assert wrong["prove"]["where"].startswith("solomon.py:")
    assert wrong["explore"]["by"] == "procedure/dispatch"


def test_a_variant_that_no_layer_can_see_fails_if_named_and_is_otherwise_left_out(
    monkeypatch, capsys
):
    two = {name: SLIPS[name] for name in ("skip-line-6", "mate-0-is-none")}
    monkeypatch.setattr(wrong_variants, "SLIPS", two)
    assert cli.run(["slips", "mate-0-is-none", "--layers", "audit"]) == 1
    assert "n/a" in capsys.readouterr().out
    assert cli.run(["slips", "--layers", "audit"]) == 0
    assert capsys.readouterr().out.endswith("no layer tried can see it: mate-0-is-none\n")


def test_an_uncaught_variant_fails_the_command(monkeypatch, capsys):
    monkeypatch.setitem(SLIPS, "harmless", Slip(MaximalMatching, "Nothing is wrong.", 1, "steps"))
    monkeypatch.setattr(layers, "WORKLOADS", [("fill-empty", 60, 1000)])
    monkeypatch.setattr(layers, "SCENE_UPDATES", 10)
    assert cli.run(["slips", "harmless", "skip-line-9", "--layers", "audit"]) == 1
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[1:3] == [["harmless", "not", "found"], ["skip-line-9", "procedure/line-9"]]
    assert " ".join(lines[-1]) == "fail: caught 1 of 2; no layer tried catches harmless"


def test_details_say_where(capsys):
    assert cli.run(["slips", "skip-line-9", "--layers", "audit", "--details"]) == 0
    assert "fill-empty, update " in capsys.readouterr().out


def test_the_list_describes_each(capsys):
    assert cli.run(["slips", "--list"]) == 0
    shown = capsys.readouterr().out
    assert all(name in shown and slip.description in shown for name, slip in SLIPS.items())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["skip-line9"], "is it skip-line-9?"), (["--layers", "z3"], "there is no layer 'z3'")],
)
def test_a_bad_name_is_an_error(arguments, cause, capsys):
    assert cli.run(["slips", *arguments]) == 2
    assert cause in capsys.readouterr().err


def test_a_pass_has_a_row_for_each_layer_and_names_what_is_undecided(monkeypatch, capsys):
    def try_layers(chosen, name):
        caught = layers.Outcome("caught", "a-rule")
        return {
            "prove": layers.Outcome("undecided") if name == "skip-line-6" else caught,
            "test": caught,
        }

    monkeypatch.setattr(layers, "try_layers", try_layers)
    assert cli.run(["slips", "--layers", "prove,test"]) == 0
    _, first, _, undecided, _ = capsys.readouterr().out.splitlines()
    assert first.split() == ["prove", str(len(SLIPS) - 1), "0", "0", "1"]
    assert undecided == "prove leaves undecided: skip-line-6"
    assert cli.run(["slips", "--layers", "prove,test", "--verbose"]) == 0
    assert len(capsys.readouterr().out.splitlines()) > len(SLIPS)
