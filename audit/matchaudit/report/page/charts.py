"""The four charts, as shapes in per cent of their boxes. The template draws them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from matchaudit.replay.verdict import LevelFigures, Report
from matchaudit.report.page.series import Reading, Series
from matchaudit.report.terminal import plural
from matchspec.cost import UPDATE_BUDGET


class Tick(NamedTuple):
    at: float
    label: str


class Line(NamedTuple):
    """An SVG path in a box of 100 by 100. `style` is its CSS class."""

    style: str
    path: str


class Plot(NamedTuple):
    """Lines over the `axis`. Each of `spans` is a start, a width and its tooltip."""

    lines: list[Line]
    x: list[Tick]
    y: list[Tick]
    spans: list[tuple[float, float, str]]
    axis: str = "update"
    over: str = "over the updates"
    filled: bool = True


class Bar(NamedTuple):
    """One row: its parts as CSS class, width and tooltip."""

    label: str
    parts: list[tuple[str, float, str]]
    value: str
    over: bool = False


class Chart(NamedTuple):
    """It has a `plot` or `bars`; with neither, `caption` says why. `limit` marks the budget."""

    id: str
    title: str
    caption: str
    legend: Sequence[tuple[str, str]] = ()
    plot: Plot | None = None
    bars: Sequence[Bar] = ()
    limit: float | None = None


def charts(report: Report, series: Series) -> list[Chart]:
    """No charts at all if no update was audited."""
    if not (readings := series.readings(report)):
        return []
    return [
        _matching_size(report, readings),
        _work(report, readings, series.dearest),
        _epochs(report),
        _cost(report, series.most_own),
    ]


def _matching_size(report: Report, readings: list[Reading]) -> Chart:
    caption = f"At the end: {report.matching_size:,} matched, of {plural(report.edges, 'edge')}."
    exact = len(readings) > report.updates
    if not exact:
        caption += f" Read about every {_span(readings)}."
    sizes: dict[str, list[float]] = {"first": [reading.matching_size for reading in readings[1:]]}

    def tip(index: int) -> str:
        reading = readings[index + 1]
        return f"after update {reading.updates:,}: {reading.matching_size:,}"

    plot = _plot(readings, sizes, tip, stepped=exact)
    return Chart("matching-size", "Matching size", caption, plot=plot)


def _work(report: Report, readings: list[Reading], dearest: tuple[int, int]) -> Chart:
    shown, title = [], "Work per update"
    if report.work is not None:
        shown.append(("first", "derived", [r.work for r in readings]))
    if report.reported_work:
        shown.append(("second", "reported", [r.reported for r in readings]))
    if shown:
        means = (f"{report.per_update(totals[-1]):,.2f} {name}" for _, name, totals in shown)
        caption = f"Units per update: {', '.join(means)}."
        if dearest[0]:
            caption += f" The most reported is {dearest[0]:,}, by update {dearest[1]:,}."
        if report.work is None:
            caption += f" Detail `{report.detail}` cannot show the pseudocode's own cost."
    else:
        title = "Changes to the matching per update"
        shown.append(("third", "changes to the matching", [r.changes for r in readings]))
        caption = (
            f"The mean is {report.per_update(report.matching_changes):,.2f}. Detail "
            f"`{report.detail}` cannot show cost, and the trace reports no `work`."
        )
    if len(readings) <= report.updates:
        caption += f" Each step is the mean of about {_span(readings)}."
    spans = list(pairwise(reading.updates for reading in readings))
    rates = {
        style: [(b - a) / (y - x) for (a, b), (x, y) in zip(pairwise(totals), spans, strict=True)]
        for style, _, totals in shown
    }

    def tip(index: int) -> str:
        start, end = spans[index]
        which = f"update {end:,}" if end == start + 1 else f"updates {start + 1:,} to {end:,}"
        values = (f"{_figure(rates[style][index])} {name}" for style, name, _ in shown)
        return f"{which}: {', '.join(values)}"

    legend = [(style, name) for style, name, _ in shown if style != "third"]
    return Chart("work", title, caption, legend, _plot(readings, rates, tip))


def _span(readings: list[Reading]) -> str:
    return plural(max(2, round(readings[-1].updates / (len(readings) - 1))), "update")


def _plot(
    readings: list[Reading],
    values: dict[str, list[float]],
    tip: Callable[[int], str],
    stepped: bool = True,
) -> Plot:
    """Each value belongs to the span between two readings; update k spans k-1 to k."""
    total = readings[-1].updates
    xs = [round(100 * reading.updates / total, 2) for reading in readings]
    highest = max(max(series) for series in values.values())
    step = _round_step(highest / 4)
    top = step * max(1, -int(-highest // step))
    lines = []
    for style, series in values.items():
        ys = [round(100 - 100 * value / top, 2) for value in series]
        moves = (
            f"V{y:g}H{x:g}" if stepped else f"L{x:g} {y:g}" for x, y in zip(xs[1:], ys, strict=True)
        )
        lines.append(Line(style, f"M0 {ys[0] if stepped else 100:g}{''.join(moves)}"))
    stride = 1 if total <= 12 else _round_step(total / 6)
    return Plot(
        lines,
        [Tick(100 * (x - 0.5) / total, _brief(x)) for x in range(stride, total + 1, stride)],
        [Tick(100 * y / top, _brief(y)) for y in range(0, top + 1, step)],
        [(a, round(b - a, 2), tip(index)) for index, (a, b) in enumerate(pairwise(xs))],
    )


def _round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20 and so on that is at least `least`."""
    steps: Iterator[int] = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return next(step for step in steps if step >= least)


