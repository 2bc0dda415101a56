"""What Python's operators, built-ins and dict methods do to the values.

`Either` and `Unknown` have been dealt with by the time that a value gets here, unless a method says
`cases`, `number` or `vertex` of it.
"""

import ast
import operator
from collections.abc import Sequence
from dataclasses import replace

import z3

from matchspec.proofs.execution import Run
from matchspec.proofs.source import symbolic_values
from matchspec.proofs.source.heap import OUT, STORED, Dict, is_in_range
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.loops import Loops
from matchspec.proofs.source.machine import FALSE, TRUE, both, mentions
from matchspec.proofs.source.magnitudes import MOST_BITS, WORD, bits
from matchspec.proofs.source.neighbour_lists import is_plain
from matchspec.proofs.source.symbolic_values import (
    EXCEPTIONS,
    Answer,
    Argument,
    Callback,
    Detached,
    Error,
    Generator,
    Incoming,
    Library,
    Listing,
    Logger,
    Range,
    Record,
    Table,
    Tally,
    Text,
    TypeOf,
    Uniform,
    Unknown,
    Value,
    Values,
    is_number,
    is_truth,
    is_vertex,
)
from matchspec.proofs.symbolic_state import BASE, ID, TOP, Term, X, at, integer

_ARITHMETIC = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_ORDER = {ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge}

_NO_VALUE = Unknown("a value that is not followed")


