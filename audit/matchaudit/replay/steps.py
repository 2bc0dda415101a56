"""Replay at detail `steps`: every rule.

`Procedures` follows the events through the pseudocode. If they leave it, that is the first
finding; the rest are then applied as at `levels`, to show what comes of the departure. The
commonest updates have short cuts, which accept only what the long way would, to the same effect.
"""

from matchaudit.replay.cursor import Departure
from matchaudit.replay.findings import Broken
from matchaudit.replay.graph import Vertex
from matchaudit.replay.levels import Arc
from matchaudit.replay.options import Options
from matchaudit.replay.procedures import Procedures
from matchaudit.replay.randomness import DELETION_ORDER, ENOUGH_DRAWS, PREDICTABLE
from matchaudit.replay.short_work import ShortWork
from matchaudit.replay.tables import is_bloated
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import Header, Level, Match, Orient, Update, Work
from matchspec.cost import EDGE_COST, UPDATE_BUDGET, climb_cost
from matchspec.invariants import FREE, points_down

_PAIRING_COST = climb_cost(FREE, 0, 1) + climb_cost(FREE, 0, 0)

BRANCHES = {
    "deterministic_settle_matched": "deterministic-settle finding a free neighbour",
    "deterministic_settle_freed": "deterministic-settle finding none",
    "line_5c_skipped": "the guard on line 5(c) of handle-deletion",
    "random_settle": "random-settle",
    "line_9": "the recursion at line 9",
    "line_9c": "line 9(c)",
    "line_10": "line 10",
}
_RECORDS = "line_9_depth", "longest_scan"


