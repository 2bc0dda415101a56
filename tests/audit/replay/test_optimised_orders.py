"""Early returns, levels before the match, and no match that line 9 would undo."""

import json
import os
import random
import subprocess
import sys
from functools import cache
from itertools import combinations

import msgspec
import pytest

from matchaudit.programs.talking.plain_answers import plain_header, plain_update
from matchaudit.reference.recording import Recording
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.findings import STILL_VALID
from matchaudit.replay.options import Options
from matchaudit.research.wrong_variants import SLIPS
from matchaudit.research.wrong_variants.detection import audit_on_workloads
from matchaudit.workloads.catalogue import workload
from tests.audit.applications.running import weighed
from tests.audit.replay.playing import (
    TRACES,
    pair,
    play,
    reduced,
    rules,
    spokes,
    stored,
    typed,
    written,
)
from tests.audit.replay.reordering import FREEDOMS, optimised, reordered
from tests.audit.replay.textbook import Textbook


def audited(header, updates):
    """The report, and every epoch's bill."""
    epochs = []
    auditor = Auditor(header, "", Options(on_epoch=epochs.append))
    auditor.feed(updates)
    return auditor.finish(), epochs


def bills(header, updates):
    report, epochs = audited(header, updates)
    assert rules(report) == []
    return report.work, report.reported_work, report.levels, report.reached, epochs


def subsets(names):
    return [some for size in range(1, len(names) + 1) for some in combinations(names, size)]


def changed(updates, *how):
    return [one | {"events": reordered(one.get("events", ()), *how)} for one in updates]


@pytest.mark.parametrize(
    ("algorithm", "base"), [("solomon", 2), ("solomon", 3), ("capped", 2), ("distributed", 2)]
)
def test_each_freedom_alone_and_together_has_the_bills_of_the_pseudocode(algorithm, base):
    trace = Recording(workload("nested", 30, 700, 1, base), algorithm, base=base).trace
    updates = [one for _, batch in trace.batches for one in batch]
    plain = json.loads(msgspec.json.encode(updates))
    for one in plain:  # a message may stand anywhere
        one["events"] = sorted(one.get("events", ()), key=lambda event: event[0] == "send")
    expected, coin = bills(trace.header, updates), random.Random(1)
    for how in [*([some] for some in subsets(FREEDOMS)), (FREEDOMS, lambda: coin.random() < 0.5)]:
        other = changed(plain, *how)
        assert other != plain and bills(trace.header, typed(other)) == expected


def test_the_classes_of_a_weighted_trace_have_the_same_freedoms():
    trace = Recording(weighed(workload("nested", 30, 700, 1, 2), 1), "weighted", base=2).trace
    updates = [one for _, batch in trace.batches for one in batch]
    other = json.loads(msgspec.json.encode(updates))
    for one in other:
        events = one.get("events", ())
        chosen = [event for event in events if event[0] in ("match", "unmatch")]
        steps = [[e[0].removeprefix("class-"), *e[1:]] for e in events if e not in chosen]
        steps = [["class-" * e[0].endswith("match") + e[0], *e[1:]] for e in reordered(steps)]
        one["events"] = steps + chosen
    assert bills(trace.header, typed(other)) == bills(trace.header, updates)


def rust(binary, changes, n, detail, base=3, **settings):
    lines = [f"reset {n} 1", *(f"{op} {u} {v}" for op, u, v, _ in changes)]
    command, requests = [binary, detail, str(base)], "\n".join(lines).encode()
    done = subprocess.run(command, input=requests, capture_output=True, env=os.environ | settings)
    first, *answers = done.stdout.splitlines()
    updates = [plain_update(line, *c[:3]) for line, c in zip(answers, changes, strict=False)]
    return plain_header(first, n), updates


@cache
def nested(base):
    return list(workload("nested", 60, 1200, 1, base).changes)


@pytest.mark.parametrize(("detail", "base"), [("work", 2), ("work", 3), ("steps", 3), ("work", 5)])
def test_the_optimisations_of_a_rust_program_change_no_bill(solomon_rs, detail, base):
    plain = rust(solomon_rs, nested(base), 60, detail, base)
    expected = bills(*plain)
    for some in subsets(["tail_flat", "lift_first", "precheck"]):
        other = rust(solomon_rs, nested(base), 60, detail, base, OPT=",".join(some))
        assert other != plain and bills(*other) == expected


@pytest.mark.parametrize("bug", ["bucket", "off_by_one", "off_by_level", "no_line9", "as_printed"])
def test_they_hide_none_of_its_bugs(solomon_rs, bug):
    found = [
        audited(*rust(solomon_rs, nested(2), 60, "work", 2, BUG=bug, OPT=options))[0].violations[0]
        for options in ("", "tail_flat,lift_first,precheck")
    ]
    assert (found[0].rule, found[0].update) == (found[1].rule, found[1].update)


def test_a_greedy_settle_is_a_departure_that_passes_at_levels(solomon_rs):
    report, _ = audited(*rust(solomon_rs, nested(3), 60, "steps", OPT="greedy"))
    assert rules(report) == ["procedure/dispatch"]
    assert report.violations[0].message.endswith(STILL_VALID)
    assert rules(audited(*rust(solomon_rs, nested(3), 60, "levels", OPT="greedy"))[0]) == []


