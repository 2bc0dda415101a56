"""How an audit is to be done."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite

from matchaudit.errors import InputError
from matchaudit.replay.epoch import Epoch
from matchaudit.replay.promise import MAXIMAL, promise_of


@dataclass(frozen=True)
class Options:
    """How to audit.

    `budget_scale` multiplies the budgets for reported work. `oblivious` vouches that the updates
    were chosen without looking at the matching, which makes `randomness/deletion-order` a rule
    like the others. `on_epoch` is called with each epoch once its bill is final. `promise` is
    what the matching is held to, as `--promise` names it. With `weighted`, each insertion needs a
    weight, and the promises `ratio` and `maximum` judge weight in place of size.
    """

    budget_scale: float = 1.0
    oblivious: bool = False
    on_epoch: Callable[[Epoch], object] | None = None
    promise: str = MAXIMAL
    weighted: bool = False

    def __post_init__(self) -> None:
        if not (isfinite(self.budget_scale) and 0 < self.budget_scale <= 1e18):
            raise InputError(f"the budget scale must be a positive number, not {self.budget_scale}")
        promise_of(self.promise)
