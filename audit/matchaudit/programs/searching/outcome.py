"""What `matchaudit test` comes to, which is also the shape of its `--json` output, and as text."""

from collections.abc import Iterator, Sequence

from msgspec import Struct, field

from matchaudit.programs.searching.exercised import Coverage
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import Verdict, Violation
from matchaudit.report.terminal import (
    family_rows,
    plural,
    printable,
    sections,
    table,
    violation_lines,
)
from matchaudit.trace.records import Detail, Header, Match, Mate, Unmatch, Update

LISTED = 30
"""The most updates of a counterexample that are printed."""

AT_INTERVALS = (
    "In the large runs, the class was asked for its matching only at intervals, since that can "
    "cost n. A mistake that it soon mends there goes unseen."
)

_OPTIONAL = "matching/snapshot", "matching/unmatch"
"""A program may give events, or list its matching, so it is no gap if one of these never ran."""


class Origin(Struct):
    """A failure as it was before shrinking, and the number of its run."""

    workload: str
    n: int
    updates: int
    run: int


class Outcome(Struct):
    """On a failure, `updates`, `n` and `seed` are the counterexample's; otherwise the search's.

    `stderr` is the tail of the program's standard error after a fault, and `steps` lists a short
    counterexample in words. `cut_short` says what ended the search or some of its runs early.
    `others` are the further failures of a search that kept going. `detected` says how a Python
    class was called and read.
    """

    verdict: Verdict
    program: str
    seed: int
    updates: int
    n: int
    detail: Detail
    base: int
    violations: list[Violation] = []
    message: str | None = None
    stderr: list[str] = []
    steps: list[str] = []
    counterexample: str | None = None
    reproduce: str | None = None
    origin: Origin | None = None
    searched: Coverage = field(default_factory=Coverage)
    notes: list[str] = []
    promise: str = MAXIMAL
    detected: str | None = None
    cut_short: str | None = None
    others: list["Outcome"] = []


def steps_of(header: Header, updates: Sequence[Update]) -> list[str]:
    """Each update of a short trace, with what the program said of the matching."""
    if len(updates) > LISTED:
        return []

    def edge(u: int, v: int) -> str:
        return "-".join(header.name(x) if 0 <= x < header.n else str(x) for x in (u, v))

    def effect(update: Update) -> str:
        changes = [
            f"{'match' if isinstance(event, Match) else 'unmatch'} {edge(event.u, event.v)}"
            for event in update.events
            if isinstance(event, Match | Unmatch)
        ]
        changes += [f"mate of {e.v} is {e.mate}" for e in update.events if isinstance(e, Mate)]
        if not changes and update.matching is not None:
            return f"matching {{{', '.join(edge(*pair) for pair in update.matching[:LISTED])}}}"
        return ", ".join(changes[:LISTED])

    rows = [(f"{update.op} {edge(update.u, update.v)}", effect(update)) for update in updates]
    return table(rows, left=2)


def render(outcome: Outcome, verbose: bool = False) -> str:
    """A pass has a row for each family of rules, or if `verbose` the tables of all that it did."""
    lines = _failures(outcome) if outcome.verdict == "fail" else _coverage(outcome, verbose)
    return "\n".join(map(printable, lines))


def _size(updates: int, n: int) -> str:
    return f"{plural(updates, 'update')} on {plural(n, 'vertex', 'vertices')}"


def _failures(outcome: Outcome) -> Iterator[str]:
    failures = [outcome, *outcome.others]
    if outcome.others or outcome.cut_short:
        rules = ", ".join(failure.violations[0].rule for failure in failures)
        ways = f"in {plural(len(failures), 'way')} ({rules})"
        yield "; ".join(filter(None, [f"fail: {outcome.program}, {ways}", outcome.cut_short]))
        yield ""
    for failure in failures:
        yield from [""] * (failure is not outcome)
        yield from _failure(failure)


def _failure(outcome: Outcome) -> Iterator[str]:
    assert outcome.origin and outcome.counterexample
    size = _size(outcome.updates, outcome.n)
    yield f"fail: {outcome.program}, " + (f"after {size}" if outcome.updates else "at `reset`")
    yield from sections([f"{index:2}  {step}" for index, step in enumerate(outcome.steps, 1)])
    yield ""
    for violation in outcome.violations:
        heading, *explanation = violation_lines(outcome.counterexample, violation)
        if outcome.message:
            request = f"update {violation.update} ({violation.action})"
            request = request if violation.update else "`reset`"
            place = f"{outcome.counterexample}:{violation.line}"
            heading = f"{place}: {request} ends in {violation.rule}"
        yield from [heading, *explanation]
    if outcome.stderr:
        yield "  Its standard error ended with:"
        yield from (f"    {line.expandtabs(4)}" for line in outcome.stderr)
    elif outcome.message:
        yield "  Its standard error was empty."
    yield ""
    if outcome.updates:
        before = _size(outcome.origin.updates, outcome.origin.n)
        shrunk = f", after {before}" if before != size else ""
        yield f"First seen in run {outcome.origin.run:,} ({outcome.origin.workload}){shrunk}."
    yield from filter(None, [outcome.detected, *outcome.notes])
    yield "To reproduce it:"
    yield f"  {outcome.reproduce}"


def _coverage(outcome: Outcome, verbose: bool) -> Iterator[str]:
    searched = outcome.searched
    extent = (
        f"{plural(searched.updates, 'update')} in {plural(searched.runs, 'run')} on up to "
        f"{searched.largest_n:,} vertices, at detail `{outcome.detail}`"
    )
    if outcome.verdict == "incomplete":
        yield f"incomplete: {outcome.program}: {outcome.message}; no rule is broken in {extent}"
    else:
        yield "; ".join(filter(None, [f"pass: {outcome.program}: {extent}", outcome.cut_short]))
    yield searched.reach()
    rules = [r for r in searched.rules if r.exercised or r.rule not in _OPTIONAL]
    tables = _tables(searched) if verbose else [family_rows(rules)]
    yield from sections(*tables, filter(None, [outcome.detected, *outcome.notes]))


def _tables(searched: Coverage) -> Iterator[list[str]]:
    rules = [(r.rule, r.status, r.exercised) for r in searched.rules if r.status != "cannot show"]
    yield table([("rule", "result", "exercised"), *rules], left=2)
    yield table([("workload", "updates"), *searched.workloads.items()])
    if branches := searched.branches():
        depth = searched.reached.get("line_9_depth")
        deepest = [f"The recursion at line 9 went {depth} deep."] if depth else []
        yield [*table([("branch of the pseudocode", "taken"), *branches]), *deepest]
