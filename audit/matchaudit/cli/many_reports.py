"""What `check` prints of several inputs. If they all pass, it fits on one screen."""

from collections import Counter
from collections.abc import Callable, Sequence

from matchaudit.cli.output import show
from matchaudit.replay.promise import ONLY_SIZE
from matchaudit.replay.verdict import EXIT_STATUS, Report, RuleResult, Verdict, worst
from matchaudit.report.terminal import SCREEN, at_most, family_rows, notes, printable, sections

LISTED = 4
"""Of more inputs than this, those that pass are only counted."""

_NOTES = 4


class Summary:
    """The outcomes so far, and what the inputs that passed have exercised between them."""

    def __init__(self, verbose: bool) -> None:
        self._verbose = verbose
        self._outcomes: Counter[Verdict] = Counter()
        self._rules: dict[tuple[str, str], RuleResult] = {}
        self._notes: Counter[str] = Counter()

    def add(self, report: Report, outcome: Verdict, inputs: int) -> bool:
        """Count one of so many `inputs`, and say whether it is to be shown by itself too."""
        self._outcomes[outcome] += 1
        if report.verdict == "pass":
            self._rules |= {(result.rule, result.status): result for result in report.rules}
            self._notes.update(notes(report))
        return self._verbose or outcome != "pass" or inputs <= LISTED

    def show(self, passing: str = "pass") -> None:
        outcomes = self._outcomes
        verdict, total = worst(outcomes), outcomes.total()
        ranked = sorted(self._notes.most_common(), key=lambda pair: pair[0] != ONLY_SIZE)
        remarks = [note if n == total else f"In {n:,} of {total:,}: {note}" for note, n in ranked]
        if self._verbose:
            lines = []
        elif verdict == "pass":
            rows = family_rows(self._rules.values())
            room = SCREEN - total * (total <= LISTED) - len(rows) - 4
            lines = [*sections(rows, at_most(min(room, _NOTES), remarks))]
        else:
            lines = [*sections(remarks[: ONLY_SIZE in self._notes])]
        counts = [
            f"{outcomes[v]:,} {passing if v == 'pass' else v}" for v in EXIT_STATUS if outcomes[v]
        ]
        lines += ["", f"{verdict}: of {total:,} checked, {', '.join(counts)}"]
        is_first = not (self._verbose or total <= LISTED or verdict != "pass")
        print(*map(printable, lines[is_first:]), sep="\n")


def show_all(
    audit: Callable[[str], Report], paths: Sequence[str], as_json: bool, verbose: bool = False
) -> int:
    """Print each report as it comes, and return the exit status for them all."""
    summary, verdicts = Summary(verbose), []
    is_summed = len(paths) > 1 and not as_json
    for report in map(audit, paths):
        verdicts.append(report.verdict)
        if not is_summed or summary.add(report, report.verdict, len(paths)):
            show(report, as_json, brief=is_summed and not verbose, verbose=verbose)
    if is_summed:
        summary.show()
    return EXIT_STATUS[worst(verdicts)]
