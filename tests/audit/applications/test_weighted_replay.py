"""The weighted replay: against the definitions, at each detail, and on unusable lines."""

import random
import tracemalloc
from collections import Counter
from fractions import Fraction

import pytest

from matchaudit.errors import InputError
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.trace.records import (
    DETAILS,
    ClassMatch,
    ClassUnmatch,
    Header,
    Match,
    Unmatch,
    Update,
)
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from matchref import WeightedMatching
from matchspec.weighted import broken_certificate
from tests.audit.applications.running import audited, recorded, replayed, rules, step, weighed
from tests.audit.replay.playing import result, stored, written


def chosen(u, v, weight):
    return step("insert", u, v, ("class-match", u, v), ("match", u, v), weight=weight)


@pytest.mark.parametrize("detail", DETAILS)
@pytest.mark.parametrize(("name", "classes"), [("fill-empty", 2), ("window", 30), ("nested", 1)])
def test_the_reference_passes(name, classes, detail):
    report = audited(weighed(workload(name, 50, 1500), classes), "weighted", detail=detail)
    assert report.verdict == "pass"
    assert report.figures["most_weight_classes"] == classes
    assert "maximality" not in [result.rule for result in report.rules]
    assert bool(report.levels) == (detail == "steps")


def state_after(updates):
    weights, union, matching = {}, set(), set()
    for one in updates:
        edge = tuple(sorted((one["u"], one["v"])))
        if one["op"] == "insert":
            weights[edge] = one["weight"]
        else:
            del weights[edge]
        for name, u, v in one["events"]:
            (union if name.startswith("class") else matching).symmetric_difference_update(
                {(min(u, v), max(u, v))}
            )
    return weights, union, matching


def test_it_agrees_with_the_definitions_on_disturbed_states():
    """The last update toggles a few more edges in the union, in the choice, or in both."""
    seen = Counter()
    for seed in range(60):
        draw = random.Random(seed)
        sequence = weighed(workload("churn", 6, 30, seed), classes=3, seed=seed)
        updates = recorded(sequence, "weighted", detail="matching", seed=seed)
        for _ in range(20):
            *before, last = updates[: draw.randint(3, 30)]
            weights, union, matching = state_after([*before, last])
            events = list(last["events"])
            for edge in draw.sample(sorted(weights), min(len(weights), draw.randint(1, 2))):
                for prefix, edges in draw.sample(
                    [("class-", union), ("", matching)], draw.randint(1, 2)
                ):
                    events.append([prefix + ("unmatch" if edge in edges else "match"), *edge])
                    edges.symmetric_difference_update({edge})
            draw.shuffle(events)
            found = rules(replayed(6, "weighted", [*before, last | {"events": events}]))
            expected = broken_certificate(6, weights, union, matching)
            assert bool(found) == bool(expected)
            assert set(found) <= expected
            seen.update(found[:1] or ["pass"])
    families = "class-matching", "class-maximal", "union", "left-out"
    assert set(seen) == {"pass", "matching/disjoint", *(f"weighted/{name}" for name in families)}


def test_any_one_missing_event_is_noticed():
    updates = recorded(weighed(workload("churn", 9, 120), 5), "weighted", detail="matching")
    spots = [(at, i) for at, one in enumerate(updates) for i in range(len(one["events"]))]
    assert len(spots) > 100
    for at, i in spots:
        events = updates[at]["events"]
        damaged = updates[at] | {"events": events[:i] + events[i + 1 :]}
        assert replayed(9, "weighted", [*updates[:at], damaged]).verdict == "fail"


@pytest.mark.parametrize(
    "weights",
    [[5e-324, 1e-310, 0.1], [1.7e308, 1.6e308, 0.5], [2**60 - 1, 2**60, 1], [1e300, 1e-300, 0.25]],
)
def test_extreme_weights_are_summed_exactly(weights):
    changes = [("insert", 2 * i, 2 * i + 1, weight) for i, weight in enumerate(weights)]
    report = audited(UpdateSequence("test", 6, 3, changes), "weighted")
    total = sum(map(Fraction, weights))
    assert abs(Fraction(report.figures["weight"]) - total) <= total / 2**52
    changes += [("delete", 0, 1, None), ("delete", 2, 3, None)]
    assert (
        audited(UpdateSequence("test", 6, 5, changes), "weighted").figures["weight"] == weights[2]
    )


@pytest.mark.parametrize(
    "weight",
    [None, 0, -1, -0.0, float("nan"), float("inf"), 2**1024, -(10**5000), "3", True, [1]],
    ids=lambda weight: type(weight).__name__,
)
def test_a_bad_weight_is_an_error(weight):
    with pytest.raises(InputError, match=r'test:3: .*"weight"'):
        replayed(4, "weighted", [chosen(0, 1, 1), chosen(2, 3, weight)])


def test_so_is_one_on_a_repeated_insertion_but_not_on_a_deletion():
    with pytest.raises(InputError, match='"weight" must be positive'):
        replayed(2, "weighted", [chosen(0, 1, 1), step("insert", 0, 1, weight=0)])
    assert replayed(2, "weighted", [step("delete", 0, 1, weight=0)]).verdict == "pass"


@pytest.mark.parametrize(("whole", "total"), [(200, 200.5), (2**53, 2**53), (2**53 + 1, 2**53 + 1)])
def test_a_total_too_great_for_a_fraction_is_a_whole_number(whole, total):
    report = replayed(4, "weighted", [chosen(0, 1, whole), chosen(2, 3, 0.5)])
    assert repr(report.figures["weight"]) == repr(total)


