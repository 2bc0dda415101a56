"""The dicts and fields of the vertices, and the steps that their changes amount to.

The tables are relations in X, Y and LIST. Between steps they mirror the run's state. Writes take
them away from it, and then a step is guessed, with a check that the tables are just what that step
leaves. So nothing is known by the name of the method that does it.

No two places share a dict: only a new one can be stored, and only once. A reference to a dict that
may have been replaced since is refused.
"""

from dataclasses import dataclass

import z3

from matchspec.invariants import level_is_in_bounds
from matchspec.proofs.execution import Place, Remark, Run
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.machine import FALSE, TRUE, Machine, both
from matchspec.proofs.source.symbolic_values import Detached, Either, Incoming, Table, Value
from matchspec.proofs.symbolic_state import ID, TOP, VERTEX, N, Term, X, Y, at, everywhere

LIST = z3.Int("list_level")

OUT, TAILS, KEPT, STORED = "out", "tails", "kept", "stored"
"""Y is in O_X. X is in I_Y[LIST]. I_Y has the key LIST, even if that list is empty. X is a value of
`_vertices`, under its id."""
LISTS = Incoming.relation
"""The dict I_Y itself. Its keys follow from TAILS and KEPT."""

EMPTY_LIST = "I_{y} is left with an empty list"

IS_STORED = z3.Function("stored@0", VERTEX, z3.BoolSort())(X)

_MOST_BYTES = (1024, 4096)
"""For each entry and in all: a dict within this takes O(1 + entries) to walk."""
_SPARSE_BYTES = (192, 256)
"""CPython never grows a dict past this, so one that is larger has lost a fixed share of its entries
since it was built. Those removals pay for a copy."""

Dict = Table | Incoming

Hint = tuple[Term, Term]
"""Two terms that are equal wherever an effect applies. A loop's variable is solved for by these."""


@dataclass(frozen=True, eq=False)
class Effect:
    """A "write", "read", "walk" or "item" of a list, at each X, Y and LIST in `region`."""

    kind: str
    relation: str
    region: Term
    value: Value
    hints: tuple[Hint, ...]
    place: Place


