"""A trace that reports less work than its events take is not said to have kept to its budgets."""

import pytest

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.replay.short_work import SHORT
from matchaudit.report.terminal import render
from matchaudit.workloads.catalogue import workload
from tests.audit.applications.running import weighed
from tests.audit.replay.playing import play, reduced, result, written
from tests.audit.replay.textbook import Textbook


def reporting(units):
    """A faithful run in which each update reports `units(number, steps that it shows)`."""
    program, updates = Textbook(40, seed=1), []
    for number, (op, u, v, _) in enumerate(workload("fill-empty", 40, 800).changes, 1):
        events = reduced(program.update(op, u, v), "steps")["events"]
        counted, steps = [], 0
        for index, event in enumerate(events):
            counts = event[0] in ("call", "level") or (event[0] == "orient" and index > 0)
            steps += counts
            counted += [event, *[["work", 1]] * (counts and units(number, steps))]
        updates.append({"op": op, "u": u, "v": v, "events": counted})
    return updates


def test_a_unit_for_each_step_is_enough():
    report = play(40, "steps", reporting(lambda *_: 1))
    assert report.verdict == "pass" and SHORT not in report.figures
    assert result(report, "charging/epoch").status == "held"


@pytest.mark.parametrize(
    "units",
    [
        lambda number, step: number == step == 1,
        lambda number, step: step <= 10,
        lambda number, step: number < 400,
    ],
    ids=["one unit in all", "the same for every large update", "a counter that stops"],
)
def test_less_is_no_check_of_cost(units):
    report = play(40, "steps", reporting(units))
    assert report.verdict == "pass" and "own cost was not checked" in render(report)
    for rule in "charging/update", "charging/epoch", "charging/recursive", "lemma-3.1/time":
        assert result(report, rule).status == "not exercised"
    assert result(report, "charging/induced").status == "held"


def test_coarser_units_are_allowed_for_by_the_budget_scale():
    halved = reporting(lambda number, step: step % 2)
    assert SHORT in play(40, "steps", halved).figures
    assert SHORT not in play(40, "steps", halved, budget_scale=0.5).figures


@pytest.mark.parametrize("algorithm", ["solomon", "capped", "naive", "weighted"])
def test_no_reference_falls_short(algorithm):
    sequence = workload("fill-empty", 60, 1500)
    recording = Recording(weighed(sequence, 3) if algorithm == "weighted" else sequence, algorithm)
    report = check_trace(recording.trace)
    assert report.reported_work and SHORT not in report.figures


def test_the_naive_variant_has_its_floor_too():
    updates = [written("insert 0 1: match 0 1, work 1"), written("insert 2 3: match 2 3")]
    report = play(4, "matching", updates, header={"variant": "naive"})
    assert result(report, "naive/work").status == "not exercised"
    assert "Update 2 is the first: it reports 0, and its events take at least 1." in render(report)
