"""Replay of a program whose matching is due only at each `end-batch` event.

Within a batch the graph changes at once, and the changes to the matching are only collected.
A listed matching says where they have led so far, so they are applied before it: they must give a
matching then, though not yet one of the present graph.
"""

from matchaudit.errors import CutShort
from matchaudit.replay.base import Pair, ordered
from matchaudit.replay.matching import MatchingReplay
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import EndBatch, Header, Update


class BatchedReplay(MatchingReplay):
    """`mate` is the matching at the last listing or end of a batch. A free vertex may hold edges.

    `_gone` has the edges of `mate` that may be out of the graph. `_unseen` has those that were
    matched while absent and have not been inserted since, each with whether it reached `mate`.
    """

    def __init__(self, header: Header, options: Options, is_maximal: bool) -> None:
        super().__init__(header, options, is_maximal)
        self._net: dict[Pair, int] = {}
        self._touched: dict[int, None] = {}
        self._gone: set[Pair] = set()
        self._unseen: dict[Pair, bool] = {}
        self._batches = self._judged = self._longest = self._overruled = 0

    def update(self, update: Update) -> None:
        if self._unseen and update.op == "insert" and update.u != update.v:
            self._unseen.pop(ordered(update.u, update.v), None)
        super().update(update)

    def _judge(self, update: Update, holder: int) -> None:
        self._touched[holder] = None
        if update.op == "delete" and self.mate.get(update.u) == update.v:
            self._gone.add(ordered(update.u, update.v))
        if not update.events and update.matching is None:
            return
        events = tuple(event for event in update.events if type(event) is not EndBatch)
        ends_batch = len(events) < len(update.events)
        update = Update(update.op, update.u, update.v, None, events, update.matching)
        self.require_usable(update)
        net, _ = self.sort_events(events)
        self._collect(net)
        snapshot = update.matching
        if snapshot is not None and not net:
            had_events = bool(self._net)
            self._apply(update, False)
            self._collect(self.stand_for_events(snapshot))
            self._overruled += had_events and bool(self._net)
            snapshot = None
        if ends_batch or update.matching is not None:
            self._apply(update, ends_batch)
        if snapshot is not None:
            self.judge_snapshot(snapshot)
        if ends_batch:
            self._hand_over(list(self._touched))
            self._touched, self._gone, self._unseen = {}, set(), {}
        self.stop_if_broken(update)

    def _collect(self, net: dict[Pair, int]) -> None:
        for pair, change in net.items():
            self._net[pair] = self._net.get(pair, 0) + change
            if change > 0 and not self.has_edge(*pair):
                self._unseen.setdefault(pair, False)

    def _apply(self, update: Update, ends_batch: bool) -> None:
        """Apply the changes that have been collected, and stop unless they give a matching."""
        net, self._net = self._net, {}
        if ends_batch:
            self._batches += 1
            self._longest = max(self._longest, self.updates - self._judged)
            self._judged = self.updates
            self._judge_absent_edges(net)
        self.change_matching(net, update, ends_batch)
        self.stop_if_broken(update)
        for pair, change in net.items():
            self._touched.update(dict.fromkeys(pair))
            if change > 0 and not self.has_edge(*pair):
                self._gone.add(pair)
                if pair in self._unseen:
                    self._unseen[pair] = True

    def _judge_absent_edges(self, net: dict[Pair, int]) -> None:
        for pair, was_matched in self._unseen.items():
            if was_matched:
                text = "{0}-{1} is matched within this batch, but is no edge then or later in it."
                self.findings.add("matching/edge", text, *pair)
        for u, v in sorted(self._gone):
            if self.mate.get(u) == v and not (net.get((u, v)) or self.has_edge(u, v)):
                self.flag_stale(u, v)

    def finish(self) -> None:
        if self._judged < self.updates:
            raise CutShort(
                f"no `end-batch` event ends the batch that begins with update {self._judged + 1:,}"
                ", so its matching was not judged"
            )

    def exercised(self) -> dict[str, int]:
        return super().exercised() | {"maximality": self._batches}

    def describe(self, report: Report) -> None:
        super().describe(report)
        report.figures |= {"batches": self._batches, "longest_batch": self._longest}
        if self._overruled:
            report.notes.append(
                "A listed matching on a line with no `match` or `unmatch` stands for further "
                f"changes. Listings that so differ from their batch's events: {self._overruled:,}."
            )
        if self._batches == 1 and self._judged == self.updates:
            report.notes.append("Only the final matching was judged.")
            return
        report.notes.append(
            "The matching was judged only at the end of each batch: after "
            f"{self._batches:,} of the {self.updates:,} updates."
        )
