"""A verification as text, as JUnit cases, and as a page."""

from pathlib import Path

from matchaudit.files.atomic import atomic_output
from matchaudit.programs.searching import outcome
from matchaudit.programs.timing import timing_text
from matchaudit.programs.verifying.questions import FAILURES, Row
from matchaudit.programs.verifying.verification import Verification
from matchaudit.report.junit import Case, Mark
from matchaudit.report.terminal import printable, sections

_WIDTH = max(map(len, FAILURES))
_MARKS: dict[str, Mark] = {"fail": "failure", "not checked": "skipped"}


def line_of(row: Row) -> str:
    return printable(f"{row.question:{_WIDTH}}  {row.status:11}  {row.says}")


def headline(result: Verification) -> str:
    """The verdict in words."""
    if result.verdict == "fail":
        return ", and ".join(FAILURES[row.question] for row in result.rows if row.status == "fail")
    if result.verdict == "incomplete":
        unsettled = ", ".join(row.question for row in result.rows if row.is_incomplete)
        return f"nothing failed, but these were not settled: {unsettled}"
    passed = sum(row.status == "pass" for row in result.rows)
    return f"tested, not proved; {passed} of the {len(result.rows)} questions were checked"


def evidence(result: Verification) -> list[str]:
    """The first counterexample and the command that repeats it, or else what the searches left."""
    last = result.searches()[-1]
    if last.verdict == "fail":
        return outcome.render(last).split("\n")[2:]
    if result.timing and result.verdict == "fail":
        return list(timing_text.evidence(result.timing))
    intervals = [note for note in last.notes if note == outcome.AT_INTERVALS]
    return list(filter(None, [last.detected, *last.searched.at_size(), *intervals]))


def below_the_rows(result: Verification, verbose: bool) -> str:
    lines = ["", f"{result.verdict}: {result.program}: {headline(result)}"]
    lines += ["", *evidence(result)] if result.verdict == "fail" else sections(evidence(result))
    if verbose:
        passed = [each for each in result.searches() if each.verdict != "fail"]
        reports = [outcome.render(each, verbose) for each in passed]
        reports += [timing_text.render(result.timing, verbose)] if result.timing else []
        lines += [line for report in reports for line in ["", *report.split("\n")]]
    return "\n".join(map(printable, lines))


def junit_cases(result: Verification) -> list[Case]:
    """A case for each question. One that was begun and not settled is an error."""
    failure = "\n".join(evidence(result))
    return [
        Case(
            row.question,
            "error" if row.is_incomplete else _MARKS.get(row.status),
            message=row.says,
            text=failure if row.status == "fail" else row.says,
        )
        for row in result.rows
    ]


def write_page(path: Path, result: Verification) -> None:
    from markupsafe import Markup

    from matchaudit.programs.timing.timing_page import fragment
    from matchaudit.report.page.document import asset, template

    was_timed = result.timing is not None and not result.timing.violations
    text = template("verify.html.j2").render(
        result=result,
        headline=headline(result),
        evidence=list(map(printable, evidence(result))),
        timing=fragment(result.timing) if result.timing and was_timed else "",
        style=Markup(asset("page.css")),
    )
    with atomic_output(path) as file:
        file.write(text.encode(errors="replace"))
