"""The time that is allowed, as the meter reckons it, and the progress that is shown."""

from collections.abc import Callable

from matchaudit.checking import Progress
from matchaudit.programs.talking.meter import Meter

Expired = Callable[[], bool]


class Budget:
    """`seconds` in all. Add to `updates` those that have been measured."""

    def __init__(self, meter: Meter, seconds: float, progress: Progress | None) -> None:
        self.meter, self.seconds, self.updates = meter, seconds, 0
        self._progress = progress

    def spent(self) -> float:
        return self.meter.spent()

    def left(self) -> float:
        return self.seconds - self.spent()

    def after(self, seconds: float) -> Expired:
        """A test of whether so many more seconds have been spent, which also shows the progress."""
        end = self.spent() + seconds

        def expired() -> bool:
            spent = self.spent()
            if self._progress is not None:
                self._progress(self.updates, min(spent / self.seconds, 1))
            return spent > min(end, 1.1 * self.seconds)

        return expired
