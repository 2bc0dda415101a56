"""The runs of one round, in an order that suits the program's speed."""

import math
import time
from collections import deque
from collections.abc import Iterator
from functools import partial

from matchaudit.programs.searching.batch_plan import batch_cases
from matchaudit.programs.searching.line_9 import at_line_9
from matchaudit.programs.searching.plan import Shape, fitted, shapes
from matchaudit.programs.searching.predictability import attack
from matchaudit.programs.searching.retrials import retried
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, run_case

SMALL, SHARE_OF_LARGER = 64, 1 / 6
"""Once a round's runs on more vertices than this have had this share of the time, they wait."""

FOR_SLOW_PROGRAMS = 30
"""A program that is too slow to finish them first gets two rounds on so many vertices."""


def greet(program: Program, settings: Settings, n: int) -> Run:
    case = fitted(Case("start", 2, 1, ()), program.target.accepts, n)
    return run_case(program, case, settings.options)


def live_runs(
    program: Program, settings: Settings, seconds: float, deadline: float, number: int
) -> Iterator[Run]:
    """The runs of a round. They go on after a failure, if they are asked for."""
    least, accepts = settings.min_vertices, program.target.accepts
    refused = set()  # the sizes on which `reset` itself fails
    for n in least, min(max(2 * least, 16), settings.max_vertices):
        greeting = greet(program, settings, n)
        if not greeting.rule:
            break
        refused.add(greeting.header.n)
        yield greeting
    else:
        return
    if number == 0:  # a slow start must not use up the whole search
        deadline = time.time() + seconds
    header, sizes, met = greeting.header, settings.sizes(accepts), set()

    def planned(number: int, largest: int) -> list[tuple[str, Shape]]:
        every = shapes(number, header, min(largest, sizes[-1]))
        return [(f"{settings.seed} {number} {index}", shape) for index, shape in enumerate(every)]

    def case_of(shape: Shape, key: str) -> Case:
        return fitted(shape.case(key, header.base), accepts, least)

    def longer(shape: Shape, key: str, retrial: str) -> Run:
        case = case_of(shape._replace(updates=4 * shape.updates), key + retrial)
        return run_case(program, case, settings.options)

    waiting, for_larger, done = deque(planned(number, sizes[-1])), seconds * SHARE_OF_LARGER, 0
    while waiting:
        (key, shape), began = waiting.popleft(), time.time()
        if (case := case_of(shape, key)).n in refused:
            continue
        until = min(deadline, began + for_larger) if shape.n > SMALL else deadline
        run = run_case(program, case, settings.options, until, settings.keeps_answers)
        if run.cut == "time" and not run.rule and until < deadline:
            waiting.append((key, shape))
            due = sum(each.updates for _, each in waiting if each.n > SMALL)
            if due * SHARE_OF_LARGER > done + run.report.updates:  # the round cannot end in time
                waiting += planned(number, FOR_SLOW_PROGRAMS) + planned(
                    number + 1, FOR_SLOW_PROGRAMS
                )
            waiting = deque(sorted(dict.fromkeys(waiting), key=lambda each: each[1].n))
            for_larger = math.inf
            continue
        if shape.n > SMALL:
            for_larger, done = for_larger - (time.time() - began), done + run.report.updates
        if run.is_statistical:
            run = retried(run, partial(longer, shape, key))
        yield run
        if run.fault and not run.updates and run.fresh:
            refused.add(case.n)
        if run.rule and run.kind not in met:  # nor must the wait for a hang
            met.add(run.kind)
            deadline += time.time() - began
    if not accepts.insert_only:
        adaptive, key = at_line_9 if number % 2 else attack, f"{settings.seed} {number}"
        yield from adaptive(program, header, settings.options, sizes, key, deadline)


def batch_runs(program: Program, settings: Settings, deadline: float, number: int) -> Iterator[Run]:
    for case in batch_cases(number, settings, program.target.accepts, bool(program.target.factory)):
        yield run_case(program, case, settings.options, deadline)
