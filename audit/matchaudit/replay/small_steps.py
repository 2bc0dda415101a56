"""The small steps that the figures are made of: reading each from the trace, and billing it."""

from typing import NoReturn

from matchaudit.replay.cursor import Cursor
from matchaudit.replay.epoch import Epoch
from matchaudit.replay.graph import Vertex
from matchaudit.replay.ledger import Ledger
from matchaudit.replay.levels import LevelsReplay
from matchaudit.replay.options import Options
from matchaudit.replay.set_level import follow_set_level
from matchaudit.trace.records import Call, Header, Level, Match, Return
from matchspec import cost
from matchspec.epochs import epoch_level_fits_creator
from matchspec.invariants import FREE

_UNSHOWN_SETTLE = cost.CALL + cost.stay_cost(0)
"""What `deterministic-settle` costs for a vertex that is already free at level -1."""


class SmallSteps(LevelsReplay):
    """Each method reads steps at the cursor, and applies them."""

    __slots__ = (
        *("ledger", "cursor", "touched", "open_calls", "unshown_by"),
        *("cost", "billed", "reported_billed", "own", "reported_own"),
    )

    def __init__(self, header: Header, options: Options) -> None:
        super().__init__(header, options)
        self.ledger = Ledger(header, options, self.findings)
        self.cursor = Cursor(self.findings)
        # Of the current update: whose state to judge, the derived cost so far, how much of that and
        # of the reported work has been billed, and how much of each to the update itself.
        self.touched: dict[Vertex, None] = {}
        self.cost = self.billed = self.reported_billed = self.own = self.reported_own = 0
        # Calls of random-settle, each as the epoch that it created: those that have yet to return,
        # and those with a handle-free that the trace does not show.
        self.open_calls: list[Epoch] = []
        self.unshown_by: list[Epoch] = []

    def set_level(self, v: Vertex, level: int) -> None:
        """Figure 3."""
        cursor = self.cursor
        start = cursor.at
        self.cost += follow_set_level(cursor, self.graph, v, level)
        if cursor.at > start:
            self.moves += 1
            self.flips += cursor.at - start - 1

    def match_at_level_0(self, v: Vertex, w: Vertex) -> None:
        """A `match` and a `set-level` for each end, in any order. The caller has seen the match."""
        cursor = self.cursor
        is_matched = type(cursor.steps[cursor.at]) is Match
        if is_matched:
            self.match(v, w, 0)
        else:
            self.touched[v] = self.touched[w] = None
        at = cursor.past_flips(cursor.at)
        step = cursor.steps[at]
        first, second = v, w
        if type(step) is Level:
            if not epoch_level_fits_creator(step.level, False):
                text = f"Vertex {{0}} moves to level {step.level}; by Claim 4.1 it must be 0."
                cursor.depart("procedure/level", text, step.v, at=at)
            if step.v == w.id:
                first, second = w, v
        self.set_level(first, 0)
        if not is_matched and type(cursor.steps[cursor.at]) is Match:
            self.match(v, w, 0)
            is_matched = True
        self.set_level(second, 0)
        if not is_matched:
            if type(cursor.steps[cursor.at]) is not Match:
                cursor.expected("Both {0} and {1} are at level 0, and must be matched", v.id, w.id)
            self.match(v, w, 0)
        if self.highest == FREE:
            self.highest = 0

    def match(self, v: Vertex, w: Vertex, level: int) -> Epoch:
        self.cursor.at += 1
        self.matches += 1
        self.mate[v.id], self.mate[w.id] = w.id, v.id
        self.touched[v] = self.touched[w] = None
        return self.ledger.create(v.id, w.id, level)

    def unmatch(self, v: Vertex, w: Vertex, induced: bool) -> Epoch:
        self.cursor.at += 1
        self.unmatches += 1
        del self.mate[v.id], self.mate[w.id]
        self.touched[v] = self.touched[w] = None
        return self.ledger.end(v.id, w.id, induced)

    def read_returns(self) -> None:
        """Any `return` events here. A call may return as soon as only other calls are left to do.

        Those are then still owed, in the same order, and are still billed to it.
        """
        cursor, open_calls = self.cursor, self.open_calls
        while open_calls and type(cursor.steps[cursor.at]) is Return:
            self.bill(open_calls.pop())
            cursor.at += 1

    def bill(self, creation_of: Epoch | None) -> None:
        """Charge all since the last bill to the creation of an epoch, or else to the update."""
        spent = self.cursor.spent[self.cursor.at]
        if creation_of is None:
            self.own += self.cost - self.billed
            self.reported_own += spent - self.reported_billed
        else:
            creation_of.creation += self.cost - self.billed
            creation_of.reported_creation += spent - self.reported_billed
        self.billed, self.reported_billed = self.cost, spent

    def bill_unshown(self, ended: Epoch, caller: Epoch | None) -> None:
        """Charge a `handle-free` that the trace leaves out, as if it were shown."""
        self.cost += cost.CALL + _UNSHOWN_SETTLE
        self.billed += cost.CALL + _UNSHOWN_SETTLE
        ended.termination += _UNSHOWN_SETTLE
        if caller is None:
            self.own += cost.CALL
        else:
            caller.creation += cost.CALL
            self.unshown_by.append(caller)

    def relieve_update(self) -> None:
        """Work for an unshown `handle-free` may follow its caller's `return`, with no event to say
        whose it is. The caller takes what the update cannot bear, up to what that step can cost.
        """
        scale = self.ledger.scale
        for caller in self.unshown_by:
            excess = self.reported_own - int(cost.UPDATE_BUDGET * scale)
            units = max(0, min(excess, int((cost.CALL + _UNSHOWN_SETTLE) * scale)))
            caller.reported_creation += units
            self.reported_own -= units
        self.unshown_by = []

    def must_return(self) -> NoReturn:
        self.unexpected("The call has done all that it must, and should return")

    def unexpected(self, what: str, *vertices: int, owed: bool = False) -> NoReturn:
        """Depart where a settle might start, naming a settle on the wrong vertex as such."""
        cursor = self.cursor
        step = cursor.steps[cursor.at]
        if type(step) is not Call:
            cursor.expected(what, *vertices, rule="procedure/owed" if owed else "procedure/order")
        if step.v in self.mate:
            text = f"{step.name} is called on vertex {{0}}, which is matched to {{1}}."
            cursor.depart("procedure/vertex", text, step.v, self.mate[step.v])
        cursor.expected(what, *vertices, rule="procedure/vertex")
