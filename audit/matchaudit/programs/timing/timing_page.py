"""A timing as one HTML page, in the style of an audit's: a chart for each workload."""

from collections.abc import Callable, Sequence
from math import ceil, floor, log, log10
from pathlib import Path
from statistics import geometric_mean

from markupsafe import Markup

from matchaudit.files.atomic import atomic_output
from matchaudit.programs.timing.conclusion import Growth, Timing
from matchaudit.programs.timing.growth import Point
from matchaudit.programs.timing.study import SMALLEST
from matchaudit.programs.timing.timing_text import evidence, rows
from matchaudit.report.page.charts import Chart, Line, Plot, Tick
from matchaudit.report.page.document import asset, template
from matchaudit.workloads.costly import COSTLY

_NAMES = {"first": "the program", "rest": "the reference"}

Samples = dict[str, list[tuple[int, float]]]
"""For each CSS class, its n and values."""


def write_page(path: Path, timing: Timing) -> None:
    reference = {growth.workload: growth for growth in timing.reference}
    pairs = [
        {"first": growth, "rest": reference.get(growth.workload, Growth(growth.workload))}
        for growth in timing.workloads
        if _timed(growth)
    ]
    times = [p.microseconds for pair in pairs for growth in pair.values() for p in _timed(growth)]
    charts = [_time_chart(pair, times) for pair in pairs]
    text = template("growth.html.j2").render(
        timing=timing,
        headline=timing.message[0].upper() + timing.message[1:],
        evidence=list(evidence(timing)),
        charts=[*charts, _memory_chart(pairs)] if pairs else [],
        rows=rows(timing),
        style=Markup(asset("page.css")),
    )
    with atomic_output(path) as file:
        file.write(text.encode())


def _timed(growth: Growth) -> list[Point]:
    return [point for point in growth.points if point.n >= SMALLEST]


def _time_chart(pair: dict[str, Growth], times: list[float]) -> Chart:
    growth = pair["first"]
    samples = {style: [(p.n, p.microseconds) for p in _timed(g)] for style, g in pair.items()}
    caption = f"{COSTLY[growth.workload].says} Each dot is a run."
    if growth.exponent is not None:
        caption += f" The exponent is {growth.exponent:z.2f}, over the four largest sizes."
    title = f"Time per update on {growth.workload}"
    return _chart(growth.workload, title, caption, samples, "µs", times)


def _memory_chart(pairs: Sequence[dict[str, Growth]]) -> Chart:
    """A peak never falls, so only the first run of a size in each process tells of that size."""
    samples: Samples = {}
    for style in _NAMES:
        peaks: dict[int, float] = {}
        for pair in pairs:
            for n, peak in {p.n: p.megabytes for p in reversed(_timed(pair[style]))}.items():
                peaks[n] = max(peaks.get(n, 0), peak)
        samples[style] = [(n, peak) for n, peak in peaks.items() if peak]
    every = [peak for points in samples.values() for _, peak in points]
    caption = "The most on any workload that reached this n, over all of the program's processes."
    return _chart("memory", "Peak memory", caption, samples, "MiB", every)


def _chart(
    name: str, title: str, caption: str, samples: Samples, unit: str, span: list[float]
) -> Chart:
    """Both axes are logarithmic, and the upright one has room for the values in `span`."""
    samples = {style: points for style, points in samples.items() if points}
    sizes = sorted({n for points in samples.values() for n, _ in points})
    if len(sizes) < 2:
        return Chart(name, title, "Too few sizes were measured.")
    bottom = floor(log10(min(span)))
    top = max(ceil(log10(max(span))), bottom + 1)
    x, y = _scale(sizes[0], sizes[-1]), _scale(10.0**bottom, 10.0**top)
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
        return f"n = {n:,}: {', '.join(said)}"

    width = 100 / (len(sizes) - 1)
    plot = Plot(
        lines,
        [Tick(x(n), f"{n:,}") for n in sizes[:: -(len(sizes) // 5 + 1)] if x(n) > 5],
        [Tick(y(10.0**k), f"{10**k:,g} {unit}") for k in range(bottom, top + 1)],
        [(round(x(n) - width / 2, 2), round(width, 2), tip(n)) for n in sizes],
        axis="n",
        over="as n grows",
        filled=False,
    )
    return Chart(name, title, caption, [(style, _NAMES[style]) for style in samples], plot)


def _scale(least: float, most: float) -> Callable[[float], float]:
    return lambda value: round(100 * log(value / least) / log(most / least), 2)
