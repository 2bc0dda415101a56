"""Every wrong variant fails, under the rule that is nearest its fault."""

import math

import pytest

from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from tests.audit.applications import wrong
from tests.audit.applications.running import audited, rules, weighed

SEQUENCE = weighed(workload("skewed-churn", 60, 3000), classes=4)
DENSE = weighed(workload("fill-empty", 80, 8000), classes=2)


@pytest.mark.parametrize(
    ("name", "cls", "rule"), wrong.WRONG, ids=[cls.__name__ for _, cls, _ in wrong.WRONG]
)
def test_a_wrong_variant_fails(name, cls, rule):
    lists = {"list_matching": True, "list_cover": name != "weighted", "detail": "matching"}
    sequence = DENSE if cls is wrong.KeepsWhatItsClassUnmatched else SEQUENCE
    report = audited(sequence, wrong.in_place_of(name, cls), **lists)
    assert (report.verdict, rules(report)[0]) == ("fail", rule)
    assert next(result.status for result in report.rules if result.rule == rule) == "broken"


@pytest.mark.parametrize("name", ["weighted", "distributed", "naive", "solomon"])
def test_the_right_one_passes_the_same_audit(name):
    report = audited(SEQUENCE, name, list_matching=True, list_cover=name != "weighted")
    assert report.verdict == "pass"
    family = "cover" if name == "solomon" else name
    assert {r.status for r in report.rules if r.rule.startswith(family)} == {"held"}


def test_a_rounded_logarithm_puts_a_weight_in_the_wrong_class():
    changes = [("insert", 0, 1, 1024.0), ("insert", 1, 2, math.nextafter(1024, 0))]
    sequence = UpdateSequence("test", 3, 2, changes)
    assert audited(sequence, "weighted").verdict == "pass"
    rounding = wrong.in_place_of("weighted", wrong.RoundsItsLogarithm)
    assert rules(audited(sequence, rounding, detail="matching")) == ["weighted/class-maximal"]


def test_the_coins_of_the_classes_are_tested():
    report = audited(DENSE, wrong.in_place_of("weighted", wrong.HasBiasedClasses))
    assert rules(report)[0] == "randomness/vertex-id"
    assert all(0 <= v < DENSE.n for v in report.violations[0].vertices)


def test_the_ordinary_rules_catch_a_vertex_with_stale_knowledge():
    quiet = wrong.in_place_of("distributed", wrong.network_of(wrong.KeepsItsRiseQuiet))
    sequence = workload("fill-empty", 40, 500)
    assert rules(audited(sequence, quiet))[0].startswith(("set-level", "lemma-3.1", "procedure"))
