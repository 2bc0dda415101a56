"""The constructor, for any arguments at all, and the attributes that it leaves."""

import ast
from typing import NoReturn

import z3

from matchspec.proofs import statements
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.interface import Public, is_empty_dict
from matchspec.proofs.source.machine import FALSE, both, merge, symbols
from matchspec.proofs.source.objects import SELF
from matchspec.proofs.source.program import Function
from matchspec.proofs.source.symbolic_values import (
    CHOOSERS,
    TRACED,
    UNSET,
    Callback,
    Either,
    Generator,
    Library,
    Logger,
    Note,
    Tally,
    Text,
    Value,
)
from matchspec.proofs.symbolic_state import BASE, N, Term

SEED = z3.Int("seed")
_LEAST = {"n": 0, "base": 2, "horizon": 1}


class Constructor(Public):
    def construct(self, named: dict[str, Value]) -> dict[str, Value]:
        """The attributes that it sets. `named` are its arguments beyond n, seed and base."""
        n = self.argument("n", N, lambda n: n >= 0)
        base = self.argument("base", BASE, lambda base: base >= 2)
        function = self.method(self.subject.matcher, "__init__")
        if self.subject.matcher.slots is not None:
            self.refuse("a matcher with __slots__", Instead.CONSTRUCTOR)
        self._check_defaults(function, ["n", "seed", "base", *named])
        self.returns_nothing(self.enter(function, [SELF, n, SEED, base], named))
        self.check_accepted()
        attributes = {name[1:]: value for name, value in self.locals.items()}
        if not is_empty_dict(attributes.get("_vertices")):
            self.refuse(
                "a constructor that does not set `_vertices` to an empty dict", Instead.CONSTRUCTOR
            )
        for name, value in attributes.items():
            if value is attributes["_vertices"] and name != "_vertices":
                self.refuse(f"{name}, which is another name for `_vertices`", Instead.CONSTRUCTOR)
        return attributes

    def _check_defaults(self, function: Function, names: list[str]) -> None:
        """The rest is proved for every valid argument, so each default must be one."""
        given = function.node.args
        if given.posonlyargs[1:] or [each.arg for each in given.args[-3:]] != names[:3]:
            self.refuse(
                "a constructor whose parameters are not n, seed and base", Instead.CONSTRUCTOR
            )
        defaults = {name: ast.literal_eval(node) for name, node in function.defaults.items()}
        for name in names:
            value, least = defaults.get(name), _LEAST.get(name)
            if name not in defaults:
                goal = name in ("n", "horizon")
                self.check("interface/start", {f"{name} has no default": goal})
            elif name == "seed":
                failure = "the default seed is no integer, and only those are read"
                self.limit(failure, type(value) is int, Instead.CONSTRUCTOR)
            else:
                goal = value is None if least is None else type(value) is int and value >= least
                self.check("interface/start", {f"the default {name}={value!r} is not valid": goal})
        failure = "the default base is 2, for which no bound on the time is proved"
        self.limit(failure, defaults.get("base") != 2, Instead.CONSTRUCTOR)

    def refuse(self, what: str, instead: Instead) -> NoReturn:
        super().refuse(what, Instead.NOTE if instead is Instead.EXPRESSION else instead)

    def required(self, name: str) -> str:
        return statements.CONSTRUCTOR

    def set_own(self, name: str, value: Value) -> None:
        if self.depth:
            self.refuse("an assignment to an attribute inside a loop", Instead.CONSTRUCTOR)
        self.check_is_data(value)
        self.locals = {**self.locals, f".{name}": value}

    def as_number(self, value: Value) -> Value:
        return value  # the base is yet to be checked, so the laws of powers do not apply to it

    def call_library(self, name: str, arguments: Value) -> Value:
        if name != "random.Random":
            return super().call_library(name, arguments)
        self.use_up(
            Library(name), "random.Random", Instead.CONSTRUCTOR
        )  # two could give the same numbers
        parts = arguments[0].parts if arguments and isinstance(arguments[0], Text) else arguments
        is_seeded = len(arguments) == 1 and any(part is SEED for part in parts)
        self.check("interface/start", {"the generator is not made from the seed": is_seeded})
        self._check_seed(Text(tuple(arguments)))
        return Generator()

    def _check_seed(self, part: Value) -> None:
        """A tracer must not change it."""
        self.steady(both(self.guards))
        if isinstance(part, z3.ExprRef):
            self.steady(part)
        for inner in part.parts if isinstance(part, Text) else ():
            self.cases(inner, self._check_seed)

    def is_modest(self, exponent: Term, base: int | None) -> Term:
        return FALSE  # there are no levels yet


def callbacks(*names: str) -> dict[str, Value]:
    """Each may be given, or be None."""
    is_given = {"trace": TRACED, **CHOOSERS}
    return {name: Either(is_given[name], Callback(name), None) for name in names}


def lasting(name: str, value: Value) -> Value:
    """An attribute as other methods see it. It must not rest on the constructor's own symbols."""
    if isinstance(value, Either) and not symbols(value.test) - {"traced"}:
        if not _has_base(value.test):
            return merge(value.test, lasting(name, value.yes), lasting(name, value.no))
    elif isinstance(value, z3.ExprRef):
        if value is BASE or not (symbols(value) - {"traced"} or _has_base(value)):
            return value
    elif value is UNSET or isinstance(value, Callback | Generator | Logger | Tally | Text | None):
        return value
    elif is_empty_dict(value):
        return Tally()
    return Note(f"self.{name}, which the constructor computes")


def _has_base(term: Term) -> bool:
    return not z3.substitute(term, (BASE, N)).eq(term)
