"""Finding how to make an object of a class, update it and ask for its matching."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator
from inspect import Parameter
from typing import Any, NamedTuple

from . import NO_FLAGS, Flags, seed_probe
from .parameters import (
    SEED,
    SHORT_SEEDS,
    SIZE,
    parameters_of,
    required,
    roles_of,
    suggests_other_use,
)

_WEIGHT = re.compile(r"(?i)w|wt|wgt|cost|value|(edge_?)?weight")
_HANDLERS = "handle", "on", "process"

# These are matched against a name in lower case and without its underscores.
_UPDATES = {
    "insert": "(handle|on|process)?(edge)?(insert|insertion|add|addition|new|link)(edge)?",
    "delete": "(handle|on|process)?(edge)?(delete|deletion|del|remove|removal|erase|cut)(edge)?",
}
_MATCHINGS = (
    "(get)?(current)?(maximal|maximum|max)?matching(edges|pairs)?",
    "(get)?(matchededges|matchedpairs|matches)",
    "(get)?(mate|partner)(s|of|array)?",
    "(get)?(current)?solution",
)

_WITHOUT = {"delete": " (if it only inserts, give --insert-only)"}

_ADAPTER = """\
from {module} import {top}


class Adapter:
    def __init__(self, n, seed{trace}):
        self.n = n
        self.inner = {make}

