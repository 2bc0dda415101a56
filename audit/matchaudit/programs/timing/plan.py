"""What is asked of `matchaudit time`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from matchaudit.errors import InputError
from matchaudit.programs.searching.settings import require_seconds
from matchaudit.replay.options import Options

Promise = Literal["constant", "log", "sqrt"]
GROWTHS: tuple[Promise, ...] = get_args(Promise)
NO_LEAK = "no-leak"
TIME_PROMISES = *GROWTHS, NO_LEAK

MeterName = Literal["instructions", "clock"]
METERS: tuple[MeterName, ...] = get_args(MeterName)

SMALLEST, LARGEST = 64, 2**20
"""The least and the greatest n."""

SIZES = 4
"""The fewest sizes that show a growth."""

CLOCK_SECONDS, COUNT_SECONDS, CLASS_SECONDS = 60.0, 120.0, 180.0
"""Without `--seconds`: the time for the clock, and the most for counting a command or a class."""

LEAST_TO_COUNT = 30.0
"""With fewer seconds, it is not even tried whether counting would fit."""


class Promises(NamedTuple):
    growth: Promise | None = None
    no_leak: bool = False

    def names(self) -> list[str]:
        return [name for name in (self.growth, self.no_leak and NO_LEAK) if name]


def split_promises(values: Iterable[str]) -> tuple[Promises, list[str]]:
    """The promises of time and memory among some values of `--promise`, and the other values.

    Of several growths, the strictest stands.
    """
    values = list(values)
    growth = next((name for name in GROWTHS if name in values), None)
    return Promises(growth, NO_LEAK in values), [v for v in values if v not in TIME_PROMISES]


@dataclass(frozen=True)
class Plan:
    """With no `meter`, instructions are counted if they can be."""

    promises: Promises = field(default_factory=Promises)
    seconds: float | None = None
    seed: int = 1
    min_vertices: int = 2
    max_vertices: int = LARGEST
    options: Options = field(default_factory=Options)
    ahead: bool = True
    out: Path = Path()
    meter: MeterName | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            require_seconds("--seconds", self.seconds)
        if self.meter not in (None, *METERS):
            raise InputError(f"--meter must be {' or '.join(METERS)}, not {self.meter!r}")
        if self.max_vertices < (least := self.smallest << SIZES - 1):
            raise InputError(
                f"a growth takes {SIZES} sizes: --max-vertices must be {least} or more"
            )

    @property
    def smallest(self) -> int:
        return max(SMALLEST, self.min_vertices)
