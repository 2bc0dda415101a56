"""The six questions of `verify`, and how each is read off the results of `test` and `time`."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from matchaudit.programs.searching.outcome import Outcome
from matchaudit.programs.searching.settings import MAX_VERTICES
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing.results import Answer
from matchaudit.report.terminal import plural

FAILURES = {
    "right on small graphs": "it is not right on small graphs",
    "right at size": "it is not right at size",
    "follows the paper": "it departs from the paper",
    "fair coins": "its coins are not fair",
    "time per update": "it fails when its time is measured",
    "memory": "it leaks memory",
}
"""Each question, and what is said if it fails."""

SMALL, LARGE, PAPER, COINS, TIME, MEMORY = FAILURES

_OF_ANY_PROGRAM = "matching", "maximality", "promise", "program"


class Row(Struct):
    """The answer to a question. `is_incomplete` says that a check was begun, and did not end."""

    question: str
    status: Literal["pass", "fail", "not checked"]
    says: str
    is_incomplete: bool = False


def skipped(question: str) -> Row:
    return Row(question, "not checked", "mend the failure first")


def _question_of(rule: str) -> str | None:
    """None for the rules that the two searches answer for."""
    family = rule.partition("/")[0]
    return None if family in _OF_ANY_PROGRAM else COINS if family == "randomness" else PAPER


def _failure(question: str, outcome: Outcome, own: str | None) -> Row | None:
    """The row of a question if the search failed: on a rule of its `own`, or on another's."""
    if outcome.verdict != "fail":
        return None
    for violation in outcome.violations:
        if _question_of(violation.rule) == own:
            size = f"{plural(outcome.updates, 'update')} on {outcome.n:,} vertices"
            return Row(question, "fail", f"{violation.rule}, after {size}")
    return skipped(question)


def of_search(question: str, outcome: Outcome) -> Row:
    """Whether it is right on small graphs, or at size."""
    if row := _failure(question, outcome, None):
        return row
    if outcome.verdict == "incomplete":
        return Row(question, "not checked", outcome.message or "", is_incomplete=True)
    searched = outcome.searched
    says = (
        f"{plural(searched.updates, 'update')}, up to {searched.largest_n:,} vertices and degree "
        f"{searched.reached.get('largest_degree', 0):,}"
    )
    if question == LARGE and searched.largest_n <= MAX_VERTICES:
        return Row(question, "not checked", "it is too slow for large graphs; raise --seconds")
    return Row(question, "pass", "; ".join(filter(None, [says, outcome.cut_short])))


def of_rules(question: str, outcomes: Sequence[Outcome], target: Target) -> Row:
    """Whether it follows the paper, or has fair coins, over the searches that were made."""
    if row := _failure(question, outcomes[-1], question):
        return row
    statuses: dict[str, set[str]] = {}
    for result in (result for outcome in outcomes for result in outcome.searched.rules):
        if _question_of(result.rule) == question and result.status != "cannot show":
            statuses.setdefault(result.rule, set()).add(result.status)
    idle = [rule for rule, seen in statuses.items() if "held" not in seen]
    if target.batch:
        return Row(question, "not checked", "only a program that takes each update can show it")
    if outcomes[0].detail != "steps":
        how = "give --detail steps" if target.factory else "answer `reset` with `ok steps`"
        held = "the invariants held; for the rest, " * bool(statuses and not idle)
        return Row(question, "not checked", f"{held}report each step, and {how}")
    if suspect := [rule for rule, seen in statuses.items() if "suspect" in seen]:
        return Row(question, "not checked", f"{suspect[0]} is suspect; raise --seconds")
    if not any(outcome.searched.reached.get("random_settle") for outcome in outcomes):
        return Row(question, "not checked", "no mate was ever drawn; that needs deletions")
    if len(idle) == len(statuses):
        return Row(question, "not checked", "too few mates were drawn; raise --seconds")
    says = f"{len(statuses) - len(idle)} of {len(statuses)} rules held"
    if any(outcome.searched.runs_short_of_work for outcome in outcomes) and question == PAPER:
        return Row(question, "pass", f"{says}; report `work` to have its own cost checked")
    return Row(question, "pass", says + f"; not exercised: {', '.join(idle)}" * bool(idle))


def of_timing(question: str, answer: Answer) -> Row:
    """Whether its time, or its memory, keeps the promise. With none, the growth is only told."""
    if answer.verdict == "pass" or answer.verdict == "fail":
        return Row(question, answer.verdict, answer.summary)
    if answer.verdict == "incomplete":
        return Row(question, "not checked", answer.summary, is_incomplete=True)
    promise = "constant" if question == TIME else "no-leak"
    return Row(question, "not checked", f"{answer.summary}; to judge it, --promise {promise}")
