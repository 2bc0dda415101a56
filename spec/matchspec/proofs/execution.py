"""Symbolic execution of a model's procedures.

A procedure is Python code that acts on a `Run`. It is run once for each way that its tests can
come out, and each run leaves a list of steps and a list of facts. A call is not entered: the
state after it is any that the callee's contract allows, which is how recursion is handled.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePath
from typing import NoReturn
from unittest import mock

import z3

from matchspec.proofs import contracts
from matchspec.proofs.quantities import EXACT_EXPONENTS, Quantities
from matchspec.proofs.symbolic_state import (
    TOP,
    VERTEX,
    SymbolicState,
    Term,
    X,
    Y,
    at,
    everywhere,
    integer,
    placeholders,
    truth,
)
from matchspec.rising import ceiling_of

MOST_PATHS = 200

ANY_LEVEL = z3.Int("any_level")
"""Nothing is assumed of it, so what is proved of it holds of every level."""


CHOICES = ("pick", "draw")
"""The steps that choose a vertex. A draw is uniform, and nothing is known of a pick's odds."""


@dataclass(frozen=True)
class Place:
    """A line of source."""

    file: str
    line: int
    text: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    @property
    def short(self) -> str:
        return f"{PurePath(self.file).name}:{self.line}"


class TooManyPaths(ValueError):
    pass


@dataclass(frozen=True, eq=False)
class Check:
    """What a line of the source needs, given `facts`, when `done` steps are done.

    `places` are that line, and the line of the procedure that led to it. A check that `is_limit`
    marks how far the prover's reading is right, so the code may fail it without a fault.
    """

    name: str
    done: int
    facts: tuple[Term, ...]
    goals: contracts.Clauses
    places: tuple[Place, ...]
    is_limit: bool
    relies_on: tuple["Check", ...]
    """The limits that come before it."""
    advice: str = ""
    """What to tell the author if it fails."""


@dataclass(frozen=True, eq=False)
class Remark:
    """A line for a countermodel that satisfies `when`, and has `done` steps or more."""

    done: int
    when: Term
    text: str


@dataclass(frozen=True, eq=False)
class Step:
    """One action. `facts` were known before it, and it is legal only if it meets its `needs`."""

    action: str
    arguments: tuple[Term, ...]
    before: SymbolicState
    after: SymbolicState
    facts: tuple[Term, ...]
    needs: contracts.Clauses
    members: Term = None
    """Of a choice: whether X is a candidate."""
    place: Place | None = None


@dataclass(frozen=True, eq=False)
class Work:
    """What a loop or a copy in the source costs, when `done` steps are done."""

    done: int
    units: Term
    place: Place


@dataclass(frozen=True, eq=False)
class Query:
    """A model looks for the vertices X that satisfy `member`, when `done` steps are done."""

    kind: str
    owner: Term
    member: Term
    state: SymbolicState
    done: int
    in_search: bool


