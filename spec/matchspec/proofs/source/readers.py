"""Whether a function that no update calls only reads, so that a user's call of it spoils nothing.

It is judged by the names that it mentions, called or not, and is never executed. The state is held
in dicts, vertices and one generator. So it is enough that the function assigns to no attribute,
changes no dict but one that it has made, and names nothing that could.
"""

import ast
import builtins
from collections import Counter
from collections.abc import Collection, Iterator
from random import Random

from matchspec.proofs.source.notes import LOG_METHODS
from matchspec.proofs.source.program import SYNTAX, Class, Function, Program
from matchspec.proofs.source.symbolic_values import Library, Value

_SYNTAX = (*SYNTAX, ast.DictComp, ast.SetComp, ast.Set, ast.YieldFrom)

_MAKERS = {"dict", "list", "set", "sorted", "collections.Counter", "collections.defaultdict"}
_HARMLESS = {
    *_MAKERS,
    *("abs", "all", "any", "bool", "divmod", "enumerate", "filter", "float", "format"),
    *("frozenset", "id", "int", "isinstance", "iter", "len", "map", "max", "min", "next", "pow"),
    *("print", "range", "repr", "reversed", "round", "str", "sum", "tuple", "type", "zip"),
    *("IndexError", "KeyError", "RuntimeError", "TypeError", "ValueError", "AssertionError"),
    *("operator.index", "operator.itemgetter", "sys.stderr", "sys.stdout", "typing.SupportsIndex"),
    *("statistics.mean", "statistics.median"),
    *(f"logging.{name}" for name in LOG_METHODS),
}
_CHANGERS = {"clear", "pop", "popitem", "setdefault", "subtract", "update", *vars(Random)}
_CHANGERS |= {"random", "getrandbits", "mro"}
_OF_VALUES = {*LOG_METHODS, *(n for t in (Counter, list, set, str, int) for n in dir(t))}
_OF_VALUES = {name for name in _OF_VALUES if not name.startswith("_")} | {"__name__"}


class Readers:
    """The functions of `program`. Those named in `proved` are known to leave the state as it is."""

    def __init__(self, program: Program, proved: Collection[Function | None]) -> None:
        self._functions, self._proved = program.functions, proved
        self._fields = {name for each in program.functions for name in each.stored_attributes}

    def first_doubt(self, function: Function) -> ast.AST | None:
        """The first part of `function` that may change the state, itself or through a call."""
        return next(self._doubts(function, {function}), None)

    def _doubts(self, function: Function, seen: set[Function]) -> Iterator[ast.AST]:
        def reads(value: Value) -> bool:
            if isinstance(value, Library):
                return value.name in _HARMLESS or value.name.startswith("math.")
            if not isinstance(value, Function) or value in seen or value in self._proved:
                return not isinstance(value, Class)
            seen.add(value)
            return not any(self._doubts(value, seen))

        def outer(node: ast.AST) -> Value:
            """What a name outside the function, or a name in such a module, stands for."""
            match node:
                case ast.Name(name) if name in function.module.names:
                    return function.module.names[name]
                case ast.Name(name) if hasattr(builtins, name):
                    return Library(name)
                case ast.Attribute(owner, name) if isinstance(module := outer(owner), Library):
                    return Library(f"{module.name}.{name}")
            return None

        def is_own(node: ast.AST) -> bool:
            return isinstance(node, ast.Name) and node.id in own

        def is_harmless(node: ast.AST) -> bool:
            match node:
                case ast.Name(name) if name in variables:
                    return True
                case ast.Name():
                    return reads(outer(node)) or node in modules
                case ast.Attribute(owner, name, ast.Load()):
                    methods = [f for f in self._functions if f.owner and f.node.name == name]
                    if name in _CHANGERS and not is_own(owner):
                        return False
                    is_known = methods or name in self._fields or name in _OF_VALUES
                    return all(map(reads, methods)) and bool(is_known or owner in modules)
                case ast.Attribute():
                    return False
                case ast.Subscript(owner, _, ast.Store() | ast.Del()):
                    return is_own(owner)
                case ast.AugAssign(_, ast.BitOr()):  # the one operator that changes a dict
                    return is_own(node.target)
            return isinstance(node, _SYNTAX)

        def is_made(node: ast.AST | None) -> bool:
            if isinstance(node, ast.Call) and not _names(node.func) & bound:
                return getattr(outer(node.func), "name", None) in _MAKERS
            return isinstance(node, ast.Dict | ast.DictComp | ast.List | ast.ListComp | ast.SetComp)

        parts = [part for statement in function.node.body for part in ast.walk(statement)]
        parameters = {p.arg for p in ast.walk(function.node.args) if isinstance(p, ast.arg)}
        variables = parameters | function.local_names
        bindings = [p for p in parts if isinstance(p, ast.Name) and isinstance(p.ctx, ast.Store)]
        bound = variables | {p.id for p in bindings} | {p.arg for p in parts if hasattr(p, "arg")}
        made = [t for p in parts if is_made(getattr(p, "value", None)) for t in _targets(p)]
        made += [p.target for p in parts if isinstance(p, ast.AugAssign)]
        others = {p.id for p in bindings if p not in made}
        own = variables - parameters - others - {p.arg for p in parts if isinstance(p, ast.arg)}
        modules = [
            part.value
            for part in parts
            if isinstance(part, ast.Attribute)
            and not _names(part) & bound
            and isinstance(outer(part), Library)
            and reads(outer(part))
        ]
        yield from (part for part in parts if not is_harmless(part))


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _targets(node: ast.AST) -> list[ast.expr]:
    if isinstance(node, ast.Assign):
        return node.targets
    return [node.target] if isinstance(node, ast.AnnAssign) else []