class Heap(Machine):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.relations = {STORED: IS_STORED | z3.Exists(Y, run.state.edge)}
        self.effects: tuple[Effect, ...] = ()
        """Since the last step, or since the start of the loop's body."""
        self.outside = 0
        """How many of the guards are from before the outermost loop."""
        self.hints: tuple[Hint, ...] = ()
        self.replaced: tuple[tuple[str, Term], ...] = ()
        self.used: tuple[Dict, ...] = ()
        self.sparse: tuple[tuple[str, Term], ...] = ()
        """The tables that have lost an entry, and are not yet known to be compact."""
        self.copies: dict[Detached, Term] = {}
        """The compact copies, each with the test under which it has not been put back."""
        self.measured: dict[object, tuple[int, Term]] = {}
        """Since the start of the loop's body, each with the number of replacements before it."""
        self.seen: tuple[Term, ...] = ()
        self.knows_ids = False
        self.settling: Term = None
        self.by_id: dict[int, tuple[Term, Term]] = {}
        self.half: tuple[Term, Term] | None = None
        """One end of a `match` or an `unmatch`, and its new mate."""
        self.is_one_step = False
        """Whether all that is being executed is one step, as in `set-level`."""
        self.mirror()

    def mirror(self) -> None:
        s = self.run.state
        tables = {OUT: s.arc, TAILS: s.arc & (s.filed == LIST), KEPT: FALSE}
        self.relations, self.level, self.effects = self.relations | tables, s.level, ()

    # Reads and writes

    def note(
        self, kind: str, relation: str, region: Term, value: Value, hints: tuple[Hint, ...] = ()
    ) -> None:
        guards = self.guards[self.outside :] if self.depth else self.guards
        region = both([*guards, region])
        self.record(Effect(kind, relation, region, value, hints + self.hints, self.place(0)))

    def record(self, effect: Effect) -> None:
        if effect.kind == "write":
            if not self.write_is_allowed(effect.relation):
                self.refuse("a change to the tables here", Instead.STEP)
            if effect.relation in (STORED, KEPT) or self.is_searching:
                self.outside_loops("such a change", Instead.FOR)
            if not (self.depth or self.is_one_step or effect.relation == STORED):
                self.unguarded("a change")
            old, region = self.relations[effect.relation], self.steady(effect.region)
            new = old | region if effect.value else old & ~region
            self.relations = {**self.relations, effect.relation: new}
        self.effects += (effect,)

    def table(self, relation: str, owner: Term = None, level: Term = None) -> Table:
        return Table(relation, owner, level, len(self.replaced))

    def incoming(self, owner: Term) -> Incoming:
        return Incoming(owner, len(self.replaced))

    def list_in(self, incoming: Incoming, level: Term) -> Table:
        self.touch(incoming)
        return self.table(TAILS, incoming.owner, level)

    def _hints(self, table: Dict, key: Term = None) -> tuple[Hint, ...]:
        """Where `table`, or one entry of it, is."""
        pairs = {
            OUT: ((table.owner, X), (key, Y)),
            TAILS: ((key, X), (table.owner, Y), (table.level, LIST)),
            STORED: ((key, X),),
            LISTS: ((table.owner, Y),),
        }[table.relation]
        return tuple(pair for pair in pairs if pair[0] is not None)

    def where(self, table: Dict, key: Term = None) -> Term:
        return both([term == axis for term, axis in self._hints(table, key)])

    def touch(self, table: Dict) -> None:
        """Check that `table` is still the dict that its place holds."""
        self.used += (table,)
        since = [region for kind, region in self.replaced[table.age :] if kind == table.relation]
        if since:
            failure = "this dict may have been replaced since it was looked up"
            self.limit(failure, ~(z3.Or(since) & self.where(table)), Instead.DICT)

    def members(self, table: Table, key: Term = None) -> Term:
        """Whether X, or `key`, is in `table`."""
        self.touch(table)
        if self.depth:
            self.note("read", table.relation, self.where(table, key), None)
        axes = self._hints(table, X if key is None else key)
        return z3.substitute(self.relations[table.relation], *((a, term) for term, a in axes))

    def write(self, table: Table, key: Term, value: bool) -> None:
        """Add or remove one entry."""
        if value and table.owner is not None:
            self.need("structures/tables", "a vertex is listed as its own", key != table.owner)
            self._check_level(table)
        self.note("write", table.relation, self.where(table, key), value, self._hints(table, key))

    def _check_level(self, table: Dict) -> None:
        """Before a list of I_v may be made."""
        if table.relation == TAILS:
            level: Term = table.level
            is_level = level_is_in_bounds(level, TOP)
            self.need("structures/keys", "I_v gets a key that is no level", is_level)

    def write_all(self, table: Table, members: Term, value: bool) -> None:
        """Add to O_v, or remove from it, each X that satisfies `members`."""
        self._touch_to_change(table)
        if value:
            is_own = at(members, table.owner)
            self.need("structures/tables", "a vertex is listed as its own", ~is_own)
        self.note("write", OUT, self.where(table) & at(members, Y), value)

    def write_is_allowed(self, relation: str) -> bool:
        return True

    def add(self, table: Table, key: Term) -> None:
        self._touch_to_change(table)
        self.write(table, key, True)

    def remove(self, table: Table, key: Term) -> None:
        self._touch_to_change(table)
        self.need("structures/no-exception", "KeyError", self.members(table, key))
        self.write(table, key, False)
        self.sparse += ((table.relation, both([*self.guards, self.where(table)])),)
        if table.relation == TAILS:
            self.note("write", KEPT, self.where(table), True)

    def _touch_to_change(self, table: Dict) -> None:
        if table.is_view:
            self.refuse("a change to a view of keys, or to a list that may be absent", Instead.LIST)
        self.touch(table)

    def has_list(self, incoming: Incoming, level: Term) -> Term:
        is_kept = z3.substitute(self.relations[KEPT], (Y, incoming.owner), (LIST, level))
        return is_kept | z3.Exists(X, self.members(self.list_in(incoming, level)))

    def has_lists(self, incoming: Incoming) -> Term:
        """Whether X is in any of the lists."""
        is_changed = any(effect.relation in (OUT, TAILS) for effect in self.effects)
        if self.depth or self.is_one_step or is_changed:
            self.refuse("the whole of I_v in the middle of a change", Instead.DICT)
        self.touch(incoming)
        return at(self.run.state.arc, X, incoming.owner)

    def drop_list(self, incoming: Incoming, level: Term) -> None:
        table, loses_key = self.list_in(incoming, level), self.has_list(incoming, level)
        self.sparse += ((LISTS, both([*self.guards, self.where(incoming), loses_key])),)
        self.note("write", TAILS, self.where(table), False, self._hints(table))
        if self.relations[KEPT] is not FALSE:
            self.note("write", KEPT, self.where(table), False)
        self._renew(table)

    def store(self, table: Dict, value: Value) -> None:
        """Put a dict in the place of `table`."""
        if isinstance(value, Dict) and value.relation == table.relation:
            self._touch_to_change(value)
            pairs = zip(self._hints(value), self._hints(table), strict=True)
            self.limit(
                "two places may share this dict",
                both([a == b for (a, _), (b, _) in pairs]),
                Instead.DICT,
            )
            if (is_compact := self._is_within(value, _MOST_BYTES)) is not None:
                self._compact(table, is_compact)
            return
        if value is None:
            self.crash("None is stored in place of a dict")
        if not isinstance(value, Detached) or value.is_view:
            self.refuse("this value as a table", Instead.DICT)
        self.use_up(value, "a new dict", Instead.DICT)
        if value in self.copies:
            self.copies = {**self.copies, value: self.copies[value] & ~both(self.guards)}
        if value.copy_of != self.version(table):
            is_list = isinstance(table, Table) and table.relation != STORED
            if not is_list or value.members is None or value.is_by_id:
                self.refuse("this dict in this place", Instead.DICT)
            is_own = at(value.members, table.owner)
            self.need("structures/tables", "a vertex is listed as its own", ~is_own)
            members = at(value.members, Y) if table.relation == OUT else value.members
            self.note("write", table.relation, self.where(table), False)
            self.note("write", table.relation, self.where(table) & members, True)
        is_known_key = value.copy_of == self.version(table) and value.members is None
        if table.relation == TAILS and not is_known_key:
            self._check_level(table)
            self.note("write", KEPT, self.where(table), True)
        self._renew(table)

    def _renew(self, table: Dict) -> None:
        if self.is_searching:
            self.refuse("a change inside a `while` loop", Instead.WHILE)
        self.replaced += ((table.relation, both([*self.guards, self.where(table)])),)
        self._compact(table, TRUE)

    # Keeping dicts compact

    def version(self, table: Dict) -> object:
        """Equal only for one table with the same entries."""
        parts = (TAILS, KEPT) if table.relation == LISTS else (table.relation,)
        terms = (
            *(self.relations[part] for part in parts),
            *(term for term, _ in self._hints(table)),
        )
        self.seen += terms  # so that Z3 cannot give their ids to others
        return table.relation, *(term.get_id() for term in terms)

    def entries(self, table: Dict) -> Term:
        """Its length, which is followed only for neighbours, and not while a loop may change it."""
        if self.depth or isinstance(table, Incoming) or table.owner is None:
            length = self.measure("loose", table)
            return z3.If(length < 0, 0, length)
        members = self.members(table)
        length = self.run.quantities.count(table.owner, members)
        if self.is_one_step:  # a law of counting that only the methods of a vertex need
            two = members & at(members, Y) & (X != Y) & (table.owner != X) & (table.owner != Y)
            self.run.facts.append(z3.ForAll([X, Y], z3.Implies(two, length >= 2)))
        return length

    def measure(self, kind: str, table: Dict) -> Term:
        """A number of which nothing is known but that it is the same for the same entries.

        A size in bytes also changes when the dict is replaced.
        """
        self.touch(table)
        key, age = (kind, self.version(table)), len(self.replaced) if kind == "size" else 0
        if key not in self.measured or self.measured[key][0] != age:
            self.measured = {**self.measured, key: (age, self.fresh(kind))}
        return self.measured[key][1]

    def _is_within(self, table: Dict, bytes: tuple[int, int]) -> Term:
        """None if the code has not asked for the size."""
        _, size = self.measured.get(("size", self.version(table)), (0, None))
        return None if size is None else size <= bytes[0] * self.entries(table) + bytes[1]

    def copy_if_sparse(self, table: Dict) -> Detached | None:
        """A copy that removals have paid for. It can only be put back, so it has no members."""
        is_dense = self._is_within(table, _SPARSE_BYTES)
        if is_dense is None:
            return None
        self._touch_to_change(table)
        self.need("structures/compact", "a dict is copied though it is not sparse", ~is_dense)
        copy = Detached(table.owner, None, self.depth, copy_of=self.version(table))
        self.copies = {**self.copies, copy: both(self.guards)}
        return copy

    def _compact(self, table: Dict, is_compact: Term) -> None:
        done = both([*self.guards, self.where(table), is_compact])
        self.sparse = tuple((r, at & ~done if r == table.relation else at) for r, at in self.sparse)

    def check_compact(self) -> None:
        if self.sparse:
            failure = "a dict loses an entry and keeps its size, which wastes space and time"
            self.need("structures/compact", failure, ~z3.Or([region for _, region in self.sparse]))
        if self.copies:
            failure = "a compact copy is not put back, so the next removal can make it again"
            self.need("structures/compact", failure, ~z3.Or(list(self.copies.values())))
        self.sparse, self.copies = (), {}

    # Ids

    def know_ids(self) -> None:
        if not self.knows_ids:
            self.knows_ids = True
            self.run.facts.append(everywhere(z3.Implies(ID(X) == ID(Y), X == Y)))
            is_stored = self.relations[STORED]
            self.run.facts.append(everywhere(z3.Implies(is_stored, is_in_range(ID(X)))))

    def with_id(self, number: Term) -> Term:
        """The vertex that has this id, if it is from 0 to n-1."""
        self.outside_loops("a look-up by id", Instead.VERTEX)
        self.know_ids()
        number = z3.simplify(number)
        if number.get_id() not in self.by_id:
            v = self.fresh("named", VERTEX)
            self.run.facts.append(z3.Implies(is_in_range(self.steady(number)), ID(v) == number))
            self.by_id = {**self.by_id, number.get_id(): (number, v)}
        return self.by_id[number.get_id()][1]

    # Mates and levels

    def mate(self, v: Term) -> Value:
        mate = Either(self.run.is_matched(v), self.run.mate(v), None)
        return Either(v == self.half[0], self.half[1], mate) if self.half else mate

    def set_mate(self, v: Term, mate: Term) -> None:
        """Two of these make a `match` or an `unmatch`."""
        if self.is_one_step:
            self.refuse("a change of mate here", Instead.STEP)
        self.unguarded("a change of mate")
        for term in (v,) if mate is None else (v, mate):
            self.steady(term)
        if self.half is None:
            self.half = v, mate
            return
        (u, its_mate), self.half = self.half, None
        self.end_step()
        if mate is None and its_mate is None:
            self.run.unmatch(u, v)
        elif mate is None or its_mate is None:
            self.refuse("changes of mate that are not made in pairs", Instead.STEP)
        else:
            agree = (its_mate == v) & (mate == u)
            self.need("structures/tables", "the two new mates do not name each other", agree)
            # The analysis takes the first vertex of a `match` for the one that is being settled.
            is_second = self.settling is not None and v.eq(self.settling)
            self.run.match(*((v, u) if is_second else (u, v)))

    def set_level(self, v: Term, level: Term) -> None:
        self.outside_loops("a change of level", Instead.STEP)
        if self.is_one_step:
            new = z3.If(both([*self.guards, v == X]), level, self.level)
            self.level = self.steady(new)
            return
        self.end_step()
        flips_nothing = dict.fromkeys(("tells", "gives", "takes"), lambda _: False)
        self.run.move(self.steady(v), self.steady(level), **flips_nothing)
        self.mirror()

    # Steps

    def end_step(self, is_last: bool = False) -> None:
        """Turn the writes since the last step into a step, before another is taken.

        Only at a call or a return, where it `is_last`, is it a fault to leave a change half made.
        """
        if self.is_one_step:
            self.refuse("a step of the algorithm inside another", Instead.STEP)
        self.unguarded("a step of the algorithm")
        if self.half and is_last:
            v, mate = self.half
            is_matched = self.run.is_matched(v)
            same = ~is_matched if mate is None else is_matched & (self.run.mate(v) == mate)
            self.need("structures/tables", "one end of a matched edge changes its mate alone", same)
            self.half = None
        self.check_compact()
        writes = [e for e in self.effects if e.kind == "write" and e.relation != STORED]
        arcs = [write for write in writes if write.relation == OUT]
        is_one_edge = len(arcs) == 1 and len(arcs[0].hints) == 2
        if is_one_edge:
            self.run.place = arcs[0].place
            change = self.run.add_edge if arcs[0].value else self.run.remove_edge
            change(*(end for end, _ in arcs[0].hints))
        if writes:
            is_half_made = not (is_last or {OUT, TAILS} <= {write.relation for write in writes})
            is_guessed = is_half_made or (arcs and not is_one_edge)
            self.check_mirrored(Instead.STEP if is_guessed else None)
        self.run.place = self.place(0)

    def commit_choice(self) -> None:
        if self.choice:
            choice, self.choice = self.choice, None
            self.end_step()
            self.choice = choice
            super().commit_choice()

    def check_mirrored(self, instead: Instead | None = None) -> None:
        """The tables are those of the run's state."""
        written, level = self.relations, self.level
        for effect in self.effects:
            if effect.kind == "write" and effect.relation in (OUT, TAILS):
                what = "added" if effect.value else "removed"
                text = f"{{x}}->{{y}} is {what} at {effect.place.short}: `{effect.place.text}`"
                self.run.remarks.append(Remark(len(self.run.steps), effect.region, text))
        self.mirror()
        goals = {
            "the edge {x}->{y} is lost, or made up": written[OUT] == self.relations[OUT],
            "the lists of I_{y} are wrong about {x}": written[TAILS] == self.relations[TAILS],
            "the level of {x} is changed as well": level == self.level,
        }
        self.check("structures/tables", goals | no_empty_list(written), instead=instead)

    def forget_references(self, *relations: str) -> None:
        """After a call that may have replaced any of the dicts."""
        self.replaced += tuple((relation, both(self.guards)) for relation in relations)


def is_in_range(number: Term) -> Term:
    return (number >= 0) & (number < N)


def no_empty_list(relations: dict[str, Term]) -> dict[str, Term]:
    if relations[KEPT] is FALSE:
        return {}
    has_entry = z3.Exists(X, relations[TAILS])
    return {EMPTY_LIST: z3.Implies(relations[KEPT], has_entry)}
