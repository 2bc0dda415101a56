"""From what was measured to the figures and sentences of a result."""

from collections.abc import Iterator
from statistics import fmean

from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing.counted_series import Counts
from matchaudit.programs.timing.growth import Fit
from matchaudit.programs.timing.leaks import Leak
from matchaudit.programs.timing.plan import SIZES, Plan
from matchaudit.programs.timing.results import Answer, Growth, Timing
from matchaudit.programs.timing.study import Series
from matchaudit.programs.timing.trend import faint, least_counts
from matchaudit.replay.promise import MAXIMAL
from matchaudit.report.terminal import plural
from matchaudit.workloads.costly import COSTLY


def timed_growth(series: Series) -> Growth:
    growth = _at_the_top(series)
    if curve := series.curve():
        growth.result, growth.reason = curve.judge()
        growth.exponent, growth.low, growth.high = _rounded(curve.growth, 3)
        growth.fixed = curve.fixed * curve.is_net
    else:
        growth.reason = f"fewer than {SIZES} sizes were timed"
    return growth


def counted_growth(series: Counts, plan: Plan) -> Growth:
    growth = _at_the_top(series)
    growth.result, growth.reason = series.judge(plan)
    if series.points:
        growth.instructions = least_counts(series.points)[1][-1]
    if found := series.trend():
        growth.shape = found.shape
        growth.exponent, growth.low, growth.high = _rounded(found.fit, 3)
        if series.is_flat and found.shape != "power" and not series.is_amortised:
            growth.tenfold = _rounded(found.tenfold, 1)
    return growth


def _rounded(fit: Fit, digits: int) -> Fit:
    return Fit(*(round(x, digits) + 0 for x in fit))


def _at_the_top(series: Series | Counts) -> Growth:
    growth = Growth(series.workload, points=series.points, changes=series.changes)
    if series.points:
        growth.n = max(point.n for point in series.points)
        top = [point for point in series.points if point.n == growth.n]
        growth.microseconds = fmean(point.microseconds for point in top)
        growth.megabytes = max(point.megabytes for point in top)
        if changes := [point.changes for point in top if point.changes is not None]:
            growth.changes = fmean(changes)
    return growth


def steepest(growths: list[Growth]) -> Growth | None:
    """One that clearly grows comes before any that does not, and a power before a logarithm."""

    def steepness(growth: Growth) -> tuple[bool, bool, float]:
        is_log = growth.shape == "logarithm" and growth.tenfold is not None
        size = growth.tenfold.exponent if is_log and growth.tenfold else growth.exponent
        return growth.shape == "power", is_log, size or 0

    return max((g for g in growths if g.exponent is not None), key=steepness, default=None)


def time_answer(timing: Timing) -> Answer:
    promise, growths = timing.promise, timing.workloads
    measure = "instructions" if timing.meter == "instructions" else "CPU time"
    beyond = steepest([growth for growth in growths if growth.result == "beyond"])
    unsettled = ", ".join(growth.workload for growth in growths if growth.result == "unsettled")
    if beyond and promise:
        offer = "; if that is meant, promise `log`" * (beyond.shape == "logarithm")
        return Answer("fail", f"{_grows(beyond)}, which breaks the promise `{promise}`{offer}")
    top = beyond or steepest(growths)
    if top is None or (unsettled and promise):
        counted = "counts" if timing.meter == "instructions" else "times"
        summary = f"the {counted} do not settle the growth on {unsettled}"
        return Answer("incomplete" if promise else "not promised", summary)
    if top.shape == "flat":
        counts = [growth.instructions for growth in growths if growth.instructions]
        settled = sum(growth.result == "within" for growth in growths)
        found = f"no growth on {plural(settled, 'workload')}, at {min(counts):,.0f} to "
        found += f"{max(counts):,.0f} instructions per update"
    elif promise and top.shape is None:
        reach = min(growth.n or 0 for growth in growths)
        found = f"no growth of {measure} beyond `{promise}` is seen up to n = {reach:,}"
    else:
        found = f"at its steepest, {_grows(top)}" + f", which keeps `{promise}`" * bool(promise)
    found += f"; unsettled on {unsettled}" * bool(unsettled)
    return Answer("pass" if promise else "not promised", found)


