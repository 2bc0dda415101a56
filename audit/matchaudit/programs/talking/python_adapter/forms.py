"""Reading the matching that a class gives, in whichever form, as events.

Every form is a collection of entries (v, w). Either each is an edge of the matching, or each says
that v's mate is w, and then the entry (w, v) must agree. The first answer of a run that is not
empty decides, so that a verdict depends on its own run alone.
"""

from __future__ import annotations

import operator
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

FREE = -1
PAIRS, BOTH_WAYS = "pairs", "pairs in both directions"
ARRAY, DICT = "an array of mates", "a dict of mates"

_SLICE = 48
"""Two arrays are compared in slices of this length, which is far quicker than entry by entry."""

_RECIPES = {
    ARRAY: "[(v, w) for v, w in enumerate(answer) if w is not None and v < w < self.n]",
    DICT: "[(v, w) for v, w in answer.items() if w is not None and v < w < self.n]",
    PAIRS: "[(int(u), int(v)) for u, v, *rest in answer if not rest or rest[-1] is not False]",
}
_OF_FLAGS = "[edge for edge, is_matched in answer.items() if is_matched]"


class Unreadable(Exception):
    """An answer in no known form. `recipe` is a guess at an expression that makes pairs of it.

    `is_mended` says that the recipe does make a matching of this answer.
    """

    def __init__(self, answer: Any, why: str, recipe: str = _RECIPES[PAIRS]) -> None:
        super().__init__(f"{reprlib.repr(answer)}, {why}")
        self.recipe = recipe
        try:
            pairs = eval(recipe.replace("self.n", "2**31"), {"answer": answer})
            edges = [(_integer(u), _integer(v)) for u, v in pairs]
            self.is_mended = _are_disjoint(edges) and bool not in map(type, answer)
        except Exception:
            self.is_mended = False


class Answers:
    """The answers of one run. `blank` gives a new object's, and `of_mates` is if its name says so.

    `form` is None as long as every answer has been empty.
    """

    def __init__(self, n: int, blank: Callable[[], object], of_mates: bool) -> None:
        self.form: str | None = None
        self._n = n
        self._blank = blank
        self._is_two_sided = of_mates
        self._kind: str | None = None
        self._copy: Any = []
        self._pairs: set[Any] = set()
        self._mates: set[tuple[int, int]] = set()
        self._began_with_zero: bool | None = None

    def events(self, answer: object) -> list[tuple[str, int, int]]:
        """What has changed since the last answer, or the `mate` events of two that disagree."""
        kind, copy = _copied(answer)
        if kind == PAIRS and isinstance(answer, Mapping):
            self._require_no_flags(answer, copy)
        if copy == self._copy:
            return []
        self._require_kind(answer, kind, len(copy))
        try:
            differences = self._differences(copy)
        except TypeError:  # what cannot be hashed may yet be an integer
            integers = _as_integers(answer, kind, _listed(kind, copy))
            differences = self._differences(dict(integers) if kind == DICT else integers)
        came, gone, repeated = (_as_integers(answer, kind, each) for each in differences)
        if self.form is None:
            self.form = BOTH_WAYS if kind == PAIRS and _goes_both_ways(came) else kind
        if self.form != PAIRS:
            came, gone = ([(v, w) for v, w in each if w != FREE] for each in (came, gone))
            disagreement = self._disagreement(answer, came, gone)
            if disagreement:
                return disagreement
            came, gone = ([(v, w) for v, w in each if v < w] for each in (came, gone))
        return _net_events(came + repeated, gone)

    def _differences(self, new: Any) -> tuple[Iterable[Any], Iterable[Any], Iterable[Any]]:
        """The entries that have come, those that have gone, and those that stand a second time."""
        if self._kind == ARRAY:
            old, self._copy = self._copy, new
            changed = [
                v
                for start in range(0, max(len(old), len(new)), _SLICE)
                if old[start : start + _SLICE] != new[start : start + _SLICE]
                for v in range(start, start + _SLICE)
                if old[v : v + 1] != new[v : v + 1]
            ]
            came, gone = ([(v, each[v]) for v in changed if v < len(each)] for each in (new, old))
            return came, gone, ()
        if self._kind == DICT:
            old, items = self._copy or {}, (new or {}).items()
            either, self._copy = old.items() ^ items, new
            came = [entry for entry in either if entry in items]
            return came, either.difference(came), ()
        pairs = set(new)
        old, self._pairs, self._copy = self._pairs, pairs, new
        repeated = (Counter(new) - Counter(pairs)).elements() if len(pairs) < len(new) else ()
        if len(pairs) > len(old) + 1000:  # so many are far quicker to sort in the class's order
            return dict.fromkeys(pair for pair in new if pair not in old), old - pairs, repeated
        return pairs - old, old - pairs, repeated

    def _require_no_flags(self, answer: Mapping[Any, Any], edges: list[Any]) -> None:
        """A dict from edges is read by its keys, unless its values may say which are matched.

        They may as well be weights or levels, so a 0 counts only if the first answer had none.
        """
        values = [v.item() if getattr(v, "shape", None) == () else v for v in answer.values()]
        has_zero = any(
            value is None or (type(value) in (int, float) and not value) for value in values
        )
        if self._began_with_zero is None:
            self._began_with_zero = has_zero
        differ = len(set(map(repr, values))) > 1
        if (
            any(value is False for value in values)
            or (has_zero and not self._began_with_zero)
            or (differ and not _are_disjoint(set(map(frozenset, edges))))
        ):
            why = "whose values may say which of these edges are matched"
            raise Unreadable(answer, why, _OF_FLAGS)

    def _require_kind(self, answer: object, kind: str | None, length: int) -> None:
        self._kind = self._kind or kind
        if kind not in (None, self._kind):
            raise Unreadable(answer, f"after it had given {self._kind}")
        if self._kind == ARRAY and length < self._n:
            why = f"which is neither pairs nor a mate for each of the {self._n} vertices"
            raise Unreadable(answer, why, "list(zip(answer[::2], answer[1::2]))")

    def _disagreement(
        self, answer: object, came: list[tuple[int, int]], gone: list[tuple[int, int]]
    ) -> list[tuple[str, int, int]]:
        mates = self._mates
        mates.difference_update(gone)
        mates.update(came)
        for v, w in sorted([*came, *((w, v) for v, w in gone)]):
            if (v, w) in mates and (v == w or (w, v) not in mates):
                self._require_mates(answer, v, w)
                other = min((x for u, x in mates if u == w), default=FREE)
                return [("mate", v, w), ("mate", w, other)]
        self._is_two_sided = self._is_two_sided or bool(mates)
        return []

    def _require_mates(self, answer: object, v: int, w: int) -> None:
        """Before the class is accused, rule out that it means something else by its answer."""
        named = {u for u, _ in _as_integers(answer, self._kind, _listed(self._kind, self._copy))}
        if self._kind == DICT and not self._is_two_sided and 0 <= w < self._n and w not in named:
            why = (
                f"with no entry for {w}, the mate of {v}. Either these mates disagree, which is a "
                "bug, or the dict holds each edge once"
            )
            raise Unreadable(answer, why, "list(answer.items())")
        blank = self._blank()
        kind, copy = _copied(blank)
        self._require_kind(blank, kind, len(copy))
        if any(mate != FREE for _, mate in _as_integers(blank, kind, _listed(kind, copy))):
            why = "for a graph with no edge, but only -1 and None are read as free"
            raise Unreadable(blank, why, _RECIPES[kind or PAIRS])


