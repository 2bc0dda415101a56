"""No false accusation: a program may take any freedom. No false pass: it may take no other."""

import random
from collections import Counter

import pytest

from matchaudit.replay.steps import StepsReplay
from matchaudit.workloads.catalogue import workload
from tests.audit.replay.playing import pair, play, reduced, rules, stored, update, written
from tests.audit.replay.textbook import Textbook


def recorded(name, n, updates, seed, base):
    program = Textbook(n, seed, base)
    changes = workload(name, n, updates, seed, base).changes
    return program, [program.update(op, u, v) for op, u, v, _ in changes]


@pytest.mark.parametrize("base", [2, 3, 5])
def test_every_freedom_is_accepted_and_the_dearest_count_is_within_budget(base):
    took = Counter()
    for seed, name in enumerate(["fill-empty", "nested", "window", "skewed-churn"] * 2):
        program, updates = recorded(name, 60, 2500, seed, base)
        report = play(60, "steps", updates, base, oblivious=True)
        assert rules(report) == []
        took += program.took
    assert len(took) == 12, "each of six choices went both ways"


@pytest.mark.parametrize("base", [2, 3])
def test_derived_cost_is_that_of_a_linked_list_program(base):
    _, updates = recorded("fill-empty", 60, 3000, 1, base)
    report = play(60, "steps", updates, base)
    assert report.work == report.reported_work


def test_handling_a_vertex_already_free_may_be_left_out():
    shown = stored("errata/already-free.jsonl")
    events = shown[-1]["events"]
    again = len(events) - 1 - events[::-1].index(["call", "deterministic-settle", 3])
    assert events[again + 1 : again + 3] == [["level", 3, -1], ["return"]]
    hidden = [*shown[:-1], shown[-1] | {"events": events[:again] + events[again + 3 :]}]
    reports = [play(43, "steps", updates) for updates in (shown, hidden)]
    assert [report.verdict for report in reports] == ["pass", "pass"]
    assert reports[0].work == reports[1].work
    assert reports[0].levels == reports[1].levels


@pytest.mark.parametrize("detail", ["matching", "levels"])
def test_below_steps_events_may_be_shuffled(detail):
    coin = random.Random(1)
    updates = [reduced(one, detail) for one in recorded("fill-empty", 40, 3000, 1, 2)[1]]
    for one in updates:
        final = {}
        for place, (name, a, b) in enumerate(one["events"]):
            key = a if name == "level" else frozenset((a, b)) if name == "orient" else (place,)
            final[key] = [name, a, b]
        one["events"] = coin.sample(list(final.values()), len(final))
    assert rules(play(40, detail, updates, 2)) == []


@pytest.mark.parametrize("length", [1, 40, 3000])
def test_the_short_cuts_and_the_long_way_report_alike(monkeypatch, length):
    def audited():
        epochs = []
        return play(60, "steps", updates, on_epoch=epochs.append), epochs

    def the_long_way(self, one):
        self._follow(one, self.graph[one.u], self.graph[one.v])

    updates = [update("delete", 0, 1), *recorded("fill-empty", 60, 3000, 2, 3)[1][:length]]
    with_short_cuts = audited()
    monkeypatch.setattr(StepsReplay, "update", the_long_way)
    assert audited() == with_short_cuts


def test_the_common_updates_take_the_short_cuts(monkeypatch):
    monkeypatch.setattr(StepsReplay, "_follow", lambda *_: pytest.fail("it went the long way"))
    updates = [
        "insert 0 1: orient 0 1, match 0 1, level 0 0, level 1 0, work 10",
        "insert 2 3: orient 2 3, match 2 3, level 2 0, level 3 0",
        "insert 0 2: orient 0 2, work 10",
        "insert 4 0: orient 0 4",
        "delete 0 2: work 10",
        "delete 4 0",
    ]
    assert play(5, "steps", list(map(written, updates))).reported_work == 30


def test_at_levels_an_edge_may_turn_in_the_update_that_deletes_it():
    turned = written("delete 0 1: orient 1 0, unmatch 0 1, level 0 -1, level 1 -1")
    assert rules(play(2, "levels", [pair(0, 1), turned])) == []


def test_no_event_that_must_be_there_can_be_dropped_doubled_or_bent():
    n = 12
    updates = [reduced(one, "steps") for one in recorded("fill-empty", n, 130, 8, 2)[1]]
    assert play(n, "steps", updates, 2).reached["line_9"] > 0
    levels, tried = {}, 0
    for number, one in enumerate(updates):
        events = one["events"]
        for at, event in enumerate(events):
            optional = event[0] == "level" and levels.get(event[1], -1) == event[2]
            if event[0] == "level":
                levels[event[1]] = event[2]
            bent = [*event[:-1], (event[-1] + 1) % n] if len(event) > 1 else ["level", 0, 0]
            wrong = [[event, event], [bent]] + ([] if optional else [[]])
            for replacement in wrong:
                changed = one | {"events": [*events[:at], *replacement, *events[at + 1 :]]}
                assert rules(play(n, "steps", [*updates[:number], changed], 2)), (number, at)
                tried += 1
    assert tried > 800
