"""The counter of a noisy problem, which scores a recommendation and never a draw."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from problems.base import Array
from runners.run.counter import Counter


class NoisyCounter(Counter):
    """A solver that recommends nothing stands by the point of its lowest draw, as it would report.

    Only the last recommendation counts. The best of several would be chosen with the truth.
    """

    def __init__(self, truth: Callable[[Array], Any], *arguments: Any) -> None:
        super().__init__(*arguments)
        self._truth, self._target = truth, -math.inf
        self._recommended: Array | None = None

    def recommend(self, x: Array) -> None:
        if self._is_feasible(x):
            self._recommended = np.array(x, dtype=float)

    def conclude(self) -> None:
        self.best_x = self.best_x if self._recommended is None else self._recommended
        value = math.nan if self.best_x is None else float(self._truth(self.best_x))
        self.best_f = value if math.isfinite(value) else math.inf
        self.improvements = [(self.nfev, self.njev, value)] if math.isfinite(value) else []
