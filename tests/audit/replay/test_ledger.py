import csv

import pytest

from matchaudit.errors import InputError
from matchaudit.replay.findings import Findings, explain
from matchaudit.replay.ledger import Ledger
from matchaudit.replay.options import Options
from matchaudit.report.ledger_csv import ledger_csv
from matchaudit.report.terminal import render
from matchaudit.trace.records import Header
from matchspec import cost
from tests.audit.replay.playing import (
    pair,
    play,
    result,
    rules,
    run,
    spokes,
    stored,
    update,
    written,
)

PAIR = update("insert", 0, 1, ("orient", 0, 1), ("match", 0, 1), ("level", 0, 0), ("level", 1, 0))


def with_work(name, units):
    """A stored trace, with its one amount of reported work changed."""
    updates = stored(name)
    next(event for event in updates[-1]["events"] if event[0] == "work")[1] = units
    return updates


def test_the_bills_of_one_recursion_worked_by_hand():
    epochs = []
    report = play(14, "steps", stored("good/line-9.jsonl"), on_epoch=epochs.append)
    bills = [
        (
            e.id,
            e.initiator,
            e.mate,
            e.level,
            e.created_in,
            e.ended_in,
            e.ended_by and e.ended_by.id,
            e.creation,
            e.debt,
            e.termination,
            e.inherited,
            e.reported_creation,
            e.reported_debt,
            e.reported_termination,
            e.reported_inherited,
        )
        for e in epochs
    ]
    assert bills == [
        # settle(1): a call, and a set-level call
        (1, 0, 1, 0, 1, 14, None, 0, 0, 2, 0, 0, 0, 2, 0),
        # 5 is matched again before line 10 comes to it
        (2, 2, 5, 0, 5, 14, 3, 0, 0, 0, 0, 0, 0, 0, 0),
        # call 1, line 2 2+3, line 3 1+3+1, line 4 3, handle-free 1; settle(0): 1+2, 1+4, 2
        (3, 0, 2, 1, 14, 14, 4, 15, 0, 10, 0, 12, 0, 10, 0),
        # call 1, line 2 2+10, line 3 1+10+1, line 4 10, line 7 1+0+2; the debt is 1+9+1
        (4, 2, 5, 2, 14, None, None, 38, 11, 0, 25, 28, 11, 0, 22),
        (5, 0, 3, 0, 14, None, None, 0, 0, 0, 0, 0, 0, 0, 0),
    ]
    assert report.work == 14 * 5 + 2 * 5 + 2 + (2 + 25 + 49)
    assert [
        (
            f.level,
            f.epochs,
            f.natural,
            f.induced,
            f.worst_cost,
            f.worst_recursive_cost,
            f.worst_reported,
            f.worst_recursive_reported,
            f.budget,
            f.recursive_budget,
        )
        for f in report.levels
    ] == [
        (0, 3, 1, 1, 2, 2, 2, 2, 20, 20),
        (1, 1, 0, 1, 25, 25, 22, 22, 111, 151),
        (2, 1, 0, 0, 49, 74, 39, 61, 313, 615),
    ]


def test_recursive_costs_of_natural_and_live_epochs_add_up_to_all_costs():
    epochs = []
    report = run("fill-empty", 200, 6000, on_epoch=epochs.append)
    roots = [epoch for epoch in epochs if epoch.ended_by is None]
    assert len(roots) < len(epochs) == sum(figures.epochs for figures in report.levels)
    assert sum(e.cost + e.inherited for e in roots) == sum(e.cost for e in epochs)
    assert sum(e.reported + e.reported_inherited for e in roots) == sum(e.reported for e in epochs)
    assert 5 * 6000 <= report.work - sum(e.cost for e in epochs) <= 10 * 6000


@pytest.mark.parametrize(
    ("name", "n", "budget", "rule"),
    [
        ("bad/charging-update.jsonl", 3, 10, "charging/update"),
        ("bad/charging-epoch.jsonl", 5, 111, "charging/epoch"),
        ("bad/charging-recursive.jsonl", 2, 20, "charging/recursive"),
        ("bad/lemma-3.1-time.jsonl", 5, 21, "lemma-3.1/time"),
    ],
)
@pytest.mark.parametrize("scale", [1, 3])
def test_a_budget_holds_to_the_unit(name, n, budget, rule, scale):
    assert rules(play(n, "steps", with_work(name, budget * scale), budget_scale=scale)) == []
    assert rule in rules(play(n, "steps", with_work(name, budget * scale + 1), budget_scale=scale))


