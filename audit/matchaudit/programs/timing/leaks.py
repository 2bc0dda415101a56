"""Whether a program's memory keeps growing while its graph stays small.

The run is doubled until a doubling adds next to nothing. A leak adds to each doubling, and more
each time. So does a heap whose collector has not yet run, which is why a program with threads, as
a collector has, is held to leak only once it has also asked the system for much more memory.
"""

from itertools import islice, pairwise
from typing import Literal

from msgspec import Struct

from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.footprint import footprint
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing.budget import Budget
from matchaudit.programs.timing.counted_runs import send
from matchaudit.programs.timing.plan import Plan
from matchaudit.programs.timing.timed_runs import LiveRuns
from matchaudit.workloads.costly import endless

VERTICES = 500

FIRST, ENOUGH, LONGEST = 2**14, 2**18, 2**22
"""Updates before the first reading, the fewest that can show memory to be level, and the most."""

NOTHING = 2**17
"""Bytes that a doubling may add, as lists reach the greatest lengths that chance gives them."""

PLAIN, RESERVED = 2**22, 2**27
"""Bytes that a doubling must add to end the run, and that a program with threads must ask for."""


class Leak(Struct):
    """`bytes_per_update` is over the second half of the run. `readings` are (updates, bytes).

    `broken` is a rule that the program broke in the run, and not when the run was repeated.
    """

    result: Literal["level", "grows", "unsettled"] = "unsettled"
    reason: str | None = None
    n: int = 0
    updates: int = 0
    bytes_per_update: float | None = None
    readings: list[tuple[int, int]] = []
    broken: str | None = None


def measure_leak(target: Target, plan: Plan, budget: Budget, seconds: float, ahead: bool) -> Leak:
    """May raise `Wrong`."""
    if target.batch or target.accepts.insert_only:
        flag = "--batch" if target.batch else "--insert-only"
        return Leak(reason=f"a long run on a small graph cannot be made with {flag}")
    size = min(max(VERTICES, plan.min_vertices + 1), plan.max_vertices)
    n, changes = endless(size, plan.seed, target.accepts)
    leak, meter, expired = Leak(n=n), budget.meter, budget.after(seconds)
    reserved: list[int] = []
    done, least = 0, 0
    try:
        with Program(target, ahead=ahead) as program:
            program.singly, program.slowest = 0, target.timeout
            program.reset(n, plan.seed)
            for end in (FIRST << k for k in range((LONGEST // FIRST).bit_length())):
                for tenth in range(1, 11):  # the least of the last three, in case it is a sawtooth
                    if target.factory:
                        program.ask("mute")  # which also collects its garbage
                    part = list(islice(changes, (end - done) // (11 - tenth)))
                    done += len(part)
                    if not send(program, part, expired):
                        return _judged(leak, reserved)
                    meter.follow(program.pid)
                    least = meter.resident() if tenth <= 8 else min(least, meter.resident())
                leak.readings.append((end, least))
                if meter.has_threads() and not target.factory:
                    reserved.append(footprint(program))
                result = _judged(leak, reserved).result
                if result == "level" or (result == "grows" and _rises(leak)[-1] > PLAIN):
                    break
    except Fault as fault:
        runs = LiveRuns(target, plan.options, meter, ahead=False)
        again = list(islice(endless(size, plan.seed, target.accepts)[1], done))
        try:
            runs.first(Case("memory", n, plan.seed, again), budget.after(budget.seconds))
        finally:
            runs.close()
        reason = f"it broke {fault.rule} once in a long run, and not again"
        return Leak(reason=reason, broken=fault.rule)
    return leak


def _rises(leak: Leak) -> list[int]:
    return [after - before for (_, before), (_, after) in pairwise(leak.readings)]


def _judged(leak: Leak, reserved: list[int]) -> Leak:
    leak.result, leak.reason = "unsettled", "there was time for too short a run"
    if not (rises := _rises(leak)):
        return leak
    if not all(size for _, size in leak.readings):
        leak.reason = "its memory cannot be read"
        return leak
    leak.updates = leak.readings[-1][0]
    leak.bytes_per_update = round(max(rises[-1], 0) / (leak.updates / 2), 1)
    if len(rises) >= 3 and min(rises[-3:]) >= NOTHING / 2 and rises[-1] >= 2 * rises[-3]:
        if reserved and reserved[-1] - reserved[0] < RESERVED:
            leak.reason = "its memory still grows, but its garbage collector may not have run yet"
        elif leak.updates >= ENOUGH or rises[-1] > 8 * PLAIN:
            leak.result, leak.reason = "grows", None
    elif leak.updates >= ENOUGH:
        leak.reason = "its memory has neither stayed level nor grown steadily"
        if rises[-1] < NOTHING:
            leak.result, leak.reason = "level", None
    return leak
