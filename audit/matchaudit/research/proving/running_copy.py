"""The class that `prove --run` hands to `test`. Only the child process imports this module."""

import sys
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any, ClassVar

from matchaudit.research.searches.snapshot import take
from matchspec import broken_rules

MODULES = ("arguments", "vertex", "solomon", "capped")
"""Of `matchref`, each after those that it imports."""

SMALL = 20
"""On up to so many vertices, the whole state is judged after each update."""
LEAST_HORIZON = 256


class RunningCopy:
    """A subclass sets the fields. The matching is for `test` to judge, and the rest raises here.

    No event is asked for, so a variant is not held to the pseudocode.
    """

    edited: ClassVar[Mapping[str, tuple[str, str]]]
    """Each edited module's file name and text."""
    class_name: ClassVar[str]
    options: ClassVar[dict[str, int]]
    keeps_invariants: ClassVar[bool]
    """Whether it is proved to, and so is held to them."""
    _class: ClassVar[Any] = None

    def __init__(self, n: int, seed: int) -> None:
        self._n, self._seed = n, seed
        self._edges: dict[frozenset[int], tuple[int, int]] = {}
        self._ends: tuple[int, ...] = ()
        self._start()

    @classmethod
    def _load(cls) -> Any:
        is_capped = cls.class_name == "CappedMatching"
        for name in MODULES if is_capped else MODULES[:-1]:
            sys.modules.pop(full_name := f"matchref.{name}", None)
            if name in cls.edited and (spec := find_spec(full_name)):
                file, text = cls.edited[name]
                module = sys.modules[full_name] = module_from_spec(spec)
                exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        return getattr(import_module(full_name), cls.class_name)

    def _start(self) -> None:
        """A long horizon puts the cap out of reach, so the capped class often starts afresh."""
        cls, options = type(self), self.options
        cls._class = cls._class or cls._load()
        self._left = -1
        if self.class_name == "CappedMatching":
            horizon = max(LEAST_HORIZON, 4 * len(self._edges))
            options, self._left = {**options, "horizon": horizon}, horizon - len(self._edges)
        self._matcher = cls._class(self._n, self._seed, **options)
        for edge in self._edges.values():
            self._matcher.insert(*edge)

    def insert(self, u: int, v: int) -> None:
        self._update("insert", u, v)
        self._edges[frozenset((u, v))] = u, v

    def delete(self, u: int, v: int) -> None:
        self._update("delete", u, v)
        del self._edges[frozenset((u, v))]

    def _update(self, op: str, u: int, v: int) -> None:
        if not self._left:
            self._start()
        self._left, self._ends = self._left - 1, (u, v)
        getattr(self._matcher, op)(u, v)

    def matching(self) -> list[tuple[int, int]]:
        pairs = [(u, v) for u, v in self._matcher.matching()]
        mates = dict(pairs) | {v: u for u, v in pairs}
        if len(mates) == 2 * len(pairs):  # or else `test` names the fault better
            self._check_answers(mates)
        return pairs

    def _check_answers(self, mates: dict[int, int]) -> None:
        matcher = self._matcher
        for v in self._ends:
            if (mate := matcher.mate(v)) != mates.get(v):
                raise AssertionError(f"mate({v}) is {mate}, and matching() says {mates.get(v)}")
        if self._n > SMALL:
            return
        if (cover := sorted(matcher.vertex_cover())) != sorted(mates):
            raise AssertionError(f"vertex_cover() is {cover}, and {sorted(mates)} are matched")
        # The default base is the copy's own, and base 2 has the loosest bound on levels.
        if self.keeps_invariants and (rules := broken_rules(take(matcher, self._n).as_state(2))):
            raise AssertionError(f"the state breaks {', '.join(sorted(rules))}")