def test_an_overcharge_names_the_epoch_and_itemises_its_bill():
    report = play(5, "steps", with_work("bad/charging-epoch.jsonl", 223), budget_scale=2)
    heading, *rows = report.violations[0].message.splitlines()
    assert heading == "Epoch 2, of edge 0-2 at level 1 since update 5, is over its budget."
    assert [row.split() for row in rows] == [
        ["derived", "reported"],
        ["creation,", "in", "random-settle", "17", "223"],
        ["debt", "from", "line", "7", "of", "the", "call", "before", "0", "0"],
        ["termination,", "in", "deterministic-settle", "0", "0"],
        ["total", "17", "223"],
        ["budget", "111", "222"],
    ]


def test_a_slow_rise_that_overcharges_its_epoch_is_named_as_both():
    report = play(5, "steps", with_work("bad/lemma-3.1-time.jsonl", 120))
    assert rules(report) == ["charging/epoch", "lemma-3.1/time"]


def test_no_work_can_be_hidden_in_the_debt():
    updates = stored("good/line-9.jsonl")
    events = updates[-1]["events"]
    events.insert(events.index(["level", 2, 1]), ["work", 100])
    (violation,) = play(14, "steps", updates).violations
    assert violation.rule == "charging/epoch" and "Epoch 3," in violation.message


def test_work_on_an_update_that_changes_nothing_is_charged():
    assert rules(play(2, "steps", [update("delete", 0, 1, ("work", 11))])) == ["charging/update"]


def test_what_the_report_says_of_cost():
    silent = play(2, "steps", [PAIR])
    assert silent.reported_work is None and "own cost was not checked" in render(silent)
    scaled = render(run("churn", 20, 200, budget_scale=2.5), verbose=True)
    assert "own cost was not checked" not in scaled and "2.5" in scaled and "of 50" in scaled
    base_2 = run("churn", 20, 200, base=2)
    assert result(base_2, "charging/recursive").status == "not exercised"
    assert "no bound on recursive cost" in render(base_2)


@pytest.mark.parametrize("scale", [0, -1, 2e18, float("nan"), float("inf")])
def test_a_budget_scale_must_be_a_positive_number(scale):
    with pytest.raises(InputError, match="positive"):
        Options(budget_scale=scale)


def test_the_greatest_budget_scale_is_usable():
    assert rules(play(2, "steps", [PAIR], budget_scale=1e18)) == []


@pytest.mark.parametrize("edge", ["insert 0 2: orient 0 2,", "delete 0 2:"])
def test_a_scale_below_1_tightens_the_budget_of_an_update(edge):
    sound, over = (
        play(3, "steps", [PAIR, written(f"{edge} work {units}")], budget_scale=0.5)
        for units in (5, 6)
    )
    assert rules(sound) == []
    assert "is 6 units; its budget is 5." in over.violations[0].message


def billed(before, scale=1):
    """The epochs of good/line-9.jsonl, with only this work: units to go before given steps."""
    *updates, last = stored("good/line-9.jsonl")
    events = [event for event in last["events"] if event[0] != "work"]
    for place, units in sorted(before.items(), reverse=True):
        events.insert(place, ["work", units])
    epochs = []
    updates.append(last | {"events": events})
    assert rules(play(14, "steps", updates, on_epoch=epochs.append, budget_scale=scale)) == []
    return epochs


@pytest.mark.parametrize(
    ("before", "scale", "creation", "debt"),
    [
        ({2: 7, 4: 2}, 1, 7, 2),  # the rise's work stays, and line 7's moves
        ({7: 30}, 1, 19, 11),  # before the recursive call: no more moves than line 7 can cost
        ({7: 30}, 2, 8, 22),
    ],
)
def test_reported_work_moves_to_the_debt(before, scale, creation, debt):
    epochs = billed(before, scale)
    assert (epochs[2].reported_creation, epochs[3].reported_debt) == (creation, debt)


def test_work_before_a_return_belongs_to_the_call():
    steps = [e for e in stored("good/line-9.jsonl")[-1]["events"] if e[0] != "work"]
    outer_return = steps.index(["call", "deterministic-settle", 1]) - 1
    assert billed({outer_return: 50})[2].reported_creation == 50


