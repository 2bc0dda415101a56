"""What a replay has to say about an update, before it is put in the user's words."""

from collections.abc import Sequence
from typing import NamedTuple

from matchaudit.replay.rules import RULES
from matchaudit.trace.records import Call, Event, Header, Return

STILL_VALID = (
    "The update still ends in a valid state: the matching is maximal, and Invariants 1 and 2 hold."
    "\nIf this departure is deliberate, hold the program to detail `levels` and to "
    "`matchaudit time` instead."
)

_OF_STEPS = frozenset(rule.id for rule in RULES if rule.detail == "steps")


class Finding(NamedTuple):
    """A broken rule. In `template`, {0}, {1} and so on stand for the names of `vertices`.

    The numbers go on into `also`: vertices that the message names, but that are not the witness.
    """

    rule: str
    template: str
    vertices: tuple[int, ...]
    event: Event | None
    lead: str
    also: tuple[int, ...] = ()


class Broken(Exception):
    """The update that was just replayed breaks a rule. The replay holds the findings."""


class Findings(list[Finding]):
    """The first finding under each rule, nearest the cause first.

    It `has_departed` if the events left the pseudocode, and the state that they end in was judged.
    """

    has_departed = False

    def are_only_of_steps(self) -> bool:
        return all(finding.rule in _OF_STEPS for finding in self)

    def is_valid_departure(self) -> bool:
        """Whether the update leaves the pseudocode, but would pass at `levels`."""
        return self.has_departed and self.are_only_of_steps()

    def add(
        self,
        rule: str,
        template: str,
        *vertices: int,
        event: Event | None = None,
        lead: str = "This is",
        also: tuple[int, ...] = (),
    ) -> None:
        """`lead` starts the sentence that says where in the update `event` stands."""
        if all(finding.rule != rule for finding in self):
            self.append(Finding(rule, template, vertices, event, lead, also))


def explain(finding: Finding, events: Sequence[Event], header: Header) -> tuple[str, int | None]:
    """A finding's message in the trace's own labels, and the number of its event."""

    def name(v: int) -> str:
        return header.name(v).replace("\n", "\\n")  # the message's lines are the auditor's own

    message = finding.template.format(*map(name, finding.vertices + finding.also))
    calls: list[Call] = []
    for number, event in enumerate(events, 1):
        if event is finding.event:
            inside = f", in {calls[-1].name}({name(calls[-1].v)})" if calls else ""
            return f"{message}\n{finding.lead} event {number} of this update{inside}.", number
        if isinstance(event, Call):
            calls.append(event)
        elif isinstance(event, Return) and calls:
            calls.pop()
    return message, None