class StepsReplay(Procedures):
    __slots__ = ("_deletion_order_is_biased", "_settling_cost", "_short", "_update_budget")

    def __init__(self, header: Header, options: Options) -> None:
        super().__init__(header, options)
        self._update_budget = int(UPDATE_BUDGET * options.budget_scale)
        self._settling_cost = 0
        self._short = ShortWork(options)
        self._deletion_order_is_biased = False

    def update(self, update: Update) -> None:
        """Most updates only add or remove an unmatched edge. Those that do it right end here."""
        events = update.events
        steps, work = len(events), 0
        if steps and type(last := events[-1]) is Work:
            steps, work = steps - 1, last.units
        graph = self.graph
        u, v = graph[update.u], graph[update.v]
        if work > self._update_budget or update.matching is not None:
            return self._follow(update, u, v)
        if steps > 1:
            if u.level == v.level == FREE and update.op == "insert" and u is not v:
                return self._pair_up(update, u, v)
            return self._follow(update, u, v)

        if update.op == "insert":
            if not steps or type(step := events[0]) is not Orient:
                return self._follow(update, u, v)
            tail, head = (u, v) if step.u == update.u else (v, u)
            level = tail.level
            if (
                step.u != tail.id
                or step.v != head.id
                or head in tail.out
                or not points_down(level, head.level)
                or (level == head.level and (level == FREE or tail is head or tail in head.out))
            ):
                return self._follow(update, u, v)
            tail.out[head] = self.insertions = self.insertions + 1
            head.incoming[level] += 1
        else:
            tail, head = (u, v) if v in u.out else (v, u)
            if steps or head not in tail.out or self.mate.get(update.u) == update.v:
                return self._follow(update, u, v)
            self.deletions += 1
            serial = tail.unlink(head)
            if serial in self.draws.watched:
                self.draws.delete(serial)
            if head.level == FREE:
                graph.forget_if_isolated(head)
        self.reported_work += work
        return None

    def _pair_up(self, update: Update, u: Vertex, v: Vertex) -> None:
        """Next most common is an edge between free vertices, with just the events of Figure 1."""
        a, b = u.id, v.id
        work = self.cursor.load(update.events)
        steps, new, match = self.cursor.steps, Orient(a, b), Match(a, b)
        if work > self._update_budget or (
            steps != [new, match, Level(a, 0), Level(b, 0), None]
            and steps != [new, Level(a, 0), Level(b, 0), match, None]
        ):
            return self._follow(update, u, v)
        self.insertions += 1
        u.level = v.level = 0
        u.link(v, self.insertions)
        self.mate[a], self.mate[b] = b, a
        self.ledger.update = self.insertions + self.deletions + self.no_ops
        self.ledger.create(a, b, 0)
        self.matches += 1
        self.moves += 2
        self.matched_judged += 2
        self.reported_work += work
        if work < 2:
            self._short.judge(work, 2, self.ledger.update)
        self._settling_cost += _PAIRING_COST
        if self.highest == FREE:
            self.highest = 0
        return None

    def _follow(self, update: Update, u: Vertex, v: Vertex) -> None:
        """Any update, step by step."""
        cursor = self.cursor
        reported = cursor.load(update.events)
        self.touched = {}
        self.cost = self.billed = self.reported_billed = self.own = self.reported_own = 0
        serial = self.change_graph(update, u, v)
        self.ledger.update = self.insertions + self.deletions + self.no_ops
        self.reported_work += reported
        inserted = serial and update.op == "insert"
        shown = self._steps_shown()
        try:
            if inserted:
                self.cost += EDGE_COST
                self.follow_insertion(u, v)
            elif serial:
                self.cost += EDGE_COST
                if serial in self.draws.watched:
                    self.draws.delete(serial)
                if self.mate.get(u.id) == v.id:
                    self.follow_deletion(u, v)
            if cursor.steps[cursor.at] is not None:
                self.unexpected("The update has done all that it must, and should end")
        except Departure:
            self._show_consequences(update, serial, (u, v) if inserted and not cursor.at else None)
        else:
            self.bill(None)
            if self.unshown_by:
                self.relieve_update()
            self.ledger.close(self.cost, reported, self.own, self.reported_own)
            self._short.judge(reported, self._steps_shown() - shown, self.ledger.update)
            self.judge_vertices(self.touched, {})
        if serial:
            self._settling_cost += self.cost - EDGE_COST
        if self.slow_rises:
            self.findings += self.slow_rises
        self.end_update(update, (u, v))

    def _steps_shown(self) -> int:
        """The events so far that each stand for a unit of work: a settle, a `level` or a flip."""
        return self.settles + self.moves + self.flips

    def _show_consequences(self, update: Update, serial: int, undirected: Arc | None) -> None:
        """Judge the state that the update ends in. A broken matching is nearest the cause."""
        self.require_usable(update)
        self.ledger.judge_debt()
        rest = self.cursor.rest()
        self.apply_as_a_whole(update, serial, rest, undirected, self.touched)
        if update.matching is not None and self.findings.are_only_of_steps():
            self.judge_snapshot(update.matching)
        self.findings.has_departed = True
        first = self.findings[0]
        if first.rule in ("procedure/order", "procedure/free-neighbour"):
            self.findings.sort(key=lambda finding: not finding.rule.startswith("matching/"))

    def finish(self) -> None:
        self.ledger.list_live_epochs()
        self._deletion_order_is_biased = self.draws.close()
        if self._deletion_order_is_biased and self.options.oblivious:
            self.findings.add(DELETION_ORDER, self.draws.accusation(DELETION_ORDER))
            raise Broken

    def tidy(self) -> None:
        super().tidy()
        if is_bloated(self.ledger.live):
            self.ledger.live = dict(self.ledger.live)
        if is_bloated(self.draws.watched):
            self.draws.watched = dict(self.draws.watched)

    def exercised(self) -> dict[str, int]:
        reached, rises = self.reached, self.reached["random_settle"]
        scans = reached["deterministic_settle_matched"] + reached["deterministic_settle_freed"]
        billed = self.ledger.bills_judged
        counts = {
            "set-level/missing-flip": self.moves,
            "set-level/wrong-flip": self.moves,
            "lemma-3.1/rises": rises,
            "lemma-3.1/lower-neighbours": rises,
            "lemma-3.1/out-degree": rises,
            "lemma-3.1/time": rises if self.reported_work else 0,
            "lemma-3.1/lowest": rises,
            "procedure/order": self.updates,
            "procedure/vertex": scans + rises,
            "procedure/dispatch": scans + rises - reached["line_9"],
            "procedure/owed": self.unmatches,
            "procedure/level": self.moves,
            "procedure/free-neighbour": scans,
            "procedure/mate": rises,
            "procedure/line-9": rises,
            "charging/update": self.updates,
            "charging/epoch": billed,
            "charging/recursive": billed if self.header.base > 2 else 0,
            "charging/conservation": self.updates,
            "charging/induced": sum(figures.induced for figures in self.ledger.levels),
            PREDICTABLE: self.draws.foretold.draws,
        }
        return super().exercised() | counts | {r: t.draws for r, t in self.draws.tests.items()}

    def describe(self, report: Report) -> None:
        super().describe(report)
        report.work = EDGE_COST * (self.insertions + self.deletions) + self._settling_cost
        report.levels = [figures for figures in self.ledger.levels if figures.epochs]
        report.reached |= {key: self.reached[key] for key in (*BRANCHES, *_RECORDS)}
        if missed := [words for key, words in BRANCHES.items() if not self.reached[key]]:
            report.notes.append(f"Never reached: {'; '.join(missed)}.")
        if not self.reported_work:
            report.notes.append(
                "The trace reports no `work`, so the program's own cost was not checked; "
                "only the pseudocode's was."
            )
        self._short.describe(report)
        if self.header.base == 2:
            report.notes.append("Base 2 has no bound on recursive cost, so none was checked.")
        self._describe_draws(report)

    def _describe_draws(self, report: Report) -> None:
        for result in report.rules:
            if not result.rule.startswith("randomness/") or result.status == "broken":
                continue
            if result.rule == DELETION_ORDER and self._deletion_order_is_biased:
                result.status = "suspect"
                report.notes.append(
                    self.draws.accusation(DELETION_ORDER).replace("\n", " ")
                    + " Either the choice is biased or the sequence is adaptive. "
                    "If it is oblivious, --oblivious makes this a failure."
                )
            elif result.exercised < ENOUGH_DRAWS or (
                result.rule == DELETION_ORDER and report.violations
            ):
                result.status = "not exercised"
