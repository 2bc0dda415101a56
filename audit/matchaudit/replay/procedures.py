"""Following an update's events through the pseudocode.

The auditor does not run the algorithm. It reads the events as a parser reads tokens: its own state
says what the pseudocode must do next, the trace says which way each open choice went, and the
next events must be just that. What is still owed waits on an agenda, so no depth of nesting uses
Python's stack. On the way it derives each step's cost, and bills it to the ledger.

At the first event that does not fit, it raises `Departure`. The state then shows the steps before
the cursor, and none after.
"""

from collections.abc import Mapping
from typing import NoReturn

from matchaudit.replay.cursor import Departure, names_edge
from matchaudit.replay.epoch import Epoch
from matchaudit.replay.findings import Findings
from matchaudit.replay.graph import Vertex
from matchaudit.replay.options import Options
from matchaudit.replay.randomness import Draws
from matchaudit.replay.rise import judge_level, judge_out_neighbours
from matchaudit.replay.small_steps import SmallSteps
from matchaudit.trace.records import Call, Header, Level, Match, Orient, Return, Unmatch
from matchspec import cost, rising
from matchspec.invariants import FREE, points_down

Duty = tuple[str, Vertex, Epoch, Epoch | None]
"""A line of the pseudocode that is still owed, its vertex, the epoch that the vertex came out of,
and the epoch that the `random-settle` which owes it created, or None if the update itself does."""

LINE_5B, LINE_5C, LINE_9C, LINE_10, RETURN = "line_5b", "line_5c", "line_9c", "line_10", "return"

_COUNTED = (
    *(line + end for line in (LINE_5B, LINE_5C, LINE_9C, LINE_10) for end in ("", "_skipped")),
    *("deterministic_settle_matched", "deterministic_settle_freed"),
    *("random_settle", "line_9", "line_9_depth", "longest_scan"),
)


def _recursion_on(w: Vertex) -> Call:
    return Call("random-settle", w.id)


