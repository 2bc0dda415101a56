"""Trying a column as the operation: a real one deletes only what was inserted."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.rows import Row
from matchaudit.updates.formats.values import OPERATIONS

_EDGES = 200_000  # later ones are not followed


class Tally(NamedTuple):
    """What a reading does. `missed` goes by the order of the rows, and the rest by no order."""

    deletions: int
    missed: int
    absent: int
    repeated: int
    left: int

    @property
    def sound(self) -> int | None:
        """The deletions, if hardly any deletes an absent edge or inserts a present one."""
        fits = (
            20 * self.absent <= self.deletions and 20 * self.repeated <= self.deletions + self.left
        )
        return self.deletions if fits else None


class Histories:
    """The codes that each edge has in turn. `codes` has the length of each code's first row."""

    def __init__(self, rows: Iterable[Row], layout: Layout) -> None:
        u, v, op = layout[:3]
        assert op is not None
        self.codes: dict[str, int] = {}
        self.rows = 0
        edges: dict[tuple[str, str], list[str]] = {}
        for _, row in rows:
            if len(row) > op and len(self.codes) < _EDGES:
                self.rows += 1
                self.codes.setdefault(code := row[op].lower(), len(row))
                if len(row) > max(u, v):
                    edge = (row[u], row[v]) if row[u] < row[v] else (row[v], row[u])
                    if len(edges) < _EDGES or edge in edges:
                        edges.setdefault(edge, []).append(code)
        self._counts = Counter(map(tuple, edges.values()))

    def tally(self, meanings: Mapping[str, bool] = OPERATIONS) -> Tally:
        """`meanings` says whether a code inserts. Rows with other codes are skipped."""
        deletions = missed = absent = repeated = left = 0
        for history, edges in self._counts.items():
            inserts = [meanings[code] for code in history if code in meanings]
            balance = 2 * sum(inserts) - len(inserts)
            deletions += edges * inserts.count(False)
            steps = zip([False, *inserts], inserts, strict=False)
            missed += edges * sum(not (before or now) for before, now in steps)
            absent += edges * max(0, -balance)
            repeated += edges * max(0, balance - 1)
            left += edges * (balance != 0)
        return Tally(deletions, missed, absent, repeated, left)
