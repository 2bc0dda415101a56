import pickle

import pytest

from matchaudit.errors import InputError
from matchaudit.research.searches.failures import Run
from matchaudit.research.searches.subject import Move
from matchaudit.research.wrong_variants import SLIPS, subclass
from matchaudit.research.wrong_variants import detection as layers
from matchaudit.research.wrong_variants.detection import audit_on_workloads
from matchaudit.trace.records import Header
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching
from matchspec.wrong_variants import VARIANTS, Edit

BIASED = [name for name, slip in SLIPS.items() if slip.kind == "bias"]

AT_BOUNDARIES = {
    "settle-scans-32": "procedure/free-neighbour",
    "rise-flips-below-4": "set-level/missing-flip",
    "floating-logarithm": "lemma-3.1/out-degree",
    "ids-cut-to-8-bits": "invariant-1/direction",
    "ids-cut-to-16-bits": "matching/edge",
}

FIRST_RULE = {
    **AT_BOUNDARIES,
    "line-9-stale-degree": "procedure/line-9",
    "insertion-ignores-levels": "invariant-1/points-up",
    "insertion-matches-one-free": "matching/disjoint",
    "deletion-as-printed": "procedure/vertex",
    "deletion-handles-one-end": "procedure/owed",
    "deletion-keeps-match": "matching/edge",
    "fall-without-flips": "set-level/missing-flip",
    "fall-flips-equal": "set-level/wrong-flip",
    "threshold-off-by-one": "procedure/dispatch",
    "settle-takes-unmatched": "procedure/free-neighbour",
    "settle-at-old-level": "procedure/level",
    "scan-all-neighbours": "charging/epoch",
    "rise-one-level": "lemma-3.1/out-degree",
    "rise-scans-all-neighbours": "lemma-3.1/time",
    "pick-any-neighbour": "procedure/mate",
    "skip-line-9": "procedure/line-9",
    "first-neighbour": "randomness/arrival",
    "prefer-free": "randomness/level",
    "smaller-of-two": "randomness/vertex-id",
}


def events_of(cls, name, n, updates, base=3):
    events = []
    matcher = cls(n, 7, base, trace=events.append)
    for op, u, v, _ in workload(name, n, updates, base=base).changes:
        getattr(matcher, op)(u, v)
    return events


def test_there_are_twenty_and_more_over_all_six_figures():
    assert len(SLIPS) >= 20
    assert {slip.figure for slip in SLIPS.values()} == set(range(7))
    assert FIRST_RULE.keys() <= SLIPS.keys()
    assert len({slip.description for slip in SLIPS.values()}) == len(SLIPS)
    for slip in SLIPS.values():
        assert issubclass(slip.cls, MaximalMatching)
        assert "\n" not in slip.description


def test_a_variant_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(SLIPS["skip-line-9"].cls)) is SLIPS["skip-line-9"].cls


def test_an_edit_that_no_longer_applies_names_the_reference():
    stale = VARIANTS["skip-line-9"]._replace(edits=[Edit("_random_settle", "gone", "pass")])
    with pytest.raises(InputError, match=r"solomon\.py: the wrong variant skip-line-9 no longer"):
        subclass(stale)


def test_the_workloads_accuse_no_sound_class():
    assert audit_on_workloads(MaximalMatching).status == "not found"


@pytest.mark.parametrize(
    "name", [name for name in SLIPS if name not in BIASED and layers.can_see("audit", name)]
)
def test_the_auditor_catches_each_slip(name, monkeypatch):
    if name in AT_BOUNDARIES:
        monkeypatch.setattr(layers, "WORKLOADS", [])
    outcome = audit_on_workloads(SLIPS[name].cls)
    assert outcome.status == "caught"
    assert outcome.by == FIRST_RULE.get(name, outcome.by)
    assert outcome.by.partition("/")[0] not in ("randomness", "runaway", "hang")


@pytest.mark.parametrize("name", BIASED)
def test_a_bias_is_caught_within_a_thousand_draws(name, monkeypatch):
    monkeypatch.setattr(layers, "WORKLOADS", [("fill-empty", 24, 40_000)])
    outcome = audit_on_workloads(SLIPS[name].cls)
    assert outcome.by.startswith(FIRST_RULE.get(name, "randomness/"))
    assert outcome.draws <= 1000


@pytest.mark.parametrize("name", BIASED)
def test_a_bias_breaks_no_other_rule(name):
    run = Run(SLIPS[name].cls, Header(30, "steps"))
    for op, u, v, _ in workload("fill-empty", 30, 1000).changes:
        assert run.play(Move(op, u, v)) is None
    assert run.auditor.reached["random_settle"] > 10


@pytest.mark.parametrize("name", [name for name, slip in SLIPS.items() if slip.kind == "cost"])
def test_a_costly_slip_differs_in_its_work_alone(name):
    slow, plain = (events_of(c, "fill-empty", 60, 1500) for c in (SLIPS[name].cls, MaximalMatching))
    assert slow != plain
    assert [e for e in slow if e[0] != "work"] == [e for e in plain if e[0] != "work"]
