"""From the times of one workload to the exponent of their growth, and what that says of a promise.

The exponent is the slope of log time against log n over the largest sizes, where a term that grows
weighs most. Once the time clearly grows, the fixed cost of an update is taken off first, since it
would flatten the line. Until then it is left in, since all that would remain is noise.

Each promise has two limits, with a gap between them in which nothing is claimed. Cache misses alone
cost the reference 1.8 times per tenfold n where it touches all of its graph: an exponent of 0.26.
"""

from collections.abc import Sequence
from math import fsum, log, sqrt
from statistics import fmean, linear_regression
from typing import Literal, NamedTuple

from msgspec import Struct

from matchaudit.programs.timing.plan import SIZES, Promise
from matchaudit.workloads.costly import COSTLY, Spread

Result = Literal["within", "beyond", "unsettled"]


class Limits(NamedTuple):
    """An interval must end at `within` or below to keep a promise, or start above `beyond`."""

    within: float
    beyond: float


CONSTANT: dict[Spread, Limits] = {
    "local": Limits(0.2, 0.33),
    "between": Limits(0.27, 0.35),
    "scattered": Limits(0.35, 0.45),
}
SQRT = Limits(0.75, 0.85)

FALLS = -0.1
"""An exponent below which the time is still falling, as while a compiler warms up."""

ENOUGH = 4096
"""A growth that has lasted up to this n is taken to be more than the way of small tables."""

SCAN = 0.0005
"""Microseconds a vertex. A flat time counts only if a scan this quick would have stood out."""

MISSES = 2.0
"""Microseconds that cache misses may add to an update, however quick it was before."""

WAITING = 10.0
"""Microseconds an update that may pass in the pipes, with no process at work."""

LISTS_ALL = (
    "its answers list the whole matching or cover, which hides what an update costs; "
    "answer with the changes alone"
)

_STUDENT = 12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23
"""Student's t for a 95% interval, from 1 degree of freedom. The last errs on the wide side."""


class Point(Struct):
    """One run, from the empty graph, in the `process` of that number. Figures are per update.

    `waiting` is the microseconds in which it neither worked nor wanted a core, and `listed` the
    entries of whole matchings and covers in its answers. `changes` is None if they were not seen.
    `instructions` is from another run, under Valgrind, and leaves out the building of the graph.
    `traffic` is the bytes that the kernel read and wrote for it, requests and answers included.
    `pauses` is how often it stopped to wait.
    """

    n: int
    updates: int
    microseconds: float
    megabytes: float
    changes: float | None = None
    waiting: float = 0.0
    listed: float = 0.0
    process: int = 0
    instructions: float | None = None
    traffic: float = 0.0
    pauses: float = 0.0

    @property
    def mostly_waits(self) -> bool:
        return self.waiting > max(self.microseconds, WAITING)


class Fit(NamedTuple):
    exponent: float
    low: float
    high: float


def fitted(points: Sequence[Point]) -> list[Point]:
    """The points of the largest sizes, or none if there are too few sizes."""
    top = max((point.n for point in points), default=0)
    chosen = [point for point in points if point.n >= top >> SIZES - 1]
    return chosen if len({point.n for point in chosen}) >= SIZES else []


def fit(points: Sequence[Point], fixed: float = 0.0) -> Fit:
    """Least squares, with `fixed` microseconds off each time. It takes three points or more."""
    xs = [log(point.n) for point in points]
    ys = [log(point.microseconds - fixed) for point in points]
    return slope(xs, ys)


def student(freedom: int) -> float:
    return _STUDENT[min(freedom, len(_STUDENT)) - 1]


def slope(xs: Sequence[float], ys: Sequence[float]) -> Fit:
    """The slope of a straight line through three points or more, with its 95% interval."""
    rise, intercept = linear_regression(xs, ys)
    centre, freedom = fmean(xs), len(xs) - 2
    scatter = fsum((y - intercept - rise * x) ** 2 for x, y in zip(xs, ys, strict=True)) / freedom
    error = sqrt(scatter / fsum((x - centre) ** 2 for x in xs))
    margin = student(freedom) * error
    return Fit(rise, rise - margin, rise + margin)


