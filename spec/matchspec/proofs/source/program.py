"""The modules of the reference as syntax trees, and what each name in them is bound to."""

import ast
import builtins
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name

from matchspec.proofs.execution import Place
from matchspec.proofs.obligation import Unread
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.symbolic_values import Alias, Library, Logger, Value

MODULES = ("solomon", "vertex", "arguments", "capped")
"""The modules of `matchref` that are read."""

_LIBRARIES = (
    *("__future__", "collections", "collections.abc", "logging", "math", "operator", "random"),
    *("statistics", "sys", "typing"),
)
_SPECIAL_METHODS = ("__init__", "__repr__", "__str__", "__len__", "__contains__", "__iter__")
_CALL_STACK = "matchref.calls"

SYNTAX = (
    *(ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Delete, ast.Expr, ast.Pass, ast.Return),
    *(ast.If, ast.For, ast.While, ast.Break, ast.Continue, ast.Assert, ast.Raise, ast.Yield),
    *(ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.IfExp, ast.Call, ast.keyword),
    *(ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Slice, ast.Starred),
    *(ast.Tuple, ast.List, ast.Dict, ast.ListComp, ast.GeneratorExp, ast.comprehension),
    *(ast.JoinedStr, ast.FormattedValue, ast.Lambda, ast.arguments, ast.arg),
    *(ast.expr_context, ast.boolop, ast.operator, ast.unaryop, ast.cmpop),
)
_TYPE_SYNTAX = (
    *(ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Tuple, ast.List),
    *(ast.BinOp, ast.BitOr, ast.Load),
)
_TYPE_VAR, _LAZY_TYPES = Library("typing.TypeVar"), Library("__future__.annotations")


class Unreadable(Exception):
    """The source does something that the prover has no rule for."""

    def __init__(self, place: Place, what: str, instead: str) -> None:
        self.unread = Unread(place, what, instead)
        super().__init__(str(self.unread))


@dataclass(frozen=True)
class File:
    name: str
    text: str


def installed(module: str) -> File:
    """A module of the installed reference, found without importing it."""
    package = find_spec("matchref")
    assert package and package.origin
    path = Path(package.origin).with_name(f"{module}.py")
    return File(str(path), path.read_text(encoding="utf-8"))


@dataclass(eq=False)
class Module:
    file: File
    names: dict[str, Value] = field(default_factory=dict)

    @cached_property
    def _lines(self) -> list[str]:
        return self.file.text.split("\n")

    def place(self, line: int) -> Place:
        return Place(self.file.name, line, "".join(self._lines[line - 1 : line]).strip())

    def refusal(self, node: ast.AST, what: str, instead: Instead) -> Unreadable:
        return Unreadable(self.place(getattr(node, "lineno", 1)), what, instead)


@dataclass(eq=False)
class Class:
    name: str
    parent: "Class | None"
    module: Module
    place: Place
    methods: dict[str, "Function"] = field(default_factory=dict)
    slots: set[object] | None = None

    def find(self, name: str) -> "Function | None":
        return self.methods.get(name) or (self.parent.find(name) if self.parent else None)


@dataclass(eq=False)
class Function:
    node: ast.FunctionDef
    module: Module
    owner: Class | None

    @cached_property
    def refusal(self) -> Unreadable | None:
        """Why it cannot be executed. That is no fault in a function that no update calls."""
        if self.node.decorator_list:
            return self.module.refusal(self.node, "a function with a decorator", Instead.FUNCTION)
        for part in (part for statement in self.node.body for part in ast.walk(statement)):
            is_lazy = isinstance(part, ast.Lambda) and _yields(part)
            if is_lazy or not isinstance(part, SYNTAX) or getattr(part, "is_async", False):
                instead = Instead.STATEMENT if isinstance(part, ast.stmt) else Instead.EXPRESSION
                return self.module.refusal(part, f"Python's {type(part).__name__}", instead)
        return None

    @cached_property
    def is_generator(self) -> bool:
        return _yields(self.node)

    @cached_property
    def defaults(self) -> dict[str, ast.expr]:
        given = self.node.args
        positional = reversed([*given.posonlyargs, *given.args])
        pairs = zip(given.kwonlyargs, given.kw_defaults, strict=True)
        found = [*zip(positional, reversed(given.defaults), strict=False), *pairs]
        return {parameter.arg: default for parameter, default in found if default}

    @cached_property
    def local_names(self) -> set[str]:
        return assigned_names(self.node.body)

    @cached_property
    def stored_attributes(self) -> set[str]:
        parts = (part for part in ast.walk(self.node) if isinstance(part, ast.Attribute))
        return {part.attr for part in parts if not isinstance(part.ctx, ast.Load)}

    @property
    def place(self) -> Place:
        return self.module.place(self.node.lineno)


def _yields(node: ast.AST) -> bool:
    return any(isinstance(part, ast.Yield) for part in ast.walk(node))


