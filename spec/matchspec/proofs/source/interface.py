"""The public methods, for any arguments at all."""

from collections.abc import Callable
from dataclasses import replace
from typing import NoReturn

import z3

from matchspec.invariants import FREE
from matchspec.proofs import contracts, statements
from matchspec.proofs.contracts import DELETION, INSERTION
from matchspec.proofs.execution import Remark, Run
from matchspec.proofs.source import symbolic_values
from matchspec.proofs.source.heap import IS_STORED, LISTS, OUT, STORED, TAILS, is_in_range
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE, TRUE, Raised, both
from matchspec.proofs.source.neighbour_lists import element_at
from matchspec.proofs.source.notes import Subject
from matchspec.proofs.source.objects import SELF, Executor
from matchspec.proofs.source.symbolic_values import (
    Argument,
    Detached,
    Listing,
    Record,
    Table,
    Value,
    is_number,
    is_vertex,
)
from matchspec.proofs.symbolic_state import ID, N, SymbolicState, Term, X, Y, at

UPDATES = {"insert": INSERTION, "delete": DELETION}
QUERIES = ("mate", "level", "matching", "vertex_cover")


class Public(Executor):
    """A method that a user calls. It must raise a ValueError just where `is_bad` holds."""

    def __init__(self, run: Run, subject: Subject, procedure: str) -> None:
        super().__init__(run, subject, procedure)
        self.is_bad = FALSE
        run.facts.clear()  # nothing here depends on the top level, so n can be anything
        run.arguments = []

    def argument(self, name: str, number: Term, is_valid: Callable[[Term], Term]) -> Argument:
        kind = z3.Int(f"type_of_{name}!0")
        self.run.facts.append(
            (kind >= symbolic_values.PLAIN_INT) & (kind <= symbolic_values.NO_INTEGER)
        )
        for odd, what in enumerate(("a NumPy integer", "a bool", "no integer"), 1):
            self.run.remarks.append(Remark(0, kind == odd, f"{name} is {what}"))
        self.run.arguments.append(number)
        self.is_bad |= (kind > symbolic_values.OTHER_INTEGER) | ~is_valid(number)
        return Argument(kind, number)

    def required(self, name: str) -> str:
        return statements.ARGUMENTS if name == "interface/refusals" else ""

    def is_untouched(self) -> Term:
        return TRUE

    def on_raise(self, exception: str) -> NoReturn:
        self.outside_loops("a `raise`", Instead.RAISE)
        goals = {
            f"it raises {exception}, and no ValueError": exception == "ValueError",
            "it refuses a call that is good": self.is_bad,
            "it has changed the state before it refuses": self.is_untouched(),
        }
        self.check("interface/refusals", goals)
        self.run.facts.append(~both(self.guards))
        raise Raised

    def end_step(self, is_last: bool = False) -> None:
        self.refuse(
            "a step of the algorithm, or a `while` loop, outside the six figures", Instead.STEP
        )

    def check_accepted(self) -> None:
        self.check("interface/refusals", {"it accepts a call that is bad": ~self.is_bad})


