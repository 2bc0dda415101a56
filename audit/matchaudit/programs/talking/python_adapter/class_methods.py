"""Finding how to make an object of a class, update it and ask for its matching."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterator
from inspect import Parameter
from typing import Any, NamedTuple

from . import NO_FLAGS, Flags

_WEIGHT = re.compile(r"(?i)w|wt|wgt|cost|value|(edge_?)?weight")
_SEED = re.compile(r"(?i)\w*seed(_?val(ue)?)?|random_?state")
_SHORT = "s", "sd", "_"
"""These say as much as `seed` does, but only in the second place."""

_SIZE = re.compile(r"(?i)n|v|nv|size|order|count|capacity|\w*(vert|node)\w*|(max|num)_?[nv]?")
_OTHER_SIZE = re.compile(r"(?i)(n|num|max)_?(right|edges)")
"""A seed that was given for one of these would take all the memory."""

_SEED_TYPE = re.compile(r"(?i)\bint|any|object|hashable|seed")
_CONSTANTS = tuple("bcdklmpt")
_COINS = re.compile(r"(?i)rng|rand|rnd|coin|entropy")
_OTHER_USE = re.compile(
    r"(?i)n|num|max|min|use|is|with|on|.*(base|eps|alpha|beta|gamma|delta|tau|factor"
    r"|ratio$|prob|thresh|limit|bound|cap$|capacity|budget|cutoff|horizon|size|count|depth|length"
    r"|width|degree|level|step|round|iter|walk|tries|period|interval|timeout|thread|worker|job"
    r"|edge|graph|adj|vert|node|right|weight|label|match|mode|method|algo|strategy|policy|kind"
    r"|variant|order|name|option|config|param|setting|verbos|debug|log|trace|stat(s|istic)|hook"
    r"|callback|observer|listener|recorder|file|path).*"
)
"""A word in the name of an optional parameter that shows it to be for something else."""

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
    """A call of the factory. Each argument is a keyword or None, and `n` or `seed`."""

    arguments: list[tuple[str | None, str]]
    guess: str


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
        trace = (lambda *event: None) if self.flags.detail == "matching" else self._hear
        made = self._construct({"n": n, "seed": seed, "trace": trace, "base": self.flags.base})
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
            call = self.source.get(role, f"{role}({given})  # name the method")
            call = call.replace("u, v", f"u{shift}, v{shift}")
            updates += f"    def {role}(self, {given}):\n        self.inner.{call}\n\n"
        matching = self.source.get("matching", "matching()  # name the method")
        return _ADAPTER.format(
            module=module,
            top=name.partition(".")[0],
            trace="" if self.flags.detail == "matching" else ", trace, base",
            make=f"{name}({self.arguments})",
            updates=updates,
            matching=_reading(matching, "self.inner", "self.n"),
            recipe=recipe,
        )

    def _construct(self, values: dict[str, Any]) -> Any:
        if not self._ways:
            self._ways = self._ways_to_construct()
            self.arguments = _spelt(self._ways[0])
        way = self._ways[0].arguments
        arguments = [values[role] for key, role in way if not key]
        try:
            return self.factory(*arguments, **{key: values[role] for key, role in way if key})
        except (TypeError, AttributeError):
            if self._type is not None or not self.may_drop_seed:
                raise
        self.drop_seed()
        return self._construct(values)

    def _ways_to_construct(self) -> list[_Way]:
        """The best way and, if its seed is a guess that can be left out, the way without."""
        if not callable(self.factory):
            raise Misfit(f"it is of type {type(self.factory).__name__}, and cannot be called")
        outer = _parameters(self.factory)
        parameters = _parameters(self.factory, unwrap=True) if outer is None else outer
        told = _told(parameters or [], self.flags)
        roles = {**_roles([p for p in parameters or () if p.name not in told]), **told}
        missing = [p.name for p in parameters or () if p.default is p.empty and p.name not in roles]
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
            raise Misfit(f"it cannot be called without a value for `{'` and `'.join(missing)}`")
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
                doubts.append(f"both {' and '.join(found)}, and either may be the one to call")
            elif "..." in found[0]:
                doubts.append(f"{found[0]}, whose arguments are not known")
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
    guesses = [
        f"{role} for `{name}`"
        for name, role in roles.items()
        if name != role
        and not (_SIZE.fullmatch(name) if role == "n" else _SEED.fullmatch(name) or name in _SHORT)
    ]
    return _Way(arguments, " and ".join(guesses))


def _spelt(way: _Way) -> str:
    return ", ".join(f"{key}={role}" if key else role for key, role in way.arguments)


def _reading(call: str, owner: str, n: str) -> str:
    return f"[{owner}.{call} for v in range({n})]" if call.endswith("(v)") else f"{owner}.{call}"


def _parameters(function: Callable[..., object], unwrap: bool = False) -> list[Parameter] | None:
    """The named parameters, or None if `*args` or compiled code hides the first two."""
    try:
        parameters = list(inspect.signature(function, follow_wrapped=unwrap).parameters.values())
    except (TypeError, ValueError):
        return None
    if any(p.kind == p.VAR_POSITIONAL for p in parameters[:2]):
        return None
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def _told(parameters: list[Parameter], flags: Flags) -> dict[str, str]:
    """The parameters `trace` and `base`, where the detail calls for them."""
    if flags.detail == "matching":
        return {p.name: p.name for p in parameters if p.name == "trace" and p.default is p.empty}
    return {p.name: p.name for p in parameters if p.name in ("trace", "base")}


def _roles(parameters: list[Parameter]) -> dict[str, str]:
    """Which parameter gets `n`, and which `seed`. By any names, the first two may get them."""
    seeds = [p for p in parameters if _SEED.fullmatch(p.name) and type(p.default) is not bool][:1]
    others = [p for p in parameters if p not in seeds]
    required = [p for p in others if p.default is p.empty]
    sizes = [
        *required,
        *(p for p in others if _SIZE.fullmatch(p.name)),
        *(p for p in others[:1] if p.default is None or type(p.default) is int),
    ][:1]
    if not seeds and sizes == parameters[:1] and len(required) <= 2:
        seeds = [p for p in parameters[1:2] if p.kind != p.KEYWORD_ONLY and _may_be_seed(p)]
    return {**{p.name: "n" for p in sizes}, **{p.name: "seed" for p in seeds}}


def _may_be_seed(p: Parameter) -> bool:
    """Unless its default, its annotation or its name shows that it is for something else."""
    if p.default is p.empty:
        return not _OTHER_SIZE.fullmatch(p.name)
    if p.default is not None and type(p.default) is not int:
        return False
    if p.annotation is not p.empty and not _SEED_TYPE.search(str(p.annotation)):
        return False
    if p.name in _CONSTANTS and p.default not in (None, 0):
        return False
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", p.name)
    return bool(_COINS.search(p.name)) or not any(map(_OTHER_USE.fullmatch, words))


def _named(public: list[str], pattern: str) -> Iterator[str]:
    return (name for name in public if re.fullmatch(pattern, name.lower().replace("_", "")))


def _updates(made: object, public: list[str], role: str, given: str) -> list[str]:
    """The calls that may be the update. The plain name wins, and so do those that fit an edge."""
    calls: dict[str, object] = {}
    for name in [role, *_named(public, _UPDATES[role])]:
        method = getattr(made, name, None)
        if callable(method) and method not in calls.values():
            call = f"{name}({_edge_arguments(_parameters(method), given)})"
            if name == role and "..." not in call:
                return [call]
            calls[call] = method
    return [call for call in calls if "..." not in call] or list(calls)[:1]


def _edge_arguments(parameters: list[Parameter] | None, given: str) -> str:
    """How to pass what is `given`, which is `u, v` or `u, v, w`. What is not known is `...`."""
    if parameters is None:
        return given
    required = [p.name for p in parameters if p.default is p.empty]
    if len(required) == 1 and required[0] in ("edge", "e", "pair", "uv"):
        return f"({given})"
    if len(parameters) < 2:
        return "..."
    rest, weight = parameters[2:], []
    if given.endswith("w"):
        named = [p for p in rest if _WEIGHT.fullmatch(p.name)]
        takers = named or [p for p in rest[:1] if p.name in required]
        if len(takers) != 1:
            return "u, v, ..."
        is_third = takers[0] is rest[0] and rest[0].kind != Parameter.KEYWORD_ONLY
        weight = ["w" if is_third else f"{takers[0].name}=w"]
        rest = [p for p in rest if p is not takers[0]]
    return ", ".join(["u, v", *weight, *(f"{p.name}=..." for p in rest if p.name in required)])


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
    return sum(p.default is p.empty for p in _parameters(getattr(made, name)) or ())
