"""The steady state, the dearest workload, and the proved bound beside them."""

import pytest

from matchaudit.cli import run
from matchaudit.cli.commands.scale import NAMES
from matchaudit.research.scale.experiment import Trial, proved_bound, run_trial, summarise


def row(name, n, updates, base=3):
    trials = [Trial(name, n, updates, 1, base)]
    return summarise(trials, [run_trial(trial) for trial in trials])


def test_the_steady_state_leaves_out_the_building():
    """After it, an insertion that matches costs 10, and the deletion that undoes it 11."""
    hub = row("hub", 100, 400)
    assert hub.work_per_update < hub.steady_work_per_update == 10.5
    assert hub.weight_per_update == 0.5


@pytest.mark.parametrize(("base", "least"), [(3, 17), (5, 21)])
def test_the_siege_is_dear_and_within_the_theorem(base, least):
    siege = row("siege", 330, 9900, base)
    assert least < siege.steady_work_per_update < proved_bound(base)
    assert not siege.failed_seeds


@pytest.mark.parametrize(("base", "words"), [(2, "No bound"), (3, " 676 "), (5, " 419 ")])
def test_the_proved_bound_is_shown(base, words, capsys):
    assert run(["scale", "siege", "--n", "20", "--seeds", "1", "--base", str(base)]) == 0
    assert words in capsys.readouterr().out


def test_a_pass_has_a_row_for_each_workload_and_fits_a_screen(capsys):
    flags = ["scale", "--n", "12", "--n", "20", "--seeds", "1", "--per-vertex", "2"]
    assert run(flags) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 24 and [line.split()[0] for line in lines[1:-3]] == NAMES
    assert run([*flags, "--verbose"]) == 0
    assert "steady" in capsys.readouterr().out
