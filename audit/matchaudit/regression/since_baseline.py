"""What has changed in a trace since its baseline, beyond what another seed would change."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import hypot, sqrt
from typing import NamedTuple

from matchaudit.regression.baseline import Entry
from matchaudit.regression.figures import COSTS, SETTINGS, SIZES
from matchaudit.regression.manifest import Expected
from matchaudit.replay.short_work import SHORT
from matchaudit.trace.records import DETAILS

TOLERANCE = 5.0
"""The growth in percent that is allowed however quiet a trace is."""

DEVIATIONS = 4
"""Chance is allowed so many standard deviations. A normal figure is past it 1 time in 30,000."""

WIDER = 3
"""A new spread counts up to so many times the old, lest a burst of cost excuse itself."""

MOST = 2
"""Chance excuses no more than this factor, and is mentioned if it excuses half of that rise."""

OFTEN = 50
"""A rule that had so much to judge does not run out of it by chance."""

MARKEDLY = 5
"""Any other figure is mentioned if it changes by this factor."""


class Change(NamedTuple):
    """One that is not for the worse is only mentioned."""

    text: str
    is_worse: bool = True


def changes(old: Entry, new: Entry, tolerance: float | None) -> Iterator[Change]:
    """A `tolerance`, in percent, is all the growth that a cost is allowed, whatever its spread."""
    before, after = Expected(old.verdict, old.rule), Expected(new.verdict, new.rule)
    if before != after:
        yield Change(f"the verdict was {before} in the baseline, and is now {after}")
        return
    if old.verdict == "error":
        return
    if old.detail and (not new.detail or DETAILS.index(new.detail) < DETAILS.index(old.detail)):
        yield Change(
            f"the detail fell from `{old.detail}` to `{new.detail}`, so fewer rules are checked"
        )
    elif gone := [rule for rule in old.rules or () if rule not in (new.rules or ())]:
        yield Change(f"these rules no longer run, so see to the header: {', '.join(gone)}")
    was, now = (each.figures.get("longest_batch", 1) for each in (old, new))
    if now > was:
        yield Change(f"the longest batch grew from {was:,} to {now:,}, so less is checked")
    if old.update is not None and new.update is not None and new.update != old.update:
        text = f"the known failure moved from update {old.update:,} to update {new.update:,}"
        yield Change(text, new.update < old.update)
    elif new.updates < old.updates:
        yield Change(
            f"the updates that change the graph fell from {old.updates:,} to {new.updates:,}"
        )
    if old.verdict != "fail":  # there, the figures cover only what came before the fault
        yield from _idle_rules(old, new)
        yield from _figures(old, new, tolerance)


def _idle_rules(old: Entry, new: Entry) -> Iterator[Change]:
    if old.rules is not None and SHORT in new.figures and SHORT not in old.figures:
        yield Change("reported work is now less than the events imply, so it is not checked")
    idle = {r: n for r, n in (old.rules or {}).items() if n and (new.rules or {}).get(r) == 0}
    if idle:
        text = f"these rules no longer have anything to judge: {', '.join(idle)}"
        yield Change(text, max(idle.values()) >= OFTEN)


def _figures(old: Entry, new: Entry, tolerance: float | None) -> Iterator[Change]:
    for key, was in old.figures.items():
        name, now = COSTS.get(key, f"`{key}`"), new.figures.get(key)
        if key == SHORT:
            continue
        if now is None:
            yield Change(f"the baseline has {name}, but the trace no longer shows it")
        elif key in COSTS:
            yield from _cost(key, old, new, tolerance)
        elif now != was:
            text = f"{name} went from {was:,} to {now:,}"
            if key in SETTINGS:
                yield Change(text, is_worse=False)
            elif key in SIZES and new.updates == old.updates:
                if SIZES[key] * (now - was) > was * _size_allowance(old):
                    yield Change(f"{text}, which is more than chance explains")
            elif max(was, now) > MARKEDLY * (min(was, now) + MARKEDLY):
                yield Change(text, is_worse=False)
    for key, name in COSTS.items():
        if key in new.figures and key not in old.figures:
            yield Change(f"the baseline has no {name} to compare with; save it again", False)


def _size_allowance(old: Entry) -> float:
    """As a share. A count of edges varies by less than its square root."""
    return max(TOLERANCE / 100, DEVIATIONS / sqrt(max(old.figures.get("matching_size", 1), 1)))


def _cost(key: str, old: Entry, new: Entry, tolerance: float | None) -> Iterator[Change]:
    was, now = (Fraction(each.figures[key]) / max(each.updates, 1) for each in (old, new))
    is_same_run = key == "reported_work" and _differs_only_in(key, old, new)
    noise = Fraction(0 if is_same_run else DEVIATIONS * _deviation(key, old, new))
    percent = TOLERANCE if tolerance is None else tolerance
    allowed, limit = was * Fraction(str(percent)) / 100, f"the tolerance of {percent:g}%"
    if tolerance is None and noise > allowed:
        allowed = min(noise, (MOST - 1) * was)
        limit = f"the {float(allowed):,.3f} more that chance explains"
    text = f"{COSTS[key]} per update {{}} from {float(was):,.3f} to {float(now):,.3f}"
    if now > was + allowed:
        growth = f" (+{float(now / was - 1):.1%})" if was else ""
        yield Change(f"{text.format('grew')}{growth}, past {limit}")
    elif tolerance is None and now > was * (MOST + 1) / 2:
        yield Change(f"{text.format('grew')}, which the trace is too uneven to judge", False)
    elif key == "reported_work" and now < 1 and (now < was / 10 or now < min(was / 2, was - noise)):
        yield Change(f"{text.format('fell')}, too little to be a count of it")
    elif now < min(was / 2, was - noise):
        yield Change(f"{text.format('fell')}; save the baseline again to keep that", False)


def _differs_only_in(key: str, old: Entry, new: Entry) -> bool:
    """Whether every other cost is as it was, stretch by stretch, so that no draw fell otherwise."""
    before, after = (
        (old.figures, new.figures)
        if old.stretches is None
        else (old.stretches, new.stretches or {})
    )
    others = (COSTS.keys() & before.keys()) - {key}
    return old.updates == new.updates and all(before[k] == after.get(k) for k in others)


def _deviation(key: str, old: Entry, new: Entry) -> float:
    """The standard deviation of the change in a cost per update.

    Each trace shows its own, but takes the ups and downs of the workload for chance too. If both
    have as many updates, those cancel between like stretches, and the smaller estimate stands.
    """
    before, after = (old.stretches or {}).get(key, []), (new.stretches or {}).get(key, [])
    was, now = _spread(before) / max(old.updates, 1), _spread(after) / max(new.updates, 1)
    if old.stretches is None:  # version 1: as now, but never enough to excuse a doubling
        was = min(now, old.figures[key] / max(old.updates, 1) / DEVIATIONS / hypot(1, WIDER))
    apart = hypot(was, min(now, WIDER * was))
    if old.updates != new.updates or len(before) != len(after) or sum(before) <= 0:
        return apart
    growth = sum(after) / sum(before)
    together = hypot(*(b - growth * a for a, b in zip(before, after, strict=True)))
    return min(apart, together / max(new.updates, 1))


def _spread(costs: list[float]) -> float:
    """The standard deviation of their sum, from the differences between neighbours."""
    return hypot(*(a - b for a, b in pairwise(costs))) / sqrt(2)