@pytest.mark.parametrize("options", ["", "tail_flat"])
def test_line_10_may_run_deeper_than_the_stack(solomon_rs, options):
    links = sys.getrecursionlimit() + 200
    ends = [[(2 + 6 * i + j, 5 + 6 * i + j) for j in range(3)] for i in range(links)]
    edges = [(0, 1), *(edge for link in ends for edge in link), *((0, a) for a, _ in ends[0])]
    edges += [(b, a) for i in range(links - 1) for _, b in ends[i] for a, _ in ends[i + 1]]
    changes = [*(("insert", *edge, None) for edge in edges), ("delete", 0, 1, None)]
    report, _ = audited(*rust(solomon_rs, changes, 2 + 6 * links, "work", OPT=options))
    assert (report.verdict, report.reached["line_10"]) == ("pass", links)


HEADERS = {
    path: json.loads(path.read_text().partition("\n")[0])
    for path in sorted([*TRACES.glob("bad/*.jsonl"), *TRACES.glob("errata/*.jsonl")])
}


@pytest.mark.parametrize(
    "path", [path for path in HEADERS if HEADERS[path]["detail"] == "steps"], ids=lambda p: p.stem
)
def test_a_stored_trace_keeps_its_verdict(path):
    header = HEADERS[path]
    updates = stored(path)
    before, after = (
        play(header["n"], "steps", each, header.get("base", 3), oblivious=True)
        for each in (updates, changed(updates))
    )
    assert (before.verdict, before.updates) == (after.verdict, after.updates)


@pytest.mark.long
@pytest.mark.parametrize(
    "name", [name for name, slip in SLIPS.items() if slip.kind in ("steps", "cost") and slip.figure]
)
def test_a_wrong_variant_is_caught_with_every_freedom_taken(name):
    assert audit_on_workloads(optimised(SLIPS[name].cls)).status == "caught"


def test_a_bent_update_passes_only_by_a_freedom_and_is_called_valid_just_if_levels_agrees():
    n, coin = 12, random.Random(1)
    program, changes = Textbook(n, 8, 2), workload("fill-empty", n, 130, 8, 2).changes
    updates = changed(reduced(program.update(*change[:3]), "steps") for change in changes)
    at_levels = [reduced(one, "levels") for one in updates]
    seen = set()
    for number, one in enumerate(updates):
        for _ in range(3 * (len(one["events"]) - 1)):
            events = one["events"].copy()
            moved = events.pop(coin.randrange(len(events)))
            if coin.random() < 0.7:
                events.insert(coin.randrange(len(events) + 1), moved)
            bent = one | {"events": events}
            found = play(n, "steps", [*updates[:number], bent], 2).violations
            is_valid = not rules(
                play(n, "levels", [*at_levels[:number], reduced(bent, "levels")], 2)
            )
            if found:
                assert found[0].message.endswith(STILL_VALID) == is_valid, bent
            else:
                assert is_valid and settles(bent) == settles(one), bent
            seen.add((bool(found), is_valid))
    assert len(seen) == 3


def settles(update):
    """The calls in their order, and how many return."""
    events = update["events"]
    return [event for event in events if event[0] == "call"], events.count(["return"])


TAKEN = [pair(0, 1), pair(2, 5), *spokes(0, [2, 3, 4])]
FLAT = (
    "delete 0 1: unmatch 0 1, call random-settle 0, level 0 1, unmatch 2 5, level 2 1, match 0 2, "
    "return, work {}, call deterministic-settle 5, level 5 -1, return, "
    "work {}, call deterministic-settle 1, level 1 -1, return"
)


@pytest.mark.parametrize(
    ("for_line_10", "for_line_5c", "found"),
    [
        (100, 10, []),
        (200, 1, ["charging/epoch", "charging/recursive"]),
        (1, 11, ["charging/update"]),
    ],
)
def test_work_after_an_early_return_goes_to_whoever_owes_the_next_call(
    for_line_10, for_line_5c, found
):
    assert (
        rules(play(6, "steps", [*TAKEN, written(FLAT.format(for_line_10, for_line_5c))])) == found
    )


@pytest.mark.parametrize(("units", "found"), [(13, []), (14, ["charging/update"])])
def test_work_for_an_unshown_handle_free_may_follow_the_last_return(units, found):
    *before, last = stored("errata/already-free.jsonl")
    events = [event for event in last["events"] if event[0] != "work"]
    again = len(events) - 1 - events[::-1].index(["call", "deterministic-settle", 3])
    events = [*reordered(events[:again] + events[again + 3 :]), ["work", units]]
    assert rules(play(43, "steps", [*before, last | {"events": events}])) == found


def test_a_departure_whose_listed_matching_is_wrong_is_not_called_valid():
    line = "insert 0 1: match 0 1, orient 0 1, level 0 0, level 1 0"
    right, wrong = (play(2, "steps", [written(line, matching=m)]) for m in ([[0, 1]], []))
    assert right.violations[0].message.endswith(STILL_VALID)
    assert sorted(rules(wrong)) == ["matching/snapshot", "procedure/order"]
    assert STILL_VALID not in "".join(found.message for found in wrong.violations)


@pytest.mark.parametrize(("chosen", "is_valid"), [(", match 0 1", True), ("", False)])
def test_a_weighted_departure_is_valid_only_if_the_chosen_edges_are(chosen, is_valid):
    line = written(
        f"insert 0 1: class-match 0 1, orient 0 1, level 0 0, level 1 0{chosen}", weight=1
    )
    report = play(2, "steps", [line], header={"variant": "weighted"})
    assert report.violations[0].message.endswith(STILL_VALID) == is_valid
