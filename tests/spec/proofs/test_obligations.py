"""Every obligation is proved, is not vacuous, and has a broken case that refutes it."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

import z3

from matchspec import capped, cost, invariants, rising
from matchspec.proofs import SLIPS, Model, arithmetic
from matchspec.proofs.arithmetic import arithmetic_obligations
from matchspec.proofs.obligation import Case, Obligation
from matchspec.proofs.path_claims import obligations_of
from matchspec.proofs.solving import Prover
from matchspec.proofs.source.obligations import of_procedures
from tests.spec.proofs.editing import PROVER, edited

BROKEN_MODELS = {
    ("start-at-level-0", "insert"): "start/invariant",
    ("rise-without-flips", "set-level"): "set-level/invariant",
    ("stay-flips-equal", "set-level"): "set-level/flips set-level/out-degree set-level/rise",
    ("insertion-ignores-levels", "handle-insertion"): "update/invariant-1",
    ("insertion-never-matches", "handle-insertion"): "handle-insertion/invariant update/maximality",
    ("insertion-matches-one-free", "handle-insertion"): "steps/matching update/matching",
    ("insertion-only-raises", "handle-insertion"): "handle-insertion/settles update/invariant-2",
    ("insertion-at-level-1", "handle-insertion"): "update/level-bounds epochs/level budget/update",
    ("deletion-as-printed", "handle-deletion"): "handle-deletion/calls",
    ("deletion-keeps-match", "handle-deletion"): "handle-deletion/invariant",
    ("deletion-handles-one-end", "handle-deletion"): "handle-deletion/settles",
    ("threshold-off-by-one", "handle-free"): "handle-free/calls",
    ("no-edges-no-settle", "handle-free"): "handle-free/settles",
    ("fall-then-retry", "handle-free"): "handle-free/invariant termination/calls",
    ("settle-ignores-free", "deterministic-settle"): "deterministic-settle/invariant",
    ("free-keeps-level", "deterministic-settle"): "deterministic-settle/settles",
    ("settle-takes-unmatched", "deterministic-settle"): "budget/termination",
    ("rise-flips-equal", "random-settle"): "lemma-3.1/2 epochs/induced termination/potential",
    ("rise-one-level", "random-settle"): "lemma-3.1/3 epochs/initiator",
    ("rise-test-a-level-low", "random-settle"): "lemma-3.1/1 lemma-3.1/lowest termination/loop",
    ("pick-only-free", "random-settle"): "steps/pick",
    ("skip-line-6", "random-settle"): "random-settle/invariant epochs/constant-level",
    ("line-9-off-by-one", "random-settle"): "epochs/mate",
    ("line-9c-unguarded", "random-settle"): "random-settle/calls",
    ("skip-line-10", "random-settle"): "random-settle/settles",
}

BROKEN_SPECS = {
    "powers/linear-term": (arithmetic, "_outgrows_level", lambda level, floor: level + 3 <= floor),
    "termination/footnote": (arithmetic, "WEIGHT_BASE", 1),
    "cost/epoch-constant": (cost, "epoch_constant", lambda base: 11 * base + 3),
    "cost/epoch-budget": (cost, "epoch_budget", lambda level, base: 5 * base ** (level + 1)),
    "cost/recurrence": (cost, "recurrence", lambda own, below: own + below),
    "cost/recursive-constant": (cost, "recurrence", lambda own, below: own + 3 * below),
    "cost/base-2": (cost, "recurrence", lambda own, below: own),
    "cap/few-at-cap": (arithmetic, "is_cap_floor", lambda floor, t: 9 * floor * floor > 4 * t),
    "cap/sample": (capped, "few_are_at_cap", lambda count, t: count * count <= 9 * t),
}

BROKEN_BY_A_SLOW_RISE = ("lemma-3.1/4", "budget/creation")

NEEDED_HYPOTHESES = {"powers/growth": 0, "termination/bounded": 2}
"""These use nothing of the spec. The step fails without the hypothesis at this position."""


@cache
def the_obligations():
    return {each.name: each for each in obligations_of(Model()) + arithmetic_obligations()}


def named(name, obligations):
    return next(obligation for obligation in obligations if obligation.name == name)


@pytest.mark.long
def test_the_model_is_proved_and_only_two_paths_are_impossible():
    impossible = set()
    for obligation in the_obligations().values():
        outcome = PROVER.decide(obligation)
        assert outcome.status == "proved", (obligation.name, outcome.explanation)
        assert outcome.satisfied_cases >= 1
        if obligation.name.endswith("/settles"):  # one case for each path
            missing = len(obligation.cases) - outcome.satisfied_cases
            impossible |= {(obligation.name, missing)} if missing else set()
    assert impossible == {("handle-insertion/settles", 1), ("random-settle/settles", 1)}


def test_every_obligation_has_a_broken_case():
    broken = " ".join(BROKEN_MODELS.values()).split()
    assert {*broken, *BROKEN_BY_A_SLOW_RISE, *BROKEN_SPECS, *NEEDED_HYPOTHESES} == set(
        the_obligations()
    )


@pytest.mark.parametrize(("slip", "procedure"), BROKEN_MODELS)
@pytest.mark.long
def test_a_slip_is_refuted(slip, procedure):
    obligations = of_procedures(SLIPS[slip](), [procedure])
    for name in BROKEN_MODELS[slip, procedure].split():
        assert PROVER.countermodel(named(name, obligations))[-1].startswith("Fails: "), name


@pytest.mark.long
def test_a_slow_rise_is_refuted():
    source = edited("level = v.level", "level = v.level\n        for _ in range(999): pass")
    obligations = of_procedures(source, ["random-settle"])
    for name in BROKEN_BY_A_SLOW_RISE:
        obligation = named(name, obligations)  # every path is slow, so one will do
        assert "budget" in PROVER.countermodel(replace(obligation, cases=obligation.cases[-1:]))[-1]


@pytest.mark.parametrize("name", BROKEN_SPECS)
def test_a_wrong_formula_is_refuted(name, monkeypatch):
    monkeypatch.setattr(*BROKEN_SPECS[name])
    assert PROVER.decide(named(name, arithmetic_obligations())).status == "refuted"


@pytest.mark.parametrize(("name", "position"), NEEDED_HYPOTHESES.items())
def test_an_induction_needs_its_hypothesis(name, position):
    first, step = the_obligations()[name].cases
    weaker = replace(step, hypotheses=step.hypotheses[:position] + step.hypotheses[position + 1 :])
    assert (
        PROVER.decide(replace(the_obligations()[name], cases=[first, weaker])).status == "refuted"
    )


@pytest.mark.parametrize(
    ("module", "predicate", "wrong", "name"),
    [
        (invariants, "points_down", lambda tail, head: tail > head, "set-level/invariant"),
        (rising, "outgoing_edge_flips", lambda head, new: head >= new, "set-level/flips"),
    ],
)
def test_the_predicates_are_the_specs_own(module, predicate, wrong, name, monkeypatch):
    monkeypatch.setattr(module, predicate, wrong)
    assert PROVER.countermodel(named(name, obligations_of(Model(), ["set-level"])))


def test_a_model_can_start_at_a_wrong_level():
    class StartsAt0(Model):
        initial_level = 0

    assert PROVER.countermodel(named("start/invariant", obligations_of(StartsAt0(), ["start"])))


def test_contradictory_hypotheses_are_no_proof():
    k = z3.Int("k")
    outcome = PROVER.decide(Obligation("o", "", "", [Case([k > 0, k < 0], {"fails": k == 5})]))
    assert outcome.status == "undecided"
    assert "vacuous" in outcome.explanation[0]


def test_a_time_out_is_no_proof():
    a, b, c = z3.Ints("a b c")
    case = Case([a > 0, b > 0, c > 0], {"fails": a * a * a + b * b * b != c * c * c})
    assert Prover(seconds=0.05).decide(Obligation("o", "", "", [case])).status == "undecided"


@pytest.mark.long
def test_what_only_the_laws_leave_open_is_not_refuted():
    class ByParts(Model):
        """Right, but only because counts add up, which the laws do not say."""

        def has_many_edges(self, run, v):
            free = run.count(v, lambda w: run.points(v, w) & (run.level(w) < 0))
            others = run.count(v, lambda w: run.points(v, w) & (run.level(w) >= 0))
            return free + others >= run.ceiling(run.level(v))

    outcome = PROVER.decide(named("handle-free/calls", obligations_of(ByParts(), ["handle-free"])))
    assert outcome.status == "undecided"


def test_a_right_variant_is_proved():
    class OtherWayRound(Model):
        def may_point(self, run, u, v):
            return run.level(u) > run.level(v)

    obligations = obligations_of(OtherWayRound(), ["handle-insertion"])
    assert {PROVER.decide(obligation).status for obligation in obligations} == {"proved"}


def _loop(run, v):
    while run.holds(run.is_matched(v)):
        pass


@pytest.mark.parametrize(
    ("handle_free", "message"),
    [
        (lambda run, v: bool(run.level(v) == 0), "run.holds"),
        (lambda run, v: run.pick(lambda w: run.out_degree(w) > 1), "yet to be chosen"),
        (lambda run, v: run.pick(lambda w: run.holds(run.is_matched(w))), "yet to be chosen"),
        (
            lambda run, v: run.pick(lambda w: run.count(v, run.is_matched) > 1),
            "cannot itself count",
        ),
        (lambda run, v: run.call("set-level", v), "run.call takes"),
        (_loop, "loops"),
    ],
)
def test_a_model_that_would_be_misread_is_refused(handle_free, message):
    model = Model()
    model.handle_free = handle_free
    with pytest.raises(ValueError, match=message):
        obligations_of(model, ["handle-free"])


def test_the_spec_loads_without_z3():
    check = "import sys, matchspec, matchspec.cost; sys.exit('z3' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], timeout=60).returncode == 0
