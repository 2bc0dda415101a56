"""What the runs of a search have exercised, added up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Literal

from msgspec import Struct

from matchaudit.replay.levels import never_rose
from matchaudit.replay.short_work import SHORT, withdraw_cost_rules
from matchaudit.replay.steps import BRANCHES
from matchaudit.replay.verdict import Report, RuleResult, Status
from matchaudit.report.terminal import plural
from matchaudit.updates.sequence import Change
from matchaudit.workloads.ladders import LADDERS

_TELLING_FIRST: tuple[Status, ...] = ("broken", "suspect", "held", "not exercised", "cannot show")
_REACH = {
    "highest_level": "level {}",
    "largest_degree": "degree {:,}",
    "longest_scan": "a scan of {:,} for one free neighbour",
    "largest_id": "vertex id {:,}",
}
_MAXIMA = *_REACH, "line_9_depth"

Limit = Literal["time", "memory", "--timeout", "--max-vertices", "--promise", "horizon"]
_LIMITS: dict[Limit, str] = {
    "time": "for lack of time, which --seconds gives",
    "memory": "before the program's memory could exhaust the machine",
    "--timeout": "before one answer could take longer than --timeout",
    "--max-vertices": "at --max-vertices",
    "--promise": "where the graph got too large to judge the promise",
    "horizon": "at the `horizon` in the program's header",
}


class Height(Struct):
    """How far a program got on a ladder, whether that is its goal or more, and what ended it."""

    passed: int
    is_at_goal: bool
    limit: Limit


class Coverage(Struct):
    """`workloads` counts the updates of each. `rules` and `reached` are as in a `Report`.

    A rule has held if it did in some one run: a few draws in each of many runs test nothing.
    But the rules on reported work have not if in any run the program reports too little, or none.
    """

    rounds: int = 0
    runs: int = 0
    updates: int = 0
    largest_n: int = 0
    workloads: dict[str, int] = {}
    rules: list[RuleResult] = []
    reached: dict[str, int] = {}
    reported_work: int = 0
    runs_short_of_work: int = 0
    heights: dict[str, Height] = {}

    def add_run(self, workload: str, report: Report, changes: Iterable[Change] = ()) -> None:
        """`changes` are the updates that were sent, and may go on past those of the report."""
        count, n, work = report.updates, report.n or 0, report.reported_work or 0
        reached = _extent(islice(changes, count)) | report.reached
        is_costed = report.work is not None or report.variant == "naive"
        owes_work = is_costed and report.matching_changes * report.budget_scale >= 1
        short = SHORT in report.figures or (owes_work and not work)
        self.add(Coverage(0, 1, count, n, {workload: count}, report.rules, reached, work, short))

    def add(self, other: "Coverage") -> None:
        self.rounds += other.rounds
        self.runs += other.runs
        self.updates += other.updates
        self.reported_work += other.reported_work
        self.runs_short_of_work += other.runs_short_of_work
        self.heights |= other.heights
        self.largest_n = max(self.largest_n, other.largest_n)
        for name, count in other.workloads.items():
            self.workloads[name] = self.workloads.get(name, 0) + count
        for key, count in other.reached.items():
            before = self.reached.get(key, 0)
            self.reached[key] = max(before, count) if key in _MAXIMA else before + count
        known = {result.rule: result for result in self.rules}
        for result in other.rules:
            if (total := known.get(result.rule)) is None:
                self.rules.append(RuleResult(result.rule, result.status, result.exercised))
                continue
            total.exercised += result.exercised
            if total.status != result.status:
                total.status = min(total.status, result.status, key=_TELLING_FIRST.index)
        if self.runs_short_of_work:
            withdraw_cost_rules(self.rules)

    def reach(self) -> str:
        """How far the runs went, in a sentence. Of what lies beyond, a pass says nothing."""
        parts = [
            words.format(self.reached[key]) for key, words in _REACH.items() if key in self.reached
        ]
        cost = " Its own cost was not checked." if self.runs_short_of_work else ""
        return f"It reached {_listed(parts) or 'no edge'}.{cost}"

    def at_size(self) -> Iterator[str]:
        """How far the large runs went, and what stopped those that fell short of their goals."""
        if not self.heights:
            yield (
                "Left out: ids, degrees, live edges and updates at one vertex past 2^15, long "
                "chains of line 10, deep nesting of line 9, and draws among many candidates. "
                "--max-vertices 1000000 tries them."
            )
            return
        heights = self.heights.items()
        if passed := [LADDERS[name].says.format(h.passed) for name, h in heights if h.passed]:
            yield f"The large runs passed {_listed(passed)}."
        if depth := self.reached.get("line_9_depth"):
            yield f"Line 9 was seen to nest {depth} deep."
        for limit, why in _LIMITS.items():
            if short := [name for name, h in heights if h.limit == limit and not h.is_at_goal]:
                yield f"The search stopped short on {_listed(short)}, {why}."

    def branches(self) -> list[tuple[str, int]]:
        """How often each branch of the pseudocode ran, if the program's detail shows that."""
        return [(BRANCHES[key], count) for key, count in self.reached.items() if key in BRANCHES]

    def notes(self) -> Iterator[str]:
        """Whether the levels, and the program's own cost, went unchecked."""
        if self.reached.get("highest_level", 1) < 1:
            yield never_rose("steps" if "random_settle" in self.reached else "levels")
        if self.runs_short_of_work and self.reported_work:
            yield (
                f"In {plural(self.runs_short_of_work, 'run')} the program reported less `work` "
                "than its events imply, so its own cost was not checked. Each settle, each "
                "`set-level` and each flip is at least a unit."
            )
        elif self.runs_short_of_work:
            yield "The program reports no `work`, so its own cost was not checked."


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _extent(changes: Iterable[Change]) -> dict[str, int]:
    """The largest degree and id. An audit needs neither, so it does not slow down to keep them."""
    degrees: dict[int, int] = defaultdict(int)
    largest = 0
    for op, u, v, _ in changes:
        step = 1 if op == "insert" else -1
        a = degrees[u] = degrees[u] + step
        b = degrees[v] = degrees[v] + step
        if a > largest or b > largest:
            largest = max(a, b)
    return {"largest_degree": largest, "largest_id": max(degrees)} if degrees else {}
