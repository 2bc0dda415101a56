"""Branching, and the checks that are recorded on the way.

Both sides of a test are executed under `guards`, and their results are merged, so that a tracer or
an optional mate does not double the paths. Only where a side takes a step does the path fork.

No field of a machine is changed in place. So a copy of its `__dict__` is enough to undo an attempt.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

import z3

from matchspec.proofs.contracts import Clauses
from matchspec.proofs.execution import Check, Place, Run, Work
from matchspec.proofs.obligation import advising
from matchspec.proofs.quantities import Count
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.program import Function, Unreadable
from matchspec.proofs.source.symbolic_values import (
    CHOOSERS,
    PLAIN_INT,
    TRACED,
    UNSET,
    Argument,
    Either,
    Text,
    Unknown,
    Value,
    is_number,
    is_vertex,
)
from matchspec.proofs.symbolic_state import BASE, VERTEX, Term, at, integer, per_term, truth

TRUE, FALSE = z3.BoolVal(True), z3.BoolVal(False)

_NOT_FOLLOWED = ("counter", "loose", "size")
"""The kinds of symbol of which nothing is known: a counter, a length, and a size in bytes."""


class Raised(Exception):
    """The code raises here. That it may, or that it never gets here, has been recorded."""


class MustFork(Exception):
    """A step cannot be taken under a guard."""


@dataclass(frozen=True, eq=False)
class Choice:
    """A choice of a vertex that is made under guards, and is not yet a step."""

    members: Term
    is_uniform: bool
    place: Place


@per_term
def symbols(term: Term) -> set[str]:
    """The names in `term` that a machine or a `Quantities` made up, and `traced`."""
    return set(re.findall(r"\w+!\d+|\btraced\b", term.sexpr()))


def mentions(term: Term, *kinds: str) -> bool:
    return any(name.partition("!")[0] in kinds for name in symbols(term))


def both(terms: Sequence[Term]) -> Term:
    return terms[0] if len(terms) == 1 else z3.And(terms) if terms else TRUE


class Machine:
    """Executes part of one path, for `run`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.locals: dict[str, Value] = {}
        self.stack: tuple[tuple[Function, int], ...] = ()
        """The functions being executed, each with its current line."""
        self.guards: tuple[Term, ...] = ()
        self.decided: dict[int, tuple[Term, bool]] = {}
        self.depth = 0
        """How many `for` loops and comprehensions are open."""
        self.is_searching = False
        """Whether a `while` loop is open."""
        self.optional = ""
        """If what is being executed may be skipped, as an `assert` may, then what it is."""
        self.choice: Choice | None = None
        self.spent: frozenset[object] = frozenset()
        """The values that can be used only once, and have been."""
        self.checks: tuple[Check, ...] = ()
        self.work: tuple[Work, ...] = ()
        self.last_place: Place | None = None

    # Places, refusals and checks

    def place(self, frame: int = -1) -> Place:
        if not self.stack:
            assert self.last_place
            return self.last_place
        function, line = self.stack[frame]
        return function.module.place(line)

    def refuse(self, what: str, instead: Instead) -> NoReturn:
        raise Unreadable(self.place(), what, instead)

    def required(self, name: str) -> str:
        """What to tell an author whose code fails a check of this name."""
        return ""

    def check(
        self,
        name: str,
        goals: Clauses,
        *,
        instead: Instead | None = None,
        laws: Sequence[Term] = (),
    ) -> None:
        """Record that `goals` hold here.

        With `instead` it is a limit of the prover's, and to pass it need be no fault.
        """
        given = list(self.guards)
        if self.choice:
            given.append(at(self.choice.members, self.run.next_choice))
        goals = {
            failure: z3.Implies(both(given), goal) if given else truth(goal)
            for failure, goal in goals.items()
        }
        is_loose = any(mentions(goal, *_NOT_FOLLOWED) for goal in goals.values())
        if is_loose and name != "structures/compact":  # such a number may have any value
            instead = instead or Instead.STEER
        facts, places = (*self.run.facts, *laws), (self.place(), self.place(0))
        limits = tuple(check for check in self.checks if check.is_limit)
        done, advice = len(self.run.steps), advising(instead) if instead else self.required(name)
        self.checks += (Check(name, done, facts, goals, places, bool(instead), limits, advice),)

    def need(self, name: str, failure: str, goal: Term, *, instead: Instead | None = None) -> None:
        """One check, unless it is evident."""
        if not z3.is_true(z3.simplify(truth(goal))):
            self.check(name, {failure: goal}, instead=instead)

    def limit(self, failure: str, goal: Term, instead: Instead) -> None:
        self.need("source/assumptions", failure, goal, instead=instead)

    def crash(self, failure: str) -> NoReturn:
        self.need("structures/no-exception", failure, FALSE)
        raise Raised

    def steady(self, term: Term, but: str = "") -> Term:
        """`term`, which steers the algorithm, and so must not depend on the tracer.

        Nor on a symbol that is not followed, `but` one of this kind.
        """
        if mentions(term, *(kind for kind in _NOT_FOLLOWED if kind != but)):
            self.refuse(
                "a choice that depends on a counter, a size in bytes, or a length in a loop",
                Instead.STEER,
            )
        if mentions(term, "traced"):
            guards, self.guards = self.guards, ()
            same = term == z3.substitute(term, (TRACED, FALSE))
            self.check("tracer/no-effect", {"a tracer changes what is done here": same})
            self.guards = guards
        for name in sorted(symbols(term)):
            if isinstance(count := self.run.quantities.by_name.get(name), Count):
                self.steady(count.member)
        return term

    def spend(self, units: Term) -> None:
        """Record the cost of a loop or a copy. The time bound is for a run without choosers."""
        self.outside_loops("the cost of this loop or copy", Instead.FOR)
        units = z3.If(both(self.guards), units, 0) if self.guards else units
        units = z3.simplify(z3.substitute(units, *((c, FALSE) for c in CHOOSERS.values())))
        if not units.eq(integer(0)):
            self.work += (Work(len(self.run.steps), units, self.place()),)

    def fresh(self, kind: str, sort: Term = None) -> Term:
        """A new symbol, by default an integer."""
        symbol = z3.Const(
            f"{kind}!{next(self.run.serials)}", z3.IntSort() if sort is None else sort
        )
        if sort is VERTEX:
            self.run.named.append(symbol)
        return symbol

    def use_up(self, value: object, what: str, instead: Instead) -> None:
        if value in self.spent or getattr(value, "depth", self.depth) != self.depth:
            self.refuse(f"a second use of {what}", instead)
        self.spent |= {value}

    # Branching

    def branch(self, test: Term, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
        """The result of `yes()` where `test` holds, and of `no()` elsewhere."""
        test = z3.simplify(test)
        if z3.is_not(test):
            test, yes, no = test.arg(0), no, yes
        if z3.is_true(test) or z3.is_false(test):
            return yes() if z3.is_true(test) else no()
        if test.get_id() in self.decided:
            return yes() if self.decided[test.get_id()][1] else no()
        undo = self._saved()
        try:
            result = self._merged(test, yes, no)
        except MustFork:
            undo()
            if self.guards:
                raise
        else:
            if not self.guards:
                self.commit_choice()
            return result
        outcome = self.run.holds(self.steady(test))
        self.decided = {**self.decided, test.get_id(): (test, outcome)}
        return yes() if outcome else no()

    def _merged(self, test: Term, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
        start = self.locals, self.choice, self.spent, self.stack
        guards, decided, work = self.guards, self.decided, len(self.checks)
        sides = []
        for outcome, side in ((True, yes), (False, no)):
            self.locals, self.choice, self.spent, self.stack = start
            self.guards = (*guards, test if outcome else z3.Not(test))
            self.decided = {**decided, test.get_id(): (test, outcome)}
            try:
                sides.append((side(), self.locals, self.choice, self.spent))
            except Raised:
                pass
            finally:
                self.guards, self.decided, self.stack = guards, decided, start[-1]
        if test.eq(TRACED) and all(c.name != "tracer/no-effect" for c in self.checks[work:]):
            self.check("tracer/no-effect", {"a tracer changes what is done here": TRUE})
        if not sides:
            raise Raised
        if len(sides) == 1:
            result, self.locals, self.choice, self.spent = sides[0]
            return result
        (a, a_locals, a_choice, a_spent), (b, b_locals, b_choice, b_spent) = sides
        if a_choice is not b_choice:
            if not (a_choice and b_choice):
                raise MustFork
            members = merge(test, a_choice.members, b_choice.members)
            is_uniform = a_choice.is_uniform and b_choice.is_uniform
            self.choice = Choice(members, is_uniform, b_choice.place)
        names = {**a_locals, **b_locals}
        pairs = {name: (a_locals.get(name, UNSET), b_locals.get(name, UNSET)) for name in names}
        self.locals = {
            name: UNSET if x is UNSET or y is UNSET else merge(test, x, y)
            for name, (x, y) in pairs.items()
        }
        self.spent = a_spent | b_spent
        return merge(test, a, b)

    def cases(self, value: Value, action: Callable[[Value], Value]) -> Value:
        """`action` on each thing that `value` may be."""
        if isinstance(value, Either):
            return self.branch(
                value.test,
                lambda: self.cases(value.yes, action),
                lambda: self.cases(value.no, action),
            )
        if isinstance(value, Unknown):
            self.refuse(f"a use of {value.what}", value.instead)
        return action(value)

    def unguarded(self, what: str) -> None:
        """Before a step."""
        self.outside_loops(what, Instead.FOR)
        if self.guards:
            raise MustFork

    def outside_loops(self, what: str, instead: Instead) -> None:
        if self.depth or self.is_searching:
            self.refuse(f"{what} inside a loop", instead)

    def commit_choice(self) -> None:
        if self.choice:
            choice, self.choice = self.choice, None
            self.run.place = choice.place
            action = "draw" if choice.is_uniform else "pick"
            self.run.choose(action, lambda _: self.steady(choice.members))

    @contextmanager
    def trial(self) -> Iterator[None]:
        """What is done inside is undone."""
        undo = self._saved()
        yield
        undo()

    def _saved(self) -> Callable[[], None]:
        fields: dict[str, Any] = dict(self.__dict__)
        facts = len(self.run.facts)

        def undo() -> None:
            self.__dict__.update(fields)
            del self.run.facts[facts:]

        return undo

    # Values of a known type

    def variable(self, name: str) -> Value:
        if self.locals[name] is UNSET:
            self.refuse(f"a use of {UNSET.what}", Instead.VARIABLE)
        return self.locals[name]

    def check_unchanged(self, before: dict[str, Value], but: Collection[str] = ()) -> None:
        """Of the variables, which include the attributes that are followed."""
        names = (before.keys() | self.locals.keys()).difference(but)
        if any(self.locals.get(name, UNSET) is not before.get(name, UNSET) for name in names):
            self.refuse("this change of an attribute", Instead.NOTE)

    def number(self, value: Value) -> Term:
        def plain(value: Value) -> Term:
            if isinstance(value, Argument):
                failure = "an argument that may be no int is used as one"
                self.need("structures/no-exception", failure, value.kind == PLAIN_INT)
                value = value.number
            if value is None:
                self.crash("None is used as a number")
            value = self.as_number(value)
            if not is_number(value):
                instead = Instead.PRINT if isinstance(value, Text) else Instead.NUMBER
                self.refuse("this value as an integer", instead)
            return value

        return self.cases(value, plain)

    def as_number(self, value: Value) -> Value:
        """The base is base^1, so that it is tied to its other powers."""
        return self.run.quantities.power(1) if value is BASE else value

    def vertex(self, value: Value) -> Term:
        def plain(value: Value) -> Term:
            if value is None:
                self.crash("None is used as a vertex")
            if not is_vertex(value):
                self.refuse("this value as a vertex of the graph", Instead.EXPRESSION)
            return value

        return self.cases(value, plain)


def merge(test: Term, yes: Value, no: Value) -> Value:
    if yes is no:
        return yes
    is_term = isinstance(yes, z3.ExprRef) and isinstance(no, z3.ExprRef)
    if is_term and yes is not BASE and no is not BASE and yes.sort().eq(no.sort()):
        return yes if yes.eq(no) else z3.If(test, yes, no)
    if isinstance(yes, tuple) and isinstance(no, tuple) and len(yes) == len(no):
        return tuple(merge(test, a, b) for a, b in zip(yes, no, strict=True))
    return Either(test, yes, no)
