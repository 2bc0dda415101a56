"""What the source prints, logs, traces or counts on the side. None of it may steer the algorithm.

An attribute that changes is a note. Nothing is known of its value, so each read gives a new symbol,
which `steady` refuses. What is checked is that a note cannot raise, takes O(1) words, and is paid
for if it shows a list.
"""

import ast
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import inf

import z3

from matchspec.proofs.execution import Run
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.interpreter import Interpreter
from matchspec.proofs.source.machine import symbols
from matchspec.proofs.source.magnitudes import multiple
from matchspec.proofs.source.program import Class, Function
from matchspec.proofs.source.symbolic_values import (
    STREAMS,
    Argument,
    Callback,
    Detached,
    Either,
    Generator,
    Library,
    Listing,
    Logger,
    Note,
    Tally,
    Text,
    Value,
    is_number,
    is_truth,
    is_vertex,
)
from matchspec.proofs.symbolic_state import TOP, N, Term

LOG_METHODS = ("debug", "info", "warning", "error", "critical")

_TALLIES = "a dict of counts"
"""They are all taken for one counter, since two attributes may hold the same dict."""
_HELD = Callback | Generator | Logger | Tally | Detached | Listing
_MOST_PARTS = 200
_FIELD = re.compile(r"%-?\d{0,2}[ds]")
_WIDE_FIELD = re.compile(r"%[^a-zA-Z%]*(\*|\d{3})")


@dataclass
class Subject:
    """The classes that are being proved, and what has been found out about them."""

    matcher: Class
    vertex: Class
    changing: set[str]
    entered: set[Function]
    attributes: dict[str, Value] = field(default_factory=dict)
    """As the constructor leaves them."""
    followed: frozenset[str] = frozenset()
    """The attributes that only the public methods may change."""
    moves_as_observed: bool = False
    """Whether `_set_level` is proved to flip just the edges of Observation 3.1."""
    made_from: dict[str, set[str]] = field(default_factory=dict)
    """For each counter, the others that its value depends on, directly or not."""


