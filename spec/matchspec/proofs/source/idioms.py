"""Common ways to write a loop or a key, turned into the ones that the interpreter has rules for."""

import ast
from collections.abc import Callable, Sequence

from matchspec.proofs.source.symbolic_values import Library, Value

_EXITS = ast.Break | ast.Continue | ast.Return


def in_plain_form(loop: ast.For) -> ast.For:
    """With a tuple for a list that is written out, and `if not t: rest` for `if t: continue`."""
    source, body = loop.iter, loop.body
    if isinstance(source, ast.List) and source.elts:
        source = ast.Tuple(source.elts, ast.Load())
    match body:
        case [ast.If(test, [ast.Continue()], []) as skip, *rest] if rest:
            body = [ast.copy_location(ast.If(ast.UnaryOp(ast.Not(), test), rest, []), skip)]
    return ast.copy_location(ast.For(loop.target, source, body, loop.orelse), loop)


def without_endless_loops(statements: Sequence[ast.stmt]) -> Sequence[ast.stmt]:
    """With `a; while not t: b; a` and then `c`, for `while True: a; if t: c; break; b`."""
    return [part for each in statements for part in _tested_first(each) or [each]]


def _tested_first(loop: ast.stmt) -> list[ast.stmt] | None:
    match loop:
        case ast.While(ast.Constant(value), body, []) if value:
            exits = [part for part in ast.walk(loop) if isinstance(part, _EXITS)]
        case _:
            return None
    for index, statement in enumerate(body if len(exits) == 1 else []):
        match statement:
            case ast.If(test, [*ending, last], staying) if last is exits[0]:
                test = ast.UnaryOp(ast.Not(), test)
            case ast.If(test, staying, [*ending, last]) if last is exits[0]:
                pass
            case _:
                continue
        if isinstance(last, ast.Continue):
            return None
        before, after = body[:index], [*staying, *body[index + 1 :]]
        rounds = ast.copy_location(ast.While(test, [*after, *before], []), loop)
        return [*before, rounds, *ending, *([last] if isinstance(last, ast.Return) else [])]
    return None


def as_lambda(key: ast.expr, meaning: Callable[[ast.expr], Value]) -> tuple[str, ast.expr] | None:
    """The parameter and the body of a `key=`. The parameter that is made up hides no variable."""
    item = ast.Name("<item>", ast.Load())
    match key:
        case ast.Lambda(ast.arguments([], [only], None, [], [], None, []), body):
            return only.arg, body
        case ast.Call(ast.Name() | ast.Attribute() as maker, [ast.Constant(str(name))], []):
            is_getter = meaning(maker) == Library("operator.attrgetter") and name.isalpha()
            return (item.id, ast.Attribute(item, name, ast.Load())) if is_getter else None
        case ast.Name() | ast.Attribute(ast.Name()):
            meaning(key)  # even with no item, it must exist
            return item.id, ast.Call(key, [item], [])
    return None


def without_appends(statements: Sequence[ast.stmt]) -> Sequence[ast.stmt]:
    """With a comprehension for each `xs = []` that the next statement, a loop, appends to."""
    found = list(statements)
    for index in range(1, len(found)):
        match found[index - 1], found[index]:
            case (
                ast.Assign([ast.Name() as target], ast.List([]))
                | ast.AnnAssign(ast.Name() as target, _, ast.List([])),
                ast.For(ast.Name(), orelse=[]) as loop,
            ) if made := _comprehension(target.id, in_plain_form(loop)):
                # The loop also overwrites its variable, which one over a list leaves unknown.
                emptied = ast.For(loop.target, ast.List([], ast.Load()), [], [])
                found[index - 1] = ast.copy_location(ast.Assign([target], made), loop)
                found[index] = ast.copy_location(emptied, loop)
    return found


def _comprehension(name: str, loop: ast.For) -> ast.ListComp | None:
    tests: list[ast.expr] = []
    body = loop.body
    while len(body) == 1 and isinstance(body[0], ast.If) and not body[0].orelse:
        tests, body = [*tests, body[0].test], body[0].body
    uses = [part for part in ast.walk(loop) if isinstance(part, ast.Name) and part.id == name]
    match body:
        case [ast.Expr(ast.Call(ast.Attribute(owner, "append"), [item], []))] if uses == [owner]:
            return ast.ListComp(item, [ast.comprehension(loop.target, loop.iter, tests, 0)])
    return None
