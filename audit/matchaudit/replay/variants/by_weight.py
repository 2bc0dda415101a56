"""Replay under `--weighted`: each insertion has a weight, and `ratio` and `maximum` judge it."""

from fractions import Fraction

from matchaudit.replay.base import Pair, Replay, ordered
from matchaudit.replay.heaviest import Weights, exchanges, heaviest_matching
from matchaudit.replay.promise import promise_of
from matchaudit.replay.tables import is_bloated
from matchaudit.replay.variants.added_rules import Layer
from matchaudit.replay.variants.promised import ShareReplay, listed
from matchaudit.replay.verdict import Report
from matchaudit.replay.weights import Weight, as_figure, exact, in_words, usable_weight
from matchaudit.trace.records import Update

SLACK = 1 + Fraction(1, 10**9)
"""While some weight is not an `int`, a shortfall within this factor is put down to rounding."""


class WeightsRequired(Layer):
    """Refuses a new edge without a usable weight, whatever else its line breaks."""

    def update(self, update: Update) -> None:
        if update.op == "insert" and (update.weight is not None or self.changes_graph(update)):
            usable_weight(update.weight)
        self.inner.update(update)

    def describe(self, report: Report) -> None:
        super().describe(report)
        if promise_of(report.promise).ratio is None and report.variant != "weighted":
            report.notes.append(
                f"Weights play no part in the promise `{report.promise}`; "
                "`ratio=R` and `maximum` judge them."
            )


class WeightReplay(ShareReplay):
    """Holds the matching to a share of the greatest weight. All sums are exact.

    `_carried[v]` is the weight of v's edge to a higher mate, when the matching was last due.
    """

    def __init__(self, inner: Replay, rule: str, ratio: Fraction | int) -> None:
        super().__init__(inner, rule, ratio)
        self._weights: Weights = {}
        self._carried: dict[int, Weight] = {}
        self._touched: set[int] = set()
        self._total: Weight = 0
        self._inexact = self._reweighed = 0
        self._was_lenient = False

    def update(self, update: Update) -> None:
        if update.events or update.matching is not None:
            self._touched.update(self.mates_at_stake(update))
        present = self._weights.get(ordered(update.u, update.v))
        super().update(update)
        if update.op == "insert" and present and update.weight not in (None, present):
            self._reweighed += 1

    def inserted(self, update: Update) -> None:
        weight = self._weights[ordered(update.u, update.v)] = exact(update.weight)
        self._inexact += type(weight) is not int
        self.bound += weight
        self._touched.update((update.u, update.v))  # a matched edge may return within a batch

    def deleted(self, update: Update) -> None:
        self._inexact -= type(self._weights.pop(ordered(update.u, update.v))) is not int

    def judge(self) -> None:
        mate, carried = self.core.mate, self._carried
        for v in self._touched:
            self._total -= carried.pop(v, 0)
            if mate.get(v, v) > v:
                carried[v] = self._weights[v, mate[v]]
                self._total += carried[v]
        self._touched = set()
        self._was_lenient |= self._inexact > 0
        super().judge()

    def achieved(self) -> Weight:
        return self._total * SLACK if self._inexact else self._total

    def search(self) -> int:
        edges, bound, cost = heaviest_matching(self.neighbours, self._weights)
        ends = {v for edge in edges for v in edge}
        if len(ends) < 2 * len(edges) or not all(edge in self._weights for edge in edges):
            self.undecided = "the solver's answer for the last graph is not a matching of it"
            return cost
        self.bound = min(self.bound, bound)
        if not self.is_within(weight := self._weigh(edges)):
            self._flag(sorted(edges), weight, weight == self.bound)
        return cost

    def _weigh(self, edges: list[Pair]) -> Weight:
        return sum(self._weights[ordered(*edge)] for edge in edges)

    def _flag(self, better: list[Pair], weight: Weight, is_best: bool) -> None:
        totals = (
            f"The matching weighs {in_words(self._total)}, and the maximum is "
            f"{'' if is_best else 'at least '}{in_words(weight)}"
        )
        leaving: list[Pair] = []
        if self.rule == "promise/ratio":
            text = (
                f"{totals}, which is more than {self.options.promise.removeprefix('ratio=')} "
                f"times as much.\nA matching of that weight is {self._listed(better)}."
            )
        else:
            slack = SLACK if self._inexact else 1
            gainful = (
                (joining, leaving)
                for joining, leaving in exchanges(self.core.mate, better)
                if self._weigh(joining) > slack * self._weigh(leaving)
            )
            better, leaving = min(gainful, key=lambda sides: len(sides[0]) + len(sides[1]))
            instead = f" instead of {self._listed(leaving, 2 * len(better))}" if leaving else ""
            gain = in_words(self._weigh(better) - self._weigh(leaving))
            text = f"Matching {self._listed(better)}{instead} gains {gain}.\n{totals}."
        named = tuple(v for edge in leaving for v in edge)
        self.findings.add(self.rule, text, *(v for edge in better for v in edge), also=named)

    def _listed(self, edges: list[Pair], first: int = 0) -> str:
        notes = [f" (weight {in_words(self._weigh([edge]))})" for edge in edges]
        return listed(2 * len(edges), ", ", first, notes)

    def tidy(self) -> None:
        super().tidy()
        if is_bloated(self._weights):
            self._weights = dict(self._weights)
        if is_bloated(self._carried):
            self._carried = dict(self._carried)

    def describe(self, report: Report) -> None:
        super().describe(report)
        report.figures.setdefault("weight", as_figure(self._total))
        note = "The promise was judged by weight."
        if self._was_lenient:
            note += (
                " Some weights are not integers under 2^53, so a shortfall of one part in 10^9 "
                "was allowed for rounding."
            )
        report.notes.append(note)
        if self._reweighed:
            report.notes.append(
                "An edge keeps its first weight until it is deleted. Repeated insertions that "
                f"gave another: {self._reweighed:,}."
            )