def assigned_names(body: list[ast.stmt]) -> set[str]:
    """The variables that `body` binds. Those of a comprehension are its own."""

    def names(node: ast.AST) -> Iterator[str]:
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif not isinstance(node, ast.comprehension):
            for child in ast.iter_child_nodes(node):
                yield from names(child)

    return {name for statement in body for name in names(statement)}


class Program:
    """The installed reference, with `edited` files in place of its own."""

    def __init__(self, edited: Mapping[str, File]) -> None:
        self._edited = edited
        self._modules: dict[str, Module] = {}
        self._loading: list[str] = []
        self.functions: list[Function] = []

    def find_class(self, module: str, name: str) -> Class:
        found = self.module(module).names.get(name)
        if not isinstance(found, Class):
            raise Unreadable(
                self.module(module).place(1), f"a module without the class {name}", Instead.CLASS
            )
        return found

    def changing_attributes(self) -> set[str]:
        """The names of the attributes that are assigned anywhere outside a constructor."""
        others = (function for function in self.functions if function.node.name != "__init__")
        return {name for function in others for name in function.stored_attributes}

    def module(self, name: str) -> Module:
        if name not in self._modules:
            module = Module(self._edited.get(name) or installed(name))
            # `ast.parse` alone accepts some files that Python does not.
            compile(module.file.text, module.file.name, "exec", dont_inherit=True)
            self._loading.append(name)
            try:
                for statement in ast.parse(module.file.text).body:
                    for bound, value in self._bindings(module, statement):
                        if bound in module.names or _is_special(bound):
                            raise module.refusal(
                                statement, f"this binding of {bound}", Instead.MODULE
                            )
                        module.names[bound] = value
            finally:
                self._loading.pop()
            self._modules[name] = module
        return self._modules[name]

    def _bindings(self, module: Module, statement: ast.stmt) -> Iterator[tuple[str, Value]]:
        match statement:
            case ast.Expr(ast.Constant()):
                pass
            case ast.If(test, _, []) if ast.unparse(test) == "__name__ == '__main__'":
                pass
            case ast.Expr(ast.Call()) if _sets_log_level(module, statement):
                pass
            case ast.Import(names):
                for alias in names:
                    if alias.name not in _LIBRARIES or "." in alias.name:
                        what = f"the import of {alias.name}"
                        raise module.refusal(statement, what, Instead.IMPORT)
                    yield alias.asname or alias.name, Library(alias.name)
            case ast.ImportFrom(str(origin), names, 0):
                for alias in names:
                    found = self._imported(origin, alias.name)
                    if found is None:
                        raise module.refusal(
                            statement, f"the import of {origin}.{alias.name}", Instead.IMPORT
                        )
                    yield alias.asname or alias.name, found
            case ast.FunctionDef():
                yield statement.name, self._function(module, statement, None)
            case ast.ClassDef():
                yield statement.name, self._class(module, statement)
            case ast.Assign([ast.Name(name)], value):
                yield name, _constant(module, value)
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                _check_type(module, annotation)
                _evaluated(module, annotation, module.names)
                yield name, _constant(module, value)
            case _:
                raise module.refusal(statement, "this statement outside a function", Instead.MODULE)

    def _imported(self, origin: str, name: str) -> Value:
        package, _, module = origin.partition(".")
        if package == "matchref" and module in MODULES and module not in self._loading:
            found = self.module(module).names.get(name)
            return None if found == _LAZY_TYPES else found  # that works only from `__future__`
        if origin == _CALL_STACK:
            exists = name in ("Calls", "run")
        else:
            is_known = origin in _LIBRARIES or origin == "matchspec.events"
            exists = is_known and hasattr(import_module(origin), name)
        return Library(f"{origin}.{name}") if exists else None

    def _class(self, module: Module, node: ast.ClassDef) -> Class:
        bases = [module.names.get(b.id) if isinstance(b, ast.Name) else None for b in node.bases]
        is_plain = not (node.decorator_list or node.keywords or _is_generic(node))
        if not is_plain or len(bases) > 1 or not all(isinstance(base, Class) for base in bases):
            raise module.refusal(
                node, "a class with a decorator, or with such a base", Instead.CLASS
            )
        made = Class(node.name, bases[0] if bases else None, module, module.place(node.lineno))
        for statement in node.body:
            match statement:
                case ast.Expr(ast.Constant()) | ast.Pass():
                    pass
                case ast.Assign([ast.Name("__slots__")], ast.Tuple(items)) if all(
                    isinstance(item, ast.Constant) for item in items
                ):
                    made.slots = {ast.literal_eval(item) for item in items}
                case ast.FunctionDef(name) if name not in made.methods:
                    if _is_special(name) and name not in _SPECIAL_METHODS:
                        raise module.refusal(statement, f"the special method {name}", Instead.CLASS)
                    made.methods[name] = self._function(module, statement, made)
                case _:
                    raise module.refusal(statement, "this statement in a class", Instead.CLASS)
        for slot in made.slots or ():
            is_name = isinstance(slot, str) and slot.isidentifier() and not _is_special(slot)
            if not is_name or slot in made.methods:
                raise module.refusal(node, f"a class with the slot {slot!r}", Instead.CLASS)
        return made

    def _function(self, module: Module, node: ast.FunctionDef, owner: Class | None) -> Function:
        given = node.args
        names = module.names | (owner.methods if owner else {})
        decorators = {*map(ast.unparse, node.decorator_list)} - ({"property"} - names.keys())
        if decorators or given.vararg or given.kwarg or _is_generic(node):
            raise module.refusal(
                node, "a function with a decorator, *args or **kwargs", Instead.FUNCTION
            )
        for default in (*given.defaults, *given.kw_defaults):
            if default is not None and not _is_literal(default):
                raise module.refusal(default, "a default that is no constant", Instead.FUNCTION)
        parameters = (*given.posonlyargs, *given.args, *given.kwonlyargs)
        for annotation in (node.returns, *(parameter.annotation for parameter in parameters)):
            if annotation is not None:
                _check_type(module, annotation)
                if _LAZY_TYPES not in module.names.values():
                    _evaluated(module, annotation, names)
        if mangled := next((each for each in parameters if _is_special(each.arg)), None):
            raise module.refusal(mangled, f"the special name {mangled.arg}", Instead.FUNCTION)
        for part in (part for statement in node.body for part in ast.walk(statement)):
            name = getattr(part, "attr", None) or getattr(part, "id", "")
            if _is_special(name) and name not in ("__init__", "__name__", "__sizeof__"):
                raise module.refusal(part, f"the special name {name}", Instead.FUNCTION)
            if isinstance(part, ast.AnnAssign):
                _check_type(module, part.annotation)
        self.functions.append(Function(node, module, owner))
        return self.functions[-1]


