"""From the instruction counts of one workload to the shape of their growth.

One model is fitted: a + b (n^p - 1) / p, which is a + b log n at p = 0. So a power has p > 0, a
logarithm p near 0, and a cost that climbs towards a constant p < 0. Counts repeat, but they are not
smooth: hash tables and allocators move them by a percent or two from one size to the next. So
growth is claimed only where the model explains nearly all of it, with or without the largest size,
and where it has not stopped by then. Of several runs at one size the least counts, since amortised
work can only add to a run.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import fsum, log, sqrt
from statistics import correlation, linear_regression
from typing import Literal, NamedTuple

from matchaudit.programs.timing.growth import SQRT, Fit, Point, Result, slope, student
from matchaudit.programs.timing.plan import SIZES, Promise

Shape = Literal["flat", "logarithm", "power", "unclear"]

RUNGS = 8
"""The sizes of a workload. Every other one is counted first."""

EXPLAINED = 0.9
"""The share of the variation that the model must explain. Chance does so once in 2,000 times."""

EXACT = 0.999
"""A share so great that five sizes are enough, where there is no time for more."""

FAINT, FEW = 0.0005, 8
"""A rise for each tenfold n below which none is claimed: as a share, and in instructions."""

CLIMB = 2.0
"""The factor by which a correct program's cost may differ, where the reference's is not flat."""

POWER = 0.25
"""The least exponent that is no power of a logarithm at these sizes."""

_EXPONENTS = [k / 100 for k in range(-100, 301)]


class Trend(NamedTuple):
    """`fit` is the exponent of n. `tenfold` is the instructions more for each tenfold n."""

    shape: Shape
    fit: Fit
    tenfold: Fit

    def against(self, promise: Promise) -> Result:
        if self.shape == "unclear":
            return "unsettled"
        if self.shape == "flat" or (self.shape == "logarithm" and promise != "constant"):
            return "within"
        if promise != "sqrt" or self.fit.low > SQRT.within:
            return "beyond"
        return "within" if self.fit.high <= SQRT.within else "unsettled"


class _Model(NamedTuple):
    fit: Fit
    explained: float
    values: list[float]


def faint(count: float) -> float:
    return max(FAINT * count, FEW)


def least_counts(points: Sequence[Point]) -> tuple[list[int], list[float]]:
    """The sizes in order, and the least count at each."""
    least: dict[int, float] = {}
    for point in points:
        if point.instructions is not None:
            least[point.n] = min(least.get(point.n, point.instructions), point.instructions)
    return sorted(least), [least[n] for n in sorted(least)]


def is_suspect(points: Sequence[Point], is_flat: bool) -> bool:
    """Whether the first sizes rise enough to call for the others."""
    sizes, counts = least_counts(points)
    if not is_flat:
        return _ends_high(counts) or counts[-1] > min(1.25 * counts[-2], CLIMB * min(counts))
    if counts[-1] > 1.05 * min(counts):
        return True
    is_faint = counts[-1] - counts[0] <= faint(counts[0]) * log(sizes[-1] / sizes[0], 10)
    return not is_faint and correlation([log(n) for n in sizes], counts) > 0.7


def _ends_high(counts: Sequence[float]) -> bool:
    """Whether the last count, or each of the last two, is a tenth above the two before."""
    return any(min(counts[-k:]) > 1.1 * max(counts[-k - 2 : -k]) for k in (1, 2))


def trend(points: Sequence[Point], is_flat: bool, is_amortised: bool = False) -> Trend | None:
    """None with too few sizes. Logarithms are looked for only if the workload `is_flat`.

    A rise `is_amortised` if a longer run has less of it.
    """
    sizes, counts = least_counts(points)
    if len(sizes) < SIZES:
        return None
    gross = slope([log(n) for n in sizes], [log(count) for count in counts])
    tenfold = slope([log(n, 10) for n in sizes], counts)
    if is_amortised:
        return Trend("flat", gross, tenfold)
    is_large = counts[-1] > CLIMB * min(counts)
    model = _fit_model(tuple(sizes), tuple(counts))
    if len(sizes) < (SIZES + 1 if is_large or model.explained > EXACT else RUNGS - 1):
        return Trend("unclear" if is_suspect(points, is_flat) else "flat", gross, tenfold)
    if _is_steady(sizes, counts, model):
        if model.fit.low > POWER and (is_flat or counts[-1] > 1.5 * min(counts)):
            return Trend("power", model.fit, tenfold)
        is_log = is_flat and model.fit.high > -POWER / 2 and not (is_large and gross.low > POWER)
        if is_log and tenfold.low > 0 and tenfold.exponent > faint(counts[0]):
            if model.fit.exponent < 0.5:
                return Trend("logarithm", gross, tenfold)
            return Trend("power", model.fit, tenfold)
    if (is_flat or is_large) and (stairs := _staircase(sizes, counts)):
        return Trend("power", stairs, tenfold)
    late = [log(n) for n in sizes[-SIZES:]], [log(count) for count in counts[-SIZES:]]
    steps = [(b - a) / (y - x) for (x, a), (y, b) in pairwise(zip(*late, strict=True))]
    if is_large and min(steps) > POWER:  # it sets in late, or not smoothly
        return Trend("power", slope(*late), tenfold)
    is_jump = counts[-1] > (1.25 if is_flat else CLIMB) * max(counts[:-2])
    return Trend("unclear" if is_jump or _ends_high(counts) else "flat", gross, tenfold)


def _is_steady(sizes: list[int], counts: list[float], model: _Model) -> bool:
    """Whether the counts rise as the model does, below the largest size and up to it.

    The misses of a cache rise and then level off, which only the last sizes by themselves show.
    """
    before = _fit_model(tuple(sizes[:-1]), tuple(counts[:-1]))
    last = _fit_model(tuple(sizes[-SIZES - 1 :]), tuple(counts[-SIZES - 1 :]))
    rise = model.values[-1] - model.values[-SIZES]
    return (
        min(model.explained, before.explained + 0.1) >= EXPLAINED
        and before.values[-1] > before.values[0]
        and 0 < 0.4 * rise < counts[-1] - counts[-SIZES]
        and counts[-1] - counts[-3] > -0.1 * rise
        and last.fit.high > -POWER
    )


def _staircase(sizes: list[int], counts: list[float]) -> Fit | None:
    """The power, if a cost rises at every other size, as with a table that grows fourfold.

    The odd and the even sizes must each show it, in more than one step.
    """
    if len(sizes) < RUNGS:
        return None
    fits = []
    for half in slice(-RUNGS, None, 2), slice(1 - RUNGS, None, 2):
        fit, explained, _ = _fit_model(tuple(sizes[half]), tuple(counts[half]))
        *_, low, middle, high = counts[half]
        if not (explained > EXPLAINED and fit.low > POWER and high > middle > low + faint(low)):
            return None
        fits.append(fit)
    return fits[-1] if all(fit.exponent < _EXPONENTS[-1] for fit in fits) else None


@lru_cache(maxsize=64)
def _fit_model(sizes: tuple[int, ...], counts: tuple[float, ...]) -> _Model:
    """Least squares of the relative errors. The interval has each p that fits nearly as well."""
    weights = [count**-2 for count in counts]

    def mean(values: Sequence[float]) -> float:
        return fsum(w * value for w, value in zip(weights, values, strict=True)) / fsum(weights)

    def error(values: Sequence[float]) -> float:
        return mean([(value - count) ** 2 for value, count in zip(values, counts, strict=True)])

    def values_for(p: float) -> list[float]:
        xs = [(n / sizes[0]) ** p / p if p else log(n) for n in sizes]
        centre = mean(xs)
        b = linear_regression(
            [sqrt(w) * (x - centre) for w, x in zip(weights, xs, strict=True)],
            [sqrt(w) * (count - level) for w, count in zip(weights, counts, strict=True)],
            proportional=True,
        ).slope
        return [level + b * (x - centre) for x in xs]

    level, freedom = mean(counts), max(len(sizes) - 3, 1)
    errors = {p: error(values_for(p)) for p in _EXPONENTS}
    best = min(errors, key=errors.__getitem__)
    near = [p for p in errors if errors[p] <= errors[best] * (1 + student(freedom) ** 2 / freedom)]
    variation = error([level] * len(sizes))
    explained = 1 - errors[best] / variation if variation > 1e-9 else 0.0
    return _Model(Fit(best, min(near) - 0.005, max(near) + 0.005), explained, values_for(best))
