"""A timing as one HTML page, in the style of an audit's: a chart for each workload."""

from collections.abc import Callable, Sequence
from math import ceil, floor, log, log10
from pathlib import Path
from statistics import geometric_mean

from markupsafe import Markup

from matchaudit.files.atomic import atomic_output
from matchaudit.programs.timing.growth import Point, fitted
from matchaudit.programs.timing.plan import SMALLEST
from matchaudit.programs.timing.results import Growth, Timing
from matchaudit.programs.timing.timing_text import answers, evidence, rows
from matchaudit.programs.timing.trend import least_counts
from matchaudit.report.page.charts import Chart, Line, Plot, Tick
from matchaudit.report.page.document import asset, template
from matchaudit.workloads.costly import COSTLY

_NAMES = {"first": "the program", "rest": "the reference"}

Samples = dict[str, list[tuple[int, float]]]
"""For each CSS class, its n and values."""


def write_page(path: Path, timing: Timing) -> None:
    text = template("growth.html.j2").render(
        timing=timing,
        headline=timing.message[0].upper() + timing.message[1:],
        evidence=[*(f"  {line}" for line in answers(timing)), *evidence(timing)],
        fragment=fragment(timing),
        style=Markup(asset("page.css")),
    )
    with atomic_output(path) as file:
        file.write(text.encode())


def fragment(timing: Timing) -> Markup:
    """The charts, the table and what they mean, for any page that has `page.css`."""
    reference = {growth.workload: growth for growth in timing.reference}
    pairs = [
        {"first": growth, "rest": reference.get(growth.workload, Growth(growth.workload))}
        for growth in timing.workloads
        if _timed(growth)
    ]
    is_counted = timing.meter == "instructions"
    charts = [_count_chart(pair["first"]) if is_counted else _time_chart(pair) for pair in pairs]
    if pairs and not is_counted:
        charts.append(_memory_chart(pairs))
    if timing.leak and timing.leak.readings:
        samples = {"first": [(updates, size / 2**20) for updates, size in timing.leak.readings]}
        caption = f"The graph stays small, and the memory of {timing.leak.n:,} vertices is read."
        charts.append(_chart("leak", "Memory in a long run", caption, samples, "MiB", "updates"))
    page = template("growth_figures.html.j2")
    return Markup(page.render(timing=timing, charts=charts, rows=rows(timing)))


def _timed(growth: Growth) -> list[Point]:
    return [point for point in growth.points if point.n >= SMALLEST or point.instructions]


def _count_chart(growth: Growth) -> Chart:
    samples = {"first": list(zip(*least_counts(growth.points), strict=True))}
    caption = f"{COSTLY[growth.workload].says} The growth is fitted to these dots."
    title = f"Instructions per update on {growth.workload}"
    return _chart(
        growth.workload, title, caption, samples, "", zoom=growth.shape in ("logarithm", "power")
    )


def _time_chart(pair: dict[str, Growth]) -> Chart:
    growth = pair["first"]
    samples = {
        style: [(p.n, p.microseconds - g.fixed) for p in fitted(g.points) or _timed(g)]
        for style, g in pair.items()
    }
    caption = f"{COSTLY[growth.workload].says} Each dot is a run."
    if growth.exponent is not None:
        caption += f" The exponent, {growth.exponent:z.2f}, is the slope of these dots."
    if growth.fixed:
        caption += f" A fixed cost of {growth.fixed:,.1f} µs is taken off each."
    return _chart(growth.workload, f"Time per update on {growth.workload}", caption, samples, "µs")


def _memory_chart(pairs: Sequence[dict[str, Growth]]) -> Chart:
    """A peak never falls, so only the first run of a size in each process tells of that size."""
    samples: Samples = {}
    for style in _NAMES:
        peaks: dict[int, float] = {}
        for pair in pairs:
            for n, peak in {p.n: p.megabytes for p in reversed(_timed(pair[style]))}.items():
                peaks[n] = max(peaks.get(n, 0), peak)
        samples[style] = [(n, peak) for n, peak in peaks.items() if peak]
    caption = "The most on any workload that reached this n, over all of the program's processes."
    return _chart("memory", "Peak memory", caption, samples, "MiB")


def _chart(
    name: str,
    title: str,
    caption: str,
    samples: Samples,
    unit: str,
    axis: str = "n",
    zoom: bool = False,
) -> Chart:
    """Both axes are logarithmic, but the upright one is not if the values are close together."""
    samples = {style: points for style, points in samples.items() if points}
    sizes = sorted({n for points in samples.values() for n, _ in points})
    if len(sizes) < 2:
        return Chart(name, title, "Too few sizes were measured.")
    x = _scale(sizes[0], sizes[-1])
    y, marks = _upright([value for points in samples.values() for _, value in points], zoom)
    means = {
        style: {n: geometric_mean(v for m, v in points if m == n) for n, _ in sorted(points)}
        for style, points in samples.items()
    }
    lines = []
    for style, points in reversed(samples.items()):
        joined = "L".join(f"{x(n)} {100 - y(value):g}" for n, value in means[style].items())
        dots = "".join(f"M{x(n)} {100 - y(value):g}h0" for n, value in points)
        lines += [Line(style, f"M{joined}"), Line(f"{style} dots", dots)]

    def tip(n: int) -> str:
        said = (f"{_NAMES[s]} {mean[n]:,.1f} {unit}" for s, mean in means.items() if n in mean)
        return f"{axis} = {n:,}: {', '.join(said)}"

    width = 100 / (len(sizes) - 1)
    plot = Plot(
        lines,
        [Tick(x(n), f"{n:,}") for n in sizes[:: -(len(sizes) // 5 + 1)] if x(n) > 5],
        [Tick(y(mark), f"{mark:,.10g} {unit}") for mark in marks],
        [(round(x(n) - width / 2, 2), round(width, 2), tip(n)) for n in sizes],
        axis=axis,
        over=f"against {axis}",
        filled=False,
    )
    return Chart(name, title, caption, [(style, _NAMES[style]) for style in samples], plot)


def _upright(values: list[float], zoom: bool) -> tuple[Callable[[float], float], list[float]]:
    """The scale and its marks. It spans a tenth of the values or more, unless it is to `zoom`."""
    least, most = min(values), max(values)
    if most > 1.5 * least:
        powers = [10.0**k for k in range(floor(log10(least)), ceil(log10(most)) + 1)]
        return _scale(powers[0], powers[-1]), powers
    span = max(most - least, least / (10_000 if zoom else 10))
    step = 10.0 ** floor(log10(span))
    step *= 2 if span > 4 * step else 1
    marks = [k * step for k in range(floor(least / step), floor((least + span) / step) + 2)]
    return lambda value: round(100 * (value - marks[0]) / (marks[-1] - marks[0]), 2), marks


def _scale(least: float, most: float) -> Callable[[float], float]:
    return lambda value: round(100 * log(value / least) / log(most / least), 2)
