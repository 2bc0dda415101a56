"""`randomness/predictable`: an attack that watched one run must miss under another seed.

The attack keeps deleting the matched edge of a star's centre. That is slow for any program, and
proves nothing. But once recorded it is a fixed sequence, and a fair program's next draws are
independent of it, whether they come from the new seed or from real entropy. So the auditor may
judge the replay as oblivious, and if the deletions still hit, the replay is the counterexample.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from time import sleep

from matchaudit.programs.searching.adaptive_runs import ATTACK, REPLAY, run_adaptively
from matchaudit.programs.searching.plan import SEEDS
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, excused, run_case
from matchaudit.replay.options import Options
from matchaudit.replay.randomness import PREDICTABLE, WORTH_FORETELLING
from matchaudit.trace.records import Header
from matchaudit.workloads.adaptive import delete_what_is_drawn
from matchaudit.workloads.scenes import level_of

LEAVES, DRAWS = 600, 400
"""More leaves than a byte can choose among, and draws enough to show that by their repeats."""

WITHSTOOD = 50
"""The rule has held only if so many draws were attacked."""

CLOCK_TICK = 1.1
"""Seconds after which a program that takes its seed from the clock has another."""


def attack(
    program: Program, header: Header, options: Options, sizes: range, key: str, deadline: float
) -> Iterator[Run]:
    """The attack's runs, on a number of vertices in `sizes`. There are none if it has no room.

    A test of randomness that fails must fail in a second attack too.
    """
    leaves = min(LEAVES, (sizes[-1] - 2) // 2, (header.horizon or 4 * LEAVES) // 4)
    if leaves == header.base ** level_of(leaves, header.base):
        leaves -= 1  # or the spare would tip the centre over its ceiling, into a draw of its own
    if header.detail != "steps" or leaves <= max(WORTH_FORETELLING, header.base):
        return
    n, chance = max(2 + 2 * leaves, sizes[0]), random.Random(f"attack {key}")

    def record_and_replay(pause: float) -> list[Run]:
        """Each in a new process, for coins that `reset` does not restart."""
        watched, other = chance.sample(range(1, SEEDS + 1), 2)
        program.close()
        strategy = partial(delete_what_is_drawn, leaves, DRAWS)
        recorded = run_adaptively(
            program, Case(ATTACK, n, watched, ()), strategy, options, deadline
        )
        if recorded.cut == "time" or (recorded.rule and not recorded.is_statistical):
            return [recorded]
        program.close()
        sleep(pause)
        case = Case(REPLAY, recorded.header.n, other, recorded.sent)
        replayed = run_case(program, case, replace(options, oblivious=True), deadline, keep=True)
        # What counts is how many draws were attacked. A fair program makes few in the replay.
        attacked = recorded.report.reached.get("random_settle", 0)
        for result in replayed.report.rules:
            if result.rule == PREDICTABLE and result.exercised and not replayed.rule:
                is_tested = replayed.whole and attacked >= WITHSTOOD
                result.status = "held" if is_tested else "not exercised"
        return [replayed, recorded]

    runs = record_and_replay(0)
    if any(run.is_statistical for run in runs):
        yield from (run for run in runs if not run.is_statistical)
        first = [excused(run) for run in runs if run.is_statistical]
        deadline += CLOCK_TICK
        runs = record_and_replay(CLOCK_TICK)
        if not any(run.rule for run in runs):
            yield from first
    yield from runs