def _brief(number: int) -> str:
    if number >= 10**12:
        return f"{number:.2g}"
    for unit, suffix in (10**9, "G"), (10**6, "M"), (10**3, "k"):
        if number >= unit:
            return f"{number / unit:g}{suffix}"
    return str(number)


def _figure(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def _no_ledger(report: Report, what: str) -> str:
    if report.detail != "steps":
        return f"Detail `{report.detail}` cannot show {what}. That takes a trace at detail `steps`."
    return f"The ledger is empty, so it cannot show {what}."


def _epochs(report: Report) -> Chart:
    title = "Epochs by level"
    if not report.levels:
        return Chart("epochs", title, _no_ledger(report, "epochs"))
    most = max(1, *(figures.epochs for figures in report.levels))
    legend = [("first", "natural"), ("second", "induced"), ("rest", "alive")]
    bars = []
    for figures in reversed(report.levels):
        amounts = (
            figures.natural,
            figures.induced,
            figures.epochs - figures.natural - figures.induced,
        )
        parts = [
            (style, 100 * amount / most, f"{amount:,} {name}")
            for (style, name), amount in zip(legend, amounts, strict=True)
            if amount > 0
        ]
        bars.append(Bar(f"level {figures.level}", parts, f"{figures.epochs:,}"))
    caption = (
        "An epoch is a stretch for which an edge is matched. A natural one ends with the edge's "
        "deletion, and an induced one when the algorithm takes an end away."
    )
    return Chart("epochs", title, caption, legend, bars=bars)


_COSTS = {
    "first": "derived",
    "second": "reported",
    "third": "recursive, derived",
    "fourth": "recursive, reported",
}


Bill = tuple[str, int, float]
"""A CSS class, a cost and its budget."""


def _bills(report: Report, figures: LevelFigures) -> list[Bill]:
    """The worst bills of a level. Level 0 ends no epochs, so it has no recursive cost to add."""
    scale, recursive = report.budget_scale, figures.recursive_budget
    bills: list[Bill] = [
        ("first", figures.worst_cost, figures.budget),
        ("second", figures.worst_reported, figures.budget * scale),
    ]
    if recursive and figures.level:
        bills.append(("third", figures.worst_recursive_cost, recursive))
        bills.append(("fourth", figures.worst_recursive_reported, recursive * scale))
    return [bill for bill in bills if bill[1] > 0]


def _cost(report: Report, most_own: int) -> Chart:
    title = "Cost against budget"
    groups = {f"level {level.level}": _bills(report, level) for level in reversed(report.levels)}
    if most_own and report.detail == "steps":
        groups["update"] = [("second", most_own, UPDATE_BUDGET * report.budget_scale)]
    if not groups:
        return Chart("cost", title, _no_ledger(report, "what an epoch costs"))
    every = [bill for bills in groups.values() for bill in bills]
    # However far over a bill is, the budget's mark stays in sight.
    full = min(4, max([1, *(cost / budget for _, cost, budget in every)]))
    bars = []
    for label, bills in groups.items():
        if not bills:
            bars.append(Bar(label, [], "nothing billed"))
        for index, (style, cost, budget) in enumerate(bills):
            part = style, 100 * min(1, cost / budget / full), _COSTS[style]
            value = f"{cost:,} of {int(budget):,}"
            bars.append(Bar("" if index else label, [part], value, cost > budget))

    used = {style for style, _, _ in every}
    caption = "The dearest epoch of each level, against its budget: the dashed line."
    if "third" in used:
        caption += " Recursive cost adds that of the epochs that it ended."
    if "update" in groups:
        caption += " An update pays for the work outside any call."
    if report.budget_scale != 1:
        caption += f" Budgets for reported work are scaled by {report.budget_scale:g}."
    if any(not v.rule.startswith(("charging/", "randomness/")) for v in report.violations):
        caption += " Epochs are not billed for an update that leaves the pseudocode."
    legend = [(style, name) for style, name in _COSTS.items() if style in used]
    return Chart("cost", title, caption, legend, bars=bars, limit=100 / full)
