"""Expressions and the targets of assignments, in Python's order of evaluation."""

import ast
import builtins
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import z3

from matchspec.proofs.source.heap import OUT
from matchspec.proofs.source.idioms import as_lambda
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE
from matchspec.proofs.source.operations import Operations
from matchspec.proofs.source.program import assigned_names, library_object
from matchspec.proofs.source.symbolic_values import (
    EXCEPTIONS,
    STREAMS,
    UNSET,
    Detached,
    Library,
    Listing,
    Matcher,
    Range,
    Table,
    Tally,
    Text,
    Unknown,
    Value,
    is_truth,
)
from matchspec.proofs.symbolic_state import Term, X, integer

_TAKE_GENERATORS = ("list", "sorted", "any", "all", "next")
_KNOWN_OBJECTS = ("int", "bool", "typing.SupportsIndex", *EXCEPTIONS, *STREAMS)
"""The only names of Python's own that may be used other than in a call of them."""
_FOR_INTEGERS = re.compile(r"[<>^]?\+?\d{0,2},?d?")
_MOST_BITS = 256


class Expressions(Operations):
    """A subclass gives objects their meaning, in the methods that are left abstract."""

    def get_attribute(self, value: Value, name: str) -> Value:
        raise NotImplementedError

    def set_attribute(self, target: Value, name: str, value: Value) -> None:
        raise NotImplementedError

    def call_object(self, callee: Value, arguments: list[Value], named: dict[str, Value]) -> Value:
        raise NotImplementedError

    def assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(name):
                self.locals = {**self.locals, name: value}
            case ast.Tuple(parts):
                items = self.cases(value, lambda value: self._unpacked(value, len(parts)))
                for part, item in zip(parts, items, strict=True):
                    self.assign(part, item)
            case ast.Attribute(owner, name):
                self.cases(self.evaluate(owner), lambda it: self.set_attribute(it, name, value))
            case ast.Subscript(container, index):
                table, key = self.evaluate(container), self.evaluate(index)
                self.cases(table, lambda t: self.cases(value, lambda v: self.set_item(t, key, v)))
            case _:
                self.refuse("this target of an assignment", Instead.EXPRESSION)

    def _unpacked(self, value: Value, length: int) -> Value:
        if value is None or (isinstance(value, tuple) and len(value) != length):
            self.crash(f"this is no tuple of {length} to unpack")
        if not isinstance(value, tuple):
            self.refuse("the unpacking of anything but a tuple", Instead.EXPRESSION)
        return value

    def test(self, node: ast.expr) -> Term:
        return self.truth(self.evaluate(node))

    def evaluate(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(value):
                return _constant(value)
            case ast.Name() | ast.Attribute():
                found = self._reference(node)
                if isinstance(found, Library) and found.name not in _KNOWN_OBJECTS:
                    self.refuse(f"{found.name} other than in a call of it", Instead.NAME)
                return found
            case ast.Tuple(parts):
                return tuple(self.evaluate(part) for part in parts)
            case ast.List([]):
                return self.listing(())
            case ast.Dict([], []):
                return Detached(None, FALSE, self.depth)
            case ast.Dict(keys, counts) if _are_literals(keys, str) and _are_literals(counts, int):
                return Tally(frozenset(ast.literal_eval(node)))
            case ast.Dict([ast.expr() as key], [ast.Constant()]):
                return Detached(None, self.vertex(self.evaluate(key)) == X, self.depth)
            case ast.JoinedStr(parts):
                return self.text(tuple(self._printed(part) for part in parts))
            case ast.UnaryOp(ast.Not(), operand):
                return ~self.test(operand)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                number = self.number(self.evaluate(operand))
                return z3.simplify(-number) if isinstance(op, ast.USub) else number
            case ast.BinOp(left, op, right):
                return self.on_pair(self.evaluate(left), self.evaluate(right), op, self.binary)
            case ast.Compare(left, ops, operands):
                return self._chain(self.evaluate(left), ops, operands)
            case ast.BoolOp(op, operands):
                return self._short_circuit(isinstance(op, ast.And), operands)
            case ast.IfExp(test, yes, no):
                return self.branch(
                    self.test(test), lambda: self.evaluate(yes), lambda: self.evaluate(no)
                )
            case ast.Subscript(container, index):
                return self.cases(self.evaluate(container), lambda it: self._subscript(it, index))
            case ast.ListComp():
                return self._comprehension(node, lambda item: item)
            case ast.Call():
                return self._call(node)
        self.refuse(f"this {type(node).__name__} expression", Instead.EXPRESSION)

    def _reference(self, node: ast.expr) -> Value:
        """As `evaluate`, but it may be anything from a library, which can only be called."""
        match node:
            case ast.Name(name):
                return self._look_up(name)
            case ast.Attribute(ast.Call(ast.Name("super"), [], []), name):
                return self.get_attribute(self._super(), name)
            case ast.Attribute(owner, name):
                found = self._reference(owner)
                if isinstance(found, Library) and "." not in found.name:
                    self.check_attribute(library_object(found.name), name)
                    return Library(f"{found.name}.{name}")
                return self.cases(found, lambda it: self.get_attribute(it, name))
        return self.evaluate(node)

    def check_attribute(self, real: object, name: str) -> None:
        if not hasattr(real, name):
            self.crash(f"AttributeError: there is no {name}")

    def _look_up(self, name: str) -> Value:
        function = self.stack[-1][0]
        if name in self.locals:
            return self.variable(name)
        if name in function.local_names:
            self.crash(f"UnboundLocalError: {name}")
        if name in function.module.names:
            found = function.module.names[name]
            return self.evaluate(found) if isinstance(found, ast.expr) else found
        if name == "__name__":
            return Text(literal=name)
        if not hasattr(builtins, name):
            self.crash(f"NameError: {name}")
        return Library(name)

    def _printed(self, part: ast.expr) -> Value:
        if not isinstance(part, ast.FormattedValue):
            return None
        match part.format_spec:
            case None:
                return self.evaluate(part.value)
            case ast.JoinedStr([ast.Constant(str(spec))]) if part.conversion < 0:
                if _FOR_INTEGERS.fullmatch(spec):
                    return self.number(self.evaluate(part.value))
        self.refuse("this format, which is no width of an integer", Instead.PRINT)

    def on_pair(self, a: Value, b: Value, op: Value, action: Callable[..., Value]) -> Value:
        return self.cases(a, lambda a: self.cases(b, lambda b: action(op, a, b)))

    def _chain(self, left: Value, ops: list[ast.cmpop], operands: list[ast.expr]) -> Term:
        right = self.evaluate(operands[0])
        holds = self.on_pair(left, right, ops[0], self.compare)
        if len(ops) == 1:
            return holds
        return self.branch(holds, lambda: self._chain(right, ops[1:], operands[1:]), lambda: FALSE)

    def _short_circuit(self, is_and: bool, operands: list[ast.expr]) -> Value:
        def go_on() -> Value:
            return self._short_circuit(is_and, operands[1:])

        def decide(value: Value) -> Value:
            result = z3.BoolVal(not is_and) if is_truth(value) else value
            sides = (go_on, lambda: result) if is_and else (lambda: result, go_on)
            return self.branch(self.truth(value), *sides)

        first = self.evaluate(operands[0])
        return first if len(operands) == 1 else self.cases(first, decide)

    def _subscript(self, container: Value, index: ast.expr) -> Value:
        if not isinstance(index, ast.Slice):
            return self.cases(self.evaluate(index), lambda key: self.get_item(container, key))
        if index.step or not isinstance(container, Listing):
            self.refuse("this slice", Instead.LIST)
        start, stop = (
            end and self.number(self.evaluate(end)) for end in (index.lower, index.upper)
        )
        return self.sliced(container, start, stop)

    def _comprehension(
        self, node: ast.ListComp | ast.GeneratorExp, convert: Callable[[Value], Value]
    ) -> Value:
        source = self.evaluate(node.generators[0].iter)
        return self._sample(node, source) or self.cases(
            source, lambda source: self.listed(node.elt, node.generators, source, convert)
        )

    def _sample(self, node: ast.ListComp | ast.GeneratorExp, rounds: Value) -> Listing | None:
        """`[v.out.popitem()[0] for _ in range(k)]`, whose rounds are not independent."""
        match node:
            case ast.ListComp(
                ast.Subscript(
                    ast.Call(ast.Attribute(ast.Attribute(ast.Name(v)) as out, "popitem"), [], []),
                    ast.Constant(int(0)),
                ),
                [ast.comprehension(ast.Name(counter), _, [])],
            ) if counter != v and isinstance(rounds, Range):
                table = self.evaluate(out)
                if isinstance(table, Table) and table.relation == OUT:
                    return self.sampled(table, rounds.stop - rounds.start)
        return None

    def listed(
        self,
        element: ast.expr,
        clauses: list[ast.comprehension],
        source: Value,
        convert: Callable[[Value], Value],
    ) -> Listing:
        def loop(index: int, source: Value) -> None:
            def one_round(item: Value) -> None:
                self.assign(clauses[index].target, item)
                filtered(index, clauses[index].ifs)

            self.each(source, one_round, makes_list=True)

        def filtered(index: int, tests: list[ast.expr]) -> None:
            if tests:
                self.branch(self.test(tests[0]), lambda: filtered(index, tests[1:]), lambda: None)
            elif index + 1 < len(clauses):
                self.cases(self.evaluate(clauses[index + 1].iter), lambda it: loop(index + 1, it))
            else:
                self.add_item(convert(self.evaluate(element)))

        outside = self.locals
        targets = [ast.Expr(clause.target) for clause in clauses]
        self.locals = outside | dict.fromkeys(assigned_names([*targets]), UNSET)
        made = self.collect(lambda: loop(0, source))
        self.locals = outside
        if isinstance(source, Listing) and len(clauses) == 1 and not clauses[0].ifs:
            return replace(made, members=source.members, order=source.order)
        return made

    def _call(self, node: ast.Call) -> Value:
        callee = self._reference(node.func)
        name = callee.name if isinstance(callee, Library) else None
        if name in _TAKE_GENERATORS and node.args and isinstance(node.args[0], ast.GeneratorExp):
            return self._take_generator(name, node.args[0], node)
        if name in ("min", "max") and any(keyword.arg == "key" for keyword in node.keywords):
            return self._best(name, node)
        arguments = [self.evaluate(argument) for argument in node.args]
        if any(keyword.arg is None for keyword in node.keywords):
            self.refuse("** in a call", Instead.FUNCTION)
        named = {str(keyword.arg): self.evaluate(keyword.value) for keyword in node.keywords}
        return self.cases(callee, lambda callee: self.call_object(callee, arguments, named))

    def _take_generator(self, name: str, generator: ast.GeneratorExp, call: ast.Call) -> Value:
        """A generator expression is lazy, so it is read only where it is used up at once."""
        if call.keywords or len(call.args) != 1 + (name == "next"):
            self.refuse(f"this call of {name}", Instead.EXPRESSION)
        if name == "next" and not isinstance(call.args[1], ast.Constant):
            self.refuse("a default that is no constant", Instead.EXPRESSION)
        made = self._comprehension(generator, self.truth if name in ("any", "all") else lambda x: x)

        def take(listing: Listing) -> Value:
            if name != "next":
                return listing if name == "list" else self.call_library(name, [listing])
            return self.branch(
                self.truth(listing),
                lambda: self.item(listing, integer(0)),
                lambda: self.evaluate(call.args[1]),
            )

        return self.cases(made, take)

    def _best(self, name: str, call: ast.Call) -> Value:
        """`min` or `max` with a key. Of a list it is a walk, and then any one of the members."""
        options = {keyword.arg: keyword.value for keyword in call.keywords}
        key = as_lambda(options.pop("key"), self._reference)
        if key is None or options.keys() - ({"default"} if len(call.args) == 1 else set()):
            self.refuse(f"this call of {name}", Instead.KEY)

        def rank(item: Value) -> Value:
            outside, self.locals = self.locals, {**self.locals, key[0]: item}
            found, self.locals = self.evaluate(key[1]), outside
            return found

        def check_rank(item: Value) -> None:
            used, found = len(self.used), rank(item)
            if any(effect.kind == "write" for effect in self.effects):
                self.refuse("a key that changes the tables", Instead.KEY)
            terms = [*map(self.number, found if isinstance(found, tuple) else [found])]
            terms += [t for table in self.used[used:] for t in (table.owner, table.level)]
            for term in terms:
                if term is not None:
                    self.steady(term, but="loose")

        def best_of(source: Value, default: Value) -> Value:
            listing = replace(self.listing(source), order=object())
            self.each(source, check_rank)
            if not options:
                return self.item(listing, integer(0))
            return self.branch(
                self.truth(listing), lambda: self.item(listing, integer(0)), lambda: default
            )

        match call.args:
            case [first, second] if not self.depth:
                a, b = self.evaluate(first), self.evaluate(second)
                op = ast.Gt() if name == "min" else ast.Lt()
                is_second = self.on_pair(rank(a), rank(b), op, self.compare)
                return self.branch(is_second, lambda: b, lambda: a)
            case [ast.GeneratorExp() as generator]:
                source = self._comprehension(generator, lambda item: item)
            case [argument]:
                source = self.evaluate(argument)
            case _:
                self.refuse(f"this call of {name}", Instead.KEY)
        default = self.evaluate(options["default"]) if options else None
        return self.cases(source, lambda source: best_of(source, default))

    def _super(self) -> Matcher:
        function = self.stack[-1][0]
        first = [*function.node.args.posonlyargs, *function.node.args.args][:1]
        is_method = first and isinstance(self.locals[first[0].arg], Matcher)
        is_plain = is_method and self._look_up("super") == Library("super") and not self.depth
        if not (is_plain and function.owner and function.owner.parent):
            self.refuse("this use of super()", Instead.NAME)
        return Matcher(function.owner.parent)


def _are_literals(nodes: Sequence[ast.expr | None], kind: type) -> bool:
    return all(isinstance(node, ast.Constant) and type(node.value) is kind for node in nodes)


def _constant(value: object) -> Value:
    if isinstance(value, bool):
        return z3.BoolVal(value)
    if isinstance(value, int) and value.bit_length() <= _MOST_BITS:
        return integer(value)
    if isinstance(value, str):
        return Text(literal=value)
    return value if value is None or isinstance(value, float) else Unknown("such a constant")
