"""One run of `matchaudit time`: choosing the meter, measuring, and leaving a failure's files."""

import os
import shlex
import sys
from contextlib import closing
from dataclasses import replace
from itertools import islice

from matchaudit.checking import Progress
from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.programs.searching.printed_command import printed_command
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking import python_adapter
from matchaudit.programs.talking.batch_run import with_file
from matchaudit.programs.talking.faults import SILENCES
from matchaudit.programs.talking.meter import Meter
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.requests import edge_words, line_of
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing import callgrind, findings
from matchaudit.programs.timing.budget import Budget
from matchaudit.programs.timing.callgrind import Uncountable
from matchaudit.programs.timing.count_study import PLAIN, CountStudy, Uncounted
from matchaudit.programs.timing.culprits import LINES, culprits, python_culprits
from matchaudit.programs.timing.leaks import measure_leak
from matchaudit.programs.timing.plan import (
    CLASS_SECONDS,
    CLOCK_SECONDS,
    COUNT_SECONDS,
    LEAST_TO_COUNT,
    Plan,
)
from matchaudit.programs.timing.results import Answer, Timing
from matchaudit.programs.timing.saved_counts import TOLERANCE, SavedCounts, compare
from matchaudit.programs.timing.study import Study, start
from matchaudit.programs.timing.timed_runs import Wrong
from matchaudit.updates.sequence import Change

FILES = "slow.seq", "slow.requests", "slow.adapter", "wrong.seq"
SLOW_UPDATES, SLOW_REQUESTS, SLOW_SCRIPT, WRONG_UPDATES = FILES

LEAK_SHARE, PROMISED_LEAK_SHARE = 0.1, 0.2
"""The share of the time that is kept for the long run. Counts leave it only the first."""

DOUBTED = "an answer was wrong once, and not again; look for it with `test`"


def require_timeable(target: Target) -> None:
    if target.batch and target.factory:
        raise InputError("a function of a whole graph has no time per update")


def time_program(
    target: Target,
    plan: Plan,
    progress: Progress | None = None,
    baseline: SavedCounts | None = None,
    tolerance: float = TOLERANCE,
) -> Timing:
    """Measure a program, judge it, and write the updates of a failure. May raise `InputError`."""
    require_timeable(target)
    target = replace(target, detail="matching", base=3)
    plan = replace(plan, options=replace(plan.options, weighted=target.accepts.weighted))
    timing = Timing("pass", str(target), plan.promises.growth, plan.seed)
    timing.promises = plan.promises.names()
    most = CLASS_SECONDS if target.factory else COUNT_SECONDS
    budget = Budget(Meter(), plan.seconds or most, progress)
    try:
        study = _measure_time(timing, target, plan, budget)
        seconds = min(budget.left(), budget.seconds * _leak_share(plan) * 1.5)
        timing.leak = measure_leak(target, plan, budget, seconds, study.ahead)
    except Wrong as wrong:
        _record_wrong(timing, wrong, target, plan, budget)
        return timing
    timing.memory = findings.memory_answer(timing.leak, plan.promises.no_leak)
    if study.doubted and timing.time.verdict != "fail":
        timing.time = Answer("incomplete", DOUBTED)
    if baseline:
        timing.baseline = compare(timing, baseline, tolerance)
    _conclude(timing)
    timing.notes += findings.notes(timing, target, plan)
    if not study.ahead:
        timing.notes.append("Requests were sent one at a time, which makes the protocol dearer.")
    return timing


def _leak_share(plan: Plan) -> float:
    return PROMISED_LEAK_SHARE if plan.promises.no_leak else LEAK_SHARE


def _measure_time(timing: Timing, target: Target, plan: Plan, budget: Budget) -> Study | CountStudy:
    study: Study | CountStudy
    is_hiding = False
    if plan.meter != "clock":
        study = CountStudy(target, plan, budget)
        try:
            _require_valgrind(plan)
            study.run(budget.seconds * (1 - LEAK_SHARE))
            _record_counts(timing, study, target, plan, budget)
            return study
        except Uncountable as error:
            if plan.meter:
                summary = f"its instructions cannot be counted, since {error}"
                timing.time = Answer("incomplete" if timing.promise else "not promised", summary)
                timing.meter = plan.meter
                return study
            timing.why_clock, is_hiding = str(error), isinstance(error, Uncounted)
    budget.seconds = plan.seconds or budget.spent() + CLOCK_SECONDS
    study = Study(target, plan, budget)
    study.run(budget.left() - budget.seconds * _leak_share(plan))
    timing.workloads = list(map(findings.timed_growth, study.series.values()))
    timing.reference = list(map(findings.timed_growth, study.reference.values()))
    timing.overhead = study.idle
    if failed := _record_growth(timing):
        n = next(growth.n for growth in timing.workloads if growth.workload == failed)
        _record_slow(timing, study.case(failed, n or 0), target, plan)
    elif is_hiding and timing.time.verdict == "pass":
        timing.time = Answer("incomplete", f"{timing.why_clock}, and the clock does not settle it")
    return study


def _require_valgrind(plan: Plan) -> None:
    if sys.platform != "linux" or not callgrind.version():
        why = "Valgrind is not installed" if sys.platform == "linux" else "counting needs Linux"
        raise InputError(f"cannot count instructions: {why}") if plan.meter else Uncountable(why)
    if not plan.meter and (plan.seconds or LEAST_TO_COUNT) < LEAST_TO_COUNT:
        raise Uncountable(f"counting takes --seconds {LEAST_TO_COUNT:g} or more")


