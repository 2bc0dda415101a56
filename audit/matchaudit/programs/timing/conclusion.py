"""What `matchaudit time` comes to, which is also the shape of its `--json` output."""

import os
import shlex
from collections.abc import Iterator
from itertools import islice
from statistics import fmean

from msgspec import Struct

from matchaudit.checking import Progress
from matchaudit.files.atomic import atomic_output
from matchaudit.programs.searching.printed_command import printed_command
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking import python_adapter
from matchaudit.programs.talking.batch_run import with_file
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing.growth import SIZES, Point, Promise, Result
from matchaudit.programs.timing.study import AUDITED, Plan, Series, Study
from matchaudit.programs.timing.timed_runs import Wrong
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import Verdict, Violation
from matchaudit.updates.formats import write_updates

FILES = "slow.seq", "slow.requests", "slow.adapter", "wrong.seq"
SLOW_UPDATES, SLOW_REQUESTS, SLOW_SCRIPT, WRONG_UPDATES = FILES


class Growth(Struct):
    """One workload. `result` is against the promise, or against `constant` if there is none.

    The exponent and its interval are None with too few sizes. `microseconds`, `megabytes` and
    `changes` are at the largest `n`, but a Python class shows its changes only at a small n.
    """

    workload: str
    result: Result = "unsettled"
    reason: str | None = None
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    n: int | None = None
    microseconds: float | None = None
    megabytes: float | None = None
    changes: float | None = None
    points: list[Point] = []


class Timing(Struct):
    """`growth` is the largest exponent. `workload` has it, or else is the one that failed.

    `overhead` is the microseconds of an update that changes nothing. `command` feeds the program
    `update_file` again: for a profiler if it was slow, and under `test` if it was wrong.
    """

    verdict: Verdict
    program: str
    promise: Promise | None
    seed: int
    message: str = ""
    growth: float | None = None
    workload: str | None = None
    workloads: list[Growth] = []
    reference: list[Growth] = []
    overhead: float | None = None
    update_file: str | None = None
    command: str | None = None
    violations: list[Violation] = []
    stderr: list[str] = []
    notes: list[str] = []


def time_program(target: Target, plan: Plan, progress: Progress | None = None) -> Timing:
    """Measure a program, judge it, and write the updates of a failure. May raise `InputError`."""
    timing = Timing("pass", str(target), plan.promise, plan.seed)
    study = Study(target, plan, progress)
    try:
        study.run()
    except Wrong as wrong:
        _record_wrong(timing, wrong, target, plan)
        return timing
    timing.workloads = list(map(_growth, study.series.values()))
    timing.reference = list(map(_growth, study.reference.values()))
    timing.overhead = study.idle
    known = [growth for growth in timing.workloads if growth.exponent is not None]
    if known:
        steepest = max(known, key=lambda growth: growth.exponent or 0)
        timing.growth, timing.workload = steepest.exponent, steepest.workload
    beyond = [growth for growth in known if growth.result == "beyond"]
    unsettled = [growth.workload for growth in timing.workloads if growth.result == "unsettled"]
    if beyond and plan.promise:
        timing.verdict, timing.workload = "fail", beyond[0].workload
        timing.message = f"{_grows(beyond[0])}, which breaks the promise `{plan.promise}`"
        timing.workloads = [growth for growth in timing.workloads if growth.points]
        _record_slow(timing, study.case(beyond[0].workload, beyond[0].n or 0), target, plan)
    elif study.doubted:
        timing.verdict = "incomplete"
        timing.message = "an answer was wrong once, and not again; look for it with `test`"
    elif unsettled and (plan.promise or len(known) < len(timing.workloads)):
        timing.verdict = "incomplete"
        timing.message = f"the times do not settle the growth on {', '.join(unsettled)}"
    elif plan.promise:
        reach = min(growth.n or 0 for growth in known)
        timing.message = f"no growth beyond `{plan.promise}` is seen up to n = {reach:,}"
    else:
        timing.message = f"no promise is judged; at its steepest, {_grows(steepest)}"
        timing.message += f"; unsettled on {', '.join(unsettled)}" * bool(unsettled)
    timing.notes = list(_notes(timing, study, target, plan))
    return timing


def _growth(series: Series) -> Growth:
    growth = Growth(series.workload, points=series.points, changes=series.changes)
    if series.points:
        growth.n = max(point.n for point in series.points)
        top = [point for point in series.points if point.n == growth.n]
        growth.microseconds = fmean(point.microseconds for point in top)
        growth.megabytes = max(point.megabytes for point in top)
        if changes := [point.changes for point in top if point.changes is not None]:
            growth.changes = fmean(changes)
    if curve := series.curve():
        growth.result, growth.reason = curve.judge()
        growth.exponent, growth.low, growth.high = (round(x, 3) + 0 for x in curve.growth)
    else:
        growth.reason = f"fewer than {SIZES} sizes were timed"
    return growth


