"""The branches of the pseudocode, and which of them the updates of a search have taken."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from textwrap import wrap

from matchaudit.trace.records import Call, Level, Match, Orient, Unmatch, Update
from matchspec.invariants import FREE

BRANCHES = {
    "insertion/forwards": "handle-insertion line 3: the edge points from u to v",
    "insertion/backwards": "handle-insertion line 4: the edge points from v to u",
    "insertion/matches": "handle-insertion line 5: both ends are free",
    "insertion/plain": "handle-insertion line 5: an end is matched",
    "deletion/forwards": "handle-deletion line 3: the edge pointed from u to v",
    "deletion/backwards": "handle-deletion line 4: the edge pointed from v to u",
    "deletion/plain": "handle-deletion line 5: the edge was not matched",
    "deletion/line-5c": "handle-deletion line 5(c): the second end is handled",
    "deletion/line-5c-skipped": "handle-deletion line 5(c): the second end is already matched",
    "set-level/stays": "set-level to the same level",
    "set-level/falls": "set-level line 2 with no edge to flip",
    "set-level/falls-and-flips": "set-level line 2 with an edge to flip",
    "set-level/rises": "set-level line 3 with no edge to flip",
    "set-level/rises-and-flips": "set-level line 3 with an edge to flip",
    "handle-free/deterministic": "handle-free line 1",
    "handle-free/random": "handle-free line 2",
    "handle-free/already-free": "handle-free on a vertex that a nested call has left free",
    "deterministic-settle/matches": "deterministic-settle line 1: a free neighbour",
    "deterministic-settle/frees": "deterministic-settle line 2: no free neighbour",
    "random-settle/one-level": "random-settle line 2: a rise of one level",
    "random-settle/several-levels": "random-settle line 2: a rise of several levels",
    "random-settle/unmatched-mate": "random-settle line 6: the chosen vertex has no mate",
    "random-settle/line-6": "random-settle line 6: the chosen vertex leaves its mate",
    "random-settle/line-9-skipped": "random-settle line 9: the new mate fits its level",
    "random-settle/line-9": "random-settle line 9: the recursion",
    "random-settle/line-9-nested": "random-settle line 9: the recursion within the recursion",
    "random-settle/line-9c": "random-settle line 9(c): v is handled",
    "random-settle/line-9c-skipped": "random-settle line 9(c): v is already matched",
    "random-settle/line-10": "random-settle line 10: the former mate is handled",
    "random-settle/line-10-skipped": "random-settle line 10: the former mate is already matched",
}

_AUDITOR_COUNTS = {
    "line_5c": "deletion/line-5c",
    "line_5c_skipped": "deletion/line-5c-skipped",
    "deterministic_settle_matched": "deterministic-settle/matches",
    "deterministic_settle_freed": "deterministic-settle/frees",
    "line_9": "random-settle/line-9",
    "line_9c": "random-settle/line-9c",
    "line_9c_skipped": "random-settle/line-9c-skipped",
    "line_10": "random-settle/line-10",
    "line_10_skipped": "random-settle/line-10-skipped",
}


class Coverage:
    """The branches reached, the highest level, and the deepest nesting of line 9."""

    def __init__(self) -> None:
        self.reached: set[str] = set()
        self.highest_level = FREE
        self.line_9_depth = 0

    def unreached(self) -> list[str]:
        return [branch for branch in BRANCHES if branch not in self.reached]

    def rows(self) -> Iterator[str]:
        """For each procedure, the branches that were never reached."""
        for procedure, group in groupby(BRANCHES, lambda branch: BRANCHES[branch].split()[0]):
            branches = list(group)
            missed = [BRANCHES[b].partition(" ")[2] for b in branches if b not in self.reached]
            text = f"{len(branches) - len(missed)} of {len(branches)}"
            if 0 < len(missed) < len(branches):
                text += f"; never reached: {'; '.join(missed)}"
            yield from wrap(f"{procedure:22}{text}", 96, subsequent_indent=" " * 22)

    def note_edge(self, op: str, forwards: bool, plain: bool) -> None:
        """A sound update's own lines. It is `plain` if it leaves the matching alone."""
        if op == "insert":
            self.reached.add("insertion/forwards" if forwards else "insertion/backwards")
            self.reached.add("insertion/plain" if plain else "insertion/matches")
        else:
            self.reached.add("deletion/forwards" if forwards else "deletion/backwards")
            if plain:
                self.reached.add("deletion/plain")

    def note_steps(
        self, update: Update, before: Sequence[int], counts: Mapping[str, int]
    ) -> list[int]:
        """What a sound update calls, given the levels before it and its auditor's counts after.

        Returns the levels after it.
        """
        add = self.reached.add
        for key, branch in _AUDITOR_COUNTS.items():
            if counts.get(key):
                add(branch)
        if counts.get("random_settle", 0) > counts.get("line_9", 0):
            add("handle-free/random")
            add("random-settle/line-9-skipped")  # each recursion ends in such a call
        self.line_9_depth = max(self.line_9_depth, counts.get("line_9_depth", 0))
        if self.line_9_depth > 1:
            add("random-settle/line-9-nested")

        levels = list(before)
        flips = -1 if update.op == "insert" else 0  # the first `orient` is the new edge's
        rising = choosing = False
        for event in update.events:
            if type(event) is Orient:
                flips += 1
            elif type(event) is Level:
                change, levels[event.v] = event.level - levels[event.v], event.level
                way = "set-level/rises" if change > 0 else "set-level/falls"
                add("set-level/stays" if not change else way + "-and-flips" if flips else way)
                self.highest_level = max(self.highest_level, event.level)
                if rising:
                    add("random-settle/" + ("one-level" if change == 1 else "several-levels"))
                    rising, choosing = False, True
                flips = 0
            elif type(event) is Call:
                rising = event.name == "random-settle"
                if not rising:
                    add("handle-free/deterministic")
                if levels[event.v] == FREE:
                    add("handle-free/already-free")
            elif choosing and type(event) in (Match, Unmatch):
                add("random-settle/" + ("line-6" if type(event) is Unmatch else "unmatched-mate"))
                choosing = False
        return levels


def is_plain(update: Update) -> bool:
    """Whether a sound update leaves the matching, and so every level, as it was."""
    return not any(type(event) is Match or type(event) is Unmatch for event in update.events)