class Procedures(SmallSteps):
    """The six figures, as expectations."""

    __slots__ = ("ceilings", "draws", "reached", "settles", "slow_rises")

    def __init__(self, header: Header, options: Options) -> None:
        super().__init__(header, options)
        self.draws = Draws(self.findings, oblivious=options.oblivious)
        self.ceilings = {
            level: rising.ceiling_of(level, header.base) for level in range(FREE, self.top + 1)
        }
        self.reached = dict.fromkeys(_COUNTED, 0)
        self.settles = 0
        self.slow_rises = Findings()

    def follow_insertion(self, u: Vertex, v: Vertex) -> None:
        """Figure 1. The edge is in the graph, from u to v until its `orient` is read."""
        cursor = self.cursor
        step = cursor.steps[0]
        if type(step) is Orient and step.u == v.id and step.v == u.id:
            u, v = v, u
            u.link(v, v.unlink(u))
        elif type(step) is not Orient or step.u != u.id or step.v != v.id:
            self._misplaced_direction(u, v)
        if not points_down(u.level, v.level):
            self.flag_arc(u, v, step, "It was turned that way by")
            raise Departure
        cursor.at = 1
        if u.level == FREE:
            at = cursor.past_set_levels()
            step = cursor.steps[at]
            if type(step) is not Match or not names_edge(step, u.id, v.id):
                self.touched[u] = None  # its edge now points outwards
                cursor.expected("Both {0} and {1} are free, and must be matched", u.id, v.id, at=at)
            self.match_at_level_0(u, v)

    def follow_deletion(self, u: Vertex, v: Vertex) -> None:
        """Figure 2, from line 5: the deleted edge was matched."""
        cursor = self.cursor
        if not cursor.is_unmatch(u.id, v.id):
            cursor.expected("Edge {0}-{1} must leave the matching first", u.id, v.id)
        ended = self.unmatch(u, v, induced=False)
        step = cursor.steps[cursor.at]
        if type(step) is Call and step.v == v.id:
            u, v = v, u
        agenda: list[Duty] = [(LINE_5C, v, ended, None), (LINE_5B, u, ended, None)]
        while agenda:
            line, v, ended, caller = agenda.pop()
            if line == RETURN:
                if self.open_calls and self.open_calls[-1] is caller:
                    self.must_return()
            elif v.id in self.mate:
                self.reached[line + "_skipped"] += 1
            else:
                self.reached[line] += 1
                self._handle_free(v, ended, caller, agenda)
                if self.open_calls:
                    self.read_returns()

    def _handle_free(
        self, v: Vertex, ended: Epoch, caller: Epoch | None, agenda: list[Duty]
    ) -> None:
        """Figure 4."""
        cursor = self.cursor
        step = cursor.steps[cursor.at]
        if type(step) is not Call or step.v != v.id:
            if v.level != FREE:
                self._unhandled(v, caller)
            self.bill_unshown(ended, caller)  # a nested call has already left v free
            return
        self.cost += cost.CALL
        ceiling = self.ceilings[v.level]
        outgrown = rising.has_outgrown(len(v.out), ceiling)
        if outgrown != (step.name == "random-settle"):
            text = (
                f"Vertex {{0}} has out-degree {len(v.out)} at level {v.level}, and random-settle "
                f"is for out-degree {ceiling} and up, but the trace calls {step.name}."
            )
            cursor.depart("procedure/dispatch", text, v.id)
        self.bill(caller)
        cursor.at += 1
        if outgrown:
            depth = 0
            while (w := self._random_settle(v, agenda)) is not None:
                v, depth = w, depth + 1
                self.reached["line_9_depth"] = max(self.reached["line_9_depth"], depth)
        else:
            self._deterministic_settle(v, ended)

    def _deterministic_settle(self, v: Vertex, ended: Epoch) -> None:
        """Figure 5, after its `call`. All of it is charged to the epoch that v came out of."""
        cursor = self.cursor
        self.settles += 1
        self.cost += cost.CALL + cost.scan_cost(len(v.out))
        at = cursor.at
        step = cursor.steps[at]
        if type(step) is Orient or (type(step) is Level and step.level != FREE):
            at = cursor.past_set_levels()
            step = cursor.steps[at]
        if type(step) is Match and v.id in (step.u, step.v):
            other = step.u + step.v - v.id
            w = self.graph.get(other)
            if w is None or w not in v.out or w.level != FREE:
                text = "Vertex {0} takes {1}, which is not a free out-neighbour at level -1."
                cursor.depart("procedure/free-neighbour", text, v.id, other, at=at)
            self.reached["deterministic_settle_matched"] += 1
            if len(v.out) > self.reached["longest_scan"] and not any(
                x.level == FREE and x is not w for x in v.out
            ):
                self.reached["longest_scan"] = len(v.out)  # any other free one would excuse a miss
            self.match_at_level_0(v, w)
        else:
            for w in v.out:
                if w.level == FREE:
                    text = "Vertex {0} must take a free neighbour, such as {1}"
                    cursor.expected(text, v.id, w.id, rule="procedure/free-neighbour", at=at)
            self.reached["deterministic_settle_freed"] += 1
            self.set_level(v, FREE)
        spent = cursor.spent[cursor.at]
        ended.termination += self.cost - self.billed
        ended.reported_termination += spent - self.reported_billed
        self.billed, self.reported_billed = self.cost, spent
        if type(cursor.steps[cursor.at]) is not Return:
            self.must_return()
        cursor.at += 1

    def _random_settle(self, v: Vertex, agenda: list[Duty]) -> Vertex | None:
        """Figure 6, after its `call` and up to line 9(b). Returns the vertex to recurse on."""
        cursor = self.cursor
        self.settles += 1
        self.reached["random_settle"] += 1
        self.cost += cost.CALL
        candidates, arrived = self.follow_rise(v)  # 1 to 3
        reported_rise = cursor.spent[cursor.at - 1] - self.reported_billed

        w = self._chosen_mate(v, candidates)  # 4
        self.cost += cost.scan_cost(len(candidates))
        self.draws.observe(v, w, candidates, arrived)
        displaced = None
        if w.id in self.mate:  # 5, 6
            former = self.graph[self.mate[w.id]]
            if not cursor.is_unmatch(w.id, former.id):
                cursor.expected("Vertex {0} must first leave its mate {1}", w.id, former.id)
            displaced = former, self.unmatch(w, former, induced=True)
        before_line_7 = self.cost
        self.set_level(w, v.level)  # 7
        line_7 = self.cost - before_line_7
        epoch = self._follow_line_8(v, w)

        self.open_calls.append(epoch)
        agenda.append((RETURN, v, epoch, epoch))
        if displaced is not None:
            agenda.append((LINE_10, *displaced, epoch))
        if not self._follow_line_9(v, w, epoch, line_7, reported_rise):
            return None
        agenda.append((LINE_9C, v, epoch, epoch))
        return w

    def follow_rise(self, v: Vertex) -> tuple[Mapping[Vertex, int], int]:
        """Lines 1 to 3. Returns the candidates, and how many were out-neighbours before."""
        cursor = self.cursor
        old, degree, called = v.level, len(v.out), cursor.at - 1
        level = self.level_due(v)
        end = cursor.past_flips(cursor.at)
        closing = cursor.steps[end]
        if type(closing) is not Level or closing.v != v.id:
            text = f"Vertex {{0}} must first rise to level {level}"
            cursor.expected(text, v.id, rule="lemma-3.1/rises", at=end)
        judge_level(cursor, end, v, closing.level, level, self.top, self.header.base)
        self.cost += self.search_cost(v, level)
        try:
            self.set_level(v, level)
        except Departure:
            judge_out_neighbours(cursor, self.findings, v, level)
            raise
        reported = cursor.spent[end] - cursor.spent[called]
        budget = self.rise_budget(v) * self.ledger.scale
        if reported > budget:
            text = (
                f"Vertex {{0}} reports {reported} units for rising from level {old} to {level}; "
                f"the budget is {budget:.12g}. A rise may not visit higher neighbours."
            )
            self.slow_rises.add("lemma-3.1/time", text, v.id, event=closing)
        self.highest = max(self.highest, level)
        return v.out, degree

    def level_due(self, v: Vertex) -> int:
        return rising.level_to_rise_to(v.level, v.phi, self.header.base)

    def search_cost(self, v: Vertex, level: int) -> int:
        return cost.level_search_cost(v.level, level, v.phi(level + 1))

    def rise_budget(self, v: Vertex) -> int:
        return cost.rise_budget(v.level, self.ceilings[v.level])

    def must_recurse(self, w: Vertex) -> bool:
        return rising.has_outgrown(len(w.out), self.ceilings[w.level])

    def keep(self, epoch: Epoch) -> None:
        """Line 9 leaves this new epoch alone."""

    def _chosen_mate(self, v: Vertex, candidates: Mapping[Vertex, int]) -> Vertex:
        """Line 4 has no event of its own: the mate is whoever rises next."""
        cursor = self.cursor
        at = cursor.past_flips(cursor.at + (type(cursor.steps[cursor.at]) is Unmatch))
        step = cursor.steps[at]
        if type(step) is not Level:
            cursor.expected("The mate that {0} picks must rise to its level", v.id, at=at)
        w = self.graph.get(step.v)
        if w is None or w not in candidates:
            text = f"Vertex {{0}} picks {{1}}, which is not among its {len(candidates)} candidates."
            self.findings.add("procedure/mate", text, v.id, step.v, event=step)
            if step.v in self.mate:
                ended = self.ledger.live[min(step.v, self.mate[step.v])]
                self.ledger.judge_induced([ended], v.id, v.level)
            raise Departure
        return w

    def _follow_line_8(self, v: Vertex, w: Vertex) -> Epoch:
        """A match that line 9 would undo need not be made. Its epoch is billed all the same."""
        cursor = self.cursor
        step = cursor.steps[cursor.at]
        if type(step) is Match and step.u == v.id and step.v == w.id:
            return self.match(v, w, v.level)
        self.touched[w] = None  # it has risen
        if type(step) is Match or not (self.must_recurse(w) or step == _recursion_on(w)):
            cursor.expected("Line 8 matches {0} with {1}, named in that order", v.id, w.id)
        return self.ledger.create(v.id, w.id, v.level)

    def _follow_line_9(self, v: Vertex, w: Vertex, epoch: Epoch, line_7: int, risen: int) -> bool:
        """Read up to the `call` of line 9(b), if one is due. `risen` is the work up to line 3."""
        cursor = self.cursor
        self.bill(epoch)
        due, is_matched = self.must_recurse(w), v.id in self.mate
        is_parted = not is_matched or cursor.is_unmatch(v.id, w.id)
        if not (due or is_parted):
            self.keep(epoch)
            return False
        degree = f"At level {w.level}, the new mate {{1}} of {{0}} has out-degree {len(w.out)}"
        if not due:
            cursor.depart(
                "procedure/line-9", f"{degree}, for which line 9 does not run.", v.id, w.id
            )
        if not is_matched:
            self.ledger.end(v.id, w.id, induced=True)
        elif is_parted:
            self.unmatch(v, w, induced=True)
        if is_parted:
            self.read_returns()
            self.bill(epoch)
        self.ledger.drag(epoch, line_7, epoch.reported_creation - risen)
        if not is_parted or cursor.steps[cursor.at] != _recursion_on(w):
            first = "first part them, and then " * is_matched
            text = f"{degree}, so line 9 must {first}call random-settle({{1}})"
            cursor.expected(text, v.id, w.id, rule="procedure/line-9")
        cursor.at += 1
        self.reached["line_9"] += 1
        return True

    def _unhandled(self, v: Vertex, caller: Epoch | None) -> NoReturn:
        """If the caller has returned and v has no later settle, v is forgotten, not out of turn."""
        cursor = self.cursor
        what = "Vertex {0} has lost its mate, and must be handled"
        has_returned = caller is not None and caller not in self.open_calls
        called = (step.v for step in cursor.rest() if type(step) is Call)
        if has_returned and v.id not in called:
            cursor.expected(what, v.id, rule="procedure/owed")
        self.unexpected(what, v.id, owed=True)

    def _misplaced_direction(self, u: Vertex, v: Vertex) -> NoReturn:
        """If the new edge has no `orient` at all, Invariant 1 is nearer the cause."""
        ends = {u.id, v.id}
        if any(type(step) is Orient and {step.u, step.v} == ends for step in self.cursor.steps):
            self.cursor.expected("The new edge {0}-{1} must be oriented first", u.id, v.id)
        raise Departure
