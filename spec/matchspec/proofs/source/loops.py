"""What a loop does, from its body.

A `for` loop's body is executed once, for a member of which nothing is assumed. If no round writes
what another reads or writes, which is checked, then the loop does all the rounds' writes at once.

A `while` loop must count up by one. What its other variables hold in each round is guessed, and
checked by induction.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

import z3

from matchspec.proofs.execution import Run
from matchspec.proofs.quantities import Count, Power
from matchspec.proofs.source.heap import Effect
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE, TRUE, Raised, both, symbols
from matchspec.proofs.source.neighbour_lists import Lists, element_at, substituted
from matchspec.proofs.source.symbolic_values import (
    UNSET,
    Incoming,
    Listing,
    Range,
    Table,
    Value,
    Values,
    is_number,
)
from matchspec.proofs.symbolic_state import TOP, VERTEX, Term, X, at, integer

Body = Callable[[Value], object]
Form = Callable[[Term], Term]
"""A variable of a `while` loop, as a function of the counter."""


class Loops(Lists):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.member: tuple[Term, Term] | None = None
        """The vertex that the innermost loop is at, and the owner of its list."""

    # `for` loops and comprehensions

    def each(self, source: Value, body: Body, makes_list: bool = False) -> None:
        """Do what `body` does for each item of `source`, which is no `Either`."""
        if isinstance(source, Range):
            i, length = self.fresh("each"), source.stop - source.start
            self.spend(z3.If(length < 0, 0, length))
            self._rounds(i, (source.start <= i) & (i < source.stop), lambda: body(i))
        elif isinstance(source, Values) and isinstance(source.table, Incoming):
            self._each_list(source.table, body)
        elif not (isinstance(source, tuple) and not source):
            listing = self.copied(source) if makes_list else self.consume(source)
            table = source.table if isinstance(source, Values) else source
            self._each_member(listing, body, table if isinstance(table, Table) else None)

    def _each_list(self, incoming: Incoming, body: Body) -> None:
        """There are no more lists than entries. An absent list is taken for an empty one."""
        i, owner = self.fresh("each"), incoming.owner
        self.spend(self.run.quantities.count(owner, self.has_lists(incoming)))
        writes = self._rounds(
            i, TRUE, lambda: body(replace(self.list_in(incoming, i), is_view=True))
        )
        if writes:
            self.refuse("a change inside a loop over all of I_v", Instead.FOR)

    def _each_member(self, listing: Listing, body: Body, walked: Table | None) -> None:
        w, before = self.fresh("each", VERTEX), self.relations
        hints = self.level_hints(listing, w)

        def one_round() -> None:
            self.member, self.hints = (w, listing.owner), self.hints + hints
            body(element_at(listing.element, w))

        writes = self._rounds(w, at(listing.members, w), one_round)
        if walked:
            changes = [
                write.region & (before[write.relation] != write.value)
                for write in writes
                if write.relation == walked.relation
            ]
            failure = "a dict is changed while it is walked"
            self.need("structures/no-exception", failure, ~(z3.Or(changes) & self.where(walked)))
            self.touch(walked)

    def _rounds(self, variable: Term, is_met: Term, body: Callable[[], object]) -> list[Effect]:
        """Returns the writes of one round."""
        if self.is_searching:
            self.refuse("a loop inside a `while` loop", Instead.WHILE)
        kept = ("guards", "depth", "relations", "effects", "hints", "member", "sparse", "copies")
        before = {name: getattr(self, name) for name in (*kept, "measured", "stack", "outside")}
        age, used = len(self.replaced), len(self.used)
        self.replaced += (("", FALSE),)  # so that what the body looks up is younger than `age`
        self.outside = self.outside if self.depth else len(self.guards)
        self.guards, self.depth = (*self.guards, is_met), self.depth + 1
        self.effects, self.sparse, self.copies, self.member = (), (), {}, None
        self.measured = {}  # earlier rounds may have changed any length or size
        try:
            with suppress(Raised):
                body()
                self.check_compact()
            effects: tuple[Effect, ...] = self.effects
        finally:
            self.__dict__.update(before)

        for table in {table: None for table in self.used[used:] if table.age <= age}:
            self.touch(table)  # an earlier round may have replaced it
        writes = [effect for effect in effects if effect.kind == "write"]
        self._check_independent(variable, writes, effects)
        for effect in effects:
            self._pass_out(effect if effect.kind == "read" else self._for_some(variable, effect))
        return writes

    def _check_independent(self, one: Term, writes: list[Effect], all: Sequence[Effect]) -> None:
        if writes:
            other = self.fresh("each", VERTEX if one.sort().eq(VERTEX) else None)
            clashes = [
                substituted(write.region, one, other) & effect.region
                for write in writes
                for effect in all
                if effect.relation == write.relation
            ]
            failure = "one round of this loop changes what another reads or changes"
            goal = z3.Implies(one != other, ~z3.Or(clashes))
            self.check("loops/independent", {failure: goal}, instead=Instead.FOR)

    def _for_some(self, variable: Term, effect: Effect) -> Effect:
        """The effect of all rounds. Its place must tell in which round it came."""
        for term, equal in effect.hints:
            if not term.sort().eq(variable.sort()) or str(variable) in symbols(equal):
                continue
            if term.eq(variable):
                solved = equal
            elif is_number(term) and z3.is_int_value(offset := z3.simplify(term - variable)):
                solved = equal - offset
            else:
                continue
            owner = effect.value[1] if effect.kind == "item" else effect.value
            if isinstance(owner, z3.ExprRef) and str(variable) in symbols(owner):
                break
            region, value, hints = substituted(
                (effect.region, effect.value, effect.hints), variable, solved
            )
            return replace(effect, region=z3.simplify(region), value=value, hints=hints)
        what = "a change" if effect.kind == "write" else "an inner loop"
        self.refuse(f"this loop: {what} may come to the same entry in several rounds", Instead.FOR)

    def _pass_out(self, effect: Effect) -> None:
        if self.depth or effect.kind == "item":
            self.record(effect)
        elif effect.kind == "write":
            self.record(replace(effect, region=both([*self.guards, effect.region]), hints=()))
        elif effect.kind == "walk":
            self.walk(Listing(effect.value, self.steady(effect.region), X, object(), 0))

    def collect(self, loop: Callable[[], object]) -> Listing:
        """The list of what `loop` passes to `add_item`."""
        before, self.effects = self.effects, ()
        loop()
        effects: tuple[Effect, ...] = self.effects
        items = [effect for effect in effects if effect.kind == "item"]
        if len(items) > 1 or any(effect.kind == "write" for effect in effects):
            self.refuse("a comprehension that changes the tables, or is this involved", Instead.FOR)
        self.effects = before + tuple(e for e in effects if e.kind != "item")
        if not items:
            return self.listing(())
        element, owner = items[0].value
        return Listing(owner, self.steady(items[0].region), element, object(), self.depth)

    def add_item(self, element: Value) -> None:
        parts = element if isinstance(element, tuple) else (element,)
        if self.member is None or not all(isinstance(part, z3.ExprRef) for part in parts):
            self.refuse(
                "a list of anything but vertices, or numbers that stand for them", Instead.LIST
            )
        for part in parts:
            self.steady(part)
        w, owner = self.member
        self.note("item", "", w == X, (element, owner), ((w, X),))

    # `while` loops

    def repeat(self, names: set[str], test: Callable[[], Term], body: Callable[[], object]) -> None:
        """`while test(): body()`, where `body` assigns the variables in `names`."""
        self.begin_search()
        start = {name: self.locals.get(name) for name in sorted(names)}
        start = {name: self.steady(value) for name, value in start.items() if is_number(value)}
        others = dict.fromkeys(names, UNSET)

        def one_round(values: dict[str, Term]) -> dict[str, Term]:
            self.locals = before = {**self.locals, **others, **values}
            body()
            self.check_unchanged(before, but=names)
            return {name: self.number(self.locals[name]) for name in values}

        with self.trial(), self._searching(TRUE):
            any_values = {name: self.fresh("any") for name in start}
            after = one_round(any_values)
        steps = {name: z3.simplify(after[name] - any_values[name]) for name in start}
        counters = [start[name] for name in start if steps[name].eq(integer(1))]
        first = next(filter(self.can_start_search, counters), None)
        if first is None:
            self.refuse(
                "a `while` loop that does not go up from a level, one at a time", Instead.WHILE
            )
        forms = {name: self._guess(first, start[name], steps[name]) for name in start}

        def at_round(k: Term) -> dict[str, Term]:
            values = {name: form(k) for name, form in forms.items()}
            self.locals = {**self.locals, **others, **values}
            return values

        def goes_on(k: Term) -> Term:
            with self.trial(), self._searching(TRUE):
                at_round(k)
                before, holds = self.locals, test()
                self.check_unchanged(before)
                return holds

        self._check_invariant("at the start", start, at_round(first))
        k = self.fresh("round")
        with self._searching(self.is_round(first, k, goes_on)):
            values = at_round(k)
            with self._searching(self.steady(test())):
                self._check_invariant("after a round", one_round(values), at_round(k + 1))
        at_round(self.end_search(first, goes_on))

    def begin_search(self) -> None:
        self.end_step()

    def can_start_search(self, first: Term) -> bool:
        return not z3.is_int_value(z3.simplify(first))

    def is_round(self, first: Term, k: Term, goes_on: Form) -> Term:
        """By termination/loop, no round comes after the top level."""
        return (first <= k) & (k <= TOP)

    def end_search(self, first: Term, goes_on: Form) -> Term:
        last = self.run.first_level(first, goes_on)
        self.spend(last - first + 1)
        return last

    @contextmanager
    def _searching(self, guard: Term) -> Iterator[None]:
        before = self.guards, self.is_searching, self.stack
        self.guards, self.is_searching = (*self.guards, guard), True
        try:
            yield
        except Raised:
            self.refuse("a `while` loop that raises", Instead.WHILE)
        finally:
            self.guards, self.is_searching, self.stack = before

    def _guess(self, first: Term, start: Term, step: Term) -> Form:
        """A number that steps evenly, a power, or the neighbours up to a level."""
        q, s = self.run.quantities, self.run.state
        if z3.is_int_value(step):
            return lambda k: z3.simplify(start + step * (k - first))
        found = next(iter(q.used_by([start])), None)
        if isinstance(found, Power):
            return lambda k: q.power(found.exponent + (k - first), found.base)
        if isinstance(found, Count):
            v = found.owner
            outgoing, incoming, filed = at(s.arc, v, X), at(s.arc, X, v), at(s.filed, X, v)
            return lambda k: q.count(v, outgoing | incoming & (filed < k + 1))
        self.refuse("a `while` loop whose variables follow no known rule", Instead.WHILE)

    def _check_invariant(self, when: str, real: dict[str, Term], guess: dict[str, Term]) -> None:
        goals = {f"{name} is not as guessed {when}": real[name] == guess[name] for name in real}
        q, formulas = self.run.quantities, list(goals.values())
        laws = [*q.laws_of_sums(formulas), *q.laws_of_products(formulas)]
        self.check("loops/invariant", goals, instead=Instead.WHILE, laws=laws)
