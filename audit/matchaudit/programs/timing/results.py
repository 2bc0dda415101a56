"""What `matchaudit time` comes to, which is also the shape of its `--json` output."""

from typing import Literal

from msgspec import Struct, field

from matchaudit.programs.timing.culprits import Culprit
from matchaudit.programs.timing.growth import Fit, Point, Result
from matchaudit.programs.timing.leaks import Leak
from matchaudit.programs.timing.plan import MeterName, Promise
from matchaudit.programs.timing.trend import Shape
from matchaudit.replay.verdict import Verdict, Violation


class Growth(Struct):
    """One workload. `result` is against the promise, or against `constant` if there is none.

    The exponent and its interval are None with too few sizes. `instructions`, `microseconds`,
    `megabytes` and `changes` are at the largest `n`, but a Python class shows its changes only at a
    small n. By the clock, `fixed` microseconds were taken off each time before the fit. By counts,
    `shape` is the kind of growth, and `tenfold` the instructions more for each tenfold n, with an
    interval, if a logarithm was looked for.
    """

    workload: str
    result: Result = "unsettled"
    reason: str | None = None
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    n: int | None = None
    microseconds: float | None = None
    megabytes: float | None = None
    changes: float | None = None
    points: list[Point] = []
    fixed: float = 0.0
    instructions: float | None = None
    shape: Shape | None = None
    tenfold: Fit | None = None


class Answer(Struct):
    """One of the questions that `time` answers, with a summary of one line."""

    verdict: Literal["pass", "fail", "incomplete", "not promised"] = "not promised"
    summary: str = "it was not measured"


class Timing(Struct):
    """`growth` is the largest exponent. `workload` has it, or else is the one that failed.

    `overhead` is the microseconds of an update that changes nothing. `command` feeds the program
    `update_file` again: for a profiler if it was slow, and under `test` if it was wrong.
    `why_clock` says why instructions were not counted. `culprits` compare two sizes of `workload`.
    """

    verdict: Verdict
    program: str
    promise: Promise | None
    seed: int
    message: str = ""
    growth: float | None = None
    workload: str | None = None
    workloads: list[Growth] = []
    reference: list[Growth] = []
    overhead: float | None = None
    update_file: str | None = None
    command: str | None = None
    violations: list[Violation] = []
    stderr: list[str] = []
    notes: list[str] = []
    promises: list[str] = []
    meter: MeterName = "clock"
    why_clock: str | None = None
    time: Answer = field(default_factory=Answer)
    memory: Answer = field(default_factory=Answer)
    baseline: Answer | None = None
    leak: Leak | None = None
    culprits: list[Culprit] = []
    culprit_sizes: tuple[int, int] | None = None
