"""The matcher and its vertices: their attributes, and the calls between their methods.

The prover knows these by name: the fields of a `Vertex`, `_vertices`, and the methods below.
"""

from functools import cached_property
from random import Random
from typing import NoReturn

import z3

from matchspec import cost, rising
from matchspec.proofs import contracts
from matchspec.proofs.analysis import moves_cost
from matchspec.proofs.contracts import DELETION, DETERMINISTIC_SETTLE, INSERTION
from matchspec.proofs.execution import Remark, Run, Work
from matchspec.proofs.source.heap import KEPT, LIST, LISTS, OUT, STORED, TAILS
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE, TRUE
from matchspec.proofs.source.notes import LOG_METHODS, Notes, Subject
from matchspec.proofs.source.program import Class, Function
from matchspec.proofs.source.symbolic_values import (
    UNSET,
    Callback,
    Detached,
    Generator,
    Incoming,
    Library,
    Listing,
    Logger,
    Matcher,
    Method,
    Record,
    Suspended,
    Table,
    Tally,
    Text,
    Unknown,
    Value,
    is_vertex,
)
from matchspec.proofs.symbolic_state import ID, Term, X, Y, at, integer

SET_LEVEL = "set-level"
FIGURES = {
    name: "_" + name.replace("-", "_")
    for name in (INSERTION, DELETION, SET_LEVEL, *contracts.CALLABLE)
}
"""Each procedure's method."""
LIST_METHODS = {"add_incoming": True, "remove_incoming": False}
"""The methods of a vertex that have a contract, and whether each leaves the entry there."""
FIELDS = ("id", "level", "mate", "out", "incoming")

SELF = Matcher()

_OUTPUT = ("print", *(f"logging.{name}" for name in LOG_METHODS))
_REAL_TYPES = {
    Table: dict,
    Incoming: dict,
    Listing: list,
    Generator: Random,
    Tally: dict,
    Text: str,
}


