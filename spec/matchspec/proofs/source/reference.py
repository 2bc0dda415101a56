"""The source as a `Model`: each figure executes the method that stands for it."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TypeVar

import z3

from matchspec.invariants import level_is_in_bounds
from matchspec.proofs import contracts, path_claims
from matchspec.proofs.contracts import DELETION, INSERTION
from matchspec.proofs.execution import Place, Run, TooManyPaths, every_path
from matchspec.proofs.model import Model
from matchspec.proofs.obligation import Path, Unread, gather
from matchspec.proofs.solving import Prover
from matchspec.proofs.source import interface
from matchspec.proofs.source.constructor import Constructor, callbacks, lasting
from matchspec.proofs.source.heap import LIST, OUT, TAILS, no_empty_list
from matchspec.proofs.source.instead import Instead
from matchspec.proofs.source.interface import Method
from matchspec.proofs.source.machine import Raised
from matchspec.proofs.source.notes import Subject
from matchspec.proofs.source.objects import (
    LIST_METHODS,
    SET_LEVEL,
    Executor,
    move_as_observed,
)
from matchspec.proofs.source.program import File, Function, Program, Unreadable, installed
from matchspec.proofs.source.readers import Readers
from matchspec.proofs.source.symbolic_values import Value
from matchspec.proofs.symbolic_state import TOP, VERTEX, Term, U, V, X, Y

E = TypeVar("E", bound=Executor)

CONSTRUCTOR = "__init__"
PROCEDURES = (
    *(CONSTRUCTOR, *LIST_METHODS, *interface.QUERIES, *interface.UPDATES),
    *("start", SET_LEVEL, INSERTION, DELETION, *contracts.CALLABLE),
)
"""All that is proved apart, from the quickest to the slowest."""


class Source(Model):
    """`MaximalMatching` as it is installed, or with `edited` modules in place of its own."""

    module, class_name = "solomon", "MaximalMatching"
    followed: frozenset[str] = frozenset()
    constructor, executor, public = Constructor, Executor, Method

    def __init__(self, edited: Mapping[str, File] | None = None) -> None:
        self.edited = edited or {}
        self.unread: dict[Unread, None] = {}
        """Why parts of it could not be read. While there is a reason, nothing is proved."""
        self.program = Program(self.edited)
        self._entered: set[Function] = set()

    def __init_subclass__(cls) -> None:
        lines = {name for name in vars(Model) if name[0] != "_"} - vars(Source).keys()
        if ignored := sorted((lines - {"initial_level", "quantities"}) & vars(cls).keys()):
            raise TypeError(f"the source has no line {ignored[0]} to replace: subclass Model")

    # The figures

    def handle_insertion(self, run: Run, u: Term, v: Term) -> None:
        self._figure(run, INSERTION, u, v)

    def handle_deletion(self, run: Run, u: Term, v: Term) -> None:
        self._figure(run, DELETION, u, v)

    def set_level(self, run: Run, v: Term, level: Term) -> None:
        with self._reading(run), self._executing(Executor, run, SET_LEVEL) as executor:
            run.place = executor.method(executor.subject.matcher, "_set_level").place
            executor.move(v, level)

    def handle_free(self, run: Run, v: Term) -> None:
        self._figure(run, contracts.HANDLE_FREE, v)

    def deterministic_settle(self, run: Run, v: Term) -> None:
        self._figure(run, contracts.DETERMINISTIC_SETTLE, v)

    def random_settle(self, run: Run, v: Term) -> None:
        self._figure(run, contracts.RANDOM_SETTLE, v)

    def _figure(self, run: Run, procedure: str, *arguments: Term) -> None:
        with self._reading(run), self._executing(self.executor, run, procedure) as executor:
            executor.subject.moves_as_observed = self._moves_as_observed
            executor.figure(*arguments)

    @cached_property
    def _moves_as_observed(self) -> bool:
        """If so, callers use the short contract of `set-level`. If not, they execute its body."""
        (path, *others) = self.paths_of(SET_LEVEL)
        if others or path.run.is_cut:
            return False
        ideal = Run(path.run.quantities, [])
        move_as_observed(ideal, *path.arguments)
        a, b = path.run.state, ideal.state
        same = (a.arc == b.arc) & (a.level == b.level) & z3.Implies(a.arc, a.filed == b.filed)
        claim = ("same", len(path.run.steps), {"": same})
        (obligation,) = gather({"same": ("", "")}, [path], lambda _: [claim])
        return Prover(math.inf).is_evident(obligation)  # its effort is bounded on any machine

    # The rest

    def paths_of(self, procedure: str) -> list[Path]:
        """Every path through one of `PROCEDURES`."""
        if procedure == CONSTRUCTOR:
            return self._construction[0]
        if procedure in LIST_METHODS:
            return self._paths(procedure, lambda run: self._list_method(run, procedure))
        if procedure in (*interface.QUERIES, *interface.UPDATES):
            return self._paths(procedure, lambda run: self._public_method(run, procedure))
        return self._all(procedure, path_claims.paths(self, [procedure]))

    def _paths(self, procedure: str, body: Callable[[Run], None]) -> list[Path]:
        runs = every_path(body, self.quantities())
        return self._all(procedure, (Path(procedure, tuple(run.arguments), run) for run in runs))

    def _all(self, procedure: str, paths: Iterator[Path]) -> list[Path]:
        try:
            return list(paths)
        except TooManyPaths:
            self.unread[
                Unread(self._top, f"{procedure}, which has too many paths", Instead.SIMPLER)
            ] = None
            return []

    @property
    def _top(self) -> Place:
        """For a refusal that belongs to no one line."""
        return Place((self.edited.get(self.module) or installed(self.module)).name, 1, "")

    def _list_method(self, run: Run, name: str) -> None:
        """It changes one entry of lists that may hold anything, and leaves none of them empty."""
        with self._reading(run), self._executing(Executor, run, name) as executor:
            level, is_added = z3.Int("a_level"), LIST_METHODS[name]
            held = z3.Function("in_list", VERTEX, VERTEX, z3.IntSort(), z3.BoolSort())
            lists = held(X, Y, LIST) & (X != Y)
            executor.relations = executor.relations | {TAILS: lists}
            run.facts.append(level_is_in_bounds(level, TOP))
            run.facts += [U != V] if is_added else [U != V, held(U, V, level)]
            run.lists = held(X, V, level) & (X != V)
            run.arguments, executor.is_one_step = [level, U], True
            executor.returns_nothing(
                executor.enter(executor.method(executor.subject.vertex, name), [V, level, U])
            )
            executor.check_compact()
            is_it = (X == U) & (Y == V) & (level == LIST)
            found, s = executor.relations, run.state
            if any(relation == OUT for relation, _ in executor.replaced):
                executor.refuse(f"a new O_v in {name}", Instead.DICT)
            replaced = z3.Or([region for _, region in executor.replaced])
            executor.limit(
                "it replaces a list of another vertex", z3.Implies(replaced, Y == V), Instead.DICT
            )
            goals = {
                "afterwards, the lists of I_{y} are wrong about {x}": (
                    found[TAILS] == (lists | is_it if is_added else lists & ~is_it)
                ),
                "it changes O_{x}": found[OUT] == s.arc,
                "it changes the level of {x}": executor.level == s.level,
            }
            executor.check("structures/lists", goals | no_empty_list(found))

    def _public_method(self, run: Run, name: str) -> None:
        with self._reading(run), self._executing(self.public, run, name) as method:
            method.update() if name in interface.UPDATES else method.query()

    @cached_property
    def _construction(self) -> tuple[list[Path], Subject | None]:
        subjects: list[Subject] = []

        def construct(run: Run) -> None:
            with self._reading(run):
                matcher = self.program.find_class(self.module, self.class_name)
                vertex = self.program.find_class("solomon", "Vertex")
                for name in self.edited.keys() - {"capped"}:  # even if nothing imports it
                    self.program.module(name)
                changing = self.program.changing_attributes()
                subject = Subject(matcher, vertex, changing, self._entered, followed=self.followed)
                with self._executing(self.constructor, run, CONSTRUCTOR, subject) as constructor:
                    subject.attributes = self.construct(constructor)
                    if run.has_forked:
                        constructor.refuse("a constructor with several paths", Instead.CONSTRUCTOR)
                    subjects.append(subject)

        return self._paths(CONSTRUCTOR, construct), next(iter(subjects), None)

    def construct(self, constructor: Constructor) -> dict[str, Value]:
        """The attributes, as the other methods are to see them."""
        found = constructor.construct(callbacks("trace", "pick_mate", "pick_free"))
        return {name: lasting(name, value) for name, value in found.items()}

    def never_read(self) -> list[Unread]:
        """Once every procedure has been executed: those that no path calls, and may do harm."""
        left = (f for f in self.program.functions if f not in self._entered and self.answers_for(f))
        return [*filter(None, map(self._doubt, left))]

    def _doubt(self, function: Function) -> Unread | None:
        subject, owner, name = self._construction[1], function.owner, function.node.name
        assert subject
        if owner and function not in (subject.matcher.find(name), subject.vertex.find(name)):
            what = f"{owner.name}.{name}, which {self.class_name} does not use"
            return Unread(function.place, what, Instead.SUBCLASS)
        readers = Readers(self.program, [*map(subject.matcher.find, interface.QUERIES)])
        if (part := readers.first_doubt(function)) is None:
            return None
        what = f"{name}, which no update calls, and which may change the state"
        place = function.module.place(getattr(part, "lineno", function.node.lineno))
        return Unread(place, what, Instead.READER)

    def answers_for(self, function: Function) -> bool:
        """An edited copy need not use all of the installed modules."""
        return not self.edited or function.module.file in self.edited.values()

    @contextmanager
    def _reading(self, run: Run) -> Iterator[None]:
        """A path that raises, or that cannot be read, is cut short. Its checks so far stand."""
        try:
            yield
        except Raised:
            run.is_cut = True
        except Unreadable as error:
            run.is_cut, self.unread[error.unread] = True, None
        except RecursionError:
            (
                run.is_cut,
                self.unread[Unread(self._top, "code that is nested so deeply", Instead.SIMPLER)],
            ) = True, None

    @contextmanager
    def _executing(
        self, kind: type[E], run: Run, procedure: str, subject: Subject | None = None
    ) -> Iterator[E]:
        subject = subject or self._construction[1]
        if subject is None:
            reason = next(
                iter(self.unread),
                Unread(self._top, "past a constructor that raises", Instead.CONSTRUCTOR),
            )
            raise Unreadable(reason.place, reason.what, reason.instead)
        executor = kind(run, subject, procedure)
        try:
            yield executor
        finally:
            run.checks += executor.checks
            run.work = [*(run.work or ()), *executor.work]