class Run:
    """One path through a procedure: what a `Model` reads, decides and changes."""

    def __init__(self, quantities: Quantities, outcomes: list[bool]) -> None:
        self.quantities = quantities
        self.start = self.state = SymbolicState.unknown("0")
        self.facts: list[Term] = [quantities.top_is_defined()]
        self.steps: list[Step] = []
        self.loop_facts: list[Term] = []
        """The rounds of loops that `facts` leave out, for the levels of a countermodel."""
        self.queries: list[Query] = []
        self.work: list[Work] | None = None
        """The cost of the source's loops, outside `set-level`. A model has no loops to read."""
        self.checks: list[Check] = []
        self.remarks: list[Remark] = []
        self.entry: Place | None = None
        self.place: Place | None = None
        """Where in the source the procedure starts, and where its next step is."""
        self.is_cut = False
        """Whether the source raises before the path's end, or cannot be read."""
        self.arguments: list[Term] = []
        self.named: list[Term] = []
        """The vertices that the source speaks of, beside the arguments and the choices."""
        self.lists: Term = None
        """For a method of a vertex: whether X is in the list that it is to change."""
        self.sample: tuple[Term, Term] | None = None
        """In the capped variant: whether X is in the sample, and its size."""
        self.serials = count(1)
        self._is_in_search = False
        self._outcomes = outcomes
        self._tests = 0
        self._is_in_test = False

    # Reading

    def level(self, v: Term) -> Term:
        return at(self.state.level, v)

    def is_matched(self, v: Term) -> Term:
        return at(self.state.matched, v)

    def mate(self, v: Term) -> Term:
        """The mate of v, or any vertex at all if v has none."""
        return at(self.state.mate, v)

    def is_edge(self, u: Term, v: Term) -> Term:
        return at(self.state.edge, u, v)

    def points(self, tail: Term, head: Term) -> Term:
        return at(self.state.arc, tail, head)

    def filed_under(self, tail: Term, head: Term) -> Term:
        """The l for which `tail` is in I_head[l]."""
        return at(self.state.filed, tail, head)

    def out_degree(self, v: Term) -> Term:
        return self.quantities.out_degree(self.state, v)

    def count(self, v: Term, test: Callable[[Term], Term]) -> Term:
        """How many vertices other than v pass `test`."""
        return self.quantities.count(v, self._query("count", test, v))

    def ceiling(self, level: Term) -> Term:
        """base^(level+1)."""
        return ceiling_of(level, self.quantities)  # type: ignore[arg-type]

    # Deciding

    def holds(self, condition: Term) -> bool:
        """For use in an `if`. Both outcomes are followed, each in a run of its own."""
        condition = truth(condition)
        if self._is_in_test or placeholders(condition):
            raise ValueError("run.holds cannot test a vertex that is yet to be chosen")
        if self._tests == len(self._outcomes):
            self._outcomes.append(True)
        outcome = self._outcomes[self._tests]
        self._tests += 1
        if self._tests > MOST_PATHS:
            raise TooManyPaths("a procedure loops: use run.first_level, or run.call to recurse")
        self.facts.append(condition if outcome else ~condition)
        return outcome

    def exists(self, test: Callable[[Term], Term]) -> bool:
        """Whether some vertex passes `test`."""
        return self.holds(z3.Exists(X, self._query("exists", test)))

    def pick(self, test: Callable[[Term], Term]) -> Term:
        """Any vertex that passes `test`. That there is one has to be proved."""
        return self.choose("pick", test)

    def first_level(self, start: Term, goes_on: Callable[[Term], Term]) -> Term:
        """The end of `l = start; while goes_on(l): l += 1`. That it ends has to be proved."""
        level, start = z3.Int(f"found@{len(self.steps)}"), integer(start)

        def round_at(k: Term) -> Term:
            return z3.Implies((start <= k) & (k < level), goes_on(k))

        self._is_in_search = True
        stops = (start <= TOP) & ~truth(goes_on(TOP))
        self.record("search", (level,), {"the loop can pass the top level": stops})
        self.facts += [level >= start, ~truth(goes_on(level))]
        self.facts += [round_at(k) for k in (level - 1, TOP, ANY_LEVEL)]
        rounds = EXACT_EXPONENTS[:-1]
        self.loop_facts += [round_at(z3.IntVal(k)) for k in rounds]
        self.loop_facts += [start >= rounds.start, level <= rounds.stop]
        self._is_in_search = False
        return level

    # Changing

    def add_edge(self, tail: Term, head: Term) -> None:
        s, is_it = self.state, (tail == X) & (head == Y)
        edge = s.edge | is_it | at(is_it, Y, X)
        filed = z3.If(is_it, self.level(tail), s.filed)
        self.record("add", (tail, head), {}, replace(s, edge=edge, arc=s.arc | is_it, filed=filed))

    def remove_edge(self, tail: Term, head: Term) -> None:
        s, is_it = self.state, (tail == X) & (head == Y)
        edge = s.edge & ~is_it & ~at(is_it, Y, X)
        self.record("remove", (tail, head), {}, replace(s, edge=edge, arc=s.arc & ~is_it))

    def match(self, u: Term, v: Term) -> None:
        s = self.state
        needs = {
            "a matched vertex is matched again": ~self.is_matched(u) & ~self.is_matched(v),
            "two vertices are matched without an edge": self.is_edge(u, v),
        }
        matched = s.matched | (u == X) | (v == X)
        mate = z3.If(u == X, v, z3.If(v == X, u, s.mate))
        self.record(
            "match", (u, v), needs, self._weigh(replace(s, matched=matched, mate=mate), u, v)
        )

    def unmatch(self, u: Term, v: Term) -> None:
        s = self.state
        needs = {"an edge outside the matching leaves it": self.is_matched(u) & (self.mate(u) == v)}
        after = replace(s, matched=s.matched & (u != X) & (v != X))
        self.record("unmatch", (u, v), needs, self._weigh(after, u, v))

    def move(
        self,
        v: Term,
        level: Term,
        *,
        tells: Callable[[Term], Term],
        gives: Callable[[Term], Term],
        takes: Callable[[Term], Term],
    ) -> None:
        """Put v at `level`. Each test is of a neighbour w, before the move.

        An outgoing neighbour files v under the new level if v `tells` it, and gets the edge if v
        `gives` it. An incoming neighbour loses the edge if v `takes` it.
        """
        s, level = self.state, integer(level)
        told, given = self._of_vertex(tells, Y), self._of_vertex(gives, Y)
        taken = self._of_vertex(takes, X)
        flips = s.arc & ((v == X) & given | (v == Y) & taken)
        flipped = at(flips, Y, X)
        levels = z3.If(v == X, level, s.level)
        filed = z3.If(flipped | (v == X) & told, levels, s.filed)
        after = replace(s, arc=s.arc & ~flips | flipped, filed=filed, level=levels)
        self.record("set-level", (v, level), {}, self._weigh(after, v))

    def call(self, procedure: str, v: Term) -> None:
        """Call `handle-free`, `deterministic-settle` or `random-settle`, by its contract."""
        if procedure not in contracts.CALLABLE:
            raise ValueError(f"run.call takes one of {', '.join(contracts.CALLABLE)}")
        before, q = self.state, self.quantities
        after = replace(SymbolicState.unknown(str(len(self.steps) + 1)), edge=before.edge)
        self.record(procedure, (v,), contracts.requires(procedure, before, v, q), after)
        self.assume(contracts.between_steps(after))
        self.assume(contracts.settles(before, after, v))
        self.assume(contracts.pays(procedure, before, after, v, q))

    # For the prover

    def assume(self, clauses: contracts.Clauses) -> None:
        self.facts += [everywhere(clause) for clause in clauses.values()]

    @property
    def next_choice(self) -> Term:
        """The vertex that a choice will give, if it is the next one."""
        return z3.Const(f"picked@{sum(step.action in CHOICES for step in self.steps)}", VERTEX)

    @property
    def has_forked(self) -> bool:
        return self._tests > 0

    def choose(self, action: str, test: Callable[[Term], Term]) -> Term:
        w, member = self.next_choice, self._query(action, test)
        needs = {"there is no vertex to pick": z3.Exists(X, member)}
        self.record(action, (w,), needs, members=member)
        self.facts.append(at(member, w))
        return w

    def walked(self, before: int | None = None) -> Term:
        """The sum of `work`, or of the part that comes `before` so many steps are done."""
        parts = (w.units for w in self.work or () if before is None or w.done < before)
        return sum(parts, integer(0))

    def _query(self, kind: str, test: Callable[[Term], Term], owner: Term = None) -> Term:
        member = self._of_vertex(test, X)
        done = len(self.steps)
        self.queries.append(Query(kind, owner, member, self.state, done, self._is_in_search))
        return member

    def _of_vertex(self, test: Callable[[Term], Term], placeholder: Term) -> Term:
        if self._is_in_test:  # the inner vertex would be taken for the outer one
            raise ValueError("a test of a vertex cannot itself count, pick or look for vertices")
        self._is_in_test = True
        try:
            return truth(test(placeholder))
        finally:
            self._is_in_test = False

    def record(
        self,
        action: str,
        arguments: tuple[Term, ...],
        needs: contracts.Clauses,
        after: SymbolicState | None = None,
        members: Term = None,
    ) -> None:
        if self._is_in_test or any(placeholders(argument) for argument in arguments):
            raise ValueError(f"{action} cannot act on a vertex that is yet to be chosen")
        after = after or self.state
        known = tuple(self.facts)
        self.steps.append(
            Step(action, arguments, self.state, after, known, needs, members, self.place)
        )
        self.state = after

    def _weigh(self, after: SymbolicState, u: Term, v: Term = None) -> SymbolicState:
        """Update the potential, a sum in which only the terms of u and v have changed."""

        def change(w: Term) -> Term:
            old, new = (
                z3.If(at(s.matched, w), self.quantities.weight(at(s.level, w)), 0)
                for s in (self.state, after)
            )
            return new - old

        total = change(u) if v is None else change(u) + z3.If(u == v, 0, change(v))
        return replace(after, potential=self.state.potential + total)


def every_path(procedure: Callable[[Run], None], quantities: Quantities) -> Iterator[Run]:
    """Run `procedure` once for each way that its tests can come out."""
    outcomes: list[bool] = []
    for _ in range(MOST_PATHS):
        run = Run(quantities, outcomes)
        # Z3 would answer `if a == b` by comparing the two terms' spelling, and say nothing.
        with mock.patch.object(z3.BoolRef, "__bool__", _refuse_bare_test):
            procedure(run)
        yield run
        while outcomes and not outcomes[-1]:
            outcomes.pop()
        if not outcomes:
            return
        outcomes[-1] = False
    raise TooManyPaths(f"a procedure has more than {MOST_PATHS} paths")


def _refuse_bare_test(condition: Term) -> NoReturn:
    raise ValueError("write `if run.holds(condition)`, and join conditions with &, | and ~")
