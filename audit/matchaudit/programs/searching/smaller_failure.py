"""Looking for a smaller failure of a live program, whose coins and speed are its own.

A smaller sequence takes the place of the best so far if it fails in the same way, twice. A program
with coins may fail on it under few seeds, so whenever nothing more can be removed, each candidate
gets more of them. Some starting points lead only to a poor minimum, so where the updates were ours
to choose, the same failure is then looked for afresh on tiny graphs.
"""

import random
import time
from contextlib import suppress
from dataclasses import replace

from matchaudit.errors import InputError
from matchaudit.programs.searching.plan import SEEDS, Shape, fitted
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.confirming import LONG, fails_after
from matchaudit.programs.talking.protocol import Program
from matchaudit.programs.talking.trial import Case, Run, run_case
from matchaudit.replay.verdict import Report
from matchaudit.updates.reductions import Candidate
from matchaudit.updates.shrinking import SHORT, VARIATIONS, shrink

QUICK_TRIES, THOROUGH_TRIES = 4, 16
"""Seeds for each candidate, once one seed has done what it can."""

REPEATS = 50
"""A failure must come again within so many runs, or nobody could reproduce it."""

FEW, RESTARTS, HUNT = 12, 4, 15_000
"""With more than `FEW` updates left, start again so often, from a hunt of `HUNT` updates."""


STALL, GAIN = 1 / 3, 0.9
"""A long failure is left as it is if this share of the time takes less than a tenth off it."""

ASKED_EACH_TIME = 200
"""Up to so many updates, a class that was asked at intervals is asked after each."""


class _OutOfTime(Exception):
    pass


def _candidate(run: Run) -> Candidate:
    return Candidate(run.header.n, tuple(run.changes()))


def _size(run: Run) -> tuple[int, int, float]:
    return len(run.updates), run.header.n, sum(update.weight or 0 for update in run.updates)


class SmallerFailure:
    """`best` is the smallest failure so far. If `isolated`, every run gets a new process."""

    def __init__(
        self, program: Program, failure: Run, settings: Settings, deadline: float, isolated: bool
    ) -> None:
        self.best = failure
        self._latest = failure
        self._program = program
        self._options, self._accepts = settings.options, program.target.accepts
        self._least = min(settings.min_vertices, failure.header.n)
        self._deadline = deadline
        self._isolated = isolated
        self._chance = random.Random(f"shrink {failure.seed}")
        self._tries = 1
        self._patience = settings.shrink_seconds * STALL
        self._gained = time.time(), len(failure.updates)
        self._passed: dict[int, int] = {}  # by a candidate's hash, the seeds that it has passed

    def search(self, may_restart: bool) -> bool:
        """Improve on `best`. Returns whether it came to an end before the deadline."""
        with suppress(_OutOfTime):
            if may_restart and len(self.best.updates) > 3 * SHORT:
                may_restart = self._hunt()
            self._descend()
            for _ in range(RESTARTS if may_restart else 0):
                if len(self.best.updates) <= FEW or not self._hunt():
                    break
                self._descend()
            self._latest = self.best
            if self._depends_on_coins():
                self._shrink(THOROUGH_TRIES)
            # A fault costs a new process each time, and its cause is seldom that intricate.
            if self.best.fault is None:
                self._shrink(min(self._tries, QUICK_TRIES), VARIATIONS)
            return True
        return False

    def _shrink(self, tries: int, variations: int = 0) -> None:
        self._tries = tries
        shrink(_candidate(self._latest), self._attempt, variations)

    def _descend(self) -> None:
        self._shrink(1)
        if self._depends_on_coins():
            self._shrink(QUICK_TRIES)

    def _hunt(self) -> bool:
        """Look for the same failure on tiny graphs. Returns whether there is one to go on from."""
        base, left = self.best.header.base, HUNT
        while left > 0:
            n = min(min(base, 12) + self._chance.randint(3, 5), self.best.header.n)
            room = self._accepts.room(self.best.header.n)
            case = Shape("dense", min(n, room), n * n).case(f"hunt {self._new_seed()}", base)
            case = fitted(case, self._accepts, self._least)
            left -= n * n
            candidate = Candidate(case.n, tuple(filter(None, case.changes)))
            if self._accept(self._run(candidate, case.seed)):
                return True
        return False

    def _depends_on_coins(self) -> bool:
        """Whether its answers do, or for a long sequence, where seeds are dear, its failure."""
        latest, count = self._latest, 1 if self.best.rule in faults.SILENCES else 6
        runs = (self._run(_candidate(latest), self._new_seed()) for _ in range(count))
        if len(latest.updates) > 3 * SHORT:
            return any(_size(run) != _size(latest) for run in runs)
        return any(run.updates != latest.updates for run in runs)

    def _attempt(self, candidate: Candidate) -> Candidate | None:
        """What was run of a candidate, if it fails in the same way under one of its seeds."""
        mended = self._accepts.mended(candidate.n, candidate.changes, self._least)
        if mended is None:
            return None
        if self._accepts.bipartite:
            candidate = Candidate(mended[0], tuple(mended[1]))
        key = hash(candidate)
        for tried in range(self._passed.get(key, 0), self._tries):
            seed = self._new_seed() if tried else self._latest.seed
            if self._accept(self._run(candidate, seed)):
                return Candidate(candidate.n, tuple(self._latest.changes()))
            self._passed[key] = tried + 1
        return None

    def _accept(self, run: Run) -> bool:
        if not self._is_alike(run):
            return False
        candidate = _candidate(run)
        again = (self._is_alike(self._run(candidate, run.seed)) for _ in range(REPEATS))
        if len(run.updates) <= LONG and not any(again):  # a long one is repeated only in the end
            return False
        self._latest = run
        self.best = min(self.best, run, key=_size)
        if len(run.updates) < GAIN * self._gained[1]:
            self._gained = time.time(), len(run.updates)
        return True

    def _is_alike(self, run: Run) -> bool:
        return run.kind == self.best.kind and bool(run.updates)

    def _run(self, candidate: Candidate, seed: int) -> Run:
        if self._isolated:
            self._program.close()
        case = Case(self.best.source, max(candidate.n, self._least), seed, candidate.changes)
        case = replace(case, sparse=self.best.sparse and len(candidate.changes) > ASKED_EACH_TIME)
        deadline, run = self._deadline, Run(case.source, seed, self.best.header, Report("error"))
        if len(self.best.updates) > LONG:
            deadline = min(deadline, self._gained[0] + self._patience)
        is_dear = len(candidate.changes) > LONG and self.best.fault and not self.best.sparse
        with suppress(InputError):  # the adapter's doubts about a class do not undo the failure
            if not is_dear or fails_after(self._program, case, self.best, self._options, deadline):
                run = run_case(self._program, case, self._options, self._deadline)
        if run.rule == faults.WRONG_ANSWER and not (run.updates or run.fresh):
            return self._run(candidate, seed)  # the last run left a line over
        if run.fault and self._program.untried and run.kind != self.best.kind:
            self._program.ahead = False
            return self._run(candidate, seed)
        if time.time() > (self._deadline if self._is_alike(run) else deadline):
            raise _OutOfTime
        return run

    def _new_seed(self) -> int:
        return self._chance.randint(1, SEEDS)