class Notes(Interpreter):
    def __init__(self, run: Run, subject: Subject) -> None:
        super().__init__(run, subject.entered)
        self.subject = subject
        self.counters: dict[str, str] = {}
        """The counter that each symbol was read from."""

    # Attributes

    def read_note(self, name: str, start: Value) -> Value:
        """A note that starts as a number or as a truth value stays one."""
        if is_truth(start):
            return self.fresh("counter", z3.BoolSort())
        if not is_number(start):
            return Note(f"{name}, which changes")
        symbol = self.fresh("counter")
        self.counters = {**self.counters, str(symbol): name}
        return symbol

    def write_note(self, name: str, start: Value, value: Value) -> None:
        def check(part: Value) -> None:
            if is_number(start) and is_number(part):
                self._check_growth(name, part)
            elif is_number(start) or (is_truth(start) and not is_truth(part)):
                self.refuse(f"this value for {name}, which starts with another type", Instead.NOTE)
            elif not (_is_scalar(part) or is_vertex(part)):
                self.refuse(f"this value for {name}, which may grow without bound", Instead.NOTE)

        if isinstance(start, z3.ExprRef):
            self.cases(value, lambda v: check(self.number(v) if isinstance(v, Argument) else v))
        else:
            self._each_part(value, check)

    def _check_growth(self, name: str, number: Term) -> None:
        """A step adds to a counter a bounded number, or a multiple of counters that it never feeds.

        So each stays below a fixed power of n and of the number of updates.
        """
        read = {s: self.counters[s] for s in symbols(number) if s in self.counters}
        own = [symbol for symbol, counter in read.items() if counter == name]
        others = {c for s, c in read.items() if c != name and multiple(number, [s])}
        made_from = self.subject.made_from
        others = others.union(*(made_from.get(other, ()) for other in others))
        if name in others or multiple(number, own) > 1 or multiple(number, read) == inf:
            self.refuse("a counter that may grow by more than adding to it", Instead.NUMBER)
        made_from.setdefault(name, set())
        for counter, sources in made_from.items():
            if counter == name or name in sources:
                sources |= others

    # Dicts of counts

    def get_item(self, container: Value, key: Value) -> Value:
        if not isinstance(container, Tally):
            return super().get_item(container, key)
        if not (container.has_default or getattr(key, "literal", None) in container.keys):
            self.refuse("a count that may be absent", Instead.TALLY)
        return self._count(key)

    def set_item(self, container: Value, key: Value, value: Value) -> None:
        if isinstance(container, Tally):
            self.write_note(_TALLIES, self._count(key), value)
        else:
            super().set_item(container, key, value)

    def call_method(self, receiver: Value, name: str, arguments: Value) -> Value:
        match receiver, name, arguments:
            case Tally(), "get", [key, default]:
                return Either(self.fresh("counter", z3.BoolSort()), self._count(key), default)
            case Text(literal=str(form)), "format", _ if not re.search(
                "[{}]", form.replace("{}", "")
            ):
                return self._filled(["{}"] * form.count("{}"), arguments)
            case Text(), _, _:
                self.refuse(f"this call of {name}", Instead.PRINT)
            case Tally(), _, _:
                self.refuse(f"this call of {name}", Instead.TALLY)
        return super().call_method(receiver, name, arguments)

    def _count(self, key: Value) -> Term:
        """There are O(n) keys."""

        def check(key: Value) -> None:
            if isinstance(key, Text) and key.literal is not None:
                return
            if not isinstance(key, z3.ArithRef | Argument):
                self.refuse("this key", Instead.TALLY)
            number = self.number(key)
            is_few = self.of_ids((number >= -1) & ((number <= TOP) | (number <= N)))
            failure = "this key may be no level, id or degree, so there may be too many"
            self.need("source/numbers", failure, is_few, instead=Instead.TALLY)

        self.cases(key, check)
        number: Term = self.read_note(_TALLIES, N)
        return number

    # Output

    def text(self, parts: tuple[Value, ...]) -> Text:
        self._show(parts)
        flat = [p for part in parts for p in (part.parts if isinstance(part, Text) else [part])]
        if len(flat) > _MOST_PARTS:
            self.refuse("a string of so many parts", Instead.PRINT)
        return Text(tuple(flat))

    def binary(self, op: ast.operator, a: Value, b: Value) -> Value:
        form = a.literal if isinstance(a, Text) and isinstance(op, ast.Mod) else None
        if form is None or "%" in _FIELD.sub("", form):
            return super().binary(op, a, b)
        if isinstance(b, Argument):  # it may be a tuple
            self.number(b)
        return self._filled(_FIELD.findall(form), b if isinstance(b, tuple) else [b])

    def _filled(self, fields: list[str], values: Sequence[Value]) -> Text:
        if len(fields) != len(values):
            self.refuse("a format with more or fewer fields than values", Instead.PRINT)
        pairs = zip(fields, values, strict=True)
        return self.text(tuple(self.number(v) if field[-1] == "d" else v for field, v in pairs))

    def output(self, name: str, arguments: list[Value], named: dict[str, Value]) -> None:
        """A call of `print`, or of one of LOG_METHODS, which reports a bad format and goes on."""
        if name == "print":
            is_plain = all(_is_option(option, value) for option, value in named.items())
        else:
            form = getattr(arguments[0], "literal", None) if arguments else None
            is_short = form is not None and not _WIDE_FIELD.search(form)
            is_plain = not named and (len(arguments) == 1 or is_short)
        if not is_plain:
            self.refuse(f"this call of {name}", Instead.PRINT)
        self._show(tuple(arguments))

    def _show(self, value: Value) -> None:
        ways = [f for name in ("__str__", "__repr__") if (f := self.subject.vertex.find(name))]

        def show(part: Value) -> None:
            if isinstance(part, Listing) and (_are_scalars(part.element) or not ways):
                self.consume(part)
            elif is_vertex(part):
                for way in ways:
                    with self.skippable(f"a `{way.node.name}`"):
                        self.cases(self.execute(way, self.bind(way, [part], {})), is_string)
            elif not (_is_scalar(part) or isinstance(part, Note)):
                self.refuse("the printing of this value", Instead.PRINT)

        def is_string(result: Value) -> None:
            if not isinstance(result, Text) or any(way.is_generator for way in ways):
                self.refuse("a vertex that is shown as anything but a string", Instead.PRINT)

        self._each_part(value, show)

    def check_event(self, event: Value) -> None:
        """The tracer is given nothing by which it could reach the state."""

        def check(part: Value) -> None:
            if not _are_scalars(part.element if isinstance(part, Listing) else part):
                self.refuse("an event that holds more than numbers and words", Instead.PRINT)

        self._each_part(event, check)

    def check_is_data(self, value: Value) -> None:
        """An attribute holds no code, so a method that only reads can call none through it."""

        def check(part: Value) -> None:
            if not (_is_scalar(part) or isinstance(part, _HELD)):
                self.refuse("an attribute that holds such a value", Instead.NOTE)

        self._each_part(value, check)

    def _each_part(self, value: Value, action: Callable[[Value], None]) -> None:
        if isinstance(value, Either):
            yes, no = (partial(self._each_part, side, action) for side in (value.yes, value.no))
            self.branch(value.test, yes, no)
        elif isinstance(value, tuple | Text):
            for part in value.parts if isinstance(value, Text) else value:
                self._each_part(part, action)
        else:
            action(value)


def _is_scalar(value: Value) -> bool:
    return isinstance(value, z3.ArithRef | z3.BoolRef | Argument | float | None)


def _are_scalars(element: Value) -> bool:
    return all(map(_is_scalar, element if isinstance(element, tuple) else [element]))


def _is_option(name: str, value: Value) -> bool:
    """Of `print`."""
    if name == "file":
        return isinstance(value, Library) and value.name in STREAMS
    if name == "flush":
        return is_truth(value)
    return name in ("sep", "end") and isinstance(value, Text) and value.literal is not None