def _fixed_cost(points: Sequence[Point], first_fitted: int) -> float:
    """Nearly all of the time at a size so small that little of what grows can be in it."""
    small = [point.n for point in points if point.n <= first_fitted // 16]
    if not small:
        return 0.0
    return 0.9 * min(point.microseconds for point in points if point.n >= max(small))


class Curve:
    """The points of one workload so far, held to a promise. There must be some to be `fitted`."""

    def __init__(self, workload: str, points: Sequence[Point], promise: Promise) -> None:
        self.promise = promise
        self.flat = CONSTANT[COSTLY[workload].spread or "scattered"]
        self._all, self.points = points, fitted(points)
        self.n = max(point.n for point in self.points)
        self.top = [point for point in self.points if point.n == self.n]
        self.least = min(point.microseconds for point in self.top)
        self.fixed = _fixed_cost(points, self.n >> SIZES - 1)
        self.gross, self.net = fit(self.points), fit(self.points, self.fixed)

    @property
    def is_net(self) -> bool:
        """Whether the fit that is judged, and shown, is the one with the fixed cost taken off."""
        if self.promise == "sqrt":
            return self.gross.high > self.flat.within
        return self.gross.low > self.flat.beyond

    @property
    def growth(self) -> Fit:
        return self.net if self.is_net else self.gross

    @property
    def is_falling(self) -> bool:
        """A fall may hide a growth. It is clear if it is steep, or if its interval is below 0."""
        exponent, _, high = self.gross
        return exponent < 2 * FALLS or (exponent < FALLS and high < 0)

    @property
    def is_sensitive(self) -> bool:
        """Whether n is so large that a scan of all vertices would have stood out."""
        return self.least <= SCAN * self.n

    @property
    def lists_all(self) -> bool:
        return min(point.listed for point in self.top) >= 1

    def seems_beyond(self, margin: float = 0.0) -> bool:
        """Whether the estimate, without its interval, is past the limit by so much."""
        return self._is_beyond(self.gross.exponent - margin, self.net.exponent - margin / 2)

    def is_rising(self) -> bool:
        """Whether a larger n could well show a growth that is only setting in."""
        last = [point for point in self.points if point.n >= self.n // 4]
        limit = self.flat.beyond if self.is_sensitive else self.flat.within
        return self.is_falling or max(self.gross.exponent, fit(last).exponent) > limit

    def is_plainly_beyond(self) -> bool:
        """Whether the same sizes in one more process would probably settle it."""
        return self.seems_beyond(margin=0.15) and len({point.process for point in self.top}) < 2

    def judge(self) -> tuple[Result, str | None]:
        """The result and, if it is unsettled, why."""
        if self.lists_all and self.is_rising():
            return "unsettled", LISTS_ALL
        if self._is_beyond(self.gross.low, self.net.low):
            if self._repeats() >= 2:
                return "beyond", None
            return "unsettled", "the growth has not been repeated in a new process"
        if all(point.mostly_waits for point in self.top):
            return "unsettled", (
                "it mostly sleeps, or waits for work that is done outside its own processes, "
                "and CPU time does not show that"
            )
        if self.is_falling:
            return "unsettled", "the time falls as n grows, so the program may still be warming up"
        if self.gross.high <= self.flat.within:
            if self.is_sensitive:
                return "within", None
            return "unsettled", (
                f"at {self.least:,.1f} µs an update, a scan of all {self.n:,} vertices could hide; "
                "it takes a larger n"
            )
        if self.promise == "sqrt" and self.net.high <= SQRT.within:
            if self.n >= ENOUGH:
                return "within", None
            return "unsettled", f"n did not reach {ENOUGH:,}"
        return "unsettled", "the interval is neither clearly within the limit nor clearly beyond it"

    def _is_beyond(self, gross: float, net: float) -> bool:
        grows = gross > self.flat.beyond and self.least - self.fixed > MISSES and not self.lists_all
        return grows and net > (SQRT if self.promise == "sqrt" else self.flat).beyond

    def _repeats(self) -> int:
        """The processes that show the growth by themselves, up to at least half the largest n."""
        count = 0
        for process in {point.process for point in self._all if point.n >= self.n // 2}:
            if own := fitted([point for point in self._all if point.process == process]):
                count += self._is_beyond(fit(own).exponent, fit(own, self.fixed).exponent)
        return count
