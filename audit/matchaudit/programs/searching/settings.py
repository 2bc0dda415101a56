"""How a test is to be run."""

import math
from dataclasses import dataclass
from pathlib import Path

from matchaudit.errors import InputError
from matchaudit.replay.auditor import DEFAULTS
from matchaudit.replay.options import Options
from matchaudit.workloads.restrictions import Accepts

ROUNDS, SECONDS = 2, 30.0
"""The search, if neither limit is given. The large runs then get as many seconds again."""

SHRINK_SECONDS = 20.0
MAX_VERTICES = 2000
MAX_RUNS = 100_000


@dataclass(frozen=True)
class Settings:
    """The options of `matchaudit test`. Without `out`, a failure goes to a new temporary folder.

    With `only_large`, the rounds are left out. `large_seconds` holds unless `seconds` is given.
    """

    seed: int = 1
    seconds: float | None = None
    rounds: int | None = None
    runs: int = 1
    max_vertices: int = MAX_VERTICES
    shrink_seconds: float = SHRINK_SECONDS
    options: Options = DEFAULTS
    out: Path | None = None
    html: Path | None = None
    jobs: int = 1
    scheduler: str | None = None
    min_vertices: int = 2
    keep_going: bool = False
    ahead: bool = True
    trace: Path | None = None
    only_large: bool = False
    large_seconds: float = SECONDS

    def __post_init__(self) -> None:
        if self.seconds is not None:
            require_seconds("--seconds", self.seconds)
        if self.shrink_seconds != 0:
            require_seconds("--shrink-seconds", self.shrink_seconds)
        if self.rounds is not None and self.rounds < 1:
            raise InputError(f"--rounds must be 1 or more, not {self.rounds}")
        if not 1 <= self.runs <= MAX_RUNS:
            raise InputError(f"--runs must be from 1 to {MAX_RUNS}, not {self.runs}")
        if not 2 <= self.max_vertices <= 10**9:
            raise InputError(f"--max-vertices must be from 2 to 10^9, not {self.max_vertices}")
        if not 2 <= self.min_vertices <= self.max_vertices:
            raise InputError(
                f"--min-vertices must be from 2 to --max-vertices, which is {self.max_vertices}, "
                f"not {self.min_vertices}"
            )

    @property
    def keeps_answers(self) -> bool:
        """Whether a run that passes may be written out."""
        return self.html is not None or self.trace is not None

    def sizes(self, accepts: Accepts) -> range:
        """The numbers of vertices that a workload may have, before it is fitted to the program."""
        return range(
            accepts.room(self.min_vertices + accepts.bipartite), accepts.room(self.max_vertices) + 1
        )

    def limits(self) -> tuple[float, float]:
        """The most rounds and seconds that a search may take."""
        if self.rounds is None and self.seconds is None:
            return ROUNDS, SECONDS
        return self.rounds or math.inf, self.seconds or math.inf


def require_seconds(option: str, seconds: float) -> None:
    if not 0 < seconds < math.inf:
        raise InputError(f"{option} must be a positive number of seconds, not {seconds}")