def _grows(growth: Growth) -> str:
    if growth.shape == "logarithm" and growth.tenfold:
        rise, low, high = growth.tenfold
        return (
            f"on `{growth.workload}` an update takes {rise:,.0f} instructions more for each "
            f"tenfold n ({low:,.0f} to {high:,.0f}), a logarithm"
        )
    what = "instructions per update grow" if growth.shape else "CPU time per update grows"
    return (
        f"on `{growth.workload}` the {what} as n^{growth.exponent:z.2f} "
        f"({growth.low:z.2f} to {growth.high:z.2f})"
    )


def memory_answer(leak: Leak, is_promised: bool) -> Answer:
    run = f"{leak.updates:,} updates on {leak.n:,} vertices"
    if leak.result == "level":
        answer = Answer("pass", f"it stays level over {run}")
    elif leak.result == "grows":
        summary = f"it grows by {leak.bytes_per_update:,.1f} bytes an update over {run}"
        answer = Answer("fail", summary + ", which breaks the promise `no-leak`" * is_promised)
    else:
        answer = Answer("incomplete", str(leak.reason))
        if leak.bytes_per_update:
            answer.summary += f" ({leak.bytes_per_update:,.1f} bytes an update over {run})"
    return answer if is_promised or leak.broken else Answer("not promised", answer.summary)


def notes(timing: Timing, target: Target, plan: Plan) -> Iterator[str]:
    """Why anything is unsettled, which meter was used, and what it cannot see."""
    reasons: dict[str, list[str]] = {}
    for growth in timing.workloads:
        if growth.reason:
            reasons.setdefault(growth.reason, []).append(growth.workload)
    for reason, names in reasons.items():
        yield f"Unsettled on {', '.join(names)}: {reason}."
    if reasons and timing.verdict == "incomplete":
        quiet = ", or a quieter machine," * (timing.meter == "clock")
        yield f"More --seconds{quiet} may settle it."
    if timing.meter == "clock":
        yield from _clock_notes(timing)
    elif timing.workloads and timing.time.verdict != "fail":
        yield from _count_notes(timing)
    if target.factory:
        yield "matching() is not measured, so neither is any work that is put off until then."
    if target.batch:
        yield "Only each run's last matching is asked for, so computing just that one looks quick."
    if plan.options.promise != MAXIMAL:
        yield f"The answers were held to `{plan.options.promise}`."


def _count_notes(timing: Timing) -> Iterator[str]:
    yield "Valgrind counted the instructions. Counts leave out cache misses, and other workloads."
    yield "Work that comes less often than once in 2,000 updates may fall between the counts."
    flat = [growth for growth in timing.workloads if growth.tenfold and growth.shape == "flat"]
    hidden = {
        g.workload: max(g.tenfold.high, faint(g.instructions or 0)) for g in flat if g.tenfold
    }
    if hidden:
        name = max(hidden, key=hidden.__getitem__)
        yield (
            f"A logarithm could hide below {min(hidden.values()):,.0f} instructions for each "
            "tenfold n" + f", or {hidden[name]:,.0f} on {name}" * (len(hidden) > 1) + "."
        )
    missed = [g for g in timing.workloads if g.shape == "flat" and not g.tenfold]
    if names := [g.workload for g in missed if COSTLY[g.workload].is_flat]:
        yield f"No logarithm could be looked for on {', '.join(names)}."


def _clock_notes(timing: Timing) -> Iterator[str]:
    yield "The clock was used" + (f", since {timing.why_clock}." if timing.why_clock else ".")
    if timing.overhead is not None:
        hidden = [
            g.workload for g in timing.workloads if 0 < (g.microseconds or 0) < 2 * timing.overhead
        ]
        yield (
            f"An update that changes nothing takes {timing.overhead:,.1f} µs, protocol included."
            + f" That is most of the time on {', '.join(hidden)}, and hides the program's own."
            * bool(hidden)
        )
    if timing.time.verdict != "fail":
        if flat := [g for g in timing.workloads if g.result == "within"]:
            dullest = max(flat, key=lambda g: (g.microseconds or 0) / (g.n or 1))
            yield (
                f"A cost that grows is not seen while it is small: on {dullest.workload}, below "
                f"about {dullest.microseconds:,.1f} µs an update at n = {dullest.n:,}."
            )
        yield "The clock cannot tell a constant from a logarithm, and runs fewer workloads."