@pytest.mark.parametrize(("holder", "other"), [(0, 2), (2, 0)])
def test_an_edge_that_comes_back_lighter_is_judged_in_its_new_class(holder, other):
    parted = [
        f"{kind}unmatch {edge}" for kind in ("", "class-") for edge in (f"{holder} 1", f"{other} 3")
    ]
    updates = [
        chosen(holder, 1, 16),
        written("insert 0 2: class-match 0 2", weight=4),
        written("delete 0 2: class-unmatch 0 2"),
        chosen(other, 3, 1),
        written("insert 0 2", weight=1),
        written(f"delete {holder} 1: {', '.join(parted)}, class-match 0 2, match 0 2"),
    ]
    assert rules(replayed(4, "weighted", updates)) == []


def test_an_update_may_rematch_another_class():
    updates = [
        chosen(0, 1, 1),
        written("insert 1 2", weight=1),
        written("insert 3 4: class-match 3 4, match 3 4", weight=4),
        written(
            "insert 4 5: class-unmatch 0 1, class-match 1 2", weight=4, matching=[[1, 2], [3, 4]]
        ),
    ]
    report = replayed(6, "weighted", updates)
    assert rules(report) == []
    assert [result(report, f"matching/{name}").exercised for name in ("edge", "unmatch")] == [3, 1]


def test_a_biased_deletion_order_in_a_class_is_found():
    updates = stored("bad/randomness-deletion-order.jsonl")
    for one in updates:
        copies = [[f"class-{e[0]}", *e[1:]] for e in one["events"] if e[0].endswith("match")]
        steps = [copies.pop(0) if e[0].endswith("match") else e for e in one["events"]]
        one |= {"weight": 1, "events": steps + [e for e in one["events"] if e[0].endswith("match")]}
    report = replayed(8, "weighted", updates, "steps", Options(oblivious=True))
    assert rules(report) == ["randomness/deletion-order"]


def test_a_plain_trace_may_hold_anything_as_a_weight():
    plain = [step("insert", 0, 1, ("match", 0, 1), weight="heavy")]
    assert replayed(2, None, plain).verdict == "pass"


def test_updates_that_change_nothing_keep_the_weight():
    idle = [step("insert", 1, 0, weight=64), step("insert", 2, 2), step("delete", 1, 2)]
    report = replayed(3, "weighted", [chosen(0, 1, 1.5), *idle])
    assert (report.verdict, report.figures["weight"]) == ("pass", 1.5)
    assert set(report.ignored.values()) == {1}


@pytest.mark.parametrize(
    ("update", "detail", "cause"),
    [
        (step("insert", 0, 3, weight=1), "matching", "vertex 3 is out of range"),
        (step("insert", 0, 1, ("class-match", 0, 3), weight=1), "matching", "vertex 3 is out"),
        (step("insert", 0, 1, ("level", -1, 0), weight=1), "levels", "vertex -1 is out"),
        (step("insert", 0, 1, ("orient", 0, 1), weight=1), "matching", "needs detail `levels`"),
        (
            step("delete", 0, 1, ("level", 0, -1)),
            "levels",
            "update's edge, but there is no such edge$",
        ),
    ],
)
def test_an_unusable_line_is_an_error(update, detail, cause):
    with pytest.raises(InputError, match=cause):
        replayed(3, "weighted", [update], detail)


def test_a_listed_matching_is_about_the_chosen_edges():
    heavier = step("insert", 1, 2, ("class-match", 1, 2), weight=4)
    for listed, found in ([[1, 2]], []), ([[0, 1]], ["weighted/left-out"]):
        report = replayed(3, "weighted", [chosen(0, 1, 1), heavier | {"matching": listed}])
        assert rules(report) == found
    assert rules(replayed(3, "weighted", [chosen(0, 1, 1) | {"matching": []}])) == [
        "matching/snapshot"
    ]


def test_a_finding_in_a_class_names_the_users_vertices_and_event():
    events = ("orient", 0, 1), ("class-match", 0, 1), ("match", 0, 1), ("level", 1, 1)
    update = step("insert", 0, 1, *events, weight=0.3)
    first = replayed(2, "weighted", [update], "levels", labels=["a", "b"]).violations[0]
    assert (first.rule, first.labels, first.event) == ("level-bounds", ["b"], 4)
    assert "class is -2" in first.message


def test_the_ledger_names_the_users_vertices():
    epochs = []
    report = audited(
        weighed(workload("churn", 20, 300), 6), "weighted", Options(on_epoch=epochs.append)
    )
    assert len(epochs) == sum(figures.epochs for figures in report.levels) > 100
    assert {v for epoch in epochs for v in (epoch.initiator, epoch.mate)} <= set(range(20))


def test_memory_follows_the_live_graph():
    """Each edge has new ends and a new class, and is gone before the next."""
    auditor = Auditor(Header(10**12, "matching", variant="weighted"))
    matcher = WeightedMatching(10**12)
    tracemalloc.start()
    for u in range(0, 4000, 2):
        weight, v = 2.0 ** (u // 2 - 1000), u + 1
        matcher.insert(u, v, weight)
        matcher.delete(u, v)
        joins, leaves = (ClassMatch(u, v), Match(u, v)), (ClassUnmatch(u, v), Unmatch(u, v))
        pair = [Update("insert", u, v, weight, joins), Update("delete", u, v, None, leaves)]
        assert auditor.feed(pair)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 50_000