def _grows(growth: Growth) -> str:
    return (
        f"on `{growth.workload}` the CPU time per update grows as n^{growth.exponent:z.2f} "
        f"({growth.low:z.2f} to {growth.high:z.2f})"
    )


def _record_slow(timing: Timing, case: Case, target: Target, plan: Plan) -> None:
    """The updates twice: as a sequence for any tool, and as the lines that the program reads."""
    changes = [change[:3] for change in case.changes if change]
    timing.update_file = str(plan.out / SLOW_UPDATES)
    write_updates(timing.update_file, case.n, changes, length=len(changes))
    words, source = list(target.command), timing.update_file
    if target.batch:
        if (named := with_file(target.command, source)) != target.command:
            words, source = list(named), os.devnull
    else:
        with atomic_output(source := str(plan.out / SLOW_REQUESTS)) as file:
            file.write(b"reset %d %d\n" % (case.n, case.seed) + b"mute\n" * bool(target.factory))
            file.writelines(f"{op} {u} {v}\n".encode() for op, u, v in changes)
    if target.factory:
        python, *words = python_adapter.command(target.factory, target.interpreter)
        script, *arguments = words[words.index("-c") + 1 :]
        with atomic_output(path := str(plan.out / SLOW_SCRIPT)) as file:
            file.write(script.encode())
        words = [python, "-m", "cProfile", "-s", "tottime", path, *arguments]
    timing.command = f"{shlex.join(words)} < {shlex.quote(source)} > {os.devnull}"


def _record_wrong(timing: Timing, wrong: Wrong, target: Target, plan: Plan) -> None:
    case, report = wrong.case, wrong.report
    timing.verdict, timing.workload = "fail", case.source
    timing.violations, timing.stderr = report.violations, wrong.log
    timing.message = (
        f"on `{case.source}` at n = {case.n:,} it breaks {report.violations[0].rule}, "
        "so its time means nothing"
    )
    timing.update_file = str(plan.out / WRONG_UPDATES)
    changes = [change[:3] for change in islice(case.changes, report.updates) if change]
    write_updates(timing.update_file, case.n, changes, length=len(changes))
    settings = Settings(options=plan.options, out=plan.out, min_vertices=plan.min_vertices)
    how = ["--updates", timing.update_file, "--seed", str(case.seed)]
    timing.command = printed_command(target, settings, how)


def _notes(timing: Timing, study: Study, target: Target, plan: Plan) -> Iterator[str]:
    reasons: dict[str, list[str]] = {}
    for growth in timing.workloads:
        if growth.reason:
            reasons.setdefault(growth.reason, []).append(growth.workload)
    for reason, names in reasons.items():
        yield f"Unsettled on {', '.join(names)}: {reason}."
    if timing.verdict == "incomplete" and not study.doubted:
        yield "More --seconds, or a quieter machine, may settle it."
    if timing.verdict == "fail" and len(timing.workloads) < len(study.series):
        yield "It stopped at this failure. Without --promise, every workload is measured."
    if timing.overhead is not None:
        hidden = [
            g.workload for g in timing.workloads if 0 < (g.microseconds or 0) < 2 * timing.overhead
        ]
        yield (
            f"An update that changes nothing takes {timing.overhead:,.1f} µs, protocol included."
            + f" That is most of the time on {', '.join(hidden)}, and hides the program's own."
            * bool(hidden)
        )
    if not study.ahead:
        yield "Requests were sent one at a time, which makes the protocol dearer."
    if timing.verdict != "fail":
        if flat := [g for g in timing.workloads if g.result == "within"]:
            dullest = max(flat, key=lambda g: (g.microseconds or 0) / (g.n or 1))
            yield (
                f"A cost that grows is not seen while it is small: on {dullest.workload}, below "
                f"about {dullest.microseconds:,.1f} µs an update at n = {dullest.n:,}."
            )
        yield "Timing cannot tell a constant from a logarithm, nor speak for other workloads."
    if target.factory:
        yield (
            "matching() is not timed, so neither is any work that the class puts off until then. "
            f"Every answer is audited, and changes are counted, at n = "
            f"{max(AUDITED, plan.min_vertices):,}; in the timed runs, three answers of each."
        )
    if target.batch:
        yield (
            "Only the last matching of each run is asked for, so a program that computes just that "
            "one looks quick. A size counts once its updates take longer than start-up."
        )
    if plan.options.promise != MAXIMAL:
        yield f"The answers were held to `{plan.options.promise}`."
