"""Proof obligations as data, and as SMT-LIB."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import z3

from matchspec.proofs.contracts import Clauses
from matchspec.proofs.execution import Check, Place, Run, Step
from matchspec.proofs.symbolic_state import Term, truth

Claim = tuple[str, int, Clauses]
"""An obligation's name, how many of the path's steps are done, and what must then hold."""

Statements = dict[str, tuple[str, str]]
"""Obligations by name: each one's place in the paper, and what it says."""

_NOT_STANDARD = ((z3.And([]), truth(True)), (z3.Or([]), truth(False)))
"""Z3 would print these as a bare `and` and `or`, which other solvers cannot read."""


@dataclass(frozen=True)
class Unread:
    """Something in the source that the prover has no rule for."""

    place: Place
    what: str
    instead: str

    def __str__(self) -> str:
        return f"{self.place}: cannot read {self.what}"

    @property
    def lines(self) -> list[str]:
        return [str(self), *filter(None, [self.place.text]), advising(self.instead)]


def advising(instead: str) -> str:
    return f"Instead, {instead.removesuffix('.')}."


@dataclass(eq=False)
class Path:
    """A path through a procedure. One graph that follows it satisfies all its cases' hypotheses."""

    procedure: str
    arguments: tuple[Term, ...]
    run: Run
    hypotheses: dict[int, Term] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Case:
    """`hypotheses` imply `goals`, after the `steps` of a `path`. Arithmetic has no path."""

    hypotheses: list[Term]
    goals: Clauses
    path: Path | None = None
    steps: tuple[Step, ...] = ()
    check: Check | None = None

    @property
    def places(self) -> tuple[Place, ...]:
        """The lines of source that it is about, from the innermost. A model has none."""
        return self.check.places if self.check else ()

    @property
    def has_graph(self) -> bool:
        return self.path is not None and self.path.procedure != "__init__"

    @property
    def place(self) -> Place | None:
        return next(iter(self.places), None)

    @cached_property
    def denied(self) -> list[Term]:
        """The hypotheses, and that some goal fails, for the vertices that X and Y then name."""
        return [*self.hypotheses, z3.Not(z3.And(list(self.goals.values())))]


@dataclass(frozen=True, eq=False)
class Obligation:
    """One statement, with its `source` in the paper. It is proved when all its cases are."""

    name: str
    source: str
    statement: str
    cases: list[Case]
    unread: Sequence[Unread] = ()
    """Why cases may be missing, so that it can be refuted but not proved."""

    def smtlib(self) -> str:
        """A script that answers `unsat` once for each case, if the obligation holds."""
        scripts = []
        for number, case in enumerate(self.cases, 1):
            solver = z3.Solver()  # unlike SimpleSolver, it prints the formulas as they were given
            solver.add([z3.substitute(formula, *_NOT_STANDARD) for formula in case.denied])
            title = f"; case {number} of {len(self.cases)}"
            scripts.append(f"{title}\n(set-logic ALL)\n{solver.sexpr()}(check-sat)\n")
        return f"; {self.name} ({self.source})\n; {self.statement}\n" + "(reset)\n".join(scripts)


def gather(
    statements: Statements,
    paths: Iterable[Path],
    claims_of: Callable[[Path], Iterable[Claim | Check]],
) -> list[Obligation]:
    """In the order of `statements`, without those that the paths give no occasion for."""
    cases: dict[str, dict[tuple[object, ...], Case]] = {name: {} for name in statements}
    for path in paths:
        for claim in claims_of(path):
            check = claim if isinstance(claim, Check) else _as_check(path.run, claim)
            # The name of a count means something else in each `Quantities`.
            ids = (formula.get_id() for formula in _formulas(check))
            key = (path.run.quantities, len(check.facts), *ids)
            if key not in cases[check.name]:  # paths share their first steps
                cases[check.name][key] = case = case_of(check, path)
                path.hypotheses |= {fact.get_id(): fact for fact in case.hypotheses}
    return [
        Obligation(name, *statements[name], list(found.values()))
        for name, found in cases.items()
        if found
    ]


def case_of(check: Check, path: Path) -> Case:
    q = path.run.quantities
    hypotheses = [*check.facts, *q.laws(q.used_by(_formulas(check)))]
    return Case(hypotheses, check.goals, path, tuple(path.run.steps[: check.done]), check)


def _formulas(check: Check) -> list[Term]:
    return [*check.facts, *check.goals.values()]


def _as_check(run: Run, claim: Claim) -> Check:
    """A claim about the end of a path is placed at the head of its procedure."""
    name, done, goals = claim
    facts, place = tuple(run.facts), run.entry
    if done < len(run.steps):
        is_of_call = name.endswith(("/calls", "/invariant"))
        is_of_next = is_of_call or not done or run.steps[done].needs.keys() == goals.keys()
        facts, place = run.steps[done].facts, run.steps[done if is_of_next else done - 1].place
    goals = {sentence: truth(goal) for sentence, goal in goals.items()}
    limits = tuple(check for check in run.checks if check.is_limit and check.done <= done)
    return Check(name, done, facts, goals, (place,) if place else (), False, limits)