class Method(Public):
    """Starts between two updates, when just the vertices that have an edge are stored."""

    def __init__(self, run: Run, subject: Subject, procedure: str) -> None:
        super().__init__(run, subject, procedure)
        self.relations = self.relations | {STORED: IS_STORED}
        self.adopted: dict[Record, tuple[Term, Term]] = {}
        """The new vertices that have been stored, each with the test under which it was."""
        self.has_dropped = False
        run.facts.append(N >= 0)
        run.assume(contracts.between_steps(run.start) | contracts.all_are_settled(run.start))
        run.assume(self._keeps_all() | self._keeps_no_more())
        self.know_ids()

    def _keeps_all(self) -> contracts.Clauses:
        is_kept = z3.Implies(self.run.state.edge, self.relations[STORED])
        return {"{x} has an edge to {y}, and is not stored": is_kept}

    def _keeps_no_more(self) -> contracts.Clauses:
        is_needed = z3.Implies(self.relations[STORED], z3.Exists(Y, self.run.state.edge))
        return {"{x} has no edge, and is still stored": is_needed}

    def _end(self, name: str) -> tuple[Argument, Term]:
        number = z3.Int(f"{name}_id")
        return self.argument(name, number, is_in_range), self.with_id(number)

    def is_untouched(self) -> Term:
        return (self.relations[STORED] == IS_STORED) & (self.run.state is self.run.start)

    # insert and delete

    def update(self) -> None:
        (first, u), (second, v) = self._end("u"), self._end("v")
        is_insertion, start = self.procedure == "insert", self.run.start
        self.is_bad |= (first.number == second.number) | (at(start.edge, u, v) == is_insertion)
        self.enter(self.method(self.subject.matcher, self.procedure), [SELF, first, second])
        self.check_compact()
        self.check_accepted()
        edges = contracts.updated(UPDATES[self.procedure], start.edge, u, v)
        goals = {"edge {x}-{y} is wrongly present or absent": self.run.state.edge == edges}
        self.check("interface/updates", goals | self._keeps_all())
        self.check("interface/space", self._keeps_no_more())

    def call_procedure(self, procedure: str, arguments: list[Value], is_stacked: bool) -> None:
        """An update, by the contract that the obligations of its figure prove."""
        self.unguarded("an update")
        if procedure != UPDATES.get(self.procedure) or self.run.steps:
            self.refuse(f"this call of {procedure}", Instead.FIGURE)
        u, v = (self.steady(self.vertex(argument)) for argument in arguments)
        before, stored = self.run.state, self.relations[STORED]
        is_due = (u != v) & (at(before.edge, u, v) == (procedure == DELETION))
        goals = {
            f"{procedure} is given a loop, or an edge that it cannot take": is_due,
            f"{procedure} is given a vertex that is not stored": at(stored, u) & at(stored, v),
        }
        self.check("interface/updates", goals | self._keeps_all())
        edge = contracts.updated(procedure, before.edge, u, v)
        after = replace(SymbolicState.unknown("1"), edge=edge)
        self.run.place = self.place(0)
        self.run.record(procedure, (u, v), {}, after)
        self.run.assume(contracts.between_steps(after) | contracts.all_are_settled(after))
        self.mirror()
        self.forget_references(OUT, TAILS, LISTS)

    def set_mate(self, v: Term, mate: Term) -> None:
        self.end_step()

    def write_is_allowed(self, relation: str) -> bool:
        return relation == STORED and not self.is_query

    def set_own(self, name: str, value: Value) -> None:
        if name == "_vertices":
            self.cases(value, lambda value: self.store(self.table(STORED), value))
        elif f".{name}" in self.locals:
            self.outside_loops("this assignment", Instead.FOR)
            self.locals = {**self.locals, f".{name}": self.number(value)}
        else:
            super().set_own(name, value)

    def store_vertex(self, table: Table, key: Term, value: Value) -> None:
        v = self.with_id(key)
        if is_vertex(value) and not self.has_dropped:
            goals = {"a vertex is stored under another id": is_in_range(key) & (value == v)}
        elif isinstance(value, Record) and not self.has_dropped:
            self.use_up(value, "a new vertex", Instead.VERTEX)
            self._check_start(value.fields)
            is_its_id = is_in_range(key) & (self.number(value.fields["id"]) == key)
            goals = {
                "a vertex is stored under another id than its own": is_its_id,
                "a new vertex replaces one that is stored": ~self.members(table, v),
            }
            if value in self.adopted:
                self.refuse("a second use of a new vertex", Instead.VERTEX)
            self.adopted = {**self.adopted, value: (both(self.guards), v)}
        elif value is None:
            self.crash("None is stored as a vertex")
        else:
            self.refuse("this entry of the table of vertices", Instead.VERTEX)
        self.check("interface/updates", goals)
        self.add(table, v)

    def _check_start(self, fields: dict[str, Value]) -> None:
        """It must be what the state says of a vertex that has no edge."""
        tables = fields["out"], fields["incoming"]
        if any(table is None for table in tables):
            self.crash("a new vertex has None in place of a dict")
        if not all(map(is_empty_dict, tables)) or fields["mate"] is not None:
            self.refuse(
                "a new vertex that has a mate, or anything but two empty dicts", Instead.VERTEX
            )
        for table in tables:
            self.use_up(table, "a new dict", Instead.DICT)
        is_free = self.number(fields["level"]) == FREE
        self.check("start/invariant", {"a new vertex is not at level -1": is_free})

    def drop_vertex(self, table: Table, v: Term) -> None:
        self.has_dropped = True
        self.remove(table, v)

    def cases(self, value: Value, action: Callable[[Value], Value]) -> Value:
        if isinstance(value, Record) and value in self.adopted:
            was_stored, value = self.adopted[value]
            self.limit(
                "this new vertex may not be the one that is stored", was_stored, Instead.VERTEX
            )
        return super().cases(value, action)

    # Queries

    def query(self) -> None:
        self.is_query, s = True, self.run.start
        function = self.method(self.subject.matcher, self.procedure)
        if self.procedure in ("mate", "level"):
            argument, v = self._end("v")
            result = self.enter(function, [SELF, argument])
            self.check_accepted()
            self.cases(result, lambda result: self._check_answer(result, v))
        else:
            is_first = s.matched & (ID(X) < ID(s.mate))
            pairs, cover = (is_first, (ID(X), ID(s.mate))), (s.matched, ID(X))
            right = pairs if self.procedure == "matching" else cover
            self.cases(self.enter(function, [SELF]), lambda it: self._check_list(it, *right))

    def _check_answer(self, result: Value, v: Term) -> None:
        run, is_mate = self.run, self.procedure == "mate"
        if result is None:
            is_right = ~run.is_matched(v) & is_mate
        elif is_mate:
            is_right = run.is_matched(v) & (self.number(result) == ID(run.mate(v)))
        else:
            is_right = self.number(result) == run.level(v)
        self.check("interface/queries", {f"{self.procedure} gives the wrong answer": is_right})

    def _check_list(self, result: Value, members: Term, element: Value) -> None:
        if result is None:
            self.crash(f"{self.procedure} returns None")
        if not isinstance(result, Listing):
            self.refuse("this result", Instead.SORT)
        is_due = z3.Exists(Y, at(members, Y) & _is_same(result.element, element_at(element, Y)))
        other = element_at(result.element, Y)
        is_listed = z3.Exists(Y, at(result.members, Y) & _is_same(element, other))
        is_twice = result.members & at(result.members, Y) & _is_same(result.element, other)
        goals = {
            "it lists something wrong for {x}": z3.Implies(result.members, is_due),
            "it leaves out {x}": z3.Implies(members, is_listed),
            "it lists the same for {x} and {y}": z3.Implies(is_twice, X == Y),
        }
        self.check("interface/queries", goals)
        self.need(
            "interface/queries", "the list is not sorted", result.is_sorted, instead=Instead.SORT
        )


def is_empty_dict(value: Value) -> bool:
    return isinstance(value, Detached) and value.members is FALSE


def _is_same(a: Value, b: Value) -> Term:
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return both([_is_same(*pair) for pair in zip(a, b, strict=True)])
    return a == b if is_number(a) and is_number(b) else FALSE
