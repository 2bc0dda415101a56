"""What a search came to, added up over its runs and rounds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from matchaudit.programs.searching.exercised import Coverage
from matchaudit.programs.searching.large_runs import Climb
from matchaudit.programs.searching.reproducing import broad_kind
from matchaudit.programs.talking.trial import Run


class Sighting(NamedTuple):
    """A failure, and the numbers of its run and its round, from 1."""

    failure: Run
    run: int
    round: int


@dataclass
class Found:
    """What a search came to. `failures` holds the first of each kind.

    `sample` is the run that reached furthest, with its trace if a page is to be made of it.
    `slowest` is the longest that an answer took, and `rounds_begun` includes unfinished ones.
    `fell_back` says that requests had to go one at a time, and `doubt` is as in `Unconfirmed`.
    `unjudged` says why the auditor could not judge some run to its end. `climbs` are the ladders
    of the large runs, and `at_intervals` says that a class was not asked after every update.
    """

    coverage: Coverage = field(default_factory=Coverage)
    failures: dict[object, Sighting] = field(default_factory=dict)
    sample: Run | None = None
    out_of_time: bool = False
    past_horizon: int = 0
    slowest: float = 0.0
    rounds_begun: int = 0
    fell_back: bool = False
    doubt: Run | None = None
    unjudged: str | None = None
    detected: str | None = None
    climbs: dict[str, Climb] = field(default_factory=dict)
    at_intervals: bool = False

    def add_run(self, run: Run) -> None:
        self._consider(run)
        self.out_of_time |= run.cut == "time"
        self.at_intervals |= run.sparse
        self.past_horizon += run.cut == "horizon"
        if run.report.verdict == "incomplete" and run.whole:
            self.unjudged = self.unjudged or run.report.message
        if run.rule or run.report.updates or run.whole:
            self.coverage.add_run(run.source, run.report, filter(None, run.sent))
        if run.rule:
            self.failures.setdefault(broad_kind(run), Sighting(run, self.coverage.runs, 1))

    def add(self, other: "Found") -> None:
        self.rounds_begun += not other.climbs
        self.climbs |= other.climbs
        for kind, (failure, run, _) in other.failures.items():
            sighting = Sighting(failure, self.coverage.runs + run, max(self.rounds_begun, 1))
            self.failures.setdefault(kind, sighting)
        self.coverage.add(other.coverage)
        self.past_horizon += other.past_horizon
        self.slowest = max(self.slowest, other.slowest)
        self.at_intervals |= other.at_intervals
        self.fell_back |= other.fell_back
        self.doubt = self.doubt or other.doubt
        self.unjudged = self.unjudged or other.unjudged
        self.detected = self.detected or other.detected
        if other.sample and not (other.climbs and self.sample):
            self._consider(other.sample)

    def _consider(self, run: Run) -> None:
        if self.sample is None or _reach(run) > _reach(self.sample):
            self.sample = run


def _reach(run: Run) -> tuple[int, ...]:
    report = run.report
    depth, level = (report.reached.get(key, 0) for key in ("line_9_depth", "highest_level"))
    return depth, level, report.matching_changes, report.updates
