"""Theorem 4.7, the paper's title: constant expected time, with its constant.

`charges` and `lifetimes` make claims about each path of the code. From those, `every_run` bounds
the weight of all epochs whatever the coins, and `chance` takes the mean and the tail.
docs/evidence/theorem.md gives the argument, and lists what is trusted.
"""

from collections.abc import Collection, Iterator, Sequence
from math import ceil

from matchspec import cost
from matchspec.proofs.contracts import RANDOM_SETTLE
from matchspec.proofs.obligation import Claim, Obligation, Path, Statements, gather
from matchspec.proofs.theorem import chance, charges, every_run, lifetimes

STATEMENTS: Statements = {
    "theorem/charged": ("Lemma 4.3", "The update or an epoch pays for each step, within budget."),
    "theorem/endings": (
        "Section 4.4",
        "An epoch ends only with its edge, or by a higher one's start, at most two for each.",
    ),
    "theorem/graph": ("Section 4.5", "Whenever an epoch starts, the graph is the sequence's."),
    "theorem/draw": (
        "Corollary 4.2(2)",
        "Each draw starts an epoch, whose level and base^level candidates were fixed before it.",
    ),
}


MISSING = "The time bound was not established: "


def obligations(paths: Sequence[Path], is_model: bool) -> list[Obligation]:
    """Those about `paths`. A model that replaces the draw has none, and so gets no theorem."""
    settles = [path for path in paths if path.procedure == RANDOM_SETTLE]
    if is_model and not all(map(lifetimes.draws_once, settles)):
        return []
    return gather(STATEMENTS, paths, _claims)


def _claims(path: Path) -> Iterator[Claim]:
    if path.procedure not in ("start", "set-level"):
        yield from charges.charge_claims(path)
        yield from lifetimes.ending_claims(path)
        yield from lifetimes.graph_claims(path)
        yield from lifetimes.draw_claims(path)


def arithmetic_obligations() -> list[Obligation]:
    """Those that no variant changes."""
    return [*every_run.obligations(), *chance.obligations()]


def conclusion(
    names: Collection[str], proved: Collection[str], subject: str, is_model: bool = False
) -> tuple[bool, str]:
    """Whether the theorem follows, given all the obligations and those proved; and a sentence."""
    if is_model and not STATEMENTS.keys() <= set(names):
        why = f"the model replaces the draw, so nothing is known of the odds of {subject}."
        return False, MISSING + why
    if not {*names, *STATEMENTS} <= set(proved):
        return False, f"{MISSING}for {subject} it needs every obligation to be proved."
    per_update, per_margin = map(ceil, cost.tail_constants(3))
    bound = (
        "at base 3, any t updates that are fixed in advance cost at most "
        f"{ceil(cost.expected_constant(3))} t units of work on average, and with chance 1 - p at "
        f"most {per_update} t + {per_margin} n ln(1/p)"
    )
    if is_model:
        return True, f"Theorem: if {subject} is coded with the paper's loops, then {bound}."
    return True, f"Theorem: for {subject}, given a uniform generator, {bound}, in O(n + m) space."