class Operations(Loops):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.is_query = False
        """Whether this is a method such as `matching`, whose time is not bounded."""

    def text(self, parts: tuple[Value, ...]) -> Text:
        raise NotImplementedError

    def truth(self, value: Value) -> Term:
        return self.cases(value, self._truth)

    def _truth(self, value: Value) -> Term:
        if is_truth(value):
            return value
        if value is None or isinstance(value, tuple):
            return z3.BoolVal(bool(value))
        if is_vertex(value) or isinstance(value, Callback | Record):
            return TRUE
        if isinstance(value, Incoming):
            return z3.Exists(X, self.has_lists(value))
        if isinstance(value, Table | Detached | Listing):
            members = self.listing(value).members
            return FALSE if z3.is_false(members) else z3.Exists(X, members)
        return self.number(value) != 0

    # Operators

    def binary(self, op: ast.operator, a: Value, b: Value) -> Value:
        if isinstance(op, ast.Add) and isinstance(a, Listing) and isinstance(b, Listing):
            return self.joined(a, b)
        if isinstance(op, ast.Add) and isinstance(a, Text) and isinstance(b, Text):
            return self.text((a, b))
        for unit, scale in ((a, b), (b, a)):
            if isinstance(unit, Uniform) and not unit.is_whole:
                if not (isinstance(op, ast.Mult) and unit.bound.eq(integer(1))):
                    self.refuse("this arithmetic on a random float", Instead.DRAW)
                return replace(unit, bound=self.number(scale))
        if isinstance(op, ast.Pow):
            return self.power(a, z3.simplify(self.number(b)))
        a, b = self.number(a), self.number(b)
        if type(op) in _ARITHMETIC:
            return self._small(_ARITHMETIC[type(op)](a, b))
        if isinstance(op, ast.FloorDiv | ast.Mod):
            self.need("structures/no-exception", "ZeroDivisionError", b != 0)
            self.limit("the divisor may be negative", b >= 0, Instead.NUMBER)
            return a / b if isinstance(op, ast.FloorDiv) else a % b
        constant = _constant(b)
        if isinstance(op, ast.LShift | ast.RShift) and 0 <= constant <= WORD:
            return self._small(a * 2**constant) if isinstance(op, ast.LShift) else a / 2**constant
        if isinstance(op, ast.BitAnd) and constant >= 0 and not constant & (constant + 1):
            return a % (constant + 1)
        self.refuse(f"the operator {type(op).__name__} here", Instead.NUMBER)

    def _small(self, number: Term) -> Term:
        if bits(number) > MOST_BITS:
            self.refuse("a number that may be too long to take constant time", Instead.NUMBER)
        return number

    def power(self, base: Value, exponent: Term) -> Term:
        fixed = -1 if base is BASE else _constant(self.number(base))
        if 0 <= fixed <= 2**WORD and 0 <= _constant(exponent) <= WORD:
            return self._small(integer(fixed ** _constant(exponent)))
        if (base is not BASE and not 2 <= fixed <= 2**WORD) or mentions(exponent, "each"):
            self.refuse("this power", Instead.NUMBER)
        exponent, radix = self.steady(exponent), None if base is BASE else fixed
        self.limit(
            "the exponent may be negative, which gives a float", exponent >= 0, Instead.NUMBER
        )
        is_small = (exponent <= WORD) | self.is_modest(exponent, radix)
        failure = "the exponent may be far above any level, so the power is too long"
        self.need("source/numbers", failure, is_small, instead=Instead.NUMBER)
        return self.run.quantities.power(exponent, radix)

    def is_modest(self, exponent: Term, base: int | None) -> Term:
        """Whether the power is below a fixed power of n. A `base` of None is the algorithm's."""
        return exponent <= 2 * TOP + WORD

    def compare(self, op: ast.cmpop, a: Value, b: Value) -> Term:
        if isinstance(op, ast.In | ast.NotIn):
            found = self.contains(b, a)
        elif isinstance(op, ast.Is | ast.IsNot | ast.Eq | ast.NotEq):
            found = self._is_same(a, b, by_value=isinstance(op, ast.Eq | ast.NotEq))
        elif isinstance(a, Uniform) and not a.is_whole and isinstance(b, float):
            self.outside_loops("a use of the generator", Instead.DRAW)
            self.spent |= {a.use}
            return self.fresh("coin", z3.BoolSort())
        else:
            return self.of_ids(_ORDER[type(op)](self.number(a), self.number(b)))
        return ~found if isinstance(op, ast.NotIn | ast.IsNot | ast.NotEq) else found

    def _is_same(self, a: Value, b: Value, by_value: bool) -> Term:
        if a is None or b is None:
            other = b if a is None else a
            if isinstance(other, Argument):
                self.refuse("a test of whether this argument is None", Instead.ARGUMENTS)
            return z3.BoolVal(other is None)
        if (is_vertex(a) and is_vertex(b)) or (is_truth(a) and is_truth(b)):
            return a == b
        for one, other in ((a, b), (b, a)):
            if isinstance(one, TypeOf) and isinstance(other, Library) and other.name == "int":
                return one.kind == symbolic_values.PLAIN_INT
        if not by_value:
            self.refuse("`is` between these values", Instead.EXPRESSION)
        return self.of_ids(self.number(a) == self.number(b))

    def of_ids(self, test: Term) -> Term:
        if mentions(test, "id"):
            self.know_ids()
        return test

    # Dicts and lists

    def contains(self, container: Value, item: Value) -> Term:
        if isinstance(container, tuple):
            tests = (self.cases(c, lambda c: self._is_same(item, c, True)) for c in container)
            return z3.Or(list(tests))
        if item is None and isinstance(container, Table | Incoming):
            return FALSE
        if isinstance(container, Incoming):
            return self.has_list(container, self.number(item))
        if isinstance(container, Table) and container.relation == STORED:
            number = self.number(item)
            return is_in_range(number) & self.members(container, self.with_id(number))
        if isinstance(container, Table):
            return self.members(container, self.vertex(item))
        is_dict = isinstance(container, Detached)
        listing = self.listing(container) if is_dict else self.consume(container)
        if not is_plain(listing):
            self.refuse("a search of this list", Instead.LIST)
        return at(listing.members, self.vertex(item))

    def get_item(self, container: Value, key: Value) -> Value:
        if isinstance(container, Listing):
            return self.item(container, key)
        if isinstance(container, tuple):
            index = z3.simplify(self.number(key))
            if not z3.is_int_value(index):
                self.refuse("an index into a tuple that is no constant", Instead.EXPRESSION)
            if not -len(container) <= index.as_long() < len(container):
                self.crash("IndexError")
            return container[index.as_long()]
        self._check_key(container, key)
        return self._value_at(container, key)

    def _check_key(self, container: Value, key: Value) -> None:
        if container is None or key is None:
            self.crash("None is used as a dict, or as a key")
        if not isinstance(container, Table | Incoming) or getattr(container, "is_view", False):
            self.refuse("this value as a table", Instead.DICT)
        self.check("structures/no-exception", {"KeyError": self.contains(container, key)})

    def _value_at(self, container: Table | Incoming, key: Value) -> Value:
        if isinstance(container, Incoming):
            return self.list_in(container, self.number(key))
        return self.with_id(self.number(key)) if container.relation == STORED else _NO_VALUE

    def set_item(self, container: Value, key: Value, value: Value) -> None:
        if isinstance(container, Incoming):
            self.store(self._value_at(container, key), value)
        elif isinstance(container, Table) and container.relation == STORED:
            self.store_vertex(container, self.number(key), value)
        elif isinstance(container, Table) and (
            value is None or isinstance(value, Text | z3.ExprRef)
        ):
            self.add(container, self.vertex(key))
        elif container is None:
            self.crash("None is used as a dict")
        else:
            self.refuse("this assignment to an item", Instead.DICT)

    def store_vertex(self, table: Table, key: Term, value: Value) -> None:
        self.refuse(
            "a change to the table of vertices outside `insert` and `delete`", Instead.VERTEX
        )

    def drop_vertex(self, table: Table, v: Term) -> None:
        self.refuse(
            "a change to the table of vertices outside `insert` and `delete`", Instead.VERTEX
        )

    def delete_item(self, container: Value, key: Value) -> Value:
        """Returns what `pop` would."""
        self._check_key(container, key)
        found = self._value_at(container, key)
        if isinstance(container, Incoming):
            return self._popped(container, found.level)
        if container.relation == STORED:
            self.drop_vertex(container, found)
        else:
            self.remove(container, self.vertex(key))
        return found

    def _popped(self, incoming: Incoming, level: Term) -> Detached:
        """It cannot be stored again, since it may be absent or sparse."""
        table = self.list_in(incoming, level)
        popped = Detached(table.owner, self.members(table), self.depth, table.level)
        self.drop_list(incoming, level)
        return replace(popped, is_view=True)

    def call_method(self, receiver: Value, name: str, arguments: Sequence[Value]) -> Value:
        """A method of a dict, a list or the generator."""
        match receiver, name, arguments:
            case Incoming(), "get" | "pop", [level, tuple(empty)] if not empty:
                if name == "pop":
                    return self._popped(receiver, self.number(level))
                return replace(self.list_in(receiver, self.number(level)), is_view=True)
            case Incoming() | Table(), "pop", [key]:
                return self.cases(key, lambda key: self.delete_item(receiver, key))
            case Incoming() | Table(), "get" | "pop", [key, *default] if len(default) < 2:
                take = self.delete_item if name == "pop" else self._value_at
                return self.branch(
                    self.cases(key, lambda key: self.contains(receiver, key)),
                    lambda: self.cases(key, lambda key: take(receiver, key)),
                    lambda: default[0] if default else None,
                )
            case Incoming() | Table(), "setdefault", [key, new]:
                self.branch(
                    self.cases(key, lambda key: self.contains(receiver, key)),
                    lambda: None,
                    lambda: self.cases(new, lambda new: self.set_item(receiver, key, new)),
                )
                return self._value_at(receiver, key)
            case Incoming() | Table(), "values", []:
                return Values(receiver)
            case Table(), "keys", []:
                return replace(receiver, is_view=True)
            case Incoming() | Table(), "__sizeof__", []:
                return self.measure("size", receiver)
            case Table(), "update", [Detached() as more] if receiver.relation == OUT:
                self.write_all(receiver, self.copied(more).members, True)
                return None
            case Listing(), "index", [Answer(is_position=False) as answer]:
                is_ids = is_number(receiver.element) and receiver.element.eq(ID(X))
                if is_ids and answer.order is self.consume(receiver).order:
                    return replace(answer, is_position=True)
            case Generator(), _, _:
                return self._random(name, arguments)
        if any(argument is None for argument in arguments) and name == "index":
            self.crash("ValueError: None is not in the list")
        instead = Instead.LIST if isinstance(receiver, Listing) else Instead.DICT
        self.refuse(f"this call of {name}", instead)

    def _random(self, name: str, arguments: Sequence[Value]) -> Value:
        match name, arguments:
            case "random", []:
                return self.draw(integer(1), is_whole=False)
            case "randrange" | "randint", [start, end] if _constant(self.number(start)) == 0:
                return self._random("randrange", [self.number(end) + int(name == "randint")])
            case "randrange", [bound]:
                self.need("structures/no-exception", "the range is empty", self.number(bound) >= 1)
                return self.draw(self.number(bound), is_whole=True)
            case "getrandbits", [bits] if 0 <= _constant(self.number(bits)) <= WORD:
                return self.draw(integer(2 ** _constant(self.number(bits))), is_whole=True)
            case "choice", [candidates]:
                return self.cases(
                    candidates,
                    lambda c: self.get_item(c, self.draw(self.length(c), is_whole=True)),
                )
        self.refuse(f"this call of the generator's {name}", Instead.DRAW)

    # Built-ins

    def length(self, value: Value) -> Term:
        if isinstance(value, tuple):
            return integer(len(value))
        return self.entries(value) if isinstance(value, Dict) else self.size(self.listing(value))

    def call_library(self, name: str, arguments: Sequence[Value]) -> Value:
        match name, arguments:
            case "len", [value]:
                return self.length(value)
            case "bool", [value]:
                return self.truth(value)
            case "int" | "math.floor", [Uniform() as drawn]:
                return drawn if drawn.is_whole else replace(drawn, is_whole=True)
            case "int", [value]:
                return self.number(value)
            case "min" | "max", [a, b]:
                a, b = self.number(a), self.number(b)
                return z3.If(a <= b if name == "min" else a >= b, a, b)
            case "pow", [base, exponent]:
                return self.power(base, self.number(exponent))
            case "range", [stop]:
                return Range(integer(0), self.number(stop))
            case "range", [start, stop]:
                return Range(self.number(start), self.number(stop))
            case "list", [value]:
                return self.copied(value)
            case "sorted", [value] if self.is_query:
                listing = self.listing(value)
                element = listing.element
                if all(map(is_number, element if isinstance(element, tuple) else [element])):
                    return replace(listing, order=object(), is_sorted=True)
            case "any" | "all", [value]:
                listing = self.consume(value)
                if is_truth(listing.element) or z3.is_false(listing.members):
                    holds = listing.element if is_truth(listing.element) else TRUE
                    found = z3.Exists(X, listing.members & (holds if name == "any" else ~holds))
                    return found if name == "any" else ~found
            case "dict", [Table(is_view=False) as table]:
                return self.copy_if_sparse(table) or self._copy_of(table)
            case "dict", [Incoming() as incoming] if copy := self.copy_if_sparse(incoming):
                return copy
            case "dict.fromkeys", [value] if is_plain(listing := self.copied(value)):
                return Detached(listing.owner, listing.members, self.depth)
            case "math.isqrt", [value]:
                return self._root(self.number(value))
            case "str" | "repr", [value]:
                return self.text((value,))
            case "logging.getLogger", [] | [Text(literal=str())]:  # each name is kept for good
                return Logger()
            case ("collections.Counter", []) | ("collections.defaultdict", [Library("int")]):
                return Tally(has_default=True)
            case _ if name in EXCEPTIONS:
                return Error("an exception", name)
            case "type" | "isinstance" | "operator.index", [value, *rest]:
                return self._of_argument(name, value, rest)
        self.refuse(f"this call of {name}", Instead.EXPRESSION)

    def _copy_of(self, table: Table) -> Detached:
        members, is_by_id = self.copied(table).members, table.relation == STORED
        return Detached(table.owner, members, self.depth, None, self.version(table), is_by_id)

    def _root(self, square: Term) -> Term:
        self.outside_loops("a square root", Instead.FOR)
        self.need("structures/no-exception", "the root of a negative number", square >= 0)
        root = self.fresh("root")
        is_root = both([root >= 0, root * root <= square, (root + 1) * (root + 1) > square])
        self.run.facts.append(z3.Implies(self.steady(square) >= 0, is_root))
        return root

    def _of_argument(self, name: str, value: Value, rest: list[Value]) -> Value:
        if value is None:
            value = Argument(integer(symbolic_values.NO_INTEGER), integer(0))
        elif is_number(value):
            value = Argument(integer(symbolic_values.PLAIN_INT), value)
        if isinstance(value, Argument):
            match name, rest:
                case "type", []:
                    return TypeOf(value.kind)
                case "isinstance", [Library("typing.SupportsIndex")]:
                    return value.kind != symbolic_values.NO_INTEGER
                case "isinstance", [Library("bool")]:
                    return value.kind == symbolic_values.BOOL
                case "operator.index", []:
                    is_integer = value.kind != symbolic_values.NO_INTEGER
                    self.need("structures/no-exception", "TypeError: no integer", is_integer)
                    return value.number
        self.refuse(f"this call of {name}", Instead.ARGUMENTS)


def _constant(number: Term) -> int:
    """Its value, or -1 if it has no one value."""
    number = z3.simplify(number)
    return int(number.as_long()) if z3.is_int_value(number) else -1
