"""What an expression of the source can stand for.

An int, a bool and a vertex are Z3 terms. None and tuples stand for themselves. The rest is here.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import z3

from matchspec.proofs.source.instead import Instead
from matchspec.proofs.symbolic_state import VERTEX, Term

Value = Any

TRACED = z3.Bool("traced")
CHOOSERS = {name: z3.Bool(f"has_{name}") for name in ("pick_mate", "pick_free")}

PLAIN_INT, OTHER_INTEGER, BOOL, NO_INTEGER = range(4)
"""The types that a caller's argument may have."""


def is_number(value: Value) -> bool:
    return isinstance(value, z3.ArithRef)


def is_truth(value: Value) -> bool:
    return isinstance(value, z3.BoolRef)


def is_vertex(value: Value) -> bool:
    return isinstance(value, z3.ExprRef) and value.sort().eq(VERTEX)


@dataclass(frozen=True, eq=False)
class Either:
    """`yes` where `test` holds, and otherwise `no`."""

    test: Term
    yes: Value
    no: Value


@dataclass(frozen=True, eq=False)
class Unknown:
    """A value that may be passed on, but not looked at."""

    what: str

    instead: ClassVar[Instead] = Instead.EXPRESSION


class Note(Unknown):
    """What an attribute holds that is not followed. It may be printed."""

    instead = Instead.NOTE


@dataclass(frozen=True, eq=False)
class Alias(Unknown):
    """A name for a type, which Python evaluates to `meaning`."""

    meaning: object


@dataclass(frozen=True, eq=False)
class Error(Unknown):
    """An exception that has been made, and can only be raised."""

    name: str


UNSET = Unknown("a variable that is not always set, or that a loop assigns")
"""Even to pass it on could raise."""


@dataclass(frozen=True)
class Library:
    """A built-in, or a module or function of the standard library, by its full name."""

    name: str


EXCEPTIONS = ("ValueError", "KeyError", "TypeError", "IndexError", "RuntimeError")
STREAMS = ("sys.stdout", "sys.stderr")


@dataclass(frozen=True, eq=False)
class Argument:
    """Whatever a caller passes for an integer. `number` means nothing for NO_INTEGER."""

    kind: Term
    number: Term


@dataclass(frozen=True, eq=False)
class TypeOf:
    kind: Term


@dataclass(frozen=True, eq=False)
class Text:
    """A string, made from `parts`."""

    parts: tuple[Value, ...] = ()
    literal: str | None = None


@dataclass(frozen=True, eq=False)
class Logger:
    """What `logging.getLogger` returns."""


@dataclass(frozen=True, eq=False)
class Tally:
    """A dict of counts, which has at least these `keys`."""

    keys: frozenset[str] = frozenset()
    has_default: bool = False


@dataclass(frozen=True, eq=False)
class Callback:
    """The caller's `trace`, `pick_mate` or `pick_free`."""

    name: str


@dataclass(frozen=True, eq=False)
class Generator:
    """A `random.Random`."""


@dataclass(frozen=True, eq=False)
class Matcher:
    """`self`. Through `super()`, methods are looked for in `start`."""

    start: Any = None


@dataclass(frozen=True, eq=False)
class Record:
    """A new `Vertex`, which is no vertex of the graph until it is stored."""

    fields: dict[str, Value]
    guards: tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Method:
    """A function of the source, or the name of a built-in method, bound to `receiver`."""

    receiver: Value
    function: Any


@dataclass(frozen=True, eq=False)
class Suspended:
    """A call of a generator function. It does nothing until it is yielded or run."""

    function: Any
    arguments: dict[str, Value]
    depth: int


@dataclass(frozen=True, eq=False)
class Table:
    """The dict that is O_owner, I_owner[level] or `_vertices`, as of `age` replacements.

    One that `is_view` can only be walked, searched and counted: it is the dict's `keys()`, or it
    is `()` if the list is absent.
    """

    relation: str
    owner: Term
    level: Term
    age: int
    is_view: bool = False


@dataclass(frozen=True, eq=False)
class Incoming:
    """The dict I_owner, from levels to lists, as of `age` replacements."""

    owner: Term
    age: int

    relation: ClassVar[str] = "lists"
    level: ClassVar[None] = None
    is_view: ClassVar[bool] = False


@dataclass(frozen=True, eq=False)
class Values:
    """`table.values()`."""

    table: Table | Incoming


@dataclass(frozen=True, eq=False)
class Detached:
    """A dict of the vertices X that satisfy `members`, which no table holds."""

    owner: Term
    members: Term
    depth: int
    level: Term = None
    copy_of: object = None
    is_by_id: bool = False
    is_view: bool = False


@dataclass(frozen=True, eq=False)
class Listing:
    """A list with one `element`, a value in X, for each vertex X that satisfies `members`.

    The members are neighbours of `owner`, if there is one, and came from I_owner[level], if there
    is a `level`. Their order is unknown, but lists with the same `order` agree on it.
    """

    owner: Term
    members: Term
    element: Value
    order: object
    depth: int
    level: Term = None
    is_sorted: bool = False


@dataclass(frozen=True, eq=False)
class Range:
    start: Term
    stop: Term


@dataclass(frozen=True, eq=False)
class Uniform:
    """One use of the generator: a float from 0 up to `bound`, or if `is_whole` an int."""

    use: object
    bound: Term
    is_whole: bool


@dataclass(frozen=True, eq=False)
class Answer:
    """The id that a chooser took from a list, or if `is_position` its index there."""

    order: object
    vertex: Term
    is_position: bool = False
