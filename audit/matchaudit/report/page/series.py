"""Readings of an audit's totals as it goes, in bounded memory.

The auditor can be read only between batches. That is often enough for a long trace. A short one
may be a single batch, so its updates are kept and audited once more, in small steps. So
are those of a trace that came in few batches.
"""

from collections.abc import Sequence
from typing import NamedTuple

from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.verdict import Report
from matchaudit.trace.records import Call, Header, Return, Update, Work

POINTS = 200
"""A series has up to twice so many readings."""

SHORT = 150_000
"""A trace is short if its updates, events and listed edges add up to no more than this."""

_FEW = 20


class Reading(NamedTuple):
    """The state after so many updates, and the totals so far."""

    updates: int = 0
    matching_size: int = 0
    changes: int = 0
    work: int = 0
    reported: int = 0


def _read(report: Report) -> Reading:
    work, reported = report.work or 0, report.reported_work or 0
    return Reading(report.updates, report.matching_size, report.matching_changes, work, reported)


class Series:
    """The readings, and two records that means would hide.

    `dearest` is the most work that one update reported, and that update's number. `most_own` is
    the most that one reported outside any call.
    """

    def __init__(self) -> None:
        self.dearest = 0, 0
        self.most_own = 0
        self._header: Header | None = None
        self._readings = [Reading()]
        self._stride = 1
        self._kept: list[Update] | None = []
        self._size = 0

    def observe(self, auditor: Auditor, updates: Sequence[Update]) -> None:
        self._header = auditor.header
        self._find_dearest(updates, auditor.updates - len(updates) + 1)
        if self._kept is not None:
            self._size += sum(1 + len(u.events) + len(u.matching or ()) for u in updates)
            self._kept += updates
            if self._size > SHORT and len(self._readings) > _FEW:
                self._kept = None
        if auditor.updates >= self._readings[-1].updates + self._stride:
            self._readings.append(_read(auditor.report()))
            if len(self._readings) > 2 * POINTS:
                self._readings = self._readings[::2]
                self._stride = auditor.updates // POINTS

    def _find_dearest(self, updates: Sequence[Update], first: int) -> None:
        for number, update in enumerate(updates, first):
            units = own = depth = 0
            drew, settled = False, 0
            for event in update.events:
                if type(event) is Work:
                    units += event.units
                    if not depth:
                        own += event.units
                elif type(event) is Call:
                    if not depth:  # work since a random-settle returned may still have been its
                        own, drew = settled if drew else own, event.name == "random-settle"
                        settled = own
                    depth += 1
                elif type(event) is Return and depth:
                    depth -= 1
            if units > self.dearest[0]:
                self.dearest = units, number
            if own > self.most_own:
                self.most_own = own

    def readings(self, report: Report) -> list[Reading]:
        """From before the first update to after the last. Empty if none was observed."""
        if self._header is None or not report.updates:
            return []
        readings = self._readings
        if self._kept:
            auditor = Auditor(
                self._header, options=Options(report.budget_scale, promise="matching")
            )
            readings, step = [Reading()], -(-len(self._kept) // POINTS)
            for start in range(0, len(self._kept), step):
                auditor.feed(self._kept[start : start + step])
                readings.append(_read(auditor.report()))
        return [*(r for r in readings if r.updates < report.updates), _read(report)]
