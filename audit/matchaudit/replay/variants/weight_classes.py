"""The weight classes of a weighted trace, replayed as one graph.

Each class has its own copy of every vertex, and the classes together are then one unweighted graph
with one maximal matching. So the ordinary replay judges them all, at any detail, with one ledger
and one test of the coins, and keeps nothing for a copy that has no edge.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from msgspec import structs

from matchaudit.errors import InputError
from matchaudit.replay.base import Replay
from matchaudit.replay.findings import Broken, Finding
from matchaudit.replay.options import Options
from matchaudit.trace.records import (
    Call,
    ClassMatch,
    ClassUnmatch,
    Event,
    Header,
    Level,
    Match,
    Orient,
    Unmatch,
    Update,
    name_of,
    vertices_of,
)

if TYPE_CHECKING:
    from matchaudit.replay.epoch import Epoch

RANKS = range(-1074, 1024)
"""The classes of the positive numbers that a double can hold."""

_ON_AN_EDGE: Mapping[type, Callable[[int, int], Event]] = {
    ClassMatch: Match,
    ClassUnmatch: Unmatch,
    Orient: Orient,
}


def rule_in_a_class(rule: str) -> str:
    """The id that an ordinary rule has when it is about a class, not about the chosen edges."""
    if rule.startswith("matching/"):
        return "weighted/class-matching"
    return "weighted/class-maximal" if rule == "maximality" else rule


class Classes:
    """Findings go to `outer`, the replay of the whole trace, in that trace's own terms."""

    def __init__(self, outer: Replay, make: Callable[[Header, Options], Replay]) -> None:
        self._outer, self._n = outer, outer.n
        options = outer.options
        if (on_epoch := options.on_epoch) is not None:
            options = replace(options, on_epoch=lambda epoch: on_epoch(self._as_traced(epoch)))
        self.replay = make(outer.header, options)
        self.replay.n = len(RANKS) * outer.n  # the copies; the level bounds stay those of n

    def _first(self, rank: int) -> int:
        """The copy of vertex 0 in a class."""
        return (rank - RANKS.start) * self._n

    def is_matched(self, u: int, v: int, rank: int) -> bool:
        first = self._first(rank)
        return self.replay.mate.get(first + u) == first + v

    def update(
        self, update: Update, events: Sequence[Event], rank_of: Callable[[int, int], int | None]
    ) -> None:
        """An event on an edge is in that edge's class, and any other in the update's."""
        rank = rank_of(update.u, update.v)
        first = self._first(rank or 0)
        copies: list[Event] = []
        for event in events:
            self._outer.require_vertices(vertices_of(event))
            if isinstance(event, ClassMatch | ClassUnmatch | Orient):
                own = rank_of(event.u, event.v)
                start = first if own is None else self._first(own)
                event = _ON_AN_EDGE[type(event)](start + event.u, start + event.v)
            elif isinstance(event, Level | Call):
                if rank is None:
                    raise InputError(
                        f"the event `{name_of(event)}` is about the weight class of the update's "
                        "edge, but there is no such edge"
                    )
                event = structs.replace(event, v=first + event.v)
            copies.append(event)
        try:
            self.replay.update(
                Update(update.op, first + update.u, first + update.v, events=tuple(copies))
            )
        except Broken:
            self._hand_up({id(copy): event for copy, event in zip(copies, events, strict=True)})
            raise

    def finish(self) -> None:
        try:
            self.replay.finish()
        except Broken:
            self._hand_up({})
            raise

    def _hand_up(self, originals: Mapping[int, Event]) -> None:
        self._outer.findings.has_departed = self.replay.findings.has_departed
        for finding in self.replay.findings:
            self._outer.findings.add(
                rule_in_a_class(finding.rule),
                self._wording(finding),
                *(v % self._n for v in finding.vertices),
                event=originals.get(id(finding.event)),
                lead=finding.lead,
            )

    def _wording(self, finding: Finding) -> str:
        text = finding.template
        for name in "match", "unmatch":
            text = text.replace(f"`{name}`", f"`class-{name}`")
        if not finding.vertices:
            return text
        rank = RANKS[finding.vertices[0] // self._n]
        return f"{text}\nThe class is {rank}, of weights from 2^{rank} to under 2^{rank + 1}."

    def _as_traced(self, epoch: "Epoch") -> "Epoch":
        return structs.replace(
            epoch, initiator=epoch.initiator % self._n, mate=epoch.mate % self._n
        )