{updates}\
    def matching(self):
        answer = {matching}
        return {recipe}"""


class Misfit(Exception):
    """The class cannot be called in any way that is known."""


class _Way(NamedTuple):
    """A call of the factory. Each argument is a keyword or None, and a role such as `seed`.

    `unknown` is the parameter that gets the seed on a guess, and `size` names the one that gets n.
    """

    arguments: list[tuple[str | None, str]]
    guess: str
    unknown: Parameter | None = None
    size: str = ""


class Calls:
    """How the factory is called, as Python's source: `arguments`, and `source` for each method.

    `guess` says what was passed to a parameter whose name does not show that it is meant, and
    `gap` what the object may need that it is not given. `events` gathers what it tells `trace`.
    """

    def __init__(self, spec: str, factory: Any, flags: Flags = NO_FLAGS) -> None:
        self.spec = spec
        self.flags = flags
        self.events: list[Any] = []
        self._updates = {"insert": "u, v, w" if flags.weighted else "u, v"}
        if not flags.insert_only:
            self._updates["delete"] = "u, v"
        self.factory = factory
        self.arguments = "n, seed"
        self.gap = ""
        self.source: dict[str, str] = {}
        self._ways: list[_Way] = []
        self._type: type | None = None
        self._bind: Any = None

    @property
    def guess(self) -> str:
        return self._ways[0].guess if self._ways else ""

    @property
    def may_drop_seed(self) -> bool:
        """Whether the seed is given on a guess, and can be left out."""
        return len(self._ways) > 1

    def drop_seed(self) -> None:
        """From now on give no seed, if it can be left out."""
        del self._ways[:-1]
        self.arguments = _spelt(self._ways[0])

    def make(self, n: int, seed: int) -> Any:
        """A new object's `insert(u, v)`, `delete(u, v)` and `matching()`."""
        if not self._ways:
            self._ways = self._ways_to_construct()
            self.arguments = _spelt(self._ways[0])
            self._probe_seed(n, seed)
        made = self._construct(n, seed)
        if type(made) is not self._type:
            self._find_methods(made)
            self._type = type(made)
        return self._bind(made, n)

    def _hear(self, event: Any, *rest: Any) -> None:
        self.events.append((event, *rest) if rest or isinstance(event, str) else event)

    def describe(self, form: str | None) -> str:
        """The calls and the form of the matching, as a sentence."""
        name = self.spec.rpartition(":")[2]
        return (
            f"Called as {name}({self.arguments}){self.guess and f', with {self.guess}'}, then "
            f"{' and '.join(self.source[role] for role in self._updates)}; "
            f"{self.source['matching']} "
            + (f"is read as {form}." if form else "has shown no edge.")
        )

    def adapter(self, recipe: str = "answer", shift: str = "") -> str:
        """A module to paste, with all that is known filled in. `shift` is added to each vertex."""
        module, _, name = self.spec.rpartition(":")
        updates = ""
        for role, given in self._updates.items():
            call = self.source.get(role, f"{role}(...)  # name the method")
            call = call.replace("u, v", f"u{shift}, v{shift}")
            updates += f"    def {role}(self, {given}):\n        self.inner.{call}\n\n"
        matching = self.source.get("matching", "matching(...)  # name the method")
        return _ADAPTER.format(
            module=module,
            top=name.partition(".")[0],
            trace="" if self.flags.detail == "matching" else ", trace, base",
            make=f"{name}({self.arguments})",
            updates=updates,
            matching=_reading(matching, "self.inner", "self.n"),
            recipe=recipe,
        )

    def _probe_seed(self, n: int, seed: int) -> None:
        """Give the seed to a parameter of an unknown name only if nothing speaks against it."""
        way = self._ways[0]
        if way.unknown is None:
            return
        name, ways, self._ways = way.unknown.name, self._ways, [way]
        use = seed_probe.use_of(lambda value: self._exercise(max(n, 8), value), seed)
        self._ways, self._type = ways, None
        if use is None and suggests_other_use(way.unknown, way.size):
            use = "gives it a name or a type that is not a seed's"
        if use in (None, seed_probe.SEED):
            return
        if not self.may_drop_seed:
            self.arguments = self.arguments.replace("seed", "...", 1)
            why = f"it would be called with seed for `{name}`, which may not be meant, as it {use}"
            raise Misfit(why)
        self.drop_seed()

    def _exercise(self, n: int, seed: Any) -> None:
        """Fill and empty a small graph that any program accepts."""
        insert, delete, matching = self.make(n, seed)
        edges = [(u, n - 1 - v) for u in range(4) for v in range(4)]
        for edge in edges:
            insert(*edge, *[1] * self.flags.weighted)
        for edge in edges if delete else ():
            matching()
            delete(*edge)

    def _construct(self, n: int, seed: int) -> Any:
        trace = (lambda *event: None) if self.flags.detail == "matching" else self._hear
        values = {"n": n, "seed": seed, "trace": trace, "base": self.flags.base}
        way = self._ways[0].arguments
        arguments = [values[role] for key, role in way if not key]
        try:
            return self.factory(*arguments, **{key: values[role] for key, role in way if key})
        except (TypeError, AttributeError):
            if self._type is not None or not self.may_drop_seed:
                raise
        self.drop_seed()
        return self._construct(n, seed)

    def _ways_to_construct(self) -> list[_Way]:
        """The best way and, if its seed is a guess that can be left out, the way without."""
        if not callable(self.factory):
            raise Misfit(f"it is of type {type(self.factory).__name__}, and cannot be called")
        outer = parameters_of(self.factory)
        parameters = parameters_of(self.factory, unwrap=True) if outer is None else outer
        told = _told(parameters or [], self.flags)
        roles = {**roles_of([p for p in parameters or () if p.name not in told]), **told}
        missing = [p.name for p in required(parameters) if p.name not in roles]
        trace = [] if self.flags.detail == "matching" or "trace" in told else [("trace", "trace")]
        if parameters is None or (outer is None and missing):
            guess = "arguments that its signature does not name"
            both = [(None, "n"), (None, "seed")]
            return [_Way([*given, *trace], guess) for given in (both, both[:1])]
        if trace:
            raise Misfit(f"at detail `{self.flags.detail}` it needs a parameter named `trace`")
        if missing:
            given = [f"{name}={role}" for name, role in roles.items()]
            self.arguments = ", ".join([*given, *(f"{name}=..." for name in missing)])
            why = f"it cannot be called without a value for `{'` and `'.join(missing)}`"
            has_n = "n" in roles.values()
            raise Misfit(why if has_n else f"{why}, and n for `{missing[0]}` may not be meant")
        ways = [_way(parameters, roles)]
        for p in parameters:
            is_guess = roles.get(p.name) == "seed" and "seed" not in p.name.lower()
            if is_guess and p.default is not p.empty:
                ways.append(_way(parameters, {k: v for k, v in roles.items() if k != p.name}))
        return ways

    def _find_methods(self, made: object) -> None:
        public = [name for name in dir(made) if not name.startswith("_")]
        doubts = []
        for role, given in [*self._updates.items(), ("matching", "")]:
            found = _updates(made, public, role, given) if given else _matchings(made, public)
            if not found:
                doubts.append(f"no method {role}(), nor one of a like name{_WITHOUT.get(role, '')}")
                continue
            self.source[role] = found[0]
            if len(found) > 1:
                self.source[role] = f"CHOOSE(...)  # {' or '.join(found)}"
                doubts.append(f"both {' and '.join(found)}, and either may be the one to call")
            elif "..." in found[0]:
                takes_weight = any(map(_WEIGHT.fullmatch, re.findall(r"(\w+)=\.", found[0])))
                hint = " (to send weights, give --weighted)" * takes_weight
                doubts.append(f"{found[0]}, whose arguments are not known{hint}")
            elif role in _UPDATES and _is_deferred(getattr(made, found[0].partition("(")[0])):
                doubts.append(f"{found[0]}, which does nothing until it is awaited or iterated")
        if doubts:
            names = f". Its public names are: {', '.join(public[:40]) or 'none'}"
            raise Misfit(f"its {type(made).__name__} has {'; and '.join(doubts)}{names}")
        adders = list(_named(public, "(add|insert|new)(vertex|vertices|nodes?)"))
        self.gap = f"{adders[0]}() was not called" if adders else ""
        # The source that the report shows is the source that runs.
        updates = "".join(
            f"lambda {self._updates[role]}: made.{self.source[role]}, "
            if role in self._updates
            else "None, "
            for role in _UPDATES
        )
        matching = _reading(self.source["matching"], "made", "n")
        self._bind = eval(f"lambda made, n: ({updates}lambda: {matching})")


