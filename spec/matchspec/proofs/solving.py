"""Ask Z3 about each obligation.

`proved` needs every case to be unsatisfiable when denied, and its hypotheses to be satisfied by a
real graph, unless they are shown to describe a path that cannot be taken. One case at least must
be satisfied. `refuted` needs a real graph too. All else is `undecided`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

import z3

from matchspec.proofs.countermodel import tell_numbers, tell_story
from matchspec.proofs.execution import Check, Place
from matchspec.proofs.graphs import SHAPES, Graph, Shape, listed, on_graph, on_numbers
from matchspec.proofs.obligation import Case, Obligation, Path, advising, case_of
from matchspec.proofs.symbolic_state import Term, all_of

DEFAULT_SECONDS = 20.0

# Efforts are in Z3's resource units, which unlike seconds do not depend on the machine.
_GLANCE = 100_000
"""Mostly enough to see that a path cannot be taken, which spares the search for a graph."""
_FIRST_TRY = 400_000
"""Z3 can search for ever for a model with quantifiers, so small graphs get their turn early."""
_PER_GRAPH = 2_000_000
"""To rule out every graph of one size can take long, and would prove nothing."""
_MOST_ANSWERS = 20_000

_AS_THE_REFERENCE = advising("make this step's tests and counts as the reference makes them")
_MORE_TIME = advising("give Z3 more --seconds, or write this step as the reference does")
_NO_DEAD_CODE = advising("remove the code that can never run, or mend the test that shuts it off")

_LIKELIEST_FIRST = sorted(SHAPES, key=lambda shape: shape not in (Shape(4, 3), Shape(6, 2)))
"""A witness, unlike a countermodel, need not be the smallest."""


@dataclass(frozen=True)
class Outcome:
    """What became of an obligation. `explanation` is the countermodel, or why there is none."""

    obligation: Obligation
    status: Literal["proved", "refuted", "undecided"]
    explanation: list[str] = field(default_factory=list)
    satisfied_cases: int = 0
    place: Place | None = None
    """The line of source at which it was not proved."""


class Prover:
    """Gives each question to Z3 for at most `seconds`, and if `effort` is not 0, for that much."""

    def __init__(self, seconds: float = DEFAULT_SECONDS, effort: int = 0) -> None:
        self._effort = effort
        self._milliseconds = max(1, int(min(seconds * 1000, 2**31 - 1)))
        self._is_followed: dict[Path, bool | None] = {}
        self._answers: dict[int, tuple[Term, float, z3.ModelRef | None]] = {}
        """By Z3's id: the question, the effort that left it open or -1 if it is unsatisfiable,
        and a solution. Variants have most of their cases in common."""

    def decide(self, obligation: Obligation) -> Outcome:
        """Prove or refute `obligation`, and show that a proof is not vacuous."""
        if refuted := self.refutation(obligation):
            return refuted
        if obligation.unread:
            place = obligation.unread[0].place
            lines = [line for reason in obligation.unread for line in reason.lines]
            return Outcome(obligation, "undecided", lines, place=place)
        if found := self._counterexample(obligation, among_limits=True):
            reason = "The code may be right, but the prover cannot follow it here."
            lines = [reason, *found[1], self._advice(found[0])]
            return Outcome(obligation, "undecided", lines, place=found[0].place)
        for case in obligation.cases:
            is_possible, solution = self._ask(case.denied)
            if is_possible:
                reason = "It does not follow from the laws of counting. No small graph refutes it."
                reason = "Z3 gave up, or ran out of time." if solution is None else reason
                places = [f"At {place}: {place.text}" for place in case.places[:1]]
                lines = [reason, *places, self._advice(case, solution is None)]
                return Outcome(obligation, "undecided", lines, place=case.place)
        answers = [self._is_satisfiable(case) for case in obligation.cases]
        if None in answers:
            reason = "Nothing was found to meet its hypotheses."
            return Outcome(obligation, "undecided", [reason, _MORE_TIME])
        if answers and True not in answers:
            reason = "It is vacuous: its hypotheses never hold."
            return Outcome(obligation, "undecided", [reason, _NO_DEAD_CODE])
        return Outcome(obligation, "proved", satisfied_cases=answers.count(True))

    def is_evident(self, obligation: Obligation) -> bool:
        """Whether each case is shown valid at the first try."""
        return not any(map(self._is_open, obligation.cases))

    def countermodel(self, obligation: Obligation) -> list[str] | None:
        """The smallest that is found, in words. None is no proof."""
        refuted = self.refutation(obligation)
        return refuted.explanation if refuted else None

    def refutation(self, obligation: Obligation) -> Outcome | None:
        found = self._counterexample(obligation, among_limits=False)
        if found is None:
            return None
        case, lines = found
        required = [case.check.advice] if case.check and case.check.advice else []
        return Outcome(obligation, "refuted", [*required, *lines], place=case.place)

    def _advice(self, case: Case, gave_up: bool = False) -> str:
        """For a case that is neither proved nor refuted."""
        if limit := self._passed_limit(case):
            return limit.advice
        return _MORE_TIME if gave_up else _AS_THE_REFERENCE

    def _counterexample(
        self, obligation: Obligation, among_limits: bool
    ) -> tuple[Case, list[str]] | None:
        doubts = [case for case in obligation.cases if self._is_open(case)]
        doubts = [case for case in doubts if bool(self._passed_limit(case)) == among_limits]
        for case in doubts:
            if not case.has_graph:
                formulas = on_numbers(case.denied, case.path) if case.path else case.denied
                if (solution := self._ask(formulas)[1]) is not None:
                    return case, tell_numbers(case, solution)
        for shape, case in product(SHAPES, doubts):
            path = case.path if case.has_graph else None
            if path and (graph := self._graph(case.denied, path, shape, _PER_GRAPH)):
                return case, tell_story(case, path, graph)
        return None

    def _is_open(self, case: Case) -> bool:
        return self._ask(case.denied, _FIRST_TRY)[0]

    def _passed_limit(self, case: Case) -> Check | None:
        """Past one, the prover may have misread the code, and a countermodel accuses nobody."""
        if not (case.check and case.path):
            return None
        if case.check.is_limit:
            return case.check
        earlier = (each for each in case.check.relies_on if self._is_open(case_of(each, case.path)))
        return next(earlier, None)

    def _is_satisfiable(self, case: Case) -> bool | None:
        """Of the hypotheses. None if that could not be decided."""
        if case.path is None or not case.has_graph:
            is_possible, solution = self._ask(case.hypotheses)
            return None if is_possible and solution is None else is_possible
        if case.path not in self._is_followed:
            all_hypotheses = list(case.path.hypotheses.values())
            self._is_followed[case.path] = self._is_met(all_hypotheses, case.path)
        return self._is_followed[case.path] or self._is_met(case.hypotheses, case.path)

    def _is_met(self, hypotheses: list[Term], path: Path) -> bool | None:
        if not self._ask(hypotheses, _GLANCE)[0]:
            return False
        if any(self._graph(hypotheses, path, shape) for shape in _LIKELIEST_FIRST):
            return True
        return None if self._ask(hypotheses)[0] else False

    def _graph(
        self, formulas: list[Term], path: Path, shape: Shape, effort: int = 0
    ) -> Graph | None:
        _, solution = self._ask(on_graph(formulas, path, shape), effort)
        return None if solution is None else Graph(listed(shape.size), shape.base, solution)

    def _ask(self, formulas: Sequence[Term], effort: int = 0) -> tuple[bool, z3.ModelRef | None]:
        """False only if `formulas` are proved unsatisfiable; and a solution, if one was found."""
        whole, allowed = all_of(formulas), effort or math.inf
        _, tried, solution = self._answers.get(whole.get_id(), (whole, 0, None))
        if 0 <= tried < allowed and solution is None:
            solver = z3.SimpleSolver()
            # Otherwise Z3 takes Ctrl-C for the end of one question, and Python never hears it.
            solver.set(timeout=self._milliseconds, rlimit=effort or self._effort, ctrl_c=False)
            solver.add(whole)
            answer = solver.check()
            tried = -1 if answer == z3.unsat else allowed
            solution = solver.model() if answer == z3.sat else None
            if len(self._answers) > _MOST_ANSWERS:
                self._answers.clear()
            self._answers[whole.get_id()] = whole, tried, solution
        return tried >= 0, solution
