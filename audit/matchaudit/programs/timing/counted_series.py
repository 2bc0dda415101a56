"""The counted runs of one workload, and what they say of a promise."""

from dataclasses import dataclass, field

from matchaudit.programs.timing.callgrind import Profile
from matchaudit.programs.timing.growth import LISTS_ALL, Point, Result
from matchaudit.programs.timing.plan import SIZES, Plan
from matchaudit.programs.timing.trend import Shape, Trend, trend
from matchaudit.workloads.costly import Load


@dataclass
class Sample:
    """One counted run, and its instructions by place."""

    load: Load
    seed: int
    profile: Profile

    @property
    def updates(self) -> int:
        return len(self.load.changes) - self.load.start

    @property
    def cost(self) -> float:
        return self.profile.total() / self.updates


@dataclass
class Counts:
    """What is known of one workload. `samples` has the cheapest run of each size."""

    workload: str
    sizes: list[int]
    is_flat: bool
    points: list[Point] = field(default_factory=list)
    samples: dict[int, Sample] = field(default_factory=dict)
    changes: float | None = None
    is_amortised: bool = False
    is_confirmed: bool = False

    def trend(self) -> Trend | None:
        return trend(self.points, self.is_flat, self.is_amortised)

    def shape(self) -> Shape | None:
        return found.shape if (found := self.trend()) else None

    def rises(self) -> bool:
        return self.shape() not in (None, "flat")

    def judge(self, plan: Plan) -> tuple[Result, str | None]:
        """The result and, if it is unsettled, why."""
        if (found := self.trend()) is None:
            return "unsettled", f"fewer than {SIZES} sizes were counted"
        if found.shape != "flat" and max(self.points, key=lambda point: point.n).listed >= 1:
            return "unsettled", LISTS_ALL
        result = found.against(plan.promises.growth or "constant")
        if result == "beyond" and not self.is_confirmed:
            return "unsettled", "there was no time to try its growth again"
        if result == "unsettled":
            return result, "the counts rise, but too few sizes show how"
        return result, None