def _way(parameters: list[Parameter], roles: dict[str, str]) -> _Way:
    arguments: list[tuple[str | None, str]] = []
    for place, p in enumerate(parameters):
        if p.name in roles:
            in_place = p.kind != p.KEYWORD_ONLY and place == len(arguments)
            in_place = in_place and roles[p.name] in ("n", "seed")
            arguments.append((None if in_place else p.name, roles[p.name]))
    guesses = {role: name for name, role in roles.items() if not _says(name, role)}
    said = " and ".join(f"{role} for `{name}`" for role, name in guesses.items())
    unknown = next((p for p in parameters if p.name == guesses.get("seed")), None)
    return _Way(arguments, said, unknown, guesses.get("n", "n"))


def _says(name: str, role: str) -> bool:
    """Whether a parameter's name shows its role. `vertices` may be their number or a list."""
    if role == "n":
        return bool(SIZE.fullmatch(name)) and name not in ("vertices", "nodes")
    return name == role or bool(SEED.fullmatch(name)) or name in SHORT_SEEDS


def _spelt(way: _Way) -> str:
    return ", ".join(f"{key}={role}" if key else role for key, role in way.arguments)


def _reading(call: str, owner: str, n: str) -> str:
    is_of_one = call.endswith("(v)") and "#" not in call
    return f"[{owner}.{call} for v in range({n})]" if is_of_one else f"{owner}.{call}"


def _told(parameters: list[Parameter], flags: Flags) -> dict[str, str]:
    """The parameters `trace` and `base`, where the detail calls for them."""
    if flags.detail == "matching":
        return {p.name: p.name for p in parameters if p.name == "trace" and p.default is p.empty}
    return {p.name: p.name for p in parameters if p.name in ("trace", "base")}


def _named(public: list[str], pattern: str) -> Iterator[str]:
    return (name for name in public if re.fullmatch(pattern, name.lower().replace("_", "")))


def _updates(made: object, public: list[str], role: str, given: str) -> list[str]:
    """The calls that may be the update. The plain name wins, and so do those that fit an edge."""
    calls: dict[str, object] = {}
    for name in [role, *_named(public, _UPDATES[role])]:
        method = getattr(made, name, None)
        if callable(method) and method not in calls.values():
            call = f"{name}({_edge_arguments(parameters_of(method), given)})"
            if name == role and "..." not in call:
                return [call]
            calls[call] = method
    fitting = [call for call in calls if "..." not in call]
    if all(call.startswith(_HANDLERS) for call in fitting):  # perhaps inner steps
        return list(calls) if fitting else list(calls)[:1]
    return fitting


def _edge_arguments(parameters: list[Parameter] | None, given: str) -> str:
    """How to pass what is `given`, which is `u, v` or `u, v, w`. What is not known is `...`."""
    if parameters is None:
        return given
    needed = [p.name for p in required(parameters)]
    if len(needed) == 1 and needed[0] in ("edge", "e", "pair", "uv"):
        return f"({given})"
    if len(parameters) < 2:
        return "..."
    rest, weight = parameters[2:], []
    if given.endswith("w"):
        named = [p for p in rest if _WEIGHT.fullmatch(p.name)]
        takers = named or [p for p in rest[:1] if p.name in needed]
        if len(takers) != 1:
            return "u, v, ..."
        is_third = takers[0] is rest[0] and rest[0].kind != Parameter.KEYWORD_ONLY
        weight = ["w" if is_third else f"{takers[0].name}=w"]
        rest = [p for p in rest if p is not takers[0]]
    return ", ".join(["u, v", *weight, *(f"{p.name}=..." for p in rest if p.name in needed)])


def _matchings(made: object, public: list[str]) -> list[str]:
    """The expressions that may give the matching: of the best names, methods before attributes."""
    if _is_method(made, "matching") and not _required(made, "matching"):
        return ["matching()"]
    for pattern in _MATCHINGS:
        names = list(_named(public, pattern))
        methods = {getattr(made, name): name for name in names if _is_method(made, name)}
        of_a_vertex = "v" if "mate" in pattern else "..."
        calls = [
            f"{name}({('', of_a_vertex, '...')[min(_required(made, name), 2)]})"
            for name in methods.values()
        ]
        getters = [call for call in calls if call.endswith("()")]
        attributes = [name for name in names if not _is_method(made, name)]
        if any(call.startswith("max") for call in getters):  # which may compute one afresh
            return getters + attributes
        if names:
            return getters or attributes or calls
    return []


def _is_deferred(method: object) -> bool:
    return inspect.iscoroutinefunction(method) or inspect.isgeneratorfunction(method)


def _is_method(made: object, name: str) -> bool:
    """A property is not read here, since it may have no value before the first update."""
    is_property = isinstance(getattr(type(made), name, None), property)
    return not is_property and callable(getattr(made, name, None))


def _required(made: object, name: str) -> int:
    return len(required(parameters_of(getattr(made, name))))
