"""A reader of one update's events at detail `steps`, and the words for what it did not expect."""

from collections.abc import Sequence
from typing import NoReturn

from matchaudit.replay.findings import Findings
from matchaudit.trace.records import (
    Call,
    Event,
    Level,
    Match,
    Orient,
    Return,
    Unmatch,
    Work,
    name_of,
)
from matchspec.invariants import FREE


class Departure(Exception):
    """The events have left the pseudocode, so nothing more can be expected of them."""


def names_edge(step: Match | Unmatch, u: int, v: int) -> bool:
    return (step.u == u and step.v == v) or (step.u == v and step.v == u)


class Cursor:
    """The events other than `work`, then None. `spent[i]` is the work reported before step i."""

    __slots__ = ("_findings", "at", "spent", "steps")

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.load(())

    def load(self, events: Sequence[Event]) -> int:
        """Start on an update's events, and return all the work that they report."""
        steps: list[Event | None] = []
        spent = []
        total = 0
        for event in events:
            if type(event) is Work:
                total += event.units
            else:
                steps.append(event)
                spent.append(total)
        steps.append(None)
        spent.append(total)
        self.steps, self.spent, self.at = steps, spent, 0
        return total

    def past_flips(self, start: int) -> int:
        """The place of the first step from `start` on that is no `orient`."""
        steps = self.steps
        while type(steps[start]) is Orient:
            start += 1
        return start

    def past_set_levels(self) -> int:
        """Where a `match` would stand, if the `set-level` of one end or both comes before it."""
        steps, at = self.steps, self.at
        for _ in range(2):
            end = self.past_flips(at) if type(steps[at]) is Orient else at
            if type(step := steps[end]) is not Level or step.level == FREE:
                break
            at = end + 1
        return at

    def flips(self, end: int) -> list[Orient]:
        """The steps from here to `end`, which `past_flips` gave."""
        return self.steps[self.at : end]  # type: ignore[return-value]

    def is_unmatch(self, u: int, v: int) -> bool:
        step = self.steps[self.at]
        return type(step) is Unmatch and names_edge(step, u, v)

    def rest(self) -> list[Event]:
        return [step for step in self.steps[self.at :] if step is not None]

    def depart(self, rule: str, template: str, *vertices: int, at: int | None = None) -> NoReturn:
        """Record a finding about the step at `at`, or the next one, and stop following."""
        event = self.steps[self.at if at is None else at]
        self._findings.add(rule, template, *vertices, event=event)
        raise Departure

    def expected(
        self, what: str, *vertices: int, rule: str = "procedure/order", at: int | None = None
    ) -> NoReturn:
        """Depart, saying what the pseudocode does next and what the trace has in its place."""
        step = self.steps[self.at if at is None else at]
        a, b = (f"{{{len(vertices) + offset}}}" for offset in (0, 1))
        found: str
        named: tuple[int, ...]
        if step is None:
            found, named = "the update ends", ()
        elif isinstance(step, Return):
            found, named = "the call returns", ()
        elif isinstance(step, Call):
            found, named = f"the trace calls {step.name}({a})", (step.v,)
        elif isinstance(step, Level):
            found, named = f"the trace moves {a} to level {step.level}", (step.v,)
        elif hasattr(step, "u") and hasattr(step, "v"):
            found, named = f"the trace has `{name_of(step)}` {a}-{b}", (step.u, step.v)
        else:
            found, named = f"the trace has `{name_of(step)}`", ()
        self.depart(rule, f"{what}, but {found}.", *vertices, *named, at=at)
