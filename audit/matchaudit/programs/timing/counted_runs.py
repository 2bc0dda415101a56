"""Runs of a program under an instrument that counts. Their answers are audited in other runs."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Protocol

from matchaudit.programs.talking.batch_run import run_once
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.timing.budget import Budget, Expired
from matchaudit.programs.timing.callgrind import Callgrind, Profile, Uncountable
from matchaudit.updates.sequence import Change
from matchaudit.workloads.costly import Load, at_least, idle_load

WINDOW = 100
"""Updates sent at once. It is the same at every n, since each read has a cost."""

WORTH_RESTING = 2500
"""Updates before a count, from which on it pays to switch the counting off for them."""

SLOWDOWN = 100
"""How many times as long as usual an answer may take."""


class Instrument(Protocol):
    wrapper: tuple[str, ...]

    def rest(self) -> None: ...
    def begin(self) -> None: ...
    def end(self) -> Profile: ...
    def close(self) -> None: ...


def send(program: Program, changes: Sequence[Change], expired: Expired, most: int = WINDOW) -> bool:
    """Have the changes made, without reading the answers. False if time ran out."""
    size = min(most, program.room)
    for start in range(0, len(changes), most):
        if expired():
            return False
        for first in range(start, min(start + most, len(changes)), size):
            for _ in program.answers([changes[first : min(first + size, start + most)], []]):
                pass
    return True


class CountedRuns:
    """One process of a live program, which took `start_seconds` to start. `close` it when done."""

    def __init__(
        self,
        target: Target,
        budget: Budget,
        ahead: bool,
        min_vertices: int,
        instrument: Callable[[], Instrument] = Callgrind,
    ) -> None:
        self._instrument, self._budget = instrument(), budget
        patience = min(SLOWDOWN * target.timeout, 2 * budget.seconds)
        slowed = replace(target, timeout=patience, start_timeout=budget.seconds)
        self._program = Program(replace(slowed, wrapper=self._instrument.wrapper), ahead=ahead)
        self._program.singly, self._program.slowest = 0, patience  # it is known to take windows
        self._least, self.start_seconds = min_vertices, 0.0

    def close(self) -> None:
        with closing(self._instrument), self._program:
            self._program.settle(wait=False)

    def count(self, load: Load, seed: int, expired: Expired) -> Profile | None:
        """The counts of the load's counted updates, or None if time ran out."""
        program, instrument = self._program, self._instrument
        try:
            if not program.is_running:
                self._start(expired)
            self._budget.meter.follow(program.pid)
            if load.start + load.n // 16 > WORTH_RESTING:
                instrument.rest()
            self._reset(load.n, seed)
            if not send(program, load.changes[: load.start], expired):
                return None
            instrument.begin()
            is_whole = send(program, load.changes[load.start :], expired)
            return instrument.end() if is_whole else None
        except Fault as fault:
            raise _unfit(fault) from None

    def _start(self, expired: Expired) -> None:
        """The first run of a process is unlike the rest, so it is a short one with no draws."""
        began, accepts = self._budget.spent(), self._program.target.accepts
        load = at_least(idle_load(20, accepts), self._least, accepts)
        self._reset(load.n, 1)
        send(self._program, load.changes, expired)
        self._budget.meter.follow(self._program.pid)
        self.start_seconds = self._budget.spent() - began

    def _reset(self, n: int, seed: int) -> None:
        self._program.reset(n, seed)
        if self._program.target.factory:
            self._program.ask("mute")


class CountedBatches:
    """As `CountedRuns`. A count is the difference of two whole processes, so start-up cancels."""

    start_seconds = 0.0

    def __init__(self, target: Target, budget: Budget) -> None:
        self._target, self._budget = target, budget

    def close(self) -> None:
        pass

    def count(self, load: Load, seed: int, expired: Expired) -> Profile | None:
        profiles = []
        for changes in load.changes[: max(load.start, 1)], load.changes:
            if expired():
                return None
            with closing(Callgrind(counting=True)) as callgrind:
                target = replace(self._target, wrapper=callgrind.wrapper)
                began = time.monotonic()
                try:
                    run = run_once(target, load.n, changes, 2 * max(self._budget.left(), 1))
                except Fault as fault:
                    raise _unfit(fault) from None
                self._budget.meter.excuse(time.monotonic() - began - run.cpu_seconds)
                profiles.append(callgrind.written())
        profiles[1].subtract(profiles[0])
        return profiles[1]


def _unfit(fault: Fault) -> Uncountable:
    said = fault.message.partition("\n")[0].rstrip(".")
    return Uncountable(f"it does not run under Valgrind, where {said[0].lower()}{said[1:]}")
