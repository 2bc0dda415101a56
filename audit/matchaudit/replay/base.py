"""What replays at every detail share: the counts, the matching, and the `matching` family."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from matchaudit.errors import InputError
from matchaudit.replay.findings import Broken, Findings
from matchaudit.replay.options import Options
from matchaudit.replay.tables import is_bloated
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import (
    Event,
    Header,
    Match,
    Unmatch,
    Update,
    Work,
    events_at,
    name_of,
    vertices_of,
    why_misplaced,
)
from matchspec.invariants import has_one_mate_at_most, matched_edge_is_present

Pair = tuple[int, int]


def ordered(u: int, v: int) -> Pair:
    """An edge with its smaller end first, whichever way it points."""
    return (u, v) if u < v else (v, u)


class Replay(ABC):
    """The auditor's own state, rebuilt from a trace one update at a time."""

    # Here and in the subclasses, slots keep attribute access fast past CPython's 30 inline values.
    __slots__ = (
        *("header", "options", "n", "findings", "mate", "insertions", "deletions", "ignored"),
        *("no_ops", "matches", "unmatches", "snapshots", "reported_work"),
    )

    def __init__(self, header: Header, options: Options) -> None:
        self.header = header
        self.options = options
        self.n = header.n
        self.findings = Findings()
        self.mate: dict[int, int] = {}
        self.insertions = self.deletions = self.no_ops = 0
        self.ignored = {"loops": 0, "repeated_insertions": 0, "absent_deletions": 0}
        self.matches = self.unmatches = self.snapshots = 0
        self.reported_work = 0

    @abstractmethod
    def update(self, update: Update) -> None:
        """Replay and judge one update. Raises `Broken`, or an `InputError` with just a cause."""

    @abstractmethod
    def has_edge(self, u: int, v: int) -> bool: ...

    def finish(self) -> None:  # noqa: B027
        """Judge what only the whole trace can show. May raise `Broken`, or `CutShort` if unable."""

    def tidy(self) -> None:
        """Give back the memory of vertices that have gone. Called between batches of updates."""
        if is_bloated(self.mate):
            self.mate = dict(self.mate)

    def exercised(self) -> dict[str, int]:
        """How often each rule has had something to judge."""
        return {
            "matching/edge": self.matches,
            "matching/disjoint": self.matches,
            "matching/unmatch": self.unmatches,
            "matching/snapshot": self.snapshots,
            "maximality": self.insertions + self.unmatches,
        }

    def describe(self, report: Report) -> None:
        """Fill in the figures and notes of a report whose `rules` are already there."""
        report.insertions, report.deletions = self.insertions, self.deletions
        report.edges = self.insertions - self.deletions
        report.matching_size = len(self.mate) // 2
        report.ignored = dict(self.ignored)
        report.matching_changes = self.matches + self.unmatches
        report.reported_work = self.reported_work or None

    @property
    def updates(self) -> int:
        return self.insertions + self.deletions + self.no_ops

    def ignore(self, update: Update) -> None:
        """Count an update that leaves the graph as it is."""
        self.require_vertices((update.u, update.v))
        kind = "repeated_insertions" if update.op == "insert" else "absent_deletions"
        self.ignored["loops" if update.u == update.v else kind] += 1
        self.no_ops += 1

    def require_vertices(self, vertices: Iterable[int]) -> None:
        """Refuse any vertex that the header does not allow."""
        for v in vertices:
            if not 0 <= v < self.n:
                hint = "; ids start at 0, and these look 1-based" if v == self.n else ""
                raise InputError(
                    f"vertex {v} is out of range: the header has n = {self.n}, "
                    f"so vertices are 0 to {self.n - 1}{hint}"
                )

    def require_usable(self, update: Update) -> None:
        """Refuse an update that names a bad vertex, or holds an event beyond the trace's detail."""
        allowed = events_at(self.header.detail)
        for event in update.events:
            if (name := name_of(event)) not in allowed:
                raise InputError(why_misplaced(name, self.header.detail))
            self.require_vertices(vertices_of(event))
        self.require_vertices(v for pair in update.matching or () for v in pair)

    def stop_if_broken(self, update: Update) -> None:
        """End the audit if there are findings. An unusable line is an error, whatever it breaks."""
        if self.findings:
            self.require_usable(update)
            raise Broken

    def sort_events(self, events: Iterable[Event]) -> tuple[dict[Pair, int], list[Event]]:
        """Each edge's `match` events less its `unmatch` events, and the events of other kinds."""
        net: dict[Pair, int] = {}
        others: list[Event] = []
        for event in events:
            if type(event) is Match or type(event) is Unmatch:
                u, v = event.u, event.v
                pair = (u, v) if u < v else (v, u)
                if pair[0] < 0 or pair[1] >= self.n:
                    self.require_vertices(pair)
                if type(event) is Match:
                    self.matches += 1
                    net[pair] = net.get(pair, 0) + 1
                else:
                    self.unmatches += 1
                    net[pair] = net.get(pair, 0) - 1
            elif type(event) is Work:
                self.reported_work += event.units
            else:
                others.append(event)
        return net, others

    def change_matching(self, net: dict[Pair, int], update: Update, is_due: bool = True) -> bool:
        """Apply an update's net changes, and return whether what results is a matching.

        Unless the matching `is_due`, its edges need not be in the graph.
        """
        mate, findings = self.mate, self.findings
        found = len(findings)
        joining = []
        for (u, v), change in net.items():
            was_matched = mate.get(u) == v
            times = was_matched + change
            if times < 0:
                text = "Edge {0}-{1} is unmatched, but was not in the matching."
                findings.add("matching/unmatch", text, u, v)
            elif not has_one_mate_at_most(times):
                findings.add("matching/disjoint", "Edge {0}-{1} is matched twice over.", u, v)
            elif change < 0:
                del mate[u], mate[v]
            elif change > 0:
                joining.append((u, v))
        if update.op == "delete" and is_due and mate.get(update.u) == update.v:
            self.flag_stale(update.u, update.v)
        for u, v in joining:
            if not matched_edge_is_present(is_due, self.has_edge(u, v)):
                findings.add("matching/edge", "{0}-{1} is matched, but is not an edge.", u, v)
            elif u in mate or v in mate:
                taken, other = (u, v) if u in mate else (v, u)
                text = "Vertex {0} is matched to both {1} and {2}."
                findings.add("matching/disjoint", text, taken, mate[taken], other)
            else:
                mate[u], mate[v] = v, u
        return len(findings) == found

    def snapshot_changes(self, snapshot: list[Pair]) -> dict[Pair, int]:
        """The net changes that lead from the matching to a listed one."""
        self.snapshots += 1
        net: dict[Pair, int] = {}
        for u, v in snapshot:
            pair = (u, v) if u < v else (v, u)
            net[pair] = net.get(pair, 0) + 1
        for pair in self.mate.items():
            if pair[0] < pair[1]:
                net[pair] = net.get(pair, 0) - 1
        changes = {pair: change for pair, change in net.items() if change}
        self.require_vertices(v for pair in changes for v in pair)
        return changes

    def judge_snapshot(self, snapshot: list[Pair]) -> None:
        """A matching that is listed beside events must be the one that they lead to."""
        for (u, v), change in self.snapshot_changes(snapshot).items():
            if change < 0:
                text = "The events leave {0}-{1} matched, but the listed matching lacks it."
            elif self.mate.get(u) == v:
                text = "The listed matching holds {0}-{1} more than once."
            else:
                text = "The listed matching holds {0}-{1}, but the events leave it unmatched."
            self.findings.add("matching/snapshot", text, u, v)

    def flag_stale(self, u: int, v: int) -> None:
        text = "Edge {0}-{1} has left the graph but is still matched; it needs its `unmatch`."
        self.findings.add("matching/edge", text, u, v)

    def flag_uncovered(self, u: int, v: int) -> None:
        text = "Edge {0}-{1} joins two free vertices, so it could be added to the matching."
        self.findings.add("maximality", text, min(u, v), max(u, v))