def test_the_books_balance_when_an_update_ends_two_epochs_with_bills():
    def freed(v):
        return f"call deterministic-settle {v}, level {v} -1, return"

    updates = []
    for v in 0, 20:
        rise = f"call random-settle {v}, work 9, level {v} 1, level {v + 2} 1, match {v} {v + 2}"
        parting = f"delete {v} {v + 1}: unmatch {v} {v + 1}, {rise}, return, {freed(v + 1)}"
        updates += [pair(v, v + 1), *spokes(v, range(v + 2, v + 5)), written(parting)]
    rise = "call random-settle 0, level 0 2, unmatch 20 22, level 20 2, match 0 20"
    updates += spokes(0, [20, *range(5, 11)])
    updates += [written(f"delete 0 2: unmatch 0 2, {rise}, {freed(22)}, return, {freed(2)}")]
    report = play(25, "steps", updates)
    assert (rules(report), report.levels[2].worst_recursive_reported) == ([], 9)


@pytest.fixture
def books():
    findings = Findings()
    ledger = Ledger(Header(100, "steps"), Options(), findings)
    ledger.update = 1
    return ledger, lambda: [finding.rule for finding in findings]


@pytest.mark.parametrize("amounts", [(6, 0, 5, 0), (5, 2, 5, 1)])
def test_a_unit_that_is_charged_to_nobody_is_found(books, amounts):
    ledger, found = books
    ledger.close(*amounts)
    assert found() == ["charging/conservation"]


def test_a_debt_may_not_outlive_its_update(books):
    ledger, found = books
    ledger.drag(ledger.create(0, 1, 1), 0, 0)
    ledger.close(0, 0, 0, 0)
    assert found() == ["charging/conservation"]


@pytest.mark.parametrize(("over", "expected"), [(0, []), (1, ["charging/update"])])
def test_derived_cost_is_held_to_the_update_budget(books, over, expected):
    ledger, found = books
    ledger.close(cost.UPDATE_BUDGET + over, 0, cost.UPDATE_BUDGET + over, 0)
    assert found() == expected


@pytest.mark.parametrize(
    ("own", "inherited", "expected"),
    [(111, 40, []), (112, 0, ["charging/epoch"]), (111, 41, ["charging/recursive"])],
)
def test_derived_cost_is_held_to_the_epoch_budgets(books, own, inherited, expected):
    ledger, found = books
    epoch = ledger.create(0, 1, 1)
    epoch.creation, epoch.inherited = own, inherited
    ledger.close(own, 0, 0, 0)
    assert found() == expected


@pytest.mark.parametrize(("levels", "sound"), [([0, 1], True), ([0, 0, 0], False), ([2], False)])
def test_a_new_epoch_ends_at_most_two_lower_ones(books, levels, sound):
    ledger, found = books
    for v, level in enumerate(levels):
        ledger.create(2 * v, 2 * v + 1, level)
    for v in range(len(levels)):
        ledger.end(2 * v, 2 * v + 1, induced=True)
    ledger.create(50, 51, 2)
    assert found() == ([] if sound else ["charging/induced"])


def test_what_the_ledger_says_of_faults_that_no_trace_can_reach():
    ledger = Ledger(Header(100, "steps"), Options(), findings := Findings())
    for v in 0, 2, 4:
        ledger.create(v, v + 1, 0)
        ledger.end(v, v + 1, induced=True)
    ledger.create(50, 51, 2)
    ledger.close(12, 3, 11, 2)
    assert [explain(finding, (), Header(100, "steps"))[0] for finding in findings] == [
        "The epoch that 50 starts ends 3 others; it may end two.",
        "The update's own cost, outside any call, is 11 units; its budget is 10.\n"
        "Work that a settle does must be reported before its `return`.",
        "The update cost 12 units and reported 3, but its charges add up to 11 and 2.",
    ]


def test_the_ledger_as_csv(tmp_path):
    labels = ["=1+1", *map(str, range(1, 14))]
    with ledger_csv(tmp_path / "ledger.csv", Header(14, "steps", labels=labels)) as write:
        play(14, "steps", stored("good/line-9.jsonl"), on_epoch=write)
    rows = list(csv.DictReader((tmp_path / "ledger.csv").read_text().splitlines()))
    assert [row["ending"] for row in rows] == ["natural", "induced", "induced", "alive", "alive"]
    assert (rows[2]["initiator"], rows[2]["ended_by"], rows[2]["cost"]) == ("'=1+1", "4", "25")
