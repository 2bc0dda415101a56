"""The series behind the charts, and what each chart says where it has nothing to show."""

import gc
import tracemalloc
from itertools import pairwise

import pytest

from matchaudit.checking import check_trace
from matchaudit.replay.options import Options
from matchaudit.report.page import Page, series
from matchaudit.report.page.charts import charts
from matchaudit.report.page.series import POINTS, Series
from matchaudit.workloads.catalogue import workload
from matchspec.cost import UPDATE_BUDGET
from tests.audit.report.cases import as_printed, recorded, typed


def charted(trace, scale=1.0):
    watched = Series()
    report = check_trace(trace, Options(scale), watched.observe)
    return report, watched.readings(report), {chart.id: chart for chart in charts(report, watched)}


def flicker(rounds, batch):
    """An edge on fresh vertices comes and goes, so the live graph stays tiny."""
    updates = (
        (op, v, v + 1, [[event, v, v + 1]])
        for v in range(rounds)
        for op, event in (("insert", "match"), ("delete", "unmatch"))
    )
    return typed(rounds + 1, "matching", *updates, batch=batch)


def test_a_short_trace_has_a_reading_for_each_update_though_it_is_one_batch():
    report, readings, shown = charted(as_printed())
    assert [reading.matching_size for reading in readings] == [0, 1, *[2] * 8]
    work = [after.work - before.work for before, after in pairwise(readings)]
    assert work[0] == UPDATE_BUDGET and min(work) > 0 and sum(work) == report.work
    assert shown["matching-size"].plot.lines[0].path.startswith("M0 50V50H11.11V0H22.22")
    assert [tick.label for tick in shown["work"].plot.x] == list("123456789")
    assert "by update 9." in shown["work"].caption
    assert "not billed" in shown["cost"].caption


def test_a_matching_that_need_not_be_maximal_is_charted_to_its_end():
    updates = ("insert", 0, 1), ("insert", 2, 3, [["match", 2, 3]]), ("insert", 4, 5)
    watched = Series()
    report = check_trace(
        typed(6, "matching", *updates), Options(promise="matching"), watched.observe
    )
    assert [reading.matching_size for reading in watched.readings(report)] == [0, 0, 1, 1]


def test_work_between_the_turns_of_a_loop_of_settles_is_not_the_updates_own():
    turn = [["call", "random-settle", 0], ["return"], ["work", 50]]
    events = [["work", 2], *turn, *turn[:2], ["work", 1]]
    watched = Series()
    check_trace(typed(2, "steps", ("insert", 0, 1, events)), observer=watched.observe)
    assert watched.most_own == 3


def test_a_long_trace_has_few_readings_spread_over_all_of_it(monkeypatch):
    monkeypatch.setattr(series, "SHORT", 100)
    report, readings, shown = charted(flicker(3000, batch=1))
    assert POINTS <= len(readings) <= 2 * POINTS + 1
    assert (readings[0].updates, readings[-1].updates) == (0, report.updates)
    assert max(b.updates - a.updates for a, b in pairwise(readings)) <= 2 * 6000 // POINTS
    assert all(reading.changes == reading.updates for reading in readings)
    assert "mean of about" in shown["work"].caption


def test_a_long_trace_in_one_batch_is_read_as_finely(monkeypatch):
    monkeypatch.setattr(series, "SHORT", 100)
    assert len(charted(flicker(POINTS, batch=10**6))[1]) == POINTS + 1


def test_epochs_and_costs_are_the_ledgers():
    report, _, shown = charted(recorded(workload("nested", 60, 600)), scale=2)
    top = report.levels[-1]
    assert top.level >= 2
    assert [bar.value for bar in shown["epochs"].bars] == [
        f"{level.epochs:,}" for level in reversed(report.levels)
    ]
    assert max(sum(part[1] for part in bar.parts) for bar in shown["epochs"].bars) == (
        pytest.approx(100)
    )
    derived, reported = shown["cost"].bars[:2]
    assert derived.parts[0][1] == pytest.approx(100 * top.worst_cost / top.budget)
    assert reported.value == f"{top.worst_reported:,} of {2 * top.budget:,}"
    assert not any(bar.over for bar in shown["cost"].bars)


def test_an_overcharge_runs_past_the_mark():
    _, _, shown = charted(recorded(workload("hub", 200, 400), "scan-all-neighbours"))
    (over,) = [bar for bar in shown["cost"].bars if bar.over]
    assert over.label != "update" and over.parts[0][1] > shown["cost"].limit


@pytest.mark.parametrize("detail", ["matching", "levels"])
def test_a_chart_says_when_the_detail_cannot_show_it(detail):
    _, _, shown = charted(recorded(workload("churn", 10, 30), detail=detail))
    for key in "work", "epochs", "cost":
        assert f"Detail `{detail}` cannot show" in shown[key].caption
    assert not shown["epochs"].bars and not shown["cost"].bars
    assert shown["work"].title == "Changes to the matching per update"


@pytest.mark.long
def test_memory_does_not_grow_with_the_trace(monkeypatch):
    monkeypatch.setattr(series, "SHORT", 100)

    def held(rounds):
        trace, page = flicker(rounds, batch=25), Page()
        tracemalloc.start()
        try:
            check_trace(trace, observer=page.observe)
            gc.collect()
            return tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()

    small = held(3000)
    assert held(9000) < small + 50_000
