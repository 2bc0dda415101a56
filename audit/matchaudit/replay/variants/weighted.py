"""Replay of a weighted matching: the certificate of `matchspec.weighted`, after every update.

`match` and `unmatch` are about the chosen edges, and every other step is about a class. Each edge
of the union that is left out is held by an end whose chosen edge outranks it. So an update need
only judge the edges that its events name, and those whose holder has come down to their class.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from typing import NamedTuple

from matchaudit.replay.base import Pair, Replay, ordered
from matchaudit.replay.findings import Broken
from matchaudit.replay.options import Options
from matchaudit.replay.tables import is_bloated
from matchaudit.replay.variants.weight_classes import RANKS, Classes, rule_in_a_class
from matchaudit.replay.verdict import Report
from matchaudit.replay.weights import usable_weight
from matchaudit.trace.records import ClassMatch, ClassUnmatch, Header, Match, Unmatch, Update
from matchspec import weighted

_UNIT = 2**-RANKS.start
"""Every weight is a whole number of 1/_UNIT, so the total never drifts."""


class _Edge(NamedTuple):
    weight: float
    rank: int


def _edge(weight: object) -> _Edge:
    """An insertion's weight and class, or an `InputError` with just a cause."""
    usable = usable_weight(weight)
    return _Edge(usable, weighted.weight_class(usable))


class WeightedReplay(Replay):
    """`mate` is the chosen matching. `held[v]` lists (class, other end) in order."""

    def __init__(
        self, header: Header, options: Options, make: Callable[[Header, Options], Replay]
    ) -> None:
        super().__init__(header, options)
        self.classes = Classes(self, make)
        self.edges: dict[Pair, _Edge] = {}
        self.held: dict[int, list[tuple[int, int]]] = {}
        self._sizes: dict[int, int] = {}
        self._total = self._most_classes = self._left_out = 0

    def has_edge(self, u: int, v: int) -> bool:
        return ordered(u, v) in self.edges

    def update(self, update: Update) -> None:
        self.require_vertices((update.u, update.v))
        own = ordered(update.u, update.v)
        own_edge = self._change_graph(update, own)

        def edge_at(pair: Pair) -> _Edge | None:
            return own_edge if pair == own else self.edges.get(pair)

        def rank_of(u: int, v: int) -> int | None:
            return edge.rank if (edge := edge_at(ordered(u, v))) else None

        choices = [event for event in update.events if type(event) in (Match, Unmatch)]
        steps = [event for event in update.events if type(event) not in (Match, Unmatch)]
        net, _ = self.sort_events(choices)
        self.require_vertices(v for pair in update.matching or () for v in pair)
        try:
            self.classes.update(update, steps, rank_of)
        except Broken:
            if not self.findings.is_valid_departure():  # else the chosen edges can still be judged
                raise

        snapshot = update.matching
        if snapshot is not None and not net and self.header.detail == "matching":
            net, snapshot = self.snapshot_changes(snapshot), None  # it stands for the events
            self.matches += sum(change > 0 for change in net.values())
            self.unmatches += sum(change < 0 for change in net.values())
        if self.change_matching(net, update):
            if snapshot is not None:
                self.judge_snapshot(snapshot)
            named = [ordered(e.u, e.v) for e in steps if isinstance(e, ClassMatch | ClassUnmatch)]
            edges = {pair: edge for pair in (*named, *net) if (edge := edge_at(pair))}
            for pair, edge in edges.items():
                top, bottom = edge.weight.as_integer_ratio()
                self._total += net.get(pair, 0) * top * (_UNIT // bottom)
            self._judge({pair: edge.rank for pair, edge in edges.items()}, net)
        if self.findings:
            raise Broken

    def _change_graph(self, update: Update, pair: Pair) -> _Edge | None:
        """Returns the update's edge, whether it is new, present or just deleted."""
        edge, sizes = self.edges.get(pair), self._sizes
        if update.u == update.v or (edge is None) == (update.op == "delete"):
            if update.op == "insert" and update.weight is not None:
                _edge(update.weight)
            self.ignore(update)
        elif edge is None:
            edge = self.edges[pair] = _edge(update.weight)
            self.insertions += 1
            sizes[edge.rank] = sizes.get(edge.rank, 0) + 1
            self._most_classes = max(self._most_classes, len(sizes))
        else:
            del self.edges[pair]
            self.deletions += 1
            sizes[edge.rank] -= 1
            if not sizes[edge.rank]:
                del sizes[edge.rank]
        return edge

    def _judge(self, ranks: dict[Pair, int], changed: Iterable[Pair]) -> None:
        """Judge the edges in `ranks`, and those that the ends of `changed` can hold no longer."""
        for (u, v), rank in ranks.items():
            self._release(u, (rank, v))
            self._release(v, (rank, u))
        for v in (v for pair in changed for v in pair):
            while v in self.held and not self._outranks(v, self.held[v][-1][0]):
                rank, w = self.held[v][-1]
                self._release(v, (rank, w))
                ranks[ordered(v, w)] = rank
        left_out = []
        for (u, v), rank in ranks.items():
            is_chosen, in_union = self.mate.get(u) == v, self.classes.is_matched(u, v, rank)
            if not weighted.chosen_edge_is_in_union(is_chosen, in_union):
                text = (
                    f"Edge {{0}}-{{1}} is chosen, but is not in the matching of its class, {rank}."
                )
                self.findings.add("weighted/union", text, u, v)
            elif in_union and not is_chosen:
                left_out.append((u, v, rank))
        for u, v, rank in left_out:  # last, because a wrong choice is nearer the cause
            self._hold(u, v, rank)

    def _hold(self, u: int, v: int, rank: int) -> None:
        self._left_out += 1
        for end, other in (u, v), (v, u):
            if self._outranks(end, rank):
                insort(self.held.setdefault(end, []), (rank, other))
                return
        text = (
            f"Edge {{0}}-{{1}} is in the matching of class {rank} and is left out, "
            "but touches no chosen edge of a higher class."
        )
        self.findings.add("weighted/left-out", text, u, v)

    def _release(self, v: int, entry: tuple[int, int]) -> None:
        entries = self.held.get(v, [])
        place = bisect_left(entries, entry)
        if entries[place : place + 1] == [entry]:
            del entries[place]
            if not entries:
                del self.held[v]

    def _outranks(self, v: int, rank: int) -> bool:
        w = self.mate.get(v)
        return w is not None and weighted.is_outranked(rank, self.edges[ordered(v, w)].rank)

    def finish(self) -> None:
        self.classes.finish()

    def tidy(self) -> None:
        super().tidy()
        self.classes.replay.tidy()
        if is_bloated(self.edges):
            self.edges = dict(self.edges)
        if is_bloated(self.held):
            self.held = dict(self.held)

    def exercised(self) -> dict[str, int]:
        counts = super().exercised()
        counts |= {"weighted/union": self.matches, "weighted/left-out": self._left_out}
        for rule, count in self.classes.replay.exercised().items():
            counts[rule_in_a_class(rule)] = max(count, counts.get(rule_in_a_class(rule), 0))
        return counts

    def describe(self, report: Report) -> None:
        self.classes.replay.describe(report)
        self.reported_work = self.classes.replay.reported_work
        super().describe(report)
        report.rules = [result for result in report.rules if result.rule != "maximality"]
        whole, rest = divmod(self._total, _UNIT)
        report.figures |= {
            "weight": self._total / _UNIT if rest and whole < 2**53 else whole,
            "weight_classes": len(self._sizes),
            "most_weight_classes": self._most_classes,
        }
