"""Replay at detail `levels`: Invariants 1 and 2, and the level bounds.

An update's events are applied as a whole, and then what they touched is judged. All else was
sound before, and has not changed. Invariant 2(a) gives maximality: an edge between free vertices
leaves one of them with an outgoing edge.
"""

from collections.abc import Collection, Iterable, Sequence

from matchaudit.replay.base import Pair, Replay
from matchaudit.replay.graph import Graph, Vertex
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import Detail, Event, Header, Level, Orient, Update
from matchspec import invariants
from matchspec.invariants import FREE, points_down

Arc = tuple[Vertex, Vertex]
MOVED = "It was moved there by"

_NEED_A_RISE = {
    *("invariant-1/points-up", "invariant-2/same-level", "invariant-2/constant-level"),
    "level-bounds",
}
"""With no level above 0, these say no more than that just the matched vertices are at level 0."""


def never_rose(detail: Detail) -> str:
    """The note for a trace, or a whole search, whose highest level is 0."""
    note = "The levels were not exercised: no vertex rose above level 0."
    if detail == "levels":
        note += " This detail cannot show whether one should have; `steps` and `time` can."
    return note


class LevelsReplay(Replay):
    """The graph with its directions and levels, beside the matching."""

    __slots__ = (
        "flips",
        "free_judged",
        "graph",
        "highest",
        "matched_judged",
        "moves",
        "top",
        "top_is",
    )

    def __init__(self, header: Header, options: Options) -> None:
        super().__init__(header, options)
        self.top = invariants.top_level(header.n, header.base)
        self.top_is = f"log_{header.base}(n-1) allows"
        self.graph = Graph(header.n, self.top, self.require_vertices)
        self.highest = FREE
        self.flips = self.moves = self.free_judged = self.matched_judged = 0

    def has_edge(self, u: int, v: int) -> bool:
        a, b = self.graph.get(u), self.graph.get(v)
        return a is not None and b is not None and (b in a.out or a in b.out)

    def update(self, update: Update) -> None:
        u, v = self.graph[update.u], self.graph[update.v]
        serial = self.change_graph(update, u, v)
        undirected = (u, v) if serial and update.op == "insert" else None
        touched = self.apply_as_a_whole(update, serial, update.events, undirected, ())
        self.end_update(update, [u, v, *touched])

    def change_graph(self, update: Update, u: Vertex, v: Vertex) -> int:
        """Insert the edge, from u to v for now, or delete it. Returns its serial number, or 0."""
        present = v in u.out or u in v.out
        if u is v or present == (update.op == "insert"):
            self.ignore(update)
            return 0
        if present:
            self.deletions += 1
            return u.unlink(v) if v in u.out else v.unlink(u)
        self.insertions += 1
        u.link(v, self.insertions)
        return self.insertions

    def end_update(self, update: Update, touched: Iterable[Vertex]) -> None:
        if update.matching is not None and not self.findings:
            self.judge_snapshot(update.matching)
        self.stop_if_broken(update)
        for v in touched:
            if v.level == FREE:
                self.graph.forget_if_isolated(v)

    def apply_as_a_whole(
        self,
        update: Update,
        serial: int,
        events: Sequence[Event],
        undirected: Arc | None,
        begun: Collection[Vertex],
    ) -> Collection[Vertex]:
        """Apply events in no particular order, judge the result, and return what was touched.

        `serial` is as `change_graph` gave it. `undirected` is a new edge still in need of its
        `orient`. `begun` are the vertices that earlier events of the update have touched.
        """
        graph = self.graph
        net, others = self.sort_events(events)
        directions: dict[Pair, Orient] = {}
        levels: dict[Vertex, Level] = {}
        if any(type(event) is not Orient and type(event) is not Level for event in others):
            self.require_usable(update)
        for event in others:
            if type(event) is Orient:
                directions[min(event.u, event.v), max(event.u, event.v)] = event
            elif type(event) is Level:
                levels[graph[event.v]] = event

        touched = dict.fromkeys([*begun, *(graph[v] for pair in net for v in pair)])
        if not self.change_matching(net, update) or not self._within_bounds(levels.values()):
            return touched
        arcs = self._orient(directions, undirected, update, serial)
        if arcs is None:
            return touched
        moved = [v for v, event in levels.items() if event.level != v.level]
        for v in moved:
            w = self.mate.get(v.id)
            if w is not None and (min(v.id, w), max(v.id, w)) not in net and v not in begun:
                self._judge_lasting_epoch(v, levels[v])
            self.moves += 1
            self.highest = max(self.highest, levels[v].level)
            v.tell_out_neighbours(levels[v].level)
            v.level = levels[v].level

        touched.update(
            dict.fromkeys([*levels, *(v for arc in arcs for v in arc), *(undirected or ())])
        )
        restless = self.judge_vertices(touched, levels)
        self._judge_arcs(arcs, moved, levels)
        for v in restless:
            text = (
                "Vertex {0} is free but its edge to {1} points outwards; it may have none that do."
            )
            self.findings.add("invariant-2/free-vertex", text, v.id, next(iter(v.out)).id)
        return touched

    def _within_bounds(self, events: Iterable[Level]) -> bool:
        for event in events:
            if not invariants.level_is_in_bounds(event.level, self.top):
                text = f"Vertex {{0}} is at level {event.level}; {self.top_is} -1 to {self.top}."
                text += self._offer_base(event.level)
                self.findings.add("level-bounds", text, event.v, event=event, lead=MOVED)
                return False
        return True

    def top_at(self, base: int) -> int:
        return invariants.top_level(self.header.n, base)

    def _offer_base(self, level: int) -> str:
        """How to declare a smaller base, if one allows the level."""
        if not 0 < level <= self.top_at(2):
            return ""
        return (
            f"\nIt fits base 2. If the program uses that, answer `ok {self.header.detail} 2`, "
            'put "base":2 in the header, or give --base 2 with --python.'
        )

    def _orient(
        self, directions: dict[Pair, Orient], undirected: Arc | None, update: Update, serial: int
    ) -> dict[Arc, Orient] | None:
        """Point the edges as the events say. None if an edge is left without a direction."""
        arcs: dict[Arc, Orient] = {}
        for pair, event in directions.items():
            tail, head = self.graph[event.u], self.graph[event.v]
            if tail in head.out:
                tail.link(head, head.unlink(tail))
            if head in tail.out:
                arcs[tail, head] = event
            elif not (serial and set(pair) == {update.u, update.v}):  # it may turn before it goes
                text = "{0}-{1} is given a direction, but is not an edge."
                self.findings.add("invariant-1/direction", text, tail.id, head.id, event=event)
        self.flips += len(arcs) - (undirected is not None)
        if undirected is not None:
            u, v = undirected
            if not invariants.has_one_direction((u, v) in arcs, (v, u) in arcs):
                text = "The new edge {0}-{1} has no direction; it needs an `orient`."
                self.findings.add("invariant-1/direction", text, u.id, v.id)
                return None
        return arcs

    def _judge_lasting_epoch(self, v: Vertex, event: Level) -> None:
        if not invariants.level_is_kept(v.level, event.level):
            text = (
                f"Vertex {{0}} went from level {v.level} to {event.level} while it stayed matched "
                "to {1}; a matched edge must keep its level."
            )
            rule = "invariant-2/constant-level"
            self.findings.add(rule, text, v.id, self.mate[v.id], event=event, lead=MOVED)

    def judge_vertices(
        self, touched: Iterable[Vertex], levels: dict[Vertex, Level]
    ) -> list[Vertex]:
        """Maximality and Invariant 2. Returns the free vertices at -1 that have outgoing edges.

        Those are left to the caller, because an edge that points up is nearer the cause.
        """
        mate, graph = self.mate, self.graph
        unsettled = []
        for v in touched:
            if v.id not in mate:
                self.free_judged += 1
                if not invariants.free_vertex_is_at_rest(v.level, len(v.out)):
                    unsettled.append(v)
                continue
            self.matched_judged += 1
            w = graph[mate[v.id]]
            if not invariants.matched_vertex_has_level(v.level):
                text = (
                    "Vertex {0} is matched to {1} but is at level -1; "
                    "a matched vertex must be at level 0 or higher."
                )
                self._flag_level("invariant-2/matched-level", text, levels, v, w)
            elif not invariants.mates_share_level(v.level, w.level) and w.level != FREE:
                text = (
                    f"Vertex {{0}} is at level {v.level} but its mate {{1}} is at level {w.level}; "
                    "mates must be at the same level."
                )
                self._flag_level("invariant-2/same-level", text, levels, v, w)
        return self._judge_unsettled(unsettled, levels) if unsettled else unsettled

    def _judge_unsettled(
        self, unsettled: list[Vertex], levels: dict[Vertex, Level]
    ) -> list[Vertex]:
        for v in unsettled:
            for w in v.out:
                if not invariants.edge_is_covered(False, w.id in self.mate):
                    self.flag_uncovered(v.id, w.id)
        for v in unsettled:
            if v.level != FREE:
                text = f"Vertex {{0}} is free but is at level {v.level}; it must be at level -1."
                self._flag_level("invariant-2/free-vertex", text, levels, v)
        return [v for v in unsettled if v.out]

    def _flag_level(self, rule: str, text: str, levels: dict[Vertex, Level], *vs: Vertex) -> None:
        self.findings.add(rule, text, *(v.id for v in vs), event=levels.get(vs[0]), lead=MOVED)

    def _judge_arcs(
        self, arcs: dict[Arc, Orient], moved: list[Vertex], levels: dict[Vertex, Level]
    ) -> None:
        """Invariant 1, on the edges that turned and the edges of the vertices that moved."""
        for (tail, head), event in arcs.items():
            if not points_down(tail.level, head.level):
                return self.flag_arc(tail, head, event, "It was turned that way by")
        for v in moved:
            for head in v.out:
                if not points_down(v.level, head.level):
                    return self.flag_arc(v, head, levels[v], "Its tail was moved by")
            if v.incoming_below(v.level):
                tail = min(self.graph.tails_of(v), key=lambda tail: tail.level)
                return self.flag_arc(tail, v, levels[v], "Its head was moved by")
        return None

    def flag_arc(self, tail: Vertex, head: Vertex, event: Event, lead: str) -> None:
        text = (
            f"The edge from {{0}} at level {tail.level} to {{1}} at level {head.level} points up; "
            "an edge must point away from its higher end."
        )
        self.findings.add("invariant-1/points-up", text, tail.id, head.id, event=event, lead=lead)

    def tidy(self) -> None:
        super().tidy()
        self.graph.tidy()

    def exercised(self) -> dict[str, int]:
        return super().exercised() | {
            "invariant-1/direction": self.insertions,
            "invariant-1/points-up": self.insertions + self.flips + self.moves,
            "invariant-2/free-vertex": self.free_judged,
            "invariant-2/matched-level": self.matched_judged,
            "invariant-2/same-level": self.matched_judged,
            "invariant-2/constant-level": self.matches,
            "level-bounds": self.moves,
        }

    def describe(self, report: Report) -> None:
        super().describe(report)
        report.reached["highest_level"] = self.highest
        if self.highest < 1:
            report.notes.append(never_rose(self.header.detail))
            for result in report.rules:
                if result.rule in _NEED_A_RISE and result.status == "held":
                    result.status = "not exercised"
