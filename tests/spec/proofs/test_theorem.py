"""Slow variants get no theorem, and each obligation of `theorem/*` has a broken case."""

import sys
from functools import cache

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

import z3

from matchaudit.cli import run
from matchaudit.research.wrong_variants import SOURCE, subclass
from matchref import MaximalMatching
from matchspec import cost, epochs
from matchspec.proofs import Model, theorem
from matchspec.proofs.path_claims import paths
from matchspec.proofs.source.program import File
from matchspec.proofs.source.reference import Source
from matchspec.proofs.theorem import chance
from tests.spec.proofs.editing import PROVER, decided
from tests.spec.proofs.slow_variants import SLOW


def failure(model, procedure, name, is_model=True):
    obligations = theorem.obligations(list(paths(model, [procedure])), is_model)
    return PROVER.countermodel(next(each for each in obligations if each.name == name))[-1]


@cache
def lines_per_update(cls, rounds, k):
    """Lines of Python run, which owes nothing to the variant's own count of its work."""
    matcher, (build, measured), lines = cls(2 * k + 2), rounds(k), 0

    def count(*_):
        nonlocal lines
        lines += 1
        return count

    for op, u, v in build:
        getattr(matcher, op)(u, v)
    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        for op, u, v in measured:
            getattr(matcher, op)(u, v)
    finally:
        sys.settrace(tracer)
    return lines / len(measured)


@pytest.mark.parametrize("name", SLOW)
def test_a_slow_variant_is_slow_where_the_reference_is_not(name):
    def costs(cls):
        return [lines_per_update(cls, SLOW[name].rounds, k) for k in (25, 200)]

    small, large = costs(subclass(SLOW[name].variant))
    assert large - small > (200 - 25) / 4
    small, large = costs(MaximalMatching)
    assert large - small < (200 - 25) / 10


@pytest.mark.parametrize("name", [name for name, slow in SLOW.items() if slow.model])
@pytest.mark.long
def test_a_slow_model_is_refuted(name):
    slow = SLOW[name]
    assert failure(slow.model(), slow.procedure, slow.broken).startswith("Fails: ")


@pytest.mark.parametrize("name", SLOW)
@pytest.mark.long
def test_a_slow_source_is_refuted(name):
    slow = SLOW[name]
    source = Source({"solomon": File("slow.py", slow.variant.applied(SOURCE))})
    assert decided(source, slow.procedure, slow.broken).status == "refuted"


class KeepsTheEdgeBack(Model):
    def handle_deletion(self, run, u, v):
        if run.holds(self.was_matched(run, u, v)):
            run.unmatch(u, v)
            run.call("handle-free", u)
            self.handle_second_end(run, v)
        run.remove_edge(*((u, v) if run.holds(run.points(u, v)) else (v, u)))


class TakesEqualTails(Model):
    def take(self, run, v, w):
        run.match(v, w)
        run.move(
            v,
            0,
            tells=lambda x: True,
            gives=lambda x: run.level(x) > 0,
            takes=lambda x: run.level(x) == 0,
        )
        self.set_level(run, w, 0)


class CountsInTheLoop(Model):
    def phi(self, run, v, level):
        run.count(v, lambda w: run.points(w, v) & run.is_matched(w))
        return super().phi(run, v, level)


class SearchesInVain(Model):
    def become_free(self, run, v):
        run.first_level(run.level(v), lambda level: False)
        super().become_free(run, v)


class EndsAnEqual(Model):
    def take(self, run, v, w):
        super().take(run, v, w)
        run.unmatch(v, w)
        run.match(v, w)


class EndsThree(Model):
    def part(self, run, w, former_mate):
        run.unmatch(w, former_mate)
        run.unmatch(w, former_mate)


class LeavesTheMateLow(Model):
    def raise_mate(self, run, w, level):
        pass


class RisesAfterDrawing(Model):
    def mate_must_rise(self, run, w, level):
        self.set_level(run, run.mate(w), level + 1)
        return False


class DrawsAmongAll(Model):
    def draw(self, run, v):
        return run.choose("draw", lambda w: w != v)


class DrawsAmongTheMatched(Model):
    def draw(self, run, v):
        return run.choose("draw", lambda w: run.points(v, w) & run.is_matched(w))


class DrawsTwice(Model):
    def draw(self, run, v):
        first = super().draw(run, v)
        return super().draw(run, v) if run.holds(run.is_matched(first)) else first


class MatchesAnother(Model):
    def draw(self, run, v):
        super().draw(run, v)
        return run.pick(lambda w: run.points(v, w))


class PrefersFree(Model):
    def draw(self, run, v):
        def is_free_head(w):
            return run.points(v, w) & self.is_free(run, w)

        return run.pick(is_free_head) if run.exists(is_free_head) else super().draw(run, v)