class Executor(Notes):
    def __init__(self, run: Run, subject: Subject, procedure: str) -> None:
        super().__init__(run, subject)
        self.procedure = procedure
        self.last_place = subject.matcher.place
        self.is_on_python_stack = False
        """Whether a `run` is open that the procedure itself called."""

    def method(self, owner: Class, name: str) -> Function:
        found = owner.find(name)
        if found is None:
            self.last_place = owner.place
            self.refuse(f"{owner.name} without its method {name}", Instead.FIGURE)
        self.last_place = found.place
        self.run.entry = self.run.entry or found.place
        return found

    def enter(
        self, function: Function, arguments: list[Value], named: dict[str, Value] | None = None
    ) -> Value:
        """Execute a method whose callers are proved apart, so it has no further parameter."""
        bound = self.bind(function, arguments, named or {})
        if len(bound) != len(arguments) + len(named or ()):
            instead = Instead.CONSTRUCTOR if self.procedure == "__init__" else Instead.FIGURE
            self.refuse(f"a further parameter of {function.node.name}", instead)
        if function.is_generator and self.procedure not in contracts.CALLABLE:
            self.refuse(f"{function.node.name} as a generator", Instead.FIGURE)
        return self.execute(function, bound)

    def figure(self, *arguments: Term) -> None:
        self.must_draw = self.procedure == contracts.RANDOM_SETTLE
        self.settling = arguments[0] if self.procedure in contracts.CALLABLE else None
        is_given = z3.Or([v == X for v in arguments])  # by interface/updates, these are stored
        self.relations = self.relations | {STORED: self.relations[STORED] | is_given}
        function = self.method(self.subject.matcher, FIGURES[self.procedure])
        self.returns_nothing(self.enter(function, [SELF, *arguments]))
        self.end_step(is_last=True)

    # Attributes

    def get_attribute(self, value: Value, name: str) -> Value:
        if value is None:
            self.crash(f"AttributeError: None has no {name}")
        if is_vertex(value):
            return self._of_vertex(value, name)
        if isinstance(value, Matcher):
            return self._of_matcher(value, name)
        if isinstance(value, Logger):
            if name not in LOG_METHODS:
                self.refuse(f"a logger's {name}", Instead.PRINT)
            return Method(value, name)
        if type(value) in _REAL_TYPES and not getattr(value, "is_view", False):
            self.check_attribute(_REAL_TYPES[type(value)], name)
            return Method(value, name)
        if isinstance(value, Record) and not isinstance(
            value.fields.get(name, ()), Detached | tuple
        ):
            return value.fields[name]
        self.refuse(f"the attribute {name} of this value", Instead.EXPRESSION)

    def _bound(self, receiver: Value, function: Function) -> Method:
        if function.node.decorator_list:
            self.refuse(f"the property {function.node.name}", Instead.FUNCTION)
        return Method(receiver, function)

    @cached_property
    def _vertex_counters(self) -> set[str]:
        """The other fields of a vertex, which `_new_vertex` checks."""
        constructor = self.subject.vertex.find("__init__")
        return constructor.stored_attributes - set(FIELDS) if constructor else set()

    def _of_vertex(self, v: Term, name: str) -> Value:
        match name:
            case "id":
                return ID(v)
            case "level":
                return at(self.level, v)
            case "mate":
                return self.mate(v)
            case "out":
                return self.table(OUT, v)
            case "incoming":
                return self.incoming(v)
        if name in self._vertex_counters:
            return self.read_note(f"Vertex.{name}", ID(v))
        return self._bound(v, self.subject.vertex.find(name) or self._no_attribute(name))

    def _of_matcher(self, matcher: Matcher, name: str) -> Value:
        if function := (matcher.start or self.subject.matcher).find(name):
            return self._bound(SELF, function)
        if matcher.start:
            self.refuse(f"super().{name}", Instead.NAME)
        if f".{name}" in self.locals:
            return self.variable(f".{name}")
        if self.subject.attributes.get(name) is UNSET:
            self.refuse(
                f"the attribute {name}, which the constructor does not always set", Instead.NOTE
            )
        if name not in self.subject.attributes:
            self._no_attribute(name)
        if name == "_vertices":
            return self.table(STORED)
        if name in self.subject.changing:
            return self.read_note(name, self.subject.attributes[name])
        return self.subject.attributes[name]

    def _no_attribute(self, name: str) -> NoReturn:
        if name in self.subject.changing or name.startswith("__"):
            self.refuse(f"the attribute {name}, which the constructor does not set", Instead.NOTE)
        self.crash(f"AttributeError: there is no {name}")

    def set_attribute(self, target: Value, name: str, value: Value) -> None:
        is_field = name in FIELDS or name in self._vertex_counters
        if target is None:
            self.crash(f"AttributeError: None has no {name}")
        elif target is SELF and not self.subject.matcher.find(name):
            self.set_own(name, value)
        elif is_vertex(target) and name in self._vertex_counters:
            self.write_note(f"Vertex.{name}", ID(target), value)
        elif self.optional:
            self.refuse(f"{self.optional} that has an effect", Instead.EFFECT)
        elif isinstance(target, Record) and is_field and target not in self.spent:
            if name not in FIELDS:
                self.write_note(f"Vertex.{name}", integer(0), value)
            if [*map(id, self.guards)] != [*map(id, target.guards)]:
                self.refuse("a change of a new vertex under a further test", Instead.VERTEX)
            target.fields[name] = value
        elif is_vertex(target) and name in ("out", "incoming"):
            self.cases(value, lambda value: self.store(self._of_vertex(target, name), value))
        elif is_vertex(target) and name == "level":
            self.set_level(target, self.number(value))
        elif is_vertex(target) and name == "mate":
            self.cases(value, lambda m: self.set_mate(target, m if m is None else self.vertex(m)))
        else:
            self.refuse(f"this assignment to {name}", Instead.NOTE)

    def set_own(self, name: str, value: Value) -> None:
        if name not in self.subject.changing or name in (*self.subject.followed, "_vertices"):
            self.refuse(f"this assignment to self.{name}", Instead.NOTE)
        self.write_note(name, self.subject.attributes.get(name), value)

    # Calls

    def call_object(self, callee: Value, arguments: list[Value], named: dict[str, Value]) -> Value:
        if isinstance(callee, Method) and isinstance(callee.function, Function):
            callee, arguments = callee.function, [callee.receiver, *arguments]
        if isinstance(callee, Function):
            bound = self.bind(callee, arguments, named)
            if callee.is_generator:
                return Suspended(callee, bound, self.depth)
            return self._perform(callee, bound, is_yielded=False)
        if callee is self.subject.vertex:
            return self._new_vertex(arguments, named)
        if callee is None:
            self.crash("TypeError: None is called")
        if isinstance(callee, Method) and isinstance(callee.receiver, Logger):
            return self.output(callee.function, arguments, named)
        if isinstance(callee, Library) and callee.name in _OUTPUT:
            return self.output(callee.name, arguments, named)
        if named or not isinstance(callee, Method | Library | Callback):
            self.refuse("this call", Instead.EXPRESSION)
        if isinstance(callee, Method):
            return self.call_method(callee.receiver, callee.function, arguments)
        if isinstance(callee, Callback):
            return self._call_back(callee, arguments)
        if not arguments:
            return self.call_library(callee.name, [])
        first, *rest = arguments
        if callee.name == "matchref.calls.run" and not rest:
            return self.cases(first, lambda call: self.resume(call, is_yielded=False))
        return self.cases(first, lambda first: self.call_library(callee.name, [first, *rest]))

    def resume(self, call: Value, is_yielded: bool) -> None:
        if call is None and not is_yielded:
            self.crash("TypeError: `run` is given None, and no generator")
        if not isinstance(call, Suspended):
            self.refuse("this value as a call of a generator", Instead.RECURSION)
        self.use_up(call, "a generator", Instead.RECURSION)
        before, self.is_on_python_stack = self.is_on_python_stack, not is_yielded
        self.is_on_python_stack |= before
        try:
            self._perform(call.function, call.arguments, is_yielded)
        finally:
            self.is_on_python_stack = before

    def _perform(self, function: Function, arguments: dict[str, Value], is_yielded: bool) -> Value:
        """A method that has a contract is not entered."""
        name, (receiver, *rest) = function.node.name, [*arguments.values()] or [None]
        if name in LIST_METHODS and function is self.subject.vertex.find(name):
            self._check_arity(rest, 2)
            return self._change_list(name, self.vertex(receiver), *rest)
        procedure = next((each for each, method in FIGURES.items() if method == name), None)
        if procedure and function is self.subject.matcher.find(name):
            if receiver is not SELF:
                self.refuse("this call", Instead.EXPRESSION)
            self._check_arity(rest, 1 if procedure in contracts.CALLABLE else 2)
            is_leaf = procedure == DETERMINISTIC_SETTLE != self.procedure
            is_stacked = is_yielded and not self.is_on_python_stack
            return self.call_procedure(
                procedure, rest, is_stacked if function.is_generator else is_leaf
            )
        if name == "__init__" and self.procedure != name and not isinstance(receiver, Record):
            self.refuse("a call of the constructor", Instead.FIGURE)
        return self.execute(function, arguments)

    def _check_arity(self, arguments: list[Value], expected: int) -> None:
        if len(arguments) != expected:
            self.refuse(
                "a call of this method, whose parameters are not the usual ones", Instead.FIGURE
            )

    def call_procedure(self, procedure: str, arguments: list[Value], is_stacked: bool) -> None:
        """`is_stacked` if the call cannot pile up on Python's own stack."""
        if procedure in (INSERTION, DELETION) or self.procedure not in FIGURES:
            self.refuse(f"a call of {procedure} from here", Instead.FIGURE)
        v = self.steady(self.vertex(arguments[0]))
        if procedure == SET_LEVEL:
            self._call_set_level(v, self.steady(self.number(arguments[1])))
        else:
            if self.procedure in contracts.CALLABLE and not is_stacked:
                self.refuse(
                    "a recursive call that is not yielded: it can pass Python's limit",
                    Instead.RECURSION,
                )
            self.end_step(is_last=True)
            if procedure == self.procedure == contracts.RANDOM_SETTLE:
                self._supply_line_8(v)
            self.run.call(procedure, v)
        self.mirror()
        self.forget_references(OUT, TAILS, LISTS)

    def _supply_line_8(self, w: Term) -> None:
        """Code may leave out the match that line 9(a) undoes at once.

        The analysis charges the draw to that epoch. So both steps are taken here, as they leave
        the state as it is.
        """
        steps = [s for s in self.run.steps if s.action in ("draw", "match", *contracts.CALLABLE)]
        if [step.action for step in steps] == ["draw"] and steps[0].arguments[0].eq(w):
            text = "the next two steps are left out in the code, and are taken for the analysis"
            self.run.remarks.append(Remark(len(self.run.steps), TRUE, text))
            self.run.match(self.settling, w)
            self.run.unmatch(self.settling, w)

    def _call_set_level(self, v: Term, level: Term) -> None:
        self.end_step()
        if not self.subject.moves_as_observed:
            self.move(v, level)
            return
        self.check("set-level/calls", contracts.before_set_level(self.run.state, level))
        move_as_observed(self.run, v, level)

    def move(self, v: Term, level: Term) -> None:
        """Execute `_set_level`, as one step."""
        earlier, self.work, self.is_one_step = self.work, (), True
        self.returns_nothing(
            self.enter(self.method(self.subject.matcher, "_set_level"), [SELF, v, level])
        )
        self.check_compact()
        work: tuple[Work, ...] = self.work
        self.work, self.is_one_step = earlier, False
        arc, tails, level = (
            self.relations[OUT],
            self.relations[TAILS],
            z3.simplify(at(self.level, v)),
        )
        self.run.move(
            v,
            level,
            tells=lambda w: z3.simplify(z3.substitute(tails, (X, v), (Y, w), (LIST, level))),
            gives=lambda w: z3.simplify(at(arc, w, v)),
            takes=lambda w: z3.simplify(at(arc, v, w)),
        )
        self.check_mirrored()
        q = self.run.quantities
        within = cost.CALL + sum(part.units for part in work) <= moves_cost(self.run.steps[-1:], q)
        failure = "its loops cost more than the price of a set-level"
        self.check("budget/loops", {failure: within}, laws=q.laws_of_sums([within]))

    def returns_nothing(self, result: Value) -> None:
        if result is not None:
            self.refuse("a result from a method that has none", Instead.FIGURE)

    def _change_list(self, name: str, head: Term, level: Value, tail: Value) -> None:
        if self.procedure in LIST_METHODS or self.relations[KEPT] is not FALSE:
            self.refuse(f"a call of {name} in the middle of a change to the lists", Instead.STEP)
        table, tail = self.table(TAILS, head, self.number(level)), self.vertex(tail)
        if not LIST_METHODS[name]:
            failure = f"{name} is given a vertex that is not in that list"
            self.check("structures/no-exception", {failure: self.members(table, tail)})
        self.write(table, tail, LIST_METHODS[name])
        self.replaced += tuple((kind, z3.And(*self.guards, head == Y)) for kind in (TAILS, LISTS))

    def _new_vertex(self, arguments: list[Value], named: dict[str, Value]) -> Record:
        self.outside_loops("a new vertex", Instead.VERTEX)
        vertex, record = self.subject.vertex, Record({}, self.guards)
        constructor = vertex.find("__init__")
        if constructor is None or constructor.is_generator or vertex.parent:
            self.refuse("a class Vertex with a parent, or without a constructor", Instead.VERTEX)
        self.returns_nothing(
            self.execute(constructor, self.bind(constructor, [record, *arguments], named))
        )
        fields = {*FIELDS, *self._vertex_counters}
        has_room = vertex.slots is None or vertex.slots == fields
        if record.fields.keys() != fields or any(map(vertex.find, fields)) or not has_room:
            self.refuse(
                f"a class Vertex whose fields are not just {', '.join(FIELDS)}", Instead.VERTEX
            )
        if vertex.find("__len__"):
            self.refuse("a vertex with a truth value of its own", Instead.VERTEX)
        return record

    def _call_back(self, callback: Callback, arguments: list[Value]) -> Value:
        if callback.name == "trace" and len(arguments) == 1:
            self.check_event(arguments[0])
            return Unknown("what the tracer returns")
        if callback.name == "trace" or len(arguments) != 2:
            self.crash(f"TypeError: the arguments do not fit {callback.name}")
        if (callback.name == "pick_mate") != self.must_draw:
            self.refuse(f"a call of {callback.name} from {self.procedure}", Instead.CALLBACK)
        self.number(arguments[0])
        return self.cases(arguments[1], lambda ids: self.asked(self.listing(ids)))


def move_as_observed(run: Run, v: Term, level: Term) -> None:
    """The contract of `set-level`."""
    run.move(
        v,
        level,
        tells=lambda _: True,
        gives=lambda w: rising.outgoing_edge_flips(run.level(w), level),
        takes=lambda w: rising.incoming_edge_flips(run.level(w), level),
    )