def _copied(answer: Any) -> tuple[str | None, Any]:
    """An answer's kind, and a copy that shares nothing with it that the class could change."""
    items = answer if hasattr(answer, "__iter__") else getattr(answer, "matching", answer)
    items = items.tolist() if hasattr(items, "tolist") else items
    if not hasattr(items, "__iter__"):
        raise Unreadable(answer, "which is neither pairs nor mates")
    if isinstance(items, Mapping) and items and not hasattr(next(iter(items)), "__iter__"):
        return DICT, dict(items)
    items = list(items)
    if not items:
        return None, items
    if not hasattr(items[0], "__iter__"):
        return ARRAY, items
    try:
        return PAIRS, list(map(tuple, items))
    except TypeError:
        raise Unreadable(items, "of which only some are pairs") from None


def _listed(kind: str | None, copy: Any) -> Any:
    return copy.items() if kind == DICT else enumerate(copy) if kind == ARRAY else copy


def _as_integers(answer: object, kind: str | None, entries: Iterable[Any]) -> list[tuple[int, int]]:
    try:
        return [
            (v, w) if type(v) is type(w) is int else (_integer(v), _integer(w)) for v, w in entries
        ]
    except (TypeError, ValueError):
        why = "which is neither pairs of integers nor a mate for each vertex"
        raise Unreadable(answer, why, _RECIPES[kind or PAIRS]) from None


def _integer(value: Any) -> int:
    if value is True or value is False:
        raise TypeError
    return FREE if value is None else operator.index(value)


def _are_disjoint(edges: Iterable[Iterable[int]]) -> bool:
    ends = [v for edge in edges for v in edge]
    return len(set(ends)) == len(ends)


def _goes_both_ways(pairs: list[tuple[int, int]]) -> bool:
    known = set(pairs)
    return all(w == FREE or (w, v) in known for v, w in pairs)


def _net_events(
    came: list[tuple[int, int]], gone: list[tuple[int, int]]
) -> list[tuple[str, int, int]]:
    """An edge that is only listed the other way round has not changed."""
    if not gone:  # as in the first answer of a large run
        return [("match", u, v) for u, v in sorted((u, v) if u < v else (v, u) for u, v in came)]
    net: dict[tuple[int, int], int] = {}
    for pairs, change in (gone, -1), (came, 1):
        for u, v in pairs:
            edge = (u, v) if u < v else (v, u)
            net[edge] = net.get(edge, 0) + change
    events = []
    for change, (u, v) in sorted((change, edge) for edge, change in net.items()):
        events += [("match" if change > 0 else "unmatch", u, v)] * abs(change)
    return events
