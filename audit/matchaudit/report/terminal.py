"""A report as plain text."""

from collections.abc import Iterable, Iterator, Sequence

from matchaudit.replay.promise import MAXIMAL, ONLY_SIZE, promise_of
from matchaudit.replay.verdict import Report, RuleResult, Status, Violation
from matchaudit.updates.sequence import READ_AS_TRACE

SCREEN = 24
"""The lines that a pass should fit in."""

_IGNORED = {
    "loops": ("loop", "loops"),
    "repeated_insertions": ("insertion of a present edge", "insertions of a present edge"),
    "absent_deletions": ("deletion of an absent edge", "deletions of an absent edge"),
    "other_codes": ("row with another code", "rows with another code"),
}
_TELLING: tuple[Status, ...] = ("broken", "suspect", "held", "not exercised")


def plural(count: int, noun: str, nouns: str = "") -> str:
    """As in `1 edge` and `1,000 edges`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {nouns or noun + 's'}"


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that no label can drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def called(source: str) -> str:
    """An input's name for people. JSON keeps `-` for standard input."""
    return "standard input" if source == "-" else source


def message_of(report: Report) -> str:
    """Why the verdict is `error` or `incomplete`, with the input named for people."""
    message = report.message or ""
    return called("-") + message[1:] if message.startswith("-:") else message