def _record_counts(
    timing: Timing, study: CountStudy, target: Target, plan: Plan, budget: Budget
) -> None:
    timing.meter = "instructions"
    timing.workloads = [findings.counted_growth(series, plan) for series in study.series.values()]
    failed = _record_growth(timing)
    named = next((g for g in timing.workloads if g.workload == timing.workload), None)
    if named and named.shape in ("logarithm", "power"):
        samples = study.series[named.workload].samples
        small = samples[min(samples)]
        n = min((n for n in samples if samples[n].cost > PLAIN * small.cost), default=max(samples))
        large, timing.culprit_sizes = samples[n], (min(samples), n)
        if target.factory:
            timing.culprits = python_culprits(target, small, large, budget)
        if all(culprit.unit != LINES for culprit in timing.culprits):  # it is in compiled code
            timing.culprits += culprits(small, large)
        if failed:
            top = samples[max(samples)]
            case = Case(failed, top.load.n, top.seed, top.load.changes)
            _record_slow(timing, case, target, plan)


def _record_growth(timing: Timing) -> str | None:
    """Returns the workload that breaks the promise, if one does."""
    timing.time = findings.time_answer(timing)
    known = [growth.exponent for growth in timing.workloads if growth.exponent is not None]
    timing.growth = max(known, default=None)
    beyond = [growth for growth in timing.workloads if growth.result == "beyond"]
    if top := findings.steepest(beyond or timing.workloads):
        timing.workload = top.workload
    if timing.time.verdict != "fail":
        return None
    if any(not growth.points for growth in timing.workloads):
        timing.workloads = [growth for growth in timing.workloads if growth.points]
        timing.notes.append("It stopped at this failure. Without --promise, all workloads are run.")
    return timing.workload


def _conclude(timing: Timing) -> None:
    """The worst answer stands. With no promise at all, a workload without a figure is one too."""
    answers = {"": timing.time, "memory: ": timing.memory, "baseline: ": timing.baseline}
    for verdict in "fail", "incomplete":
        for about, answer in answers.items():
            if answer and answer.verdict == verdict:
                timing.verdict, timing.message = verdict, about + answer.summary
                return
    is_whole = timing.workloads and all(g.exponent is not None for g in timing.workloads)
    if not (timing.promises or is_whole):
        timing.verdict, timing.message = "incomplete", timing.time.summary
    elif timing.promise:
        timing.message = timing.time.summary
    elif timing.promises:
        timing.message = f"memory: {timing.memory.summary}"
    else:
        timing.message = f"no promise is judged; {timing.time.summary}"


def _write_sequence(path: str, n: int, changes: list[Change]) -> None:
    with atomic_output(path) as file:
        file.write(f"# {n} {len(changes)}\n".encode())
        file.writelines(f"{int(c[0] == 'insert')} {edge_words(c)}\n".encode() for c in changes)


def _record_slow(timing: Timing, case: Case, target: Target, plan: Plan) -> None:
    """The updates twice: as a sequence for any tool, and as the lines that the program reads."""
    changes = list(filter(None, case.changes))
    timing.update_file = str(plan.out / SLOW_UPDATES)
    _write_sequence(timing.update_file, case.n, changes)
    words, source = list(target.command), timing.update_file
    if target.batch:
        if (named := with_file(target.command, source)) != target.command:
            words, source = list(named), os.devnull
    else:
        with atomic_output(source := str(plan.out / SLOW_REQUESTS)) as file:
            file.write(b"reset %d %d\n" % (case.n, case.seed) + b"mute\n" * bool(target.factory))
            file.writelines(line_of(change).encode() for change in changes)
    if target.factory:
        flags = python_adapter.Flags(target.detail, target.base, target.batch, *target.accepts)
        python, *words = python_adapter.command(target.factory, target.interpreter, flags)
        script, *arguments = words[words.index("-c") + 1 :]
        with atomic_output(path := str(plan.out / SLOW_SCRIPT)) as file:
            file.write(script.encode())
        words = [python, "-m", "cProfile", "-s", "tottime", path, *arguments]
    timing.command = f"{shlex.join(words)} < {shlex.quote(source)} > {os.devnull}"


def _comes_again(wrong: Wrong, target: Target, plan: Plan, budget: Budget) -> bool:
    """A time-out may be the machine's, so it counts only if a new process has it too."""
    if wrong.report.violations[0].rule not in SILENCES:
        return True
    try:
        with closing(start(target, plan, budget, ahead=bool(target.factory))) as runs:
            runs.timed(wrong.case, lambda: False)
    except Wrong:
        return True
    return False


def _record_wrong(timing: Timing, wrong: Wrong, target: Target, plan: Plan, budget: Budget) -> None:
    case, report = wrong.case, wrong.report
    is_sure, where = (
        _comes_again(wrong, target, plan, budget),
        f"on `{case.source}` at n = {case.n:,}",
    )
    if is_sure:
        timing.message = f"{where} it breaks {report.violations[0].rule}, so its time means nothing"
    else:
        timing.message = f"{where} it timed out once, and not again; a larger --timeout may help"
    is_open = plan.promises.growth or not is_sure
    timing.time = Answer("incomplete" if is_open else "not promised", timing.message)
    timing.memory = Answer("incomplete" if plan.promises.no_leak else "not promised")
    timing.verdict, timing.workload = "fail" if is_sure else "incomplete", case.source
    if not is_sure:
        return
    timing.violations, timing.stderr = report.violations, wrong.log
    timing.update_file = str(plan.out / WRONG_UPDATES)
    changes = list(islice(filter(None, case.changes), report.updates))
    _write_sequence(timing.update_file, case.n, changes)
    settings = Settings(options=plan.options, out=plan.out, min_vertices=plan.min_vertices)
    how = ["--updates", timing.update_file, "--seed", str(case.seed)]
    timing.command = printed_command(target, settings, how)