BROKEN_PATHS = [
    (KeepsTheEdgeBack, "handle-deletion", "theorem/graph", "wrongly present"),
    (TakesEqualTails, "deterministic-settle", "theorem/charged", "the flip"),
    (CountsInTheLoop, "random-settle", "theorem/charged", "more than lists"),
    (SearchesInVain, "deterministic-settle", "theorem/charged", "this loop"),
    (EndsAnEqual, "deterministic-settle", "theorem/endings", "no lower"),
    (EndsThree, "random-settle", "theorem/endings", "more than two"),
    (LeavesTheMateLow, "random-settle", "theorem/endings", "different levels"),
    (RisesAfterDrawing, "random-settle", "theorem/draw", "after the draw"),
    (DrawsAmongAll, "random-settle", "theorem/draw", "no neighbour"),
    (DrawsAmongTheMatched, "random-settle", "theorem/draw", "fewer candidates"),
    (DrawsTwice, "random-settle", "theorem/draw", "set aside"),
    (MatchesAnother, "random-settle", "theorem/draw", "not of the drawn edge"),
    (PrefersFree, "random-settle", "theorem/draw", "not drawn"),
]


@pytest.mark.parametrize(("model", "procedure", "name", "words"), BROKEN_PATHS)
@pytest.mark.long
def test_each_clause_has_a_broken_case(model, procedure, name, words):
    assert words in failure(model(), procedure, name, is_model=False)


def _cheaper(function, *less):
    return lambda base: tuple(a - b for a, b in zip(function(base), less, strict=True))


BROKEN_ARITHMETIC = [
    ("theorem/accounts", epochs, "shortfall", lambda weight, rank: 0),
    ("theorem/accounts", epochs.Account, "after_deletion", lambda account: account),
    ("theorem/accounts", epochs.Account, "after_induced_end", epochs.Account.after_natural_end),
    ("theorem/every-run", epochs, "induced_are_light", lambda part, whole, b: b * part <= whole),
    ("theorem/every-run", epochs, "weight_is_covered", lambda w, s, d, m, b: w <= s + 6 * d + m),
    ("theorem/space", epochs, "induced_are_light", lambda part, whole, b: part <= whole),
    ("theorem/fair-step", chance, "SHARE", z3.Q(1, 7)),
    ("theorem/fair-step", epochs, "EDGE_VALUE", 2),
    (
        "theorem/expected",
        cost,
        "expected_constant",
        lambda b, old=cost.expected_constant: old(b) - 1,
    ),
    ("theorem/tail", cost, "tail_constants", _cheaper(cost.tail_constants, 1, 0)),
    ("theorem/tail", cost, "tail_constants", _cheaper(cost.tail_constants, 0, 1)),
]


@pytest.mark.parametrize(("name", "owner", "attribute", "wrong"), BROKEN_ARITHMETIC)
def test_a_wrong_formula_is_refuted(name, owner, attribute, wrong, monkeypatch):
    monkeypatch.setattr(owner, attribute, wrong)
    obligation = next(each for each in theorem.arithmetic_obligations() if each.name == name)
    assert PROVER.decide(obligation).status == "refuted"


def test_every_obligation_has_a_broken_case():
    names = {*theorem.STATEMENTS, *(each.name for each in theorem.arithmetic_obligations())}
    assert {row[2] for row in BROKEN_PATHS} | {row[0] for row in BROKEN_ARITHMETIC} == names


@pytest.mark.parametrize("model", [DrawsTwice, MatchesAnother])
def test_a_model_that_replaces_the_draw_is_not_accused(model):
    assert theorem.obligations(list(paths(model(), ["random-settle"])), is_model=True) == []


def test_prove_ends_by_saying_that_such_a_model_has_no_time_bound(capsys):
    model = "tests.spec.proofs.test_theorem:PrefersFree"
    assert run(["prove", "--model", model, "--only", "theorem", "--seconds", "1e6"]) == 0
    last = capsys.readouterr().out.splitlines()[-1]
    assert last.startswith("The time bound was not established: the model replaces the draw")


def test_a_right_variant_is_not_accused():
    class Reordered(Model):
        """Settles within handle-free, and asks two more questions in its walk of O_v."""

        def handle_free(self, run, v):
            if run.holds(run.count(v, lambda w: run.points(v, w)) >= run.ceiling(run.level(v))):
                run.call("random-settle", v)
            else:
                run.count(v, lambda w: run.points(v, w) & run.is_matched(w))
                self.deterministic_settle(run, v)

    obligations = theorem.obligations(list(paths(Reordered(), ["handle-free"])), is_model=True)
    assert {PROVER.decide(obligation).status for obligation in obligations} == {"proved"}


def test_the_theorem_needs_every_obligation():
    names = ["update/maximality", *theorem.STATEMENTS]
    established, sentence = theorem.conclusion(names, names, "C in c.py")
    assert established and "C in c.py" in sentence
    assert "676 t" in sentence and "962 t + 635 n ln(1/p)" in sentence
    for asked, proved in (names, names[1:]), (names[:1], names[:1]):
        for is_model in False, True:
            established, sentence = theorem.conclusion(asked, proved, "C in c.py", is_model)
            assert not established and "not established" in sentence and "C in c.py" in sentence
