"""Naming the functions whose cost grows, from a workload's smallest and largest counted run."""

import json
import os
import re
import signal
import sys
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import Struct

from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing.budget import Budget
from matchaudit.programs.timing.callgrind import PATIENCE, Place, Profile, Uncountable
from matchaudit.programs.timing.counted_runs import CountedRuns
from matchaudit.programs.timing.counted_series import Sample

MOST, SHARE = 4, 0.08
"""How many functions are named at most, and the least share of the growth that each must have."""

LINE = 2000
"""The most instructions that a line of Python takes, unless it does a loop's work."""

INSTRUCTIONS, LINES, NANOSECONDS = "instructions", "lines", "ns"


class Culprit(Struct):
    """A function's `unit`s per update, `before` and `after`, and the line that grew most."""

    function: str
    caller: str | None
    file: str | None
    line: int | None
    unit: str
    before: float
    after: float


def culprits(small: Sample, large: Sample, unit: str = INSTRUCTIONS) -> list[Culprit]:
    """Those that grew most come first."""
    rises = {
        place: count / large.updates - small.profile[place] / small.updates
        for place, count in large.profile.items()
    }
    before, after = _by_function(small), _by_function(large)
    grown = Counter({name: after[name] - before.get(name, 0) for name in after})
    found = []
    for name, rise in grown.most_common(MOST):
        if rise > max(SHARE * (+grown).total(), 0.01):
            place = max((p for p in rises if _plain(p.function) == name), key=rises.__getitem__)
            costs = round(before.get(name, 0), 1), round(after[name], 1)
            where = _plain(place.caller) or None, place.file or None, place.line or None
            found.append(Culprit(name, *where, unit, *costs))
    return found


def python_culprits(target: Target, small: Sample, large: Sample, budget: Budget) -> list[Culprit]:
    """Valgrind sees only the interpreter, so a class is run again to count its lines.

    If they are no more, the growth is inside a line, as in `list.copy`, and its time tells which.
    """
    counter = _PythonLines(target)
    lines, times = [], []
    runs = CountedRuns(target, budget, True, small.load.n, lambda: counter)
    with suppress(Uncountable), closing(runs):
        for sample in small, large:
            if profile := runs.count(sample.load, sample.seed, budget.after(budget.seconds / 4)):
                lines.append(Sample(sample.load, sample.seed, profile))
                times.append(Sample(sample.load, sample.seed, counter.nanoseconds))
    if len(lines) < 2:
        return []
    found = culprits(lines[0], lines[1], LINES)
    if LINE * sum(culprit.after - culprit.before for culprit in found) > large.cost - small.cost:
        return found
    before, after = times
    for place, time_taken in list(after.profile.items()):  # the rest is noise, and the tracing
        if time_taken / after.updates <= 1.5 * before.profile[place] / before.updates:
            del before.profile[place], after.profile[place]
    return culprits(before, after, NANOSECONDS)


def _by_function(sample: Sample) -> dict[str, float]:
    costs: dict[str, float] = {}
    names = {name: _plain(name) for name in {place.function for place in sample.profile}}
    for place, count in sample.profile.items():
        name = names[place.function]
        costs[name] = costs.get(name, 0) + count / sample.updates
    return costs


def _plain(function: str) -> str:
    """A C++ name without its return type, template arguments and parameters."""
    name = re.sub(r"\{lambda.*?#\d+\}", "lambda", function.replace("(anonymous namespace)::", ""))
    while (shorter := re.sub(r"(?<=\w)(<[^<>]*>|\([^()]*\).*)", "", name)) != name:
        name = shorter
    return name if name.startswith(("<", "(")) or "operator" in name else name.rpartition(" ")[2]


class _PythonLines:
    """The other side of `line_counter`. `nanoseconds` goes with the lines that `end` last gave."""

    def __init__(self, target: Target) -> None:
        self._folder = TemporaryDirectory(prefix="matchaudit-")
        script = str(Path(__file__).with_name("line_counter.py"))
        python = target.interpreter or sys.executable
        self.wrapper: tuple[str, ...] = python, "-u", script, self._folder.name
        self.nanoseconds = Profile()

    def close(self) -> None:
        self._folder.cleanup()

    def rest(self) -> None:
        pass

    def begin(self) -> None:
        self.end()

    def end(self) -> Profile:
        path, deadline = Path(self._folder.name, "lines"), time.monotonic() + PATIENCE
        os.kill(int(path.with_name("pid").read_text()), signal.SIGUSR2)
        while not path.exists():
            if time.monotonic() > deadline:
                raise Uncountable("its lines were not written")
            time.sleep(0.005)
        rows = json.loads(path.read_text())
        path.unlink()
        places = [Place(function, "", file, line) for function, file, line, *_ in rows]
        self.nanoseconds = Profile({p: row[4] for p, row in zip(places, rows, strict=True)})
        return Profile({p: row[3] for p, row in zip(places, rows, strict=True)})
