"""The baseline's rules, and its work beside the reference's."""

import pytest

from matchaudit.replay.options import Options
from matchaudit.workloads.catalogue import WORKLOADS, workload
from tests.audit.applications.running import audited, replayed, rules, step

STAR = [step("insert", 0, 1, ("match", 0, 1)), step("insert", 1, 2), step("insert", 1, 3)]


@pytest.mark.parametrize("name", WORKLOADS)
def test_the_baseline_passes(name):
    report = audited(workload(name, 50, 1500), "naive")
    assert report.verdict == "pass"
    assert report.reported_work >= 3 * report.updates


def test_its_work_grows_with_n_on_the_hub_and_the_references_does_not():
    def per_update(algorithm, n):
        report = audited(workload("hub", n, 4 * n), algorithm)
        assert report.verdict == "pass"
        return report.per_update(report.reported_work)

    assert per_update("naive", 800) > 6 * per_update("naive", 100)
    assert per_update("solomon", 800) < 1.25 * per_update("solomon", 100) < per_update("naive", 100)


@pytest.mark.parametrize(
    ("last", "scale", "broken"),
    [
        (step("delete", 0, 1, ("unmatch", 0, 1), ("match", 1, 3), ("work", 9)), 1, []),
        (step("delete", 0, 1, ("unmatch", 0, 1), ("match", 1, 3), ("work", 10)), 1, ["work"]),
        (step("delete", 0, 1, ("unmatch", 0, 1), ("match", 1, 3), ("work", 18)), 2, []),
        (step("delete", 1, 2, ("work", 3), ("work", 3)), 1, ["work"]),
        (step("delete", 1, 2, ("unmatch", 0, 1), ("match", 0, 1)), 1, []),
        (step("delete", 1, 2, ("unmatch", 0, 1), ("match", 1, 3)), 1, ["stable"]),
        (step("delete", 1, 2, matching=[[1, 3]]), 1, ["stable"]),
    ],
)
def test_the_rules(last, scale, broken):
    report = replayed(4, "naive", [*STAR, last], options=Options(scale))
    assert rules(report) == [f"naive/{name}" for name in broken]
