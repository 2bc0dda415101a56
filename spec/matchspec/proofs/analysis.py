"""The paper's observations, lemmas and budgets, as claims about one path of a procedure."""

from collections.abc import Callable, Iterator

import z3

from matchspec import cost, rising
from matchspec import epochs as epoch_rules
from matchspec.invariants import implies, level_is_kept
from matchspec.proofs import contracts
from matchspec.proofs.contracts import CALLABLE, HANDLE_FREE, RANDOM_SETTLE
from matchspec.proofs.execution import ANY_LEVEL, CHOICES, Run, Step
from matchspec.proofs.obligation import Claim
from matchspec.proofs.quantities import Quantities
from matchspec.proofs.symbolic_state import TOP, SymbolicState, Term, X, Y, at, integer, truth


def observation_on_set_level(run: Run, v: Term, level: Term) -> Iterator[Claim]:
    """Observation 3.1."""
    old, new, q, end = run.start, run.state, run.quantities, len(run.steps)
    old_level = at(old.level, v)
    outgoing = (v == X) & rising.outgoing_edge_flips(at(old.level, Y), level)
    incoming = (v == Y) & rising.incoming_edge_flips(old.level, level)
    flips = at(new.arc, Y, X) == (outgoing | incoming)
    degrees = rising.out_degree_follows_level(
        old_level, level, q.out_degree(old, v), q.out_degree(new, v)
    )
    effect = {
        "{x} is at the wrong level": new.level == z3.If(v == X, level, old.level),
        "{x}->{y} flips and should not, or should and does not": implies(old.arc, flips),
    }
    is_lower = rising.is_strictly_below(new.level, level)
    has_risen = (level > old_level) & at(new.arc, v, X)
    yield "set-level/invariant", end, contracts.is_oriented(new) | contracts.is_filed(new)
    yield "set-level/flips", end, effect
    yield "set-level/out-degree", end, {"the out-degree moves against the level": degrees}
    yield "set-level/rise", end, {"the risen vertex points to {x}": implies(has_risen, is_lower)}


def level_rising_lemma(run: Run, v: Term) -> Iterator[Claim]:
    """Lemma 3.1, after the first `set-level` of `random-settle`."""
    done, new = _after_rise(run)
    old, q = run.start, run.quantities
    old_level, level = at(old.level, v), at(new.level, v)
    degree, phi, phi_above = q.out_degree(new, v), q.phi(old, v, level), q.phi(old, v, level + 1)

    rises = rising.rises_within_bounds(old_level, level, TOP)
    yield "lemma-3.1/1", done, {"the vertex does not rise, or passes the top level": rises}

    is_lower = implies(at(new.arc, v, X), rising.is_strictly_below(new.level, level))
    part_2 = {
        "the risen vertex points to {x}, which is not below it": is_lower,
        "the out-degree is not phi": rising.owns_all_lower_neighbours(degree, phi),
    }
    yield "lemma-3.1/2", done, part_2

    fits = rising.degree_fits_level(
        q.out_degree(old, v), phi, phi_above, q.power(level), run.ceiling(level)
    )
    yield "lemma-3.1/3", done, {"the number of lower neighbours does not fit the level": fits}

    within = _rise_cost(run, v) <= cost.rise_budget(level, run.ceiling(level))
    yield "lemma-3.1/4", done, {"the rise costs more than its budget": within}

    is_passed = (old_level <= ANY_LEVEL) & (level > ANY_LEVEL)
    too_low = rising.has_outgrown(q.phi(old, v, ANY_LEVEL + 1), run.ceiling(ANY_LEVEL))
    yield "lemma-3.1/lowest", done, {"a lower level would do": implies(is_passed, too_low)}


def epochs(procedure: str, run: Run, v: Term) -> Iterator[Claim]:
    """Invariant 2(c) over time, Claim 4.1, Corollary 4.2(1) and Section 4.4.

    Figures 1 and 5 match first and set the levels afterwards. So an epoch gets its level when the
    `set-level` calls straight after its `match` are done.
    """
    q = run.quantities
    newborn: tuple[Term, ...] = ()
    ended: list[Term] = []
    for done, step in enumerate([*run.steps, None]):
        s = step.before if step else run.state
        if step and step.action == "set-level":
            w, level = step.arguments
            in_epoch = z3.And(at(s.matched, w), *(w != end for end in newborn))
            kept = implies(in_epoch, level_is_kept(at(s.level, w), level))
            yield "epochs/constant-level", done + 1, {"a matched vertex changes level": kept}
            continue
        if newborn:
            level = at(s.level, newborn[0])
            fits = epoch_rules.epoch_level_fits_creator(level, truth(procedure == RANDOM_SETTLE))
            yield "epochs/level", done, {f"{procedure} starts an epoch at the wrong level": fits}
            if procedure == RANDOM_SETTLE:
                # Line 9(a) of the caller may have ended one more, at the level that v came from.
                yield from _ends_lower_epochs(done, level, [*ended, at(run.start.level, v)])
                fits = epoch_rules.initiator_degree_fits(
                    q.out_degree(s, v), q.power(level), run.ceiling(level)
                )
                yield "epochs/initiator", done, {"the out-degree does not fit the level": fits}
                if not (step and step.action == "unmatch"):
                    degree = q.out_degree(s, newborn[1])
                    fits = ~truth(rising.has_outgrown(degree, run.ceiling(level)))
                    yield "epochs/mate", done, {"the mate has outgrown its level, and stays": fits}
            ended = []
        newborn = step.arguments if step and step.action == "match" else ()
        if step and step.action == "unmatch":
            ended.append(at(s.level, step.arguments[0]))


