"""Below `steps` the state is judged when an update ends, so events of no effect accuse nobody."""

import pytest

from matchaudit.workloads.catalogue import workload
from tests.audit.applications.running import recorded, replayed, rules, step


def joining(u, v, *more):
    events = ("orient", u, v), ("match", u, v), ("level", u, 0), ("level", v, 0)
    return step("insert", u, v, *events, *more)


@pytest.mark.parametrize(
    ("events", "broken"),
    [
        ([("orient", 0, 1)], []),
        ([("orient", 1, 0), ("orient", 0, 1)], []),
        ([("level", 0, 1), ("level", 0, 0)], []),
        ([("unmatch", 0, 1), ("match", 0, 1)], []),
        ([("orient", 1, 0)], ["distributed/informed"]),
        ([("orient", 0, 1), ("orient", 1, 0)], ["distributed/informed"]),
        ([("orient", 0, 4)], ["invariant-1/direction"]),
    ],
)
def test_a_sleeping_vertex_may_be_restated_but_not_changed(events, broken):
    report = replayed(5, "distributed", [joining(0, 1), joining(2, 3, *events)], "levels")
    assert rules(report) == broken


@pytest.mark.parametrize("variant", [None, "capped", "distributed"])
def test_a_trace_that_restates_its_whole_state_passes(variant):
    updates = recorded(workload("nested", 30, 200, 1, 3), variant or "solomon", detail="levels")
    state = {}
    for update in updates:
        for name, u, v, *_ in update["events"]:
            if name in ("orient", "level"):
                state[frozenset((u, v)) if name == "orient" else u] = [name, u, v]
        if update["op"] == "delete":
            del state[frozenset((update["u"], update["v"]))]
        update["events"] += state.values()
    assert replayed(30, variant, updates, "levels", horizon=200).verdict == "pass"
