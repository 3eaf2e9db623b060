"""The ledger of a noisy run, whose best point is the one that the search shows it."""

import math

from nlqn.core.best import Ledger
from nlqn.core.requests import Status, Stop
from nlqn.core.space import Array

TARGET_MARGIN = 2.0  # Standard errors. Without it, the first lucky mean would end the run.


class NoisyLedger(Ledger):
    """Until the first descent has ended, it has only the lowest draw, whose error is unknown."""

    error, target = math.inf, -math.inf
    is_shown = False

    def offer(self, x: Array, value: float, gradient: Array | None, spent: int) -> bool:
        return not self.is_shown and super().offer(x, value, gradient, spent)

    def show(self, x: Array, mean: float, error: float, gradient: Array | None) -> None:
        before, self.best_f = self.best_f, math.inf
        try:
            is_taken = super().offer(x, mean, gradient, self.spent)
        finally:  # A constraint may refuse the point, raise, or run out of time.
            self.best_f = before if self.best_f == math.inf else self.best_f
        if is_taken and self.is_feasible:
            self.error, self.is_shown = error, True
            if mean + TARGET_MARGIN * error <= self.target:
                raise Stop(Status.TARGET)
