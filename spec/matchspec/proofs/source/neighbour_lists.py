"""Lists of neighbours: what it costs to make one, and how a vertex is chosen from one.

The order of a dict is not followed. So an index gives any member, unless it is a uniform draw.
"""

from dataclasses import replace

import z3

from matchspec.proofs.execution import Run
from matchspec.proofs.source.heap import STORED, Heap, Hint
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE, Choice, both, symbols
from matchspec.proofs.source.symbolic_values import (
    Answer,
    Detached,
    Listing,
    Table,
    Uniform,
    Value,
    Values,
    is_number,
    is_vertex,
)
from matchspec.proofs.symbolic_state import ID, VERTEX, Term, U, X, at, integer

_FEW_OUTCOMES = 2**32
"""Odds that come from more outcomes than this are too nearly equal to be called wrong."""


class Lists(Heap):
    may_sample = False
    """`popitem` can leave a dict slow to walk, so it is read only where no time is claimed."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.must_draw = False
        """Whether a choice has to be uniform, as in `random-settle`."""
        self.sample: tuple[Term, Term] | None = None
        self.drawn: dict[Uniform, Term] = {}
        self.indexed: dict[tuple[object, object], tuple[Term, tuple[Term, ...]]] = {}
        """By a list's order and an index: the member that was found, and under which guards."""

    def listing(self, value: Value) -> Listing:
        """What a walk of `value` would meet."""
        if isinstance(value, Listing):
            return value
        table = value.table if isinstance(value, Values) else value
        if isinstance(table, Table) and (table.relation == STORED or table is value):
            element = ID(X) if table is value and table.relation == STORED else X
            members = self.members(table)
            return Listing(table.owner, members, element, object(), self.depth, table.level)
        if isinstance(value, Detached) and value.members is not None and not value.is_by_id:
            if value in self.spent:
                self.refuse("a use of this dict, which a table now holds", Instead.DICT)
            return Listing(value.owner, value.members, X, object(), self.depth, value.level)
        if isinstance(value, tuple) and not value:
            return Listing(None, FALSE, X, object(), self.depth)
        if value is None:
            self.crash("None is used as a list")
        self.refuse("this value as a list of vertices", Instead.LIST)

    def size(self, listing: Listing) -> Term:
        if z3.is_false(listing.members):
            return integer(0)
        if self.depth or listing.owner is None:
            length = self.fresh("loose")
            return z3.If(length < 0, 0, length)
        return self.run.quantities.count(listing.owner, listing.members)

    # Costs

    def walk(self, listing: Listing) -> None:
        """Pay for a visit to each member."""
        if self.depth:
            self.note("walk", "", listing.members, listing.owner, self.level_hints(listing, X))
        elif listing.owner is not None or z3.is_false(listing.members):
            self.spend(self.size(listing))
        else:
            self.spend(self.run.quantities.count(U, listing.members) + 1)

    def consume(self, value: Value) -> Listing:
        """A walk that makes no list. For a new list, the first is paid for by its making."""
        listing = self.listing(value)
        is_paid = listing is value and listing.depth == self.depth and not self.is_searching
        if not is_paid or value in self.spent:
            self.walk(listing)
        self.spent |= {listing}
        return listing

    def level_hints(self, listing: Listing, member: Term) -> tuple[Hint, ...]:
        """A member of I_v[l] is in no other list of I_v, so it tells l."""
        if listing.level is None or not self.depth:
            return ()
        filed = self.run.filed_under(member, listing.owner)
        is_filed = z3.Implies(at(listing.members, member), listing.level == filed)
        self.limit("a vertex may be in two lists of I_v", is_filed, Instead.DICT)
        return ((listing.level, filed),)

    # Making lists

    def copied(self, value: Value) -> Listing:
        listing = self.listing(value)
        self.walk(listing)
        return replace(listing, depth=self.depth)

    def joined(self, first: Listing, second: Listing) -> Listing:
        if first.owner is None or second.owner is None or not is_plain(first, second):
            self.refuse("this sum of lists", Instead.LIST)
        is_apart = (first.owner == second.owner) & ~(first.members & second.members)
        self.limit(
            "the joined lists may share a vertex, or be those of two", is_apart, Instead.LIST
        )
        self.walk(first)
        self.walk(second)
        return Listing(first.owner, first.members | second.members, X, object(), self.depth)

    def sliced(self, listing: Listing, start: Term, stop: Term) -> Listing:
        size = self.size(listing)

        def inside(index: Term) -> Term:
            index = z3.If(index < 0, index + size, index)
            return z3.If(index < 0, 0, z3.If(index > size, size, index))

        length = (size if stop is None else inside(stop)) - (0 if start is None else inside(start))
        return self.some_of(listing, z3.If(length < 0, 0, length))

    def some_of(self, listing: Listing, length: Term) -> Listing:
        """Any `length` of the members, which must be from none to all."""
        self.outside_loops("a part of a list", Instead.LIST)
        is_taken = z3.Function(f"part!{next(self.run.serials)}", VERTEX, z3.BoolSort())(X)
        members = listing.members & is_taken
        part = Listing(listing.owner, members, listing.element, object(), self.depth)
        self.run.facts.append(self.steady(self.size(part) == length))
        self.walk(part)
        return part

    def sampled(self, table: Table, length: Term) -> Listing:
        """The keys that `length` calls of `popitem` remove."""
        if not self.may_sample:
            self.refuse("`popitem` here", Instead.DICT)
        whole, length = self.listing(table), z3.If(length < 0, 0, length)
        size = self.size(whole)
        self.need("structures/no-exception", "KeyError: the dict is empty", length <= size)
        sample = self.some_of(whole, z3.If(length <= size, length, size))
        self.write_all(table, sample.members, False)
        self.sample = sample.members, length
        return sample

    # Choosing

    def choose(self, listing: Listing, is_uniform: bool) -> Term:
        """One of the members. It becomes a step once no guard is left."""
        self.outside_loops("a choice from a list", Instead.LIST)
        if self.is_one_step:
            self.refuse("a choice from a list here", Instead.LIST)
        if self.choice:
            self.unguarded("a choice")
        self.steady(z3.And(self.guards))
        if self.guards:  # if this side goes on to raise, the choice never becomes a step
            self.need("structures/no-exception", "the list is empty", z3.Exists(X, listing.members))
        chosen = self.run.next_choice
        self.choice = Choice(listing.members, is_uniform, self.place(0))
        if not self.guards:
            self.commit_choice()
        return chosen

    def item(self, listing: Listing, index: Value) -> Value:
        """`listing[index]`."""
        if isinstance(index, Answer) and index.is_position and index.order is listing.order:
            return element_at(listing.element, index.vertex)
        is_constant = is_number(index) and z3.is_int_value(index)
        key = (
            listing.order,
            index.as_long() if is_constant else index if isinstance(index, Uniform) else object(),
        )
        found, guards = self.indexed.get(key, (None, (FALSE,)))
        if not all(any(map(guard.eq, self.guards)) for guard in guards):
            self.limit(
                "this item may have been looked up under another test", ~both(guards), Instead.LIST
            )
            found = self._at_index(listing, index)
            self.indexed = {**self.indexed, key: (found, self.guards)}
        return element_at(listing.element, found)

    def _at_index(self, listing: Listing, index: Value) -> Term:
        size = self.size(listing)
        if isinstance(index, Uniform) and index.is_whole and index.use not in self.spent:
            is_all = z3.simplify(index.bound - size).eq(integer(0))
            if is_all and is_plain(listing):
                self.spent |= {index.use}
                return self.choose(listing, is_uniform=True)
        number = z3.simplify(self.steady(self.number(index)))
        if not (number.eq(integer(0)) or number.eq(integer(-1))):  # else the step has the check
            self.need("structures/no-exception", "IndexError", (-size <= number) & (number < size))
        if self.must_draw:
            self._doubt_odds(number, size)
        return self.choose(listing, is_uniform=False)

    def _doubt_odds(self, index: Term, size: Term) -> None:
        outcomes = integer(1)
        for use, symbol in self.drawn.items():
            if str(symbol) in symbols(index):
                outcomes *= use.bound
        can_be_fair = (size < 1) | (outcomes % size == 0) | (outcomes > _FEW_OUTCOMES)
        failure = "the outcomes of the generator cannot be shared equally among the candidates"
        self.need("draw/uniform", failure, can_be_fair)
        self.need(
            "draw/uniform",
            "this is no draw that is known to be uniform",
            FALSE,
            instead=Instead.DRAW,
        )

    def asked(self, listing: Listing) -> Answer:
        """A chooser's answer. The claims about odds and time are for a run without one."""
        if not (isinstance(listing.element, z3.ExprRef) and listing.element.eq(ID(X))):
            self.refuse("a call of a chooser without a list of ids", Instead.CALLBACK)
        return Answer(listing.order, self.choose(listing, is_uniform=self.must_draw))

    def draw(self, bound: Term, is_whole: bool) -> Uniform:
        self.outside_loops("a use of the generator", Instead.DRAW)
        self.steady(z3.And(self.guards))
        return Uniform(object(), self.steady(bound), is_whole)

    def as_number(self, value: Value) -> Value:
        """Once a draw has been looked at as a number, only its range is known."""
        if isinstance(value, Answer) and not value.is_position:
            return ID(value.vertex)
        if not (isinstance(value, Uniform) and value.is_whole):
            return super().as_number(value)
        if value not in self.drawn:
            self.outside_loops("a first use of a drawn number", Instead.DRAW)
            number = self.fresh("drawn")
            is_within = (number >= 0) & ((number < value.bound) | (number == 0))
            self.run.facts.append(z3.Implies(self.steady(value.bound) >= 0, is_within))
            self.drawn = {**self.drawn, value: number}
        self.spent |= {value.use}
        return self.drawn[value]


def is_plain(*listings: Listing) -> bool:
    """Whether the elements are the members themselves."""
    return all(is_vertex(each.element) and each.element.eq(X) for each in listings)


def substituted(value: Value, old: Term, new: Term) -> Value:
    """In a term, or in a tuple of them."""
    if isinstance(value, tuple):
        return tuple(substituted(part, old, new) for part in value)
    return z3.substitute(value, (old, new)) if isinstance(value, z3.ExprRef) else value


def element_at(element: Value, member: Term) -> Value:
    return substituted(element, X, member)
