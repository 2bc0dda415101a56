"""What holds whatever the coins: the invariant over ghost counters, and the bound on space.

The counters are those of `matchspec.epochs`. `charges` and `lifetimes` show that each path of the
code is a sequence of the events that are taken here one at a time.
"""

from collections.abc import Iterator

import z3

from matchspec import epochs
from matchspec.epochs import Account
from matchspec.proofs.obligation import Case, Obligation
from matchspec.proofs.quantities import Count, Quantities
from matchspec.proofs.symbolic_state import VERTEX, Term, U, V, X, Y, at

SOURCE = "Theorem 4.7"

SPACE = "theorem/space"
OF_SPACE = (
    SOURCE,
    "The tables have at most n + 3 m entries, and O(1) words for each. Open calls hold O(m) more.",
)
"""The sums are here. That the code keeps no more room than that is shown on each of its paths."""

_EDGE = z3.Function("has_edge_to", VERTEX, z3.BoolSort())(X)
"""Whether V, the vertex whose account is in hand, has an edge to X."""
_DUE = z3.Function("due", VERTEX, z3.IntSort())(X)
"""That edge's place in the order of deletion. An edge that is put back gets a new place."""
_LIVE_DUE = z3.Int("live_edge_due")


def obligations() -> Iterator[Obligation]:
    yield Obligation(
        "theorem/accounts",
        SOURCE,
        "At each vertex, the edges deleted and those still there cover the epochs that it started.",
        list(_events()),
    )
    yield Obligation(
        "theorem/every-run",
        SOURCE,
        "From base 3, on every run, (1 - 2/base) W <= S + 6 D + 2 m.",
        list(_sums()),
    )
    yield Obligation(SPACE, *OF_SPACE, list(_space()))


def _account(label: str) -> Account:
    return Account(*(z3.Int(f"{name}{label}") for name in Account._fields))


def _events() -> Iterator[Case]:
    """The first case, and a step for each thing that can happen at V. U is the other end."""
    q, old = Quantities(), _account("")
    weight, new_due = z3.Ints("weight new_edge_due")

    def covered(
        account: Account, edge: Term = _EDGE, due: Term = _DUE, live_due: Term = _LIVE_DUE
    ) -> Term:
        ahead = q.count(V, edge & (due <= live_due))
        return epochs.account_is_covered(account, q.count(V, edge), ahead)

    def case(event: str, facts: list[Term], after: Term) -> Case:
        counts = [count for count in q.used_by([*facts, after]) if isinstance(count, Count)]
        laws = [*q.laws(counts), *_differ_by_one(counts)]
        return Case([U != V, *facts, *laws], {f"the account is not covered {event}": after})

    yield case("at the start", [], covered(Account(*map(z3.IntVal, Account()))))

    held = [covered(old), old.live >= 0]
    inserted = covered(old, _EDGE | (X == U), z3.If(X == U, new_due, _DUE))
    yield case("after an insertion", [*held, ~at(_EDGE, U)], inserted)

    rest, lost = _EDGE & (X != U), old.after_deletion()
    goes_next = [*held, at(_EDGE, U), z3.ForAll(X, z3.Implies(rest, at(_DUE, U) < _DUE))]
    yield case("after a deletion", goes_next, covered(lost, rest))
    ended = covered(lost.after_natural_end(), rest)
    yield case("after a natural end", [*goes_next, at(_DUE, U) == _LIVE_DUE], ended)
    yield case("after an induced end", held, covered(old.after_induced_end()))

    candidate = _EDGE & z3.Function("is_candidate", VERTEX, z3.BoolSort())(X)
    rank = q.count(V, candidate & (at(_DUE, U) >= _DUE))
    drawn = [*held, old.live == 0, at(candidate, U), weight >= 1, weight <= q.count(V, candidate)]
    started = covered(old.after_start(weight, rank), live_due=at(_DUE, U))
    yield case("after a start", drawn, started)


def _differ_by_one(counts: list[Count]) -> Iterator[Term]:
    """A law of counting: a count exceeds another by 2 only if it has two that the other lacks."""
    for a in counts:
        for b in counts:
            extra = a.member & ~b.member
            yield (a.term <= b.term + 1) | z3.Exists([X, Y], extra & at(extra, Y) & (X != Y))


def _sums() -> Iterator[Case]:
    base, degree, ahead, ends, deletions, edges = z3.Ints("base degree ahead ends deletions edges")
    one, total = _account(""), _account("_in_all")
    more = Account(*(a + b for a, b in zip(one, total, strict=True)))
    yield Case(
        [total.unpaid <= ends, epochs.account_is_covered(one, degree, ahead)],
        {"the sum over the vertices fails": more.unpaid <= ends + degree},
    )

    # By theorem/endings, a new epoch ends at most two, whose ceilings are at most its weight.
    weight, first, second = z3.Ints("weight first_ended second_ended")
    light = epochs.induced_are_light(total.induced, total.created, base)
    still_light = epochs.induced_are_light(
        total.induced + first + second, total.created + weight, base
    )
    yield Case(
        [light, base * first <= weight, base * second <= weight],
        {"the induced epochs weigh too much": still_light},
    )

    two_ends = [ends == 2 * edges, total.deletions == 2 * deletions]
    covered = epochs.weight_is_covered(total.created, total.short, deletions, edges, base)
    yield Case(
        [base >= 3, light, total.unpaid <= ends, *two_ends], {"the inequality fails": covered}
    )


def _space() -> Iterator[Case]:
    """A vertex's entries are itself, O_v, I_v and the lists of I_v, of which none is empty."""
    entries, vertices, tails, heads, edges = z3.Ints("entries vertices tails heads edges")
    out, incoming, lists = z3.Ints("out_degree in_degree lists")
    so_far = entries <= vertices + tails + 2 * heads
    one_more = entries + (1 + out + incoming + lists)
    step = one_more <= (vertices + 1) + (tails + out) + 2 * (heads + incoming)
    yield Case([so_far, lists <= incoming], {"the sum over the vertices fails": step})
    within = entries <= vertices + 3 * edges
    yield Case([so_far, tails == edges, heads == edges], {"there are more entries": within})

    # A `random-settle` under way holds fewer candidates than base times its epoch's weight. The
    # graph stands still during an update, so such an epoch is induced, or has its candidates yet.
    base, created, induced, alive = z3.Ints("base created induced alive")
    light = epochs.induced_are_light(induced, created, base)
    facts = [base >= 3, induced >= 0, light, created == induced + alive, alive <= 2 * edges]
    yield Case(facts, {"the epochs of one update weigh more than 6 m": created <= 6 * edges})
