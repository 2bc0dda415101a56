"""Statements, and the calls of the source's own functions."""

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import is_not
from typing import NoReturn

from matchspec.proofs.execution import Remark, Run
from matchspec.proofs.source.expressions import Expressions
from matchspec.proofs.source.idioms import in_plain_form, without_appends, without_endless_loops
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import TRUE
from matchspec.proofs.source.program import Function, assigned_names
from matchspec.proofs.source.symbolic_values import UNSET, Error, Library, Tally, Value
from matchspec.proofs.symbolic_state import integer


class Interpreter(Expressions):
    def __init__(self, run: Run, entered: set[Function]) -> None:
        super().__init__(run)
        self.entered = entered

    def resume(self, call: Value, is_yielded: bool) -> None:
        raise NotImplementedError

    def on_raise(self, exception: str) -> NoReturn:
        self.crash(f"it raises {exception}")

    # Functions

    def bind(
        self, function: Function, arguments: Sequence[Value], named: dict[str, Value]
    ) -> dict[str, Value]:
        """Each parameter's value, in the order of the signature."""
        if function.refusal:
            raise function.refusal
        given = function.node.args
        positional = [parameter.arg for parameter in (*given.posonlyargs, *given.args)]
        keywords = [parameter.arg for parameter in given.kwonlyargs]
        defaults = function.defaults
        bound = dict(zip(positional, arguments, strict=False))
        can_be_named = {*positional[len(given.posonlyargs) :], *keywords} - bound.keys()
        missing = {*positional, *keywords} - bound.keys() - named.keys() - defaults.keys()
        if len(arguments) > len(positional) or missing or not named.keys() <= can_be_named:
            self.crash(f"TypeError: the arguments do not fit {function.node.name}")
        bound |= named
        return {
            name: bound[name] if name in bound else self.evaluate(defaults[name])
            for name in (*positional, *keywords)
        }

    def execute(self, function: Function, arguments: dict[str, Value]) -> Value:
        """Its body. The attributes of `self` that are followed travel as locals named `.name`."""
        if any(function is caller for caller, _ in self.stack):
            self.refuse(f"this recursive call of {function.node.name}", Instead.RECURSION)
        self.entered.add(function)
        caller, stack = self.locals, self.stack
        self.locals = _attributes(caller) | arguments
        self.stack += ((function, function.node.lineno),)
        try:
            return self.block(function.node.body)
        finally:
            self.locals, self.stack = caller | _attributes(self.locals), stack

    # Statements

    def block(self, statements: Sequence[ast.stmt]) -> Value:
        """Returns what a `return` gives. A statement that may hold one takes the rest with it."""
        statements = without_appends(without_endless_loops(statements))
        for index, statement in enumerate(statements):
            self._go_to(statement)
            match statement:
                case ast.Return(value):
                    return value and self.evaluate(value)
                case ast.Continue():
                    return None
                case ast.If() | ast.For() if _may_leave(statement):
                    return self._compound(statement, statements[index + 1 :])
                case ast.If() | ast.For():
                    self._compound(statement, [])
                case _:
                    self._simple(statement)
        return None

    def _go_to(self, node: ast.stmt) -> None:
        self.stack = (*self.stack[:-1], (self.stack[-1][0], node.lineno))

    def _simple(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Pass() | ast.AnnAssign(ast.Name(), value=None):
                pass
            case ast.Expr(ast.Yield(call)) if call:
                self.cases(self.evaluate(call), lambda call: self.resume(call, is_yielded=True))
            case ast.Expr(value):
                self.evaluate(value)
            case ast.Assign(targets, value):
                result = self.evaluate(value)
                for target in targets:
                    self.assign(target, result)
            case ast.AnnAssign(target, _, value) if value:
                self.assign(target, self.evaluate(value))
            case ast.AugAssign(ast.Name() | ast.Attribute(ast.Name()) as target, op, value):
                old = self.number(self.evaluate(target))  # on a list it would work in place
                self.assign(target, self.on_pair(old, self.evaluate(value), op, self.binary))
            case ast.AugAssign(ast.Subscript(container, index), op, value):
                tally, key = self.evaluate(container), self.evaluate(index)
                if not isinstance(tally, Tally):
                    self.refuse("this change of an item", Instead.TALLY)
                new = self.on_pair(self.get_item(tally, key), self.evaluate(value), op, self.binary)
                self.set_item(tally, key, new)
            case ast.Delete([ast.Subscript(container, key)]):
                table, found = self.evaluate(container), self.evaluate(key)
                self.cases(table, lambda t: self.cases(found, lambda k: self.delete_item(t, k)))
            case ast.Assert(test):
                with self.skippable("an `assert`"):
                    self.need("structures/no-exception", "AssertionError", self.test(test))
            case ast.Raise(exception, None) if exception:
                raised = self.evaluate(exception)
                if not isinstance(raised, Library | Error):
                    self.refuse("this exception", Instead.RAISE)
                if self.optional:
                    self.crash(f"it raises {raised.name} in {self.optional}, which may be skipped")
                self.on_raise(raised.name)
            case ast.While(test, body, []) if not _may_leave(statement):
                names = assigned_names(body) | self.followed_attributes(body)
                self.repeat(names, lambda: self.test(test), lambda: self.block(body))
            case ast.While():
                self.refuse("a `while` loop with an `else`, or with such an exit", Instead.WHILE)
            case _:
                self.refuse("this statement", Instead.STATEMENT)

    def followed_attributes(self, body: list[ast.stmt]) -> set[str]:
        parts = (part for statement in body for part in ast.walk(statement))
        stored = (p for p in parts if isinstance(p, ast.Attribute) and isinstance(p.ctx, ast.Store))
        return {f".{part.attr}" for part in stored} & self.locals.keys()

    @contextmanager
    def skippable(self, what: str) -> Iterator[None]:
        """Python may not run what is inside, so it must do nothing."""
        before, spent = (self.relations, self.sparse, self.run.state), self.spent
        variables, outside, self.optional = self.locals, self.optional, what
        try:
            yield
        finally:
            self.optional = outside
        self.check_unchanged(variables)
        after = self.relations, self.sparse, self.run.state
        if any(map(is_not, before, after)) or spent != self.spent:
            self.refuse(f"{what} that has an effect", Instead.EFFECT)

    def _compound(self, statement: ast.If | ast.For, rest: Sequence[ast.stmt]) -> Value:
        if isinstance(statement, ast.If):
            test, place = self.test(statement.test), self.place()

            def side(body: list[ast.stmt], outcome: str) -> Value:
                if not (self.guards or self.stack[1:] or isinstance(statement.test, ast.Constant)):
                    text = f"{place.short}: `{ast.unparse(statement.test)}` is {outcome}"
                    self.run.remarks.append(Remark(len(self.run.steps), TRUE, text))
                return self.block([*body, *rest])

            return self.branch(
                test, lambda: side(statement.body, "true"), lambda: side(statement.orelse, "false")
            )
        loop = in_plain_form(statement)
        source = self.evaluate(loop.iter)
        if _may_leave(statement):
            return self.cases(source, lambda source: self._first(loop, source, rest))
        self.cases(source, lambda source: self._for(loop, source))
        return self.block(statement.orelse)

    def _for(self, loop: ast.For, source: Value) -> None:
        def one_round(item: Value) -> None:
            self.assign(loop.target, item)
            self.block(loop.body)

        if isinstance(source, tuple):
            for item in source:
                one_round(item)
            return
        unknown = dict.fromkeys(assigned_names([loop]), UNSET)
        self.locals = outside = self.locals | unknown
        self.each(source, one_round)
        self.locals = outside

    def _first(self, loop: ast.For, source: Value, rest: Sequence[ast.stmt]) -> Value:
        """A loop that is left at the first item that passes a test."""
        match loop:
            case ast.For(ast.Name(name), _, [ast.If(test, [*body, last], [])], orelse) if (
                isinstance(last, ast.Break | ast.Return)
                and not any(
                    isinstance(p, ast.Break | ast.Continue) for s in body for p in ast.walk(s)
                )
            ):
                clause = ast.comprehension(loop.target, loop.iter, [test], 0)
                found = self.listed(ast.Name(name), [clause], source, lambda item: item)
            case _:
                self.refuse(
                    "a loop that is left early, other than as `if test: ...; break`", Instead.FOR
                )

        def with_item() -> Value:
            self.assign(loop.target, self.item(found, integer(0)))
            return self.block([*body, *(rest if isinstance(last, ast.Break) else [last])])

        self.locals = self.locals | {name: UNSET}
        return self.branch(self.truth(found), with_item, lambda: self.block([*orelse, *rest]))


def _attributes(variables: dict[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in variables.items() if name[0] == "."}


def _may_leave(statement: ast.stmt) -> bool:
    """Whether it has a way out but its end. The `continue` of a loop inside it is none."""
    if isinstance(statement, ast.If):
        return any(map(_may_leave, [*statement.body, *statement.orelse]))
    if isinstance(statement, ast.For):
        exits = any(isinstance(part, ast.Return | ast.Break) for part in ast.walk(statement))
        return exits or any(map(_may_leave, statement.orelse))
    return any(isinstance(p, ast.Return | ast.Break | ast.Continue) for p in ast.walk(statement))