def _is_special(name: str) -> bool:
    return name.startswith("__")


def _is_generic(node: ast.AST) -> bool:
    return bool(getattr(node, "type_params", None))


def _is_literal(node: ast.expr) -> bool:
    match node:
        case ast.Constant() | ast.UnaryOp(ast.USub(), ast.Constant(int() | float())):
            return True
    return False


def _constant(module: Module, node: ast.expr) -> Value:
    """A name at the top of a module stands for a literal, a logger or a type."""
    match node:
        case _ if _is_literal(node):
            return node
        case ast.Call(ast.Name(name), [ast.Constant()], []) if module.names.get(name) == _TYPE_VAR:
            pass
        case ast.Call(maker, [] | [ast.Constant(str()) | ast.Name("__name__")], []) if (
            _full_name(module, maker) == "logging.getLogger"
        ):
            return Logger()
        case _:
            _check_type(module, node, Instead.MODULE)
    return Alias("a type", _evaluated(module, node, module.names))


def _full_name(module: Module, node: ast.expr) -> str | None:
    """Of something imported from a library."""
    first, dot, rest = ast.unparse(node).partition(".")
    found = module.names.get(first)
    return found.name + dot + rest if isinstance(found, Library) else None


def _sets_log_level(module: Module, statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(ast.Call(callee, [], [ast.keyword("level", level)])):
            is_level = _full_name(module, level) in ("logging.DEBUG", "logging.INFO")
            return is_level and _full_name(module, callee) == "logging.basicConfig"
    return False


def _check_type(module: Module, annotation: ast.expr, instead: Instead = Instead.TYPE) -> None:
    """Python evaluates most annotations, so they must be unable to do anything."""
    if not all(isinstance(part, _TYPE_SYNTAX) for part in ast.walk(annotation)):
        raise module.refusal(annotation, "this expression, which is no type or literal", instead)


def _evaluated(module: Module, type_: ast.expr, names: Mapping[str, Value]) -> object:
    """A type, which calls nothing, can still raise when the module is imported."""
    stand_ins = {name: _stand_in(value) for name, value in names.items()}
    try:
        return eval(compile(ast.Expression(type_), module.file.name, "eval"), stand_ins)
    except Exception as error:
        raise module.refusal(type_, f"this type, which raises {error!r}", Instead.TYPE) from error


def _stand_in(value: Value) -> object:
    if isinstance(value, Alias):
        return value.meaning
    if isinstance(value, Library):
        return library_object(value.name)
    if isinstance(value, Class):
        return type(value.name, (), {})
    return ast.literal_eval(value) if isinstance(value, ast.expr) else object()


def library_object(name: str) -> object:
    """What a `Library` stands for. The reference's own names get objects of the same kind."""
    if name.startswith(_CALL_STACK):
        return Iterator[object] if name.endswith(".Calls") else object()
    return getattr(builtins, name) if hasattr(builtins, name) else resolve_name(name)
