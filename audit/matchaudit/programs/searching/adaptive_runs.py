"""Runs whose updates depend on the program's answers. The order of deletion means nothing there."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, run_case
from matchaudit.replay.options import Options
from matchaudit.replay.randomness import DELETION_ORDER
from matchaudit.trace.records import Match, Unmatch, Update
from matchaudit.updates.sequence import Change
from matchaudit.workloads.adaptive import CENTRE, Strategy
from matchaudit.workloads.ladders import DRAWS

ATTACK, REPLAY, LINE_9 = "attack", "attack-replayed", "line-9"
"""The sources of runs that are adaptive, or replay one that was, whatever --oblivious says."""


def run_adaptively(
    program: Program, case: Case, strategy: Strategy, options: Options, deadline: float
) -> Run:
    """Run a case on the updates that the strategy chooses. They are then the run's `sent`.

    The run ends if the centre is free when its mate is asked for. Its trace is always kept.
    """
    mates: list[int] = []
    matched: set[int] = set()
    sent: list[Change] = []
    accepts, n = program.target.accepts, case.n

    def observe(answers: Sequence[Update]) -> None:
        for event in (event for update in answers for event in update.events):
            if type(event) is Match and CENTRE in (event.u, event.v):
                mates.append((event.u + event.v - CENTRE) % n)
                matched.add(mates[-1])
            elif type(event) is Unmatch and CENTRE in (event.u, event.v):
                matched.discard((event.u + event.v - CENTRE) % n)

    def changes() -> Iterator[Change | None]:
        chosen = (step and (*step, None) for step in strategy(mates))
        for change in accepts.fit_each(n, chosen, random.Random(f"fit {case.seed}")):
            if change is None:
                yield None
                if not matched.intersection(mates[-1:]):
                    return
            else:
                sent.append(change)
                yield change

    case = replace(case, n=2 * n if accepts.bipartite else n, changes=changes(), observe=observe)
    run = run_case(program, case, replace(options, oblivious=False), deadline, keep=True)
    run.sent = sent
    run.report.rules = [result for result in run.report.rules if result.rule != DELETION_ORDER]
    return run


def options_for(run: Run, options: Options) -> Options:
    """The options that a run was judged with, and must be repeated with."""
    if run.source in (ATTACK, REPLAY, LINE_9, DRAWS):
        return replace(options, oblivious=run.source == REPLAY)
    return options