def table(rows: Iterable[Sequence[object]], left: int = 1) -> list[str]:
    """Rows as lines of aligned columns: the first `left` to the left, the others to the right."""
    cells = [[f"{cell:,}" if type(cell) is int else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def violation_lines(source: str, violation: Violation) -> list[str]:
    """A finding: where and what, then its explanation, indented."""
    return [
        f"{called(source)}:{violation.line}: update {violation.update} ({violation.action}) "
        f"breaks {violation.rule}",
        *(f"  {line}" for line in violation.message.split("\n")),
    ]


def headline(report: Report) -> str:
    """The verdict, in one line."""
    if report.verdict == "error":
        return f"error: {message_of(report)}"
    if report.verdict == "fail":
        return f"fail: {called(report.source)}, at update {report.updates:,}"
    state = (
        f"{plural(report.updates, 'update')} ({plural(report.insertions, 'insertion')}, "
        f"{plural(report.deletions, 'deletion')}), ending with {plural(report.edges, 'edge')}, "
        f"{report.matching_size:,} matched"
    )
    if report.verdict == "incomplete":
        return f"incomplete: {message_of(report)}; no rule is broken in {state}"
    return f"pass: {called(report.source)}: {state}"


def render(report: Report, brief: bool = False, verbose: bool = False) -> str:
    """The findings and the verdict and, unless it is `brief`, what a sound trace exercised.

    That is a row for each family of rules, or if `verbose` every rule, figure and level.
    """
    lines = [line for v in report.violations for line in violation_lines(report.source, v)]
    # An error that is about no file may run to several lines, as when it offers code to paste.
    lines += [headline(report)] if report.source else headline(report).split("\n")
    if report.read_as not in (None, READ_AS_TRACE):
        lines.append(f"  {report.read_as}")
    if report.verdict == "fail" and ONLY_SIZE in report.notes:
        lines.append(f"  {ONLY_SIZE}")
    if not brief and report.rules and report.verdict != "fail":
        if verbose:
            lines += sections(_rules(report), _figures(report), _epochs(report), notes(report))
        else:
            lines += sections(family_rows(report.rules), [*_costs(report), *notes(report)])
    return "\n".join(map(printable, lines))


def sections(*parts: Iterable[str]) -> Iterator[str]:
    """Each part that has any lines, indented, below an empty line."""
    for part in parts:
        if indented := [f"  {line}" for line in part]:
            yield from ["", *indented]


def at_most(count: int, lines: list[str]) -> list[str]:
    """The lines, or if they are too many the first of them and a last that counts the rest."""
    kept = lines[: max(count - 1, 0)]
    rest = f"--verbose shows {plural(len(lines) - len(kept), 'more line')}."
    return lines if len(lines) <= count else [*kept, rest]


def family_rows(results: Iterable[RuleResult]) -> list[str]:
    """A row for each family of rules, which names those that did not hold or were not exercised.

    Of several results for one rule, as from several traces, the most telling stands. Rules that
    the detail cannot show are left out.
    """
    families: dict[str, dict[str, Status]] = {}
    for result in results:
        if result.status != "cannot show":
            family, _, name = result.rule.partition("/")
            rules = families.setdefault(family, {})
            rules[name] = min(result.status, rules.get(name, result.status), key=_TELLING.index)
    width = max(map(len, families), default=0)
    return [f"{family:{width}}  {_in_words(rules)}" for family, rules in families.items()]


def _in_words(rules: dict[str, Status]) -> str:
    if len(statuses := set(rules.values())) == 1:
        return statuses.pop()
    parts = []
    for status in sorted(statuses, key=_TELLING.index):
        names = [name for name in rules if rules[name] == status]
        held = f"{len(names)} of {len(rules)} held"
        parts.append(held if status == "held" else f"{status}: {', '.join(names)}")
    return "; ".join(parts)


def _costs(report: Report) -> Iterator[str]:
    totals = {
        "changes to the matching": report.matching_changes,
        "derived work": report.work,
        "reported work": report.reported_work,
    }
    costs = [f"{report.per_update(n):.2f} {name}" for name, n in totals.items() if n is not None]
    scale = f" Its budgets were scaled by {report.budget_scale:g}." * (report.budget_scale != 1)
    yield f"Per update: {', '.join(costs)}.{scale * (report.reported_work is not None)}"


def _rules(report: Report) -> list[str]:
    shown = [result for result in report.rules if result.status != "cannot show"]
    rows = [(result.rule, result.status, result.exercised) for result in shown]
    return table([("rule", "result", "exercised"), *rows], left=2)


def _figures(report: Report) -> list[str]:
    totals = {
        "changes to the matching per update": report.matching_changes,
        "work per update, derived": report.work,
        "work per update, reported": report.reported_work,
    }
    rows: list[tuple[str, object]] = [
        (name, f"{report.per_update(total):.2f}")
        for name, total in totals.items()
        if total is not None
    ]
    if report.budget_scale != 1:
        rows.append(("budget scale for reported work", f"{report.budget_scale:g}"))
    for key, name in (
        ("highest_level", "highest level"),
        ("longest_scan", "longest scan for one free neighbour"),
        ("random_settle", "calls of random-settle"),
        ("line_9", "of them from line 9"),
        ("line_9_depth", "deepest nesting of line 9"),
    ):
        if key in report.reached:
            rows.append((name, report.reached[key]))
    for key, value in report.figures.items():
        rows.append((key.replace("_", " "), value if type(value) is int else f"{value:,.6g}"))
    return table(rows)


def _epochs(report: Report) -> list[str]:
    if not report.levels:
        return []
    heading = "level", "epochs", "natural", "induced", "worst cost", "reported", "recursive"
    rows = [
        (
            figures.level,
            figures.epochs,
            figures.natural,
            figures.induced,
            f"{figures.worst_cost:,} of {figures.budget:,}",
            f"{figures.worst_reported:,} of {int(figures.budget * report.budget_scale):,}"
            if report.reported_work
            else "-",
            f"{figures.worst_recursive_cost:,}"
            + (f" of {figures.recursive_budget:,}" if figures.recursive_budget else ""),
        )
        for figures in report.levels
    ]
    return table([heading, *rows], left=0)


def notes(report: Report) -> Iterator[str]:
    """What the input held to no effect, and what the trace never reached or cannot show."""
    if ignored := [plural(count, *_IGNORED[key]) for key, count in report.ignored.items() if count]:
        yield f"Left the graph as it was: {', '.join(ignored)}."
    if hidden := _families(result for result in report.rules if result.status == "cannot show"):
        yield f"Detail `{report.detail}` cannot show epochs, cost, or the rules of: {hidden}."
    if report.promise != MAXIMAL and report.rules and report.verdict != "fail":
        yield _promise(report)
    yield from report.notes


def _promise(report: Report) -> str:
    promise = promise_of(report.promise)
    counts = {result.rule: result.exercised for result in report.rules}
    checked = counts.get(promise.rule or "", report.updates)
    says = f"The promise `{report.promise}` was checked"
    if checked < report.updates:
        says += f" after {checked:,} of the {report.updates:,} updates"
        if promise.ratio and report.variant != "batched":
            says += ", since a large graph gets a maximum matching only at intervals and at the end"
    elif report.variant != "batched":
        says += " after every update"
    if "maximality" not in counts:
        return says + ("." if promise.ratio == 1 else ". Maximality was not checked.")
    return says + ("." if promise.is_maximal else ". So was maximality, which the header claims.")


def _families(results: Iterable[RuleResult]) -> str:
    return ", ".join(dict.fromkeys(result.rule.partition("/")[0] for result in results))
