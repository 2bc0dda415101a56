"""A comparison of two traces as plain text."""

from collections.abc import Iterator

from matchaudit.regression.figures import COSTS
from matchaudit.regression.first_difference import Comparison, Kind, Side
from matchaudit.regression.manifest import Expected
from matchaudit.replay.verdict import Report
from matchaudit.report.terminal import SCREEN, at_most, called, printable, table

_LISTED = 8

_WHY: dict[Kind, str] = {
    "update": "the updates themselves differ",
    "length": "one trace has ended",
    "matching": "the same update leaves different matchings",
    "classes": "the same update leaves the same matching, but others within the weight classes",
    "levels": "the same update leaves the same matching, but different levels",
    "directions": "the same update leaves the same matching and levels, but edges point otherwise",
    "calls": "the same update leaves the same state, but by other calls of random-settle",
    "verdict": "the same update leaves the same state, but the traces break different rules",
    "events": "the same update leaves the same state, but the events differ",
}


def render_comparison(comparison: Comparison, verbose: bool = False) -> str:
    sections = _findings(comparison), _remarks(comparison), _figures(comparison.a, comparison.b)
    texts = ("\n".join(map(printable, section)) for section in sections)
    lines = "\n\n".join(filter(None, texts)).split("\n")
    return "\n".join(lines if verbose or comparison.verdict != "pass" else at_most(SCREEN, lines))


def _findings(comparison: Comparison) -> Iterator[str]:
    a, b, parting = comparison.a, comparison.b, comparison.parting
    if parting:
        yield f"The traces part at update {parting.update:,}: {_WHY[parting.kind]}."
        yield from _side("A", called(a.source), parting.a)
        yield from _side("B", called(b.source), parting.b)
        return
    extent = f"{comparison.agreed:,} updates, at detail `{comparison.detail}`"
    if comparison.verdict == "incomplete":
        yield f"The traces agree for {extent}, and there one is cut short."
    else:
        yield f"The traces agree on all {extent}."
    for letter, report in ("A", a), ("B", b):
        broken = f" breaks {report.violations[0].rule}" if report.violations else ""
        yield f"  {letter}  {called(report.source)}{broken}"


def _side(letter: str, source: str, side: Side) -> Iterator[str]:
    where = source if side.line is None else f"{source}:{side.line}"
    yield f"  {letter}  {where}: {side.action or 'no more updates'}"
    if side.only:
        more = f", and {len(side.only) - _LISTED:,} more" if len(side.only) > _LISTED else ""
        yield f"     only here: {', '.join(side.only[:_LISTED])}{more}"


def _remarks(comparison: Comparison) -> Iterator[str]:
    for tally, how in (
        (comparison.reordered, "the same events in another order"),
        (comparison.same_effect, "other events or reported work, to the same effect"),
    ):
        if tally.count:
            have = "update has" if tally.count == 1 else "updates have"
            yield f"Not a parting: {tally.count:,} {have} {how}, first at update {tally.first:,}."
    yield from comparison.notes


def _column(report: Report) -> dict[str, float | str | None]:
    totals = {name: getattr(report, key) for key, name in COSTS.items() if hasattr(report, key)}
    return {
        "verdict": str(Expected.of(report)),
        "detail": report.detail,
        "updates audited": report.updates,
        "edges at the end": report.edges,
        "matched at the end": report.matching_size,
        **{
            f"{name} per update": None if total is None else report.per_update(total)
            for name, total in totals.items()
        },
        "highest level": report.reached.get("highest_level"),
        "calls of random-settle": report.reached.get("random_settle"),
        "epochs": sum(level.epochs for level in report.levels) if report.levels else None,
        **{key.replace("_", " "): value for key, value in report.figures.items()},
    }


def _figures(a: Report, b: Report) -> list[str]:
    left, right = _column(a), _column(b)
    rows: list[tuple[object, ...]] = [("", "A", "B", "change")]
    for name in left | right:
        one, other = left.get(name), right.get(name)
        change = ""
        if isinstance(one, int | float) and isinstance(other, int | float) and 0 < one != other:
            change = f"{other / one - 1:+.1%}"
        if one is not None or other is not None:
            rows.append((name, _cell(one), _cell(other), change))
    return table(rows)


def _cell(value: float | str | None) -> object:
    return "-" if value is None else f"{value:,.3f}" if isinstance(value, float) else value
