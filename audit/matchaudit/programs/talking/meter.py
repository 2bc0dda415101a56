"""The CPU time and memory of a running program, read from outside.

A program is all of its threads, and every process that it has started, living or ended. macOS
gives no time for those that have ended.
"""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import psutil

_LINUX = sys.platform == "linux"
_GONE = psutil.Error, OSError

JIT_BYTES = 2**18


class Reading(NamedTuple):
    """Seconds of the program's CPU time, and that passed with neither it nor us wanting a core.

    `traffic` is the bytes that the kernel has read and written for it. Only Linux tells. `pauses`
    is how often it has stopped to wait.
    """

    cpu: float
    waiting: float
    traffic: int
    pauses: int


class Meter:
    """It follows one program after another, and keeps the time that has been `spent` on them."""

    def __init__(self) -> None:
        self._pid: int | None = None
        self._guard: psutil.Process | None = None
        self._processes: list[psutil.Process] = []
        self._used: dict[int | None, tuple[float, float]] = {}
        self._excused = 0.0
        self._began = time.monotonic(), time.process_time(), _queued(os.getpid())

    def follow(self, pid: int | None) -> None:
        """Turn to this program. Its parent is its guard, which adopts what it leaves behind."""
        if pid == self._pid:
            return
        self._totals()
        self._pid, self._guard, self._processes = pid, None, []
        with suppress(*_GONE):
            self._guard = psutil.Process(pid).parent() if pid else None
            self._search()

    def excuse(self, seconds: float) -> None:
        """Take it that a program which could not be followed waited so long for a core."""
        self._excused += seconds

    def read(self, search: bool = True) -> Reading:
        """Call it when every request is answered.

        The `search` for new processes is slow. One that is found late brings all its time along.
        """
        with suppress(*_GONE):
            if search:
                self._search()
            # The clock of a process that is still on a core may be a whole tick behind.
            for _ in range(20):
                if all(process.status() != psutil.STATUS_RUNNING for process in self._processes):
                    break
                time.sleep(0.0002)
        wall, cpu, queued = self._totals()
        pauses = sum(self._each(lambda process: process.num_ctx_switches().voluntary))
        used = self._used[self._pid][0]
        return Reading(used, wall - cpu - queued, sum(self._each(_traffic)), pauses)

    def spent(self) -> float:
        """Seconds so far, less those lost in waiting for a core that something else had."""
        wall, cpu, queued = self._totals()
        return min(wall, max(cpu, wall - queued - self._excused))

    def megabytes(self) -> float:
        """The peak resident memory of the processes at the latest reading, added up."""
        return sum(self._each(_peak_bytes)) / 2**20

    def resident(self) -> int:
        """The bytes that they now have in memory."""
        return sum(self._each(lambda process: process.memory_info().rss))

    def has_threads(self) -> bool:
        return any(self._each(lambda process: process.num_threads() > 1))

    def compiles_code(self) -> bool:
        """Whether they keep much machine code that comes from no file, as a JIT compiler does."""

        def made(process: psutil.Process) -> int:
            areas = process.memory_maps(grouped=False)
            return sum(a.size for a in areas if "x" in a.perms and a.path == "[anon]")

        return _LINUX and sum(self._each(made)) >= JIT_BYTES

    def _each(self, figure: Callable[[psutil.Process], int]) -> Iterator[int]:
        for process in self._processes[1:]:
            with suppress(*_GONE):
                yield figure(process)

    def _search(self) -> None:
        if self._guard is not None:
            self._processes = [self._guard, *self._guard.children(recursive=True)]

    def _totals(self) -> tuple[float, float, float]:
        """Seconds of wall time, and of CPU time and waiting for a core, the programs' and ours."""
        cpu = queued = 0.0
        for process in self._processes:
            with suppress(*_GONE):
                cpu += _cpu(process)
                queued += _queued(process.pid)
        before = self._used.get(self._pid, (0.0, 0.0))
        self._used[self._pid] = max(before[0], cpu), max(before[1], queued)
        cpu, queued = map(sum, zip(*self._used.values(), strict=True))
        wall, own_cpu, own_queued = self._began
        return (
            time.monotonic() - wall,
            cpu + time.process_time() - own_cpu,
            queued + _queued(os.getpid()) - own_queued,
        )


def _cpu(process: psutil.Process) -> float:
    times = process.cpu_times()
    ended: float = times.children_user + times.children_system
    if _LINUX:  # there psutil counts in steps of 10 ms; this id is clock_getcpuclockid(3)'s
        return ended + time.clock_gettime(~process.pid << 3 | 2)
    return ended + float(times.user + times.system)


def _queued(pid: int) -> float:
    """Seconds that a process's threads were ready and had no core. Only Linux tells."""
    nanoseconds = 0
    with suppress(OSError):
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/schedstat", "rb") as file:
                nanoseconds += int(file.read().split()[1])
    return nanoseconds / 1e9


def _traffic(process: psutil.Process) -> int:
    if not (_LINUX and hasattr(process, "io_counters")):
        return 0
    counters = process.io_counters()
    return int(counters.read_chars + counters.write_chars)


def _peak_bytes(process: psutil.Process) -> int:
    if not _LINUX:
        return int(process.memory_info().rss)
    with open(f"/proc/{process.pid}/status", "rb") as file:
        return sum(int(line.split()[1]) * 1024 for line in file if line.startswith(b"VmHWM:"))
