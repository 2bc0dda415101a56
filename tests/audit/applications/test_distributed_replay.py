"""The rules of the CONGEST model, at their edges."""

import pytest

from matchaudit.errors import InputError
from matchaudit.trace.records import DETAILS
from matchaudit.workloads.catalogue import WORKLOADS, workload
from tests.audit.applications.running import audited, recorded, replayed, rules, step

PATH = [step("insert", 0, 1, ("match", 0, 1)), step("insert", 2, 3, ("match", 2, 3))]
PATH += [step("insert", 1, 2), step("insert", 3, 4)]


def after_path(op, u, v, *events, **more):
    return replayed(8, "distributed", [*PATH, step(op, u, v, *events, **more)])


def send(round, u, v, *payload):
    return "send", round, u, v, list(payload)


@pytest.mark.parametrize("base", [2, 3, 5])
@pytest.mark.parametrize("name", WORKLOADS)
def test_the_reference_follows_the_pseudocode_and_the_model(name, base):
    report = audited(workload(name, 45, 1200, base=base), "distributed", base=base, seed=base)
    assert report.verdict == "pass"
    if name == "nested":
        assert report.reached["line_9"] > 0


def test_every_detail_has_the_same_messages():
    sequence = workload("fill-empty", 40, 800)
    reports = [audited(sequence, "distributed", detail=detail) for detail in DETAILS]
    assert [report.verdict for report in reports] == ["pass"] * 3
    assert reports[0].figures == reports[1].figures == reports[2].figures
    sends = [
        [event for event in one["events"] if event[0] == "send"]
        for one in recorded(sequence, "distributed")
    ]
    assert reports[0].figures["messages"] == sum(map(len, sends))
    assert reports[0].figures["rounds"] == sum(some[-1][1] for some in sends if some)


@pytest.mark.parametrize(
    ("sends", "broken"),
    [
        ([send(1, 5, 0), send(1, 0, 5), send(2, 0, 5)], []),
        ([send(3, 2, 3), send(2, 1, 2), send(1, 0, 1)], []),
        ([send(1, 0, 1), send(9, 0, 1), send(2, 1, 2)], []),
        ([send(1, 0, 1), send(1, 1, 2)], ["awake"]),
        ([send(2, 0, 1), send(1, 1, 2)], ["awake"]),
        ([send(2, 2, 3), send(3, 3, 2)], ["awake"]),
        ([send(1, 0, 1), send(2, 0, 1), send(1, 0, 1)], ["congestion"]),
        ([send(1, 0, 2)], ["edge"]),
        ([send(1, 0, 0)], ["edge"]),
        ([send(1, 0, 1, 2**11 - 1, 7, 7, 7, -7)], []),
        ([send(1, 0, 1, 2**11, 7, 7, 7, -7)], ["size"]),
        ([send(1, 0, 1, -(2**200))], ["size"]),
        ([send(1, 0, 1, *[0] * 29)], ["size"]),
    ],
)
def test_messages(sends, broken):
    assert rules(after_path("insert", 0, 5, *sends)) == [f"distributed/{name}" for name in broken]


def test_only_a_link_that_existed_counts_as_just_deleted():
    report = after_path("delete", 1, 2, send(1, 2, 1), send(5, 1, 2))
    assert (rules(report), report.figures["messages_over_deleted_links"]) == ([], 2)
    assert report.figures["rounds"] == 5
    assert rules(after_path("delete", 0, 2, send(1, 0, 2))) == ["distributed/edge"]


def test_a_listed_matching_cannot_change_a_sleeping_vertex():
    listed = {"matching": [[0, 1], [3, 4]]}
    assert rules(after_path("delete", 2, 3, **listed)) == ["distributed/informed"]
    assert rules(after_path("delete", 2, 3, send(1, 3, 4), **listed)) == []


@pytest.mark.parametrize(
    ("events", "broken"),
    [
        ([("level", 0, 0)], []),
        ([("level", 0, 1), ("level", 1, 1)], ["distributed/informed"]),
        ([("orient", 1, 0)], ["distributed/informed"]),
    ],
)
def test_a_sleeping_vertex_keeps_its_level_and_directions(events, broken):
    def joins(u, v, *more):
        own = ("orient", u, v), ("match", u, v), ("level", u, 0), ("level", v, 0)
        return step("insert", u, v, *own, *more)

    report = replayed(5, "distributed", [joins(0, 1), joins(2, 3, *events)], "levels")
    assert rules(report)[:1] == broken


def test_a_bad_vertex_is_an_error_whatever_else_is_broken():
    with pytest.raises(InputError, match="test:6: vertex 8 is out of range"):
        after_path("insert", 6, 7, send(1, 0, 2), send(1, 6, 8))
    with pytest.raises(InputError, match="test:6: vertex 8 is out of range"):
        after_path("insert", 6, 7, send(1, 0, 2), ("match", 6, 8))