def _ends_lower_epochs(done: int, level: Term, ended: list[Term]) -> Iterator[Claim]:
    lower = z3.And([epoch_rules.ends_only_lower(other, level) for other in ended])
    goals = {
        "the new epoch ends more than two": epoch_rules.ends_few_enough(integer(len(ended))),
        "the new epoch ends one that is no lower": lower,
    }
    yield "epochs/induced", done, goals


def uniform_draw(
    run: Run, v: Term, among: Callable[[SymbolicState], Term] = lambda _: True
) -> Iterator[Claim]:
    """Figure 6, line 4, over those X of O_v that are `among` the candidates in a state.

    A choice that is no draw was questioned where it was made.
    """
    choices = [step for step in run.steps if step.action in CHOICES]
    done = next((i for i, step in enumerate(run.steps) if step.action == "match"), None)
    if len(choices) != 1 or done is None or run.steps.index(choices[0]) > done:
        yield "draw/uniform", len(run.steps), {"the mate does not come from one draw": False}
        return
    (w,), match = choices[0].arguments, run.steps[done]
    goals = {
        "the vertex that is drawn is not the new mate": (
            (match.arguments[0] == v) & (match.arguments[1] == w)
        ),
        "{x} should be a candidate and cannot be drawn, or the reverse": (
            choices[0].members == at(choices[0].before.arc, v, X) & among(choices[0].before)
        ),
    }
    yield "draw/uniform", done, goals


def cost_of_update(run: Run) -> Iterator[Claim]:
    """Lemma 4.3: an update without the settles that it calls."""
    spent = cost.EDGE_COST + moves_cost(run.steps, run.quantities) + _calls_cost(run.steps)
    within = spent + run.walked() <= cost.UPDATE_BUDGET
    yield "budget/update", len(run.steps), {"the update costs more than its budget": within}


def cost_of_termination(run: Run, v: Term) -> Iterator[Claim]:
    """Lemma 4.3: `deterministic-settle`, which each end of an epoch may run."""
    q = run.quantities
    scan = cost.scan_cost(q.out_degree(run.start, v)) if run.work is None else run.walked()
    spent = cost.CALL + scan + moves_cost(run.steps, q) + _calls_cost(run.steps)
    within = 2 * spent <= cost.termination_budget(run.ceiling(at(run.start.level, v)))
    yield "budget/termination", len(run.steps), {"it costs more than half the budget": within}


def cost_of_creation(run: Run, v: Term) -> Iterator[Claim]:
    """Claim 4.4: `random-settle` pays the debt that it takes, and passes on one for line 7."""
    q = run.quantities
    done, risen = _after_rise(run)
    level, rest = at(risen.level, v), run.steps[done:]
    scan = cost.scan_cost(q.out_degree(risen, v))
    if run.work is not None:
        scan = run.walked() - run.walked(before=done)
    spent = _rise_cost(run, v) + scan + moves_cost(rest, q) + _calls_cost(run.steps)
    passed_on = sum(
        _debt(step.before, step.arguments[0], q) for step in rest if step.action == RANDOM_SETTLE
    )
    balance = _debt(run.start, v, q) + spent - passed_on
    within = balance <= cost.creation_budget(level, run.ceiling(level))
    yield "budget/creation", len(run.steps), {"the new epoch costs more than its budget": within}


def _after_rise(run: Run) -> tuple[int, SymbolicState]:
    for done, step in enumerate(run.steps, 1):
        if step.action == "set-level":
            return done, step.after
    return len(run.steps), run.state


def _rise_cost(run: Run, v: Term) -> Term:
    done, new = _after_rise(run)
    q, level = run.quantities, at(new.level, v)
    search = cost.level_search_cost(at(run.start.level, v), level, q.phi(run.start, v, level + 1))
    if run.work is not None:
        search = run.walked(before=done)
    return cost.CALL + search + moves_cost(run.steps[:done], q)


def _debt(s: SymbolicState, v: Term, q: Quantities) -> Term:
    """The most that it can have cost to bring v to where it is."""
    return cost.climb_cost(-1, at(s.level, v), q.out_degree(s, v))


def moves_cost(steps: list[Step], q: Quantities) -> Term:
    """The price of the `set-level` calls among `steps`."""
    total = integer(0)
    for step in steps:
        if step.action == "set-level":
            v, level = step.arguments
            old, degree = at(step.before.level, v), q.out_degree(step.before, v)
            climb = cost.climb_cost(old, level, q.out_degree(step.after, v))
            fall = z3.If(level < old, cost.fall_cost(degree), cost.stay_cost(degree))
            total += z3.If(level > old, climb, fall)
    return total


def _calls_cost(steps: list[Step]) -> int:
    """A `handle-free` is two calls: itself, and the settle that it chooses."""
    return sum(cost.CALL * (1 + (s.action == HANDLE_FREE)) for s in steps if s.action in CALLABLE)
