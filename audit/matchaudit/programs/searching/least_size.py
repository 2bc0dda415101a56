"""Shrinking a large failure by its scale: the least number at which its ladder's scene fails."""

import time
from contextlib import suppress

from matchaudit.errors import InputError
from matchaudit.programs.searching.large_runs import Climb
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.confirming import fails_after
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.stack_overflow import OVERFLOW
from matchaudit.programs.talking.trial import Run, run_case
from matchaudit.workloads.ladders import DRAWS, LADDERS

SMALLEST = 16
"""Every ladder has a scene from this number on. Below it, shrinking by parts is quick anyway."""


def least_size(
    target: Target, settings: Settings, failure: Run, climb: Climb, slowest: float
) -> tuple[Run, str]:
    """A failure of the same kind on a scene as small as was found, and a sentence on its size.

    It takes up to two thirds of the time for shrinking. `climb.passed` ends below the failure.
    """
    assert climb.failed
    deadline, least = time.time() + settings.shrink_seconds * 2 / 3, climb.failed
    is_by_scale = climb.name != DRAWS and not failure.is_statistical
    # The adapter's doubts about a class do not undo the failure in hand.
    with Program(target, ahead=settings.ahead) as program, suppress(InputError):
        program.hurry(1, slowest, grace=0)
        while is_by_scale and time.time() < deadline:
            if not (number := _between(climb.passed, least, failure.kind[1] != OVERFLOW)):
                break
            case = climb.case(number, target, settings)
            if fails_after(program, case, failure, settings.options, deadline) is not None:
                least = number
            elif time.time() < deadline:
                climb.passed = number
        if least < climb.failed:
            program.close()
            smaller = run_case(program, climb.case(least, target, settings), settings.options)
            if smaller.kind == failure.kind:
                failure, climb.failed = smaller, least
            else:  # it depends on more than the size and the seed
                climb.passed = 0
    below = f" and not at {climb.passed:,}" if climb.passed else ""
    size = LADDERS[climb.name].says.format(climb.failed)
    return failure, f"In this way, the workload {climb.name} fails at {size}{below}."


def _between(low: int, high: int, may_be_round: bool = True) -> int | None:
    """The next number to try. Most limits, though not the stack's, are at a power of two."""
    low = low or SMALLEST - 1
    near = (2**power + by for power in range(4, high.bit_length()) for by in (-1, 0, 1, 2))
    round_ones = [number for number in near if low < number < high and may_be_round]
    numbers = round_ones or range(low + 1, high)
    return numbers[len(numbers) // 2] if numbers else None
